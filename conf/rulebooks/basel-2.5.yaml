# The 2009 revisions to the Basel II market-risk framework, as read in the interpretive issues of 2011, whose
# questions the comments cite. This file has the internal model only.
name: basel-2.5
extends: parts/default_model.yaml
rwa_factor: 12.5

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
