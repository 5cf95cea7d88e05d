# BCBS 265 (October 2013), Annex 1: a consultative paper. Numbers in comments are its paragraphs.
# Weights and correlations are fractions; tenors are years. "Choice" marks what the paper leaves open.
name: basel-2013
extends: parts/default_model.yaml  # and through it the banking-book weights, since those of 159 were never published
methods: {sa: vertex}
rwa_factor: 12.5

vertex:
  girr:
    vertices: [0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30]  # 94
    risk_weights: [0.004, 0.008, 0.015, 0.025, 0.035, 0.05, 0.1, 0.15, 0.2, 0.3]  # 96
    offset: 0.9  # 97
    gamma: 0.5  # 100
    same_sign:  # 99
      - [1, 0.95, 0.85, 0.75, 0.65, 0.55, 0.45, 0.4, 0.4, 0.35]
      - [0.95, 1, 0.9, 0.75, 0.7, 0.65, 0.5, 0.45, 0.45, 0.4]
      - [0.85, 0.9, 1, 0.9, 0.85, 0.75, 0.6, 0.5, 0.5, 0.5]
      - [0.75, 0.75, 0.9, 1, 0.95, 0.9, 0.75, 0.65, 0.6, 0.6]
      - [0.65, 0.7, 0.85, 0.95, 1, 0.95, 0.8, 0.75, 0.7, 0.65]
      - [0.55, 0.65, 0.75, 0.9, 0.95, 1, 0.9, 0.85, 0.75, 0.7]
      - [0.45, 0.5, 0.6, 0.75, 0.8, 0.9, 1, 0.95, 0.9, 0.85]
      - [0.4, 0.45, 0.5, 0.65, 0.75, 0.85, 0.95, 1, 1, 1]
      - [0.4, 0.45, 0.5, 0.6, 0.7, 0.75, 0.9, 1, 1, 1]
      - [0.35, 0.4, 0.5, 0.6, 0.65, 0.7, 0.85, 1, 1, 1]
    different_signs:  # 99
      - [1, 0.9, 0.7, 0.55, 0.5, 0.4, 0.25, 0.2, 0.15, 0.15]
      - [0.9, 1, 0.85, 0.7, 0.6, 0.45, 0.35, 0.25, 0.2, 0.15]
      - [0.7, 0.85, 1, 0.8, 0.75, 0.6, 0.45, 0.35, 0.3, 0.2]
      - [0.55, 0.7, 0.8, 1, 0.9, 0.75, 0.55, 0.4, 0.4, 0.4]
      - [0.5, 0.6, 0.75, 0.9, 1, 0.85, 0.6, 0.5, 0.5, 0.45]
      - [0.4, 0.45, 0.6, 0.75, 0.85, 1, 0.75, 0.6, 0.6, 0.5]
      - [0.25, 0.35, 0.45, 0.55, 0.6, 0.75, 1, 0.85, 0.75, 0.65]
      - [0.2, 0.25, 0.35, 0.4, 0.5, 0.6, 0.85, 1, 0.85, 0.7]
      - [0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.85, 1, 0.7]
      - [0.15, 0.15, 0.2, 0.4, 0.45, 0.5, 0.65, 0.7, 0.7, 1]

  csr:
    sectors:  # 105: the investment-grade bucket, then the high-yield or unrated one. Others are residual (107).
      sovereign: [1, 7]
      financial: [2, 8]
      real_estate: [2, 8]
      materials: [3, 9]
      energy: [3, 9]
      industrials: [3, 9]
      agriculture: [3, 9]
      consumer: [4, 10]
      transport: [4, 10]
      technology: [5, 11]
      telecoms: [5, 11]
      health_care: [6, 12]
      utilities: [6, 12]
      local_government: [6, 12]
      government_backed: [6, 12]
    maturity_edges: [5, 10, 20]  # 106
    risk_weights:  # 106, 107
      1: [0.05, 0.05, 0.1, 0.2]
      2: [0.1, 0.2, 0.35, 0.55]
      3: [0.05, 0.15, 0.25, 0.45]
      4: [0.05, 0.1, 0.2, 0.45]
      5: [0.05, 0.1, 0.2, 0.4]
      6: [0.05, 0.1, 0.2, 0.4]
      7: [0.05, 0.1, 0.2, 0.35]
      8: [0.2, 0.4, 0.55, 0.8]
      9: [0.15, 0.3, 0.5, 0.75]
      10: [0.15, 0.35, 0.5, 0.7]
      11: [0.15, 0.35, 0.45, 0.65]
      12: [0.1, 0.25, 0.4, 0.65]
      residual: [0.2, 0.4, 0.55, 0.8]
    # 109. Each pair of correlations in this file is: same sign, different signs.
    near_years: 5
    same_name_near: [0.95, 0.75]
    same_name_far: [0.9, 0.6]
    different_name: [0.4, 0.1]
    gamma:  # 110
      - [1, 0.1, 0.2, 0.25, 0.2, 0.15, 0.2, 0.15, 0.2, 0.2, 0.2, 0.15]
      - [0.1, 1, 0.05, 0.15, 0.2, 0.05, 0.1, 0.15, 0.05, 0.15, 0, 0.3]
      - [0.2, 0.05, 1, 0.2, 0.25, 0.05, 0.1, 0.15, 0, 0.25, 0, 0.4]
      - [0.25, 0.15, 0.2, 1, 0.25, 0.05, 0.1, 0.15, 0, 0.25, 0.05, 0.4]
      - [0.2, 0.2, 0.25, 0.25, 1, 0.05, 0.15, 0.2, 0.1, 0.2, 0.2, 0.15]
      - [0.15, 0.05, 0.05, 0.05, 0.05, 1, 0.1, 0.15, 0.05, 0.2, 0.1, 0.3]
      - [0.2, 0.1, 0.1, 0.1, 0.15, 0.1, 1, 0.25, 0.15, 0.2, 0.15, 0.2]
      - [0.15, 0.15, 0.15, 0.15, 0.2, 0.15, 0.25, 1, 0.2, 0.2, 0.2, 0.15]
      - [0.2, 0.05, 0, 0, 0.1, 0.05, 0.15, 0.2, 1, 0.25, 0.15, 0.15]
      - [0.2, 0.15, 0.25, 0.25, 0.2, 0.2, 0.2, 0.2, 0.25, 1, 0.15, 0.2]
      - [0.2, 0, 0, 0.05, 0.2, 0.1, 0.15, 0.2, 0.15, 0.15, 1, 0.15]
      - [0.15, 0.3, 0.4, 0.4, 0.15, 0.3, 0.2, 0.15, 0.15, 0.2, 0.15, 1]

  csr_securitisation:
    corporate_classes: [corporate_cdo, clo]  # 115: buckets 1 and 2, by the pool's rating
    corporate_weights: {1: 0.018, 2: 0.07}  # 116, for each year of maturity
    alpha: 14  # 117
    buckets: {rmbs_prime: 3, rmbs_mid_prime: 3, rmbs_subprime: 3, cmbs: 3, credit_cards: 4}  # 115; others are residual
    # 119, 120, for each year. Choice: a grade that a table lacks takes the next worse. Below BB it is 100%.
    grade_weights:
      3: {AAA: 0.009, AA: 0.026, BBB: 0.053, BB: 0.25}
      4: {AAA: 0.011, A: 0.025, BBB: 0.037, BB: 0.18}
      residual: {AAA: 0.015, AA: 0.045, A: 0.045, BBB: 0.08, BB: 0.4}
    # 122. Choice: as printed, although 80% and 100% look transposed.
    same_pool: [0.8, 0.4]
    different_pool: [1, 0]
    gamma: 0  # 123

  equity:
    large_cap_usd: 2.0e+9  # 126
    advanced_countries: [US, CA, MX, GB, "NO", SE, DK, CH, JP, AU, NZ,  # 126
      AT, BE, BG, CY, DE, EE, ES, FI, FR, GR, HR, IE, IT, LT, LU, LV, MT, NL, PT, SI, SK]
    sectors:  # 126, large companies: the emerging-market bucket, then the developed one. Others are residual (127).
      consumer: [1, 5]
      transport: [1, 5]
      utilities: [1, 5]
      telecoms: [2, 6]
      industrials: [2, 6]
      materials: [3, 7]
      energy: [3, 7]
      agriculture: [3, 7]
      financial: [4, 8]
      real_estate: [4, 8]
      technology: [4, 8]
    small: [9, 10]  # 126, all sectors
    risk_weights: {1: 0.55, 2: 0.6, 3: 0.45, 4: 0.55, 5: 0.3, 6: 0.35, 7: 0.4, 8: 0.5, 9: 0.7, 10: 0.5,
      residual: 0.7}  # 127
    correlations:  # 129
      1: [0.2, 0.1]
      2: [0.2, 0.15]
      3: [0.25, 0.15]
      4: [0.3, 0.2]
      5: [0.2, 0.1]
      6: [0.3, 0.15]
      7: [0.35, 0.2]
      8: [0.35, 0.2]
      9: [0.15, 0.05]
      10: [0.25, 0.1]
    gamma:  # 130
      - [1, 0.15, 0.15, 0.15, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]
      - [0.15, 1, 0.15, 0.15, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]
      - [0.15, 0.15, 1, 0.15, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]
      - [0.15, 0.15, 0.15, 1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]
      - [0.1, 0.1, 0.1, 0.1, 1, 0.2, 0.2, 0.2, 0.1, 0.15]
      - [0.1, 0.1, 0.1, 0.1, 0.2, 1, 0.2, 0.2, 0.1, 0.15]
      - [0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 1, 0.2, 0.1, 0.15]
      - [0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 0.2, 1, 0.1, 0.15]
      - [0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 1, 0.1]
      - [0.1, 0.1, 0.1, 0.1, 0.15, 0.15, 0.15, 0.15, 0.1, 1]

  commodity:
    # 133. Choice: "other", bucket 8, is the residual of 136: outside the root, and counted once.
    groups: {coal: 1, crude_oil: 2, refined_products: 2, electricity: 3, freight: 4, metals: 5, natural_gas: 6,
      precious_metals: 7, gold: 7, grains: 9, livestock: 10, softs: 11, carbon: residual, other: residual}
    risk_weights: {1: 0.3, 2: 0.35, 3: 0.6, 4: 0.8, 5: 0.4, 6: 0.45, 7: 0.2, 9: 0.35, 10: 0.25, 11: 0.35,
      residual: 0.5}
    # 135, by maturity difference: under six months, six months to a year, over a year.
    gap_edges: [0.5, 1]
    same_grade_and_location: [[0.9, 0.8], [0.8, 0.7], [0.7, 0.6]]
    same_grade_or_location: [[0.7, 0.6], [0.6, 0.5], [0.5, 0.4]]
    different_grade_and_location: [[0.5, 0.4], [0.4, 0.3], [0.3, 0.2]]
    gamma:  # 136
      - [1, 0.35, 0.05, 0.2, 0.2, 0.25, 0.15, 0, 0.25, 0.1, 0.2]
      - [0.35, 1, 0.05, 0.45, 0.45, 0.15, 0.3, 0, 0.35, 0.05, 0.35]
      - [0.05, 0.05, 1, 0, 0.05, 0, 0.15, 0, 0, 0.05, 0.05]
      - [0.2, 0.45, 0, 1, 0.25, 0, 0.1, 0, 0.15, 0, 0.15]
      - [0.2, 0.45, 0.05, 0.25, 1, 0.05, 0.25, 0, 0.25, 0.1, 0.35]
      - [0.25, 0.15, 0, 0, 0.05, 1, 0.05, 0, 0.15, 0, 0.1]
      - [0.15, 0.3, 0.15, 0.1, 0.25, 0.05, 1, 0, 0.15, 0, 0.2]
      - [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
      - [0.25, 0.35, 0, 0.15, 0.25, 0.15, 0.15, 0, 1, 0.05, 0.3]
      - [0.1, 0.05, 0.05, 0, 0.1, 0, 0, 0, 0.05, 1, 0.1]
      - [0.2, 0.35, 0.05, 0.15, 0.35, 0.1, 0.2, 0, 0.3, 0.1, 1]

  residual: [1, 0]  # 109, 129, 135

  fx:
    term_edges: [1, 3]  # 140
    same_sign: [[1, 0.95, 0.7], [0.95, 1, 0.85], [0.7, 0.85, 1]]  # 143
    different_signs: [[1, 0.9, 0.65], [0.9, 1, 0.8], [0.65, 0.8, 1]]  # 143
    gamma: 0.6  # 144
    risk_weight: 0.15  # 145

  default:
    lgd: {covered: 0.75, senior: 0.75, non_senior: 1, equity: 1}  # 147
    rank: {covered: 1, senior: 1, non_senior: 2, equity: 3}  # 148. Choice: covered bonds are senior debt.
    horizon_years: 1  # 150
    # 152. Choice: a defaulted name, which the table lacks, takes 100%.
    risk_weights: {AAA: 0.005, AA: 0.02, A: 0.03, BBB: 0.06, BB: 0.15, B: 0.3, CCC: 0.5, UNRATED: 0.15,
      DEFAULTED: 1}
    government_sectors: [sovereign, local_government]  # 3.4(vii), 155: each country has one category of each

  default_securitisation:
    equity_detachment: 0.1  # 161
    senior_attachment: 0.3  # 161
    lgd: {equity: 1, mezzanine: 1, senior: 0.75}  # 160
    # 162 lets corporate tranches hedge within a tranche group, and within an index. No one set of
    # categories allows both. Choice: tranche_group or index.
    corporate_hedging: tranche_group

  options:
    method: scenario_matrix  # or extended: Box 1 of section 3.4
    extended:
      basis_correlation: 0.9  # Box 1. The paper calibrates nothing else, so these three have no default:
      volatility_weight: null  # the relative move of an implied volatility
      between_volatilities: null  # the correlation of two underlyings' volatilities in a bucket
      with_underlyings: null  # that of a volatility with an underlying of its bucket
    # 168. Choice: relative shifts. By move of the underlying: volatility up with positive vega, up without,
    # down with positive vega, down without.
    volatility_shifts:
      equity: {up: [0.2, 0.25, -0.25, -0.2], unchanged: [0.2, 0.25, -0.25, -0.2], down: [0.3, 0.4, -0.1, -0.05]}
      commodity: {up: [0.3, 0.4, -0.1, -0.05], unchanged: [0.2, 0.25, -0.25, -0.2], down: [0.2, 0.25, -0.25, -0.2]}
      girr: {up: [0.2, 0.3, -0.2, -0.15], unchanged: [0.2, 0.25, -0.25, -0.2], down: [0.2, 0.25, -0.25, -0.2]}
      fx: &all_other {up: [0.3, 0.4, -0.25, -0.2], unchanged: [0.2, 0.25, -0.25, -0.2], down: [0.3, 0.4, -0.25, -0.2]}
      csr_ns: *all_other
    # 175, by how many of the two directions (underlying, volatility) agree: none, one, both.
    same_bucket: [0.1, 0.5, 0.9]
    different_buckets: [0.4, 0.5, 0.6]

shortfall:
  method: own_horizon  # 181(c), footnote 36
  confidence: 0.975  # 181(b)
  window: 250  # 181(d): twelve months of scenarios
  search_from: 2005-01-01  # 181(f)
  search_months: 1  # 181(f): the stress period is updated at least monthly
  ratio_floor: 0  # 181(d) has none
  reduced_share: 0.75  # 181(d)
  rho: 0.75  # 189. Choice: the value of Annex 2.
  large_cap_usd: 2.0e+9  # as in 126
  horizons:  # 181(k), business days
    rates: {rate: 20, rate_volatility: 60, rate_other: 60}
    credit: {sovereign_ig: 20, sovereign_hy: 60, corporate_ig: 60, corporate_hy: 120, structured: 250,
      credit_volatility: 250, credit_other: 250}
    equity: {large_cap: 10, small_cap: 20, large_cap_volatility: 20, small_cap_volatility: 120,
      large_cap_dividend: 120, equity_other: 120}
    fx: {fx: 20, fx_volatility: 60, fx_other: 60}
    commodity: {energy: 20, precious_metal: 20, non_ferrous_metal: 60, other_commodity: 60,
      energy_volatility: 60, precious_metal_volatility: 60, non_ferrous_metal_volatility: 120,
      other_commodity_volatility: 120, commodity_other: 120}

models:
  formula: basel-2013  # 189-194, 181(j)
  backtest_days: 250  # Appendix B
  multipliers: [3, 3, 3, 3, 3, 3.4, 3.5, 3.65, 3.75, 3.85, 4]  # 189 and Appendix B, Table 2, by exceptions
  qualitative_add_on: 0  # 189
  multiplier_on_hypothetical: true  # 189
  desk_exceptions: [12, 30]  # 183(b): the most at 99% and at 97.5%
  ratios: {mean: 0.1, variance: 0.2, breaches: 4}  # 183(b)
  capital_ratio_threshold: null  # 183(d) sets none, so the ratio is tested only if one is given
  pool_unapproved_desks: false  # Choice: desk by desk (193), or pooled (183)
  average_days: 60  # 189
  average_weeks: 12  # 186(d)
  modelled_share: 0.1  # 183(b)
  modellability: {observations: 24, longest_gap: 31}  # 183(c)
  ses: {covers_gap: true, rho: 1}  # 190
