# The Basel market-risk standard of January 2019, as consolidated. Numbers in comments are MAR paragraphs.
# Weights and correlations are fractions; tenors are years. "Discretion" marks what a bank or its supervisor
# elects, and "Choice" what the standard leaves open.
name: basel-2019
extends: [parts/default_model.yaml, parts/simplified.yaml]
methods: {sa: sbm, ssa: simplified}
rwa_factor: 12.5  # 20.1

simplified:
  scaling: {rates: 1.3, equity: 3.5, fx: 1.2, commodity: 1.9}  # 40.2

sbm:
  high_multiplier: 1.25  # 21.6
  low_multiplier: 0.75  # 21.6
  rate_bump: 0.0001  # 21.19, 21.20, 21.22
  price_bump: 0.01  # 21.21, 21.23, 21.24
  curvature_scope: optionality  # 21.2. Discretion: or all, for every instrument that has a delta.

  vega:
    maturities: [0.5, 1, 3, 5, 10]  # 21.8-21.14
    risk_weight: 0.55  # 21.92, at the base horizon
    base_horizon: 10  # 21.92
    decay: 0.01  # 21.93

  girr:
    tenors: [0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30]  # 21.8
    risk_weights: [0.017, 0.017, 0.016, 0.013, 0.012, 0.011, 0.011, 0.011, 0.011, 0.011]  # 21.42
    inflation_weight: 0.016  # 21.43
    basis_weight: 0.016  # 21.43
    sqrt2_relief: true  # 21.44. Discretion. Choice: it reaches the curvature shock too.
    relief_currencies: &liquid_rates [EUR, USD, GBP, AUD, JPY, SEK, CAD]  # 21.44, and the reporting currency
    curve_correlation: 0.999  # 21.45
    decay: 0.03  # 21.46
    tenor_floor: 0.4  # 21.46
    inflation_correlation: 0.4  # 21.48
    basis_correlation: 0  # 21.49
    gamma: 0.5  # 21.50
    vega_horizon: 60  # 21.92

  csr_ns:
    tenors: &credit_tenors [0.5, 1, 3, 5, 10]  # 21.9
    sectors:  # 21.51: the investment-grade bucket, then the high-yield or unrated one
      sovereign: [1, 9]
      local_government: [2, 10]
      government_backed: [2, 10]
      financial: [3, 11]
      real_estate: [3, 11]  # Choice: with financials, as in 21.72
      materials: [4, 12]
      energy: [4, 12]
      industrials: [4, 12]
      agriculture: [4, 12]
      consumer: [5, 13]
      transport: [5, 13]
      technology: [6, 14]
      telecoms: [6, 14]
      health_care: [7, 15]
      utilities: [7, 15]
      professional: [7, 15]
      other: [16, 16]
      index: [17, 18]
    risk_weights: {1: 0.005, 2: 0.01, 3: 0.05, 4: 0.03, 5: 0.03, 6: 0.02, 7: 0.015, 8: 0.025, 9: 0.02,
      10: 0.04, 11: 0.12, 12: 0.07, 13: 0.085, 14: 0.055, 15: 0.05, 16: 0.12, 17: 0.015,
      18: 0.05}  # 21.53
    covered_bucket: 8  # 21.51
    covered_bond_relief: true  # 21.53 footnote. Discretion.
    covered_relief_weight: 0.015
    covered_relief_rating: AA-
    name_correlation: {default: 0.35, 17: 0.8, 18: 0.8}  # 21.54, 21.55
    tenor_correlation: 0.65  # 21.54
    basis_correlation: 0.999  # 21.54
    summed_buckets: [16]  # 21.56
    vega_horizon: {default: 120}  # 21.92
    gamma:  # 21.57: sector times rating
      - [1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0, 0.45, 0.45]
      - [0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0.1, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0, 0.45, 0.45]
      - [0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0.2, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.45]
      - [0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0.05, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0, 0.45, 0.45]
      - [0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0.15, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0, 0.45, 0.45]
      - [0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0.2, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0, 0.45, 0.45]
      - [0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0.05, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0, 0.45, 0.45]
      - [0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.45]
      - [0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0.05, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0, 0.45, 0.45]
      - [0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0.05, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0, 0.45, 0.45]
      - [0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0, 0.45, 0.45]
      - [0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0.025, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0, 0.45, 0.45]
      - [0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0.075, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0, 0.45, 0.45]
      - [0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0.1, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0, 0.45, 0.45]
      - [0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0.025, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0, 0.45, 0.45]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0, 1, 0.75]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0, 0.75, 1]

  csr_sc:
    tenors: *credit_tenors  # 21.11
    risk_weights: {1: 0.04, 2: 0.04, 3: 0.08, 4: 0.05, 5: 0.04, 6: 0.03, 7: 0.02, 8: 0.06, 9: 0.13,
      10: 0.13, 11: 0.16, 12: 0.1, 13: 0.12, 14: 0.12, 15: 0.12, 16: 0.13}  # 21.59
    name_correlation: {default: 0.35}  # 21.60
    tenor_correlation: 0.65  # 21.60
    basis_correlation: 0.99  # 21.60
    summed_buckets: [16]  # 21.58
    vega_horizon: {default: 120}  # 21.92
    gamma:  # 21.61
      - [1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0]
      - [0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0.1, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0]
      - [0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0.2, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0]
      - [0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0.05, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0]
      - [0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0.15, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0]
      - [0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0.2, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0]
      - [0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0.05, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0]
      - [0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0]
      - [0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0.05, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0]
      - [0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0.05, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0]
      - [0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0]
      - [0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0.025, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0]
      - [0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0.075, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0]
      - [0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0.1, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0]
      - [0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0.025, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]

  csr_snc:
    sectors:  # 21.62: senior investment grade, non-senior investment grade, high yield or unrated
      rmbs_prime: [1, 9, 17]
      rmbs_mid_prime: [2, 10, 18]
      rmbs_subprime: [3, 11, 19]
      cmbs: [4, 12, 20]
      student_loans: [5, 13, 21]
      credit_cards: [6, 14, 22]
      auto: [7, 15, 23]
      clo: [8, 16, 24]
    other_bucket: 25  # 21.62
    tenors: *credit_tenors  # 21.10
    risk_weights: {1: 0.009, 2: 0.015, 3: 0.02, 4: 0.02, 5: 0.008, 6: 0.012, 7: 0.012, 8: 0.014, 9: 0.01125,
      10: 0.01875, 11: 0.025, 12: 0.025, 13: 0.01, 14: 0.015, 15: 0.015, 16: 0.0175,
      17: 0.01575, 18: 0.02625, 19: 0.035, 20: 0.035, 21: 0.014, 22: 0.021, 23: 0.021,
      24: 0.0245, 25: 0.035}  # 21.64-21.67
    name_correlation: {default: 0.4}  # 21.68
    tenor_correlation: 0.8  # 21.68
    basis_correlation: 0.999  # 21.68
    summed_buckets: [25]  # 21.69
    added_buckets: [25]  # 21.71. Choice: for vega and curvature too.
    vega_horizon: {default: 120}  # 21.92
    gamma: 0  # 21.70

  equity:
    large_cap_usd: 2.0e+9  # 21.74
    advanced_countries: [US, CA, MX, GB, "NO", SE, DK, CH, JP, AU, NZ, SG, HK,  # 21.75
      AT, BE, BG, CY, DE, EE, ES, FI, FR, GR, HR, IE, IT, LT, LU, LV, MT, NL, PT, SI, SK]
    sectors:  # 21.72, large companies: the emerging-market bucket, then the advanced one
      consumer: [1, 5]
      transport: [1, 5]
      health_care: [1, 5]
      utilities: [1, 5]
      telecoms: [2, 6]
      industrials: [2, 6]
      materials: [3, 7]
      energy: [3, 7]
      agriculture: [3, 7]
      financial: [4, 8]
      real_estate: [4, 8]
      technology: [4, 8]
    small: [9, 10]  # 21.72, the same sectors
    other_bucket: 11  # 21.72
    index_buckets: [13, 12]  # 21.72: other indices, then large-cap advanced ones
    risk_weights: {1: 0.55, 2: 0.6, 3: 0.45, 4: 0.55, 5: 0.3, 6: 0.35, 7: 0.4, 8: 0.5, 9: 0.7, 10: 0.5,
      11: 0.7, 12: 0.15, 13: 0.25}  # 21.77
    repo_scale: 0.01  # 21.77: a repo weight over the spot weight
    name_correlation: {default: 0.15, 5: 0.25, 6: 0.25, 7: 0.25, 8: 0.25, 9: 0.075, 10: 0.125, 12: 0.8,
      13: 0.8}  # 21.78
    basis_correlation: 0.999  # 21.78: spot with repo
    summed_buckets: [11]  # 21.79
    vega_horizon: {default: 20, 9: 60, 10: 60, 11: 60}  # 21.92
    gamma:  # 21.80
      - [1, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 1, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 1, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 1, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 1, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 0.15, 1, 0.15, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 1, 0.15, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 1, 0.15, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 1, 0.15, 0, 0.45, 0.45]
      - [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 1, 0, 0.45, 0.45]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0, 1, 0.75]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0, 0.75, 1]

  commodity:
    tenors: [0, 0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30]  # 21.13
    groups: {coal: 1, crude_oil: 2, refined_products: 2, electricity: 3, carbon: 3, freight: 4, metals: 5,
      natural_gas: 6, precious_metals: 7, gold: 7, grains: 8, livestock: 9, softs: 10, other: 11}  # 21.82
    risk_weights: {1: 0.3, 2: 0.35, 3: 0.6, 4: 0.8, 5: 0.4, 6: 0.45, 7: 0.2, 8: 0.35, 9: 0.25, 10: 0.35,
      11: 0.5}  # 21.82
    name_correlation: {1: 0.55, 2: 0.95, 3: 0.4, 4: 0.8, 5: 0.6, 6: 0.65, 7: 0.55, 8: 0.45, 9: 0.15, 10: 0.4,
      11: 0.15}  # 21.83
    tenor_correlation: 0.99  # 21.83
    basis_correlation: 0.999  # 21.83: delivery locations
    vega_horizon: {default: 120}  # 21.92
    gamma:  # 21.85
      - [1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0.2, 0]
      - [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1, 0]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]

  fx:
    risk_weight: 0.15  # 21.87
    sqrt2_relief: true  # 21.88. Discretion. Choice: it reaches the curvature shock too.
    relief_currencies: &liquid_fx [USD, EUR, JPY, GBP, AUD, CAD, CHF, MXN, CNY, NZD, RUB, HKD, SGD, TRY, KRW,
      SEK, ZAR, INR, NOK, BRL]  # 21.88
    gamma: 0.6  # 21.89
    vega_horizon: 40  # 21.92
    curvature_divisor: 1.5  # 21.98
    divide_curvature: none  # 21.98. Discretion: none, crosses or all.

  index:  # 21.31: what an index must meet to stay whole; 21.33: its bucket
    min_names: 20
    max_weight: 0.25
    max_top_tenth: 0.6
    min_market_cap_usd: 4.0e+10
    majority: 0.75

