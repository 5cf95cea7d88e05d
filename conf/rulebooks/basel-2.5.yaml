# The 2009 revisions to the Basel II market-risk framework, as read in the interpretive issues of 2011, whose
# questions the comments cite.
name: basel-2.5
extends: [parts/default_model.yaml, parts/simplified.yaml]
methods: {sa: simplified}
rwa_factor: 12.5

simplified:
  scaling: {rates: 1, equity: 1, fx: 1, commodity: 1}

securitisation:
  # The ratings-based approach, which the examples of 3.2 use: a senior tranche of a granular pool, another
  # tranche of one, any tranche of a pool that is not granular; then a senior and another re-securitisation.
  # Any other tranche is deducted, which is 1250%.
  senior_needs_plain_pool: true  # FROM MEMORY: a re-securitisation is senior only if its pool holds no other.
  ratings_based:
    AAA: [0.07, 0.12, 0.2, 0.2, 0.3]
    AA-: [0.08, 0.15, 0.25, 0.25, 0.4]
    A+: [0.1, 0.18, 0.35, 0.35, 0.5]
    A: [0.12, 0.2, 0.35, 0.4, 0.65]
    A-: [0.2, 0.35, 0.35, 0.6, 1]
    BBB+: [0.35, 0.5, 0.5, 1, 1.5]
    BBB: [0.6, 0.75, 0.75, 1.5, 2.25]
    BBB-: [1, 1, 1, 2, 3.5]
    BB+: [2.5, 2.5, 2.5, 3, 5]
    BB: [4.25, 4.25, 4.25, 5, 6.5]
    BB-: [6.5, 6.5, 6.5, 7.5, 8.5]

shortfall:
  measure: var
  method: cascade
  cascade: [10]  # every shock spans ten days
  confidence: 0.99
  window: 250  # 1.3
  search_from: 2007-01-01
  antithetic: false  # 1.4, 1.9: stressed VaR takes each move both ways
  absolute_spreads: false  # 1.9: stressed VaR moves rates and spreads by differences, whatever the catalogue says
  ratio_floor: 0
  reduced_share: 0
  rho: 1
  horizons: {}

models:
  formula: basel-2.5
  backtest_days: 250
  multipliers: [3, 3, 3, 3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4]  # by exceptions; the last is for that many or more
  average_days: 60
  average_weeks: 12
  comprehensive_floor: 0.08  # 2.1.8
