# Internal models under the CRR, where they differ from Basel. A figure is FIRST-HAND unless it is marked.
shortfall:
  horizons:  # 325bd: a Member State's government at any rating, and its banks' investment-grade covered bonds
    credit: {home_sovereign: 20, home_covered: 20}
  pegs_are_specified: true  # 325bd: rates in an ERM II currency, and its pair with the euro
  specified_pairs: [[DKK, USD], [DKK, JPY], [DKK, GBP], [DKK, CHF]]  # 2022/2058
  large_cap_as_standardised: true  # 2022/2058
  index_horizon: constituents  # 2022/2058
  cap_horizon_at_maturity: true  # 325bd(4): compulsory. CHOICE: maturity is counted in calendar days.

models:
  var_on_modellable_only: true  # 325bf
  opaque_fund_bars_desk: true  # 325az(2)(g)
  ranks: {middle_zones: yellow_and_orange}  # 2022/2059
  modellability: {review_months: 3}  # 2022/2060. Discretion: lag_days, up to a month.
  ses:  # 325bk, 2024/397
    shock_days: 10
    prescribed:
      days_past_period: 20
      historical_from: 200
      sigma_from: 12
      deviations: 3
      uncertainty_floor: 0.95
      count_offset: 1.5
      standardised_multiplier: 1.15
      similar_multiplier: 1.35
      grid_step: 0.2
      usual_phi: 1.04
      kappa_range: [0.9, 5]

default_model:  # 325bp(5). CHOICE: an obligor takes it only if all that is held of it qualifies.
  lower_pd_floor: {floor: 0.0001, covered_rating: AA-}