drc:
  lgd: {covered: 0.25, senior: 0.75, non_senior: 1, equity: 1}  # 22.12
  min_maturity: 0.25  # 22.18
  equity_maturity: 1  # 22.16. Discretion: 0.25 or 1.
  # 22.24. Choice: CC and C take the CCC weight.
  risk_weights: {AAA: 0.005, AA: 0.02, A: 0.03, BBB: 0.06, BB: 0.15, B: 0.3, CCC: 0.5, UNRATED: 0.15,
    DEFAULTED: 1}
  sovereign_zero_weight: false  # 22.7. Discretion.
  sector_buckets: {sovereign: Sovereign, local_government: Municipal}  # 22.22; the rest are Corporate
  ctp_short_credit: 0.5  # 22.45

rrao:
  exotic: 0.01  # 23.8
  other: 0.001  # 23.8
  exemptions: {listed: [other], clearable: [other], back_to_back: [exotic, other]}  # 23.7

funds:
  max_tracking_difference: 0.01  # 21.35
  fall_back_alone: false  # 21.36
  high_yield_uplift: true  # 22.8
  default_risk_by_mandate: false  # 22.8
  ineligible_short_weight: 1  # 21.35-21.38

shortfall:
  method: cascade  # 33.4
  cascade: [10, 20, 40, 60, 120]  # 33.4; the first is the length of every shock
  confidence: 0.975  # 33.3
  window: 250  # 33.6: twelve months of scenarios
  search_from: 2007-01-01  # 33.7
  ratio_floor: 1  # 33.6(2). Choice: for each class too.
  reduced_share: 0.75  # 33.5
  rho: 0.5  # 33.15
  specified_horizon: 10  # 33.12: for "rate" and "fx" in these currencies
  specified_rates: *liquid_rates  # and the reporting currency
  specified_fx: *liquid_fx
  horizons:  # 33.12, business days
    rates: {rate: 20, rate_volatility: 60, rate_other: 60}
    credit: {sovereign_ig: 20, sovereign_hy: 40, corporate_ig: 40, corporate_hy: 60, structured: 120,
      credit_volatility: 120, credit_other: 120}
    equity: {large_cap: 10, small_cap: 20, large_cap_volatility: 20, small_cap_volatility: 60,
      large_cap_dividend: 20, equity_other: 60}
    fx: {fx: 20, fx_volatility: 40, fx_other: 40}
    commodity: {energy: 20, precious_metal: 20, non_ferrous_metal: 20, other_commodity: 60,
      energy_volatility: 60, precious_metal_volatility: 60, non_ferrous_metal_volatility: 60,
      other_commodity_volatility: 120, commodity_other: 120}
  large_cap_usd: 2.0e+9  # 33.12, as in 21.74
  search_months: 3  # 33.7: the stress period is updated at least quarterly
  cap_horizon_at_maturity: false  # 33.12. Discretion.

models:
  formula: basel-2019  # 33.41-33.45
  backtest_days: 250  # 32.3
  multipliers: [1.5, 1.5, 1.5, 1.5, 1.5, 1.7, 1.76, 1.83, 1.88, 1.92, 2]  # 32.9, by exceptions
  qualitative_add_on: 0  # 33.42
  desk_exceptions: [12, 30]  # 32.19: the most at 99% and at 97.5%
  ranks: {green_spearman: 0.8, red_spearman: 0.7, green_ks: 0.09, red_ks: 0.12, months: 3}  # 32.42; quarterly
  amber_weight: 0.5  # 33.45
  average_days: 60  # 33.41
  average_weeks: 12  # 33.22
  modelled_share: 0.1  # 32.2
  modellability:
    observations: 24  # 31.13, with the next three
    span_days: 90
    in_span: 4
    or_observations: 100
    bucketing: own  # 31.16. Discretion: or regulatory.
    regulatory_buckets:  # 31.16(2): the lower edges of rows A to D
      maturity: [0, 0.75, 1.5, 4, 7, 12, 18, 25, 35]
      underlying_maturity: [0, 0.75, 4, 10, 18, 30]
      spread_maturity_or_expiry: [0, 1.5, 3.5, 7.5, 15]
      delta: [0, 0.05, 0.3, 0.7, 0.95]
  ses: {min_horizon: 20, rho: 0.6}  # 33.16, 33.17
