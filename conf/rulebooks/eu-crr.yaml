# The EU's Capital Requirements Regulation (575/2013), as consolidated on 26 June 2026, where it differs from Basel.
# Numbers in comments are its articles, or other regulations. A figure is FIRST-HAND, read in the law, unless it is
# marked SECOND-HAND, FROM MEMORY or CHOICE. docs/methodology/eu-and-uk.md says what the marks mean.
name: eu-crr
extends: [basel-2019, parts/eu_simplified.yaml, parts/eu_securitisation.yaml, parts/eu_models.yaml]
methods: {sa: sbm, ssa: simplified}
citations: crr
home_countries: &member_states [AT, BE, BG, CY, CZ, DE, DK, EE, ES, FI, FR, GR, HR, HU, IE, IT, LT, LU, LV, MT, NL,
  PL, PT, RO, SE, SI, SK]
offsetting_needs_permission: true  # 325b
# 114(2)-(4), 118. CHOICE: a Member State's debt in its own currency is taken to be funded in it.
zero_weights: {lowest_rating: AA-, always: [EU, EZ]}

returns:  # 430b, 2021/453
  templates: [C 90.00, C 91.00]
  size_tests:
    small_trading_book:
      {title: Small trading book (CRR 94), business: trading_book, max_share: 0.05,
       max_amount: {amount: 5.0e+7, currency: EUR}}
    simplified_approach:
      {title: Simplified approach (CRR 325a), business: market_risk, max_share: 0.1,
       max_amount: {amount: 5.0e+8, currency: EUR}}

dated:
  reporting_only:  # 520a
    end: 2026-12-31
    rules:
      cautions:
        sa: &not_yet_capital "these rules set capital only from 2027-01-01 (CRR 520a)"
        ssa: *not_yet_capital
        ima: *not_yet_capital
  reliefs:  # SECOND-HAND: Regulation 2026/1221 was not seen.
    start: 2027-01-01
    end: 2029-12-31
    relief: the temporary reliefs of CRR 495i-495v, which are known second-hand,
    rules:
      multipliers: {sbm: 0.9, simplified: 0.9, allows_own: true}  # 495s(1), 495s(2), 495v
      sbm: {commodity: {sub_buckets: {3a: {tenor_correlation: 0.9989909182643795}}}}  # 495r: 0.99 / 0.991
      rrao: {exemptions: {temporary_relief: [exotic, other]}}  # 495p. CHOICE: for the trades that the bank marks.
  reliefs_not_found:  # SECOND-HAND: they exist, but no figure was found.
    start: 2027-01-01
    end: 2029-12-31
    rules:
      cautions:
        ima: >-
          Regulation 2026/1221 eases P&L attribution, modellability and sovereign default risk until 2029: its
          figures were not found, and are not applied
        funds: "Regulation 2026/1221 eases the rules on funds until 2029: its figures were not found, and are not applied"
  residual_risk_hedges:  # 325u, with permission
    end: 2032-12-31
    rules:
      rrao: {exemptions: {hedge: [exotic, other]}}

sbm:
  pegs:  # ERM II. The band is SECOND-HAND. That HRK and BGN have left is FROM MEMORY.
    DKK: {anchor: EUR, band: 0.0225}
  underwriting_shares: [0, 0.1, 0.25, 0.25, 0.5, 0.75]  # 325k, for trades that have an underwriting_date
  excludes_own_debt: true  # 325c(3)

  vega:
    printed_weights: {20: 0.7778}  # 325ax(2). CHOICE: not the formula's 77.7817%.
    sensitivity: relative_bump  # 325s

  girr:
    # 325ae(3), 2022/2058: the relief is compulsory. CHOICE: DKK too, by 325bd(5a).
    relief_currencies: [EUR, USD, GBP, AUD, JPY, SEK, CAD, DKK]
    pegged_gamma: 0.8  # 325ag
    one_inflation_factor: true  # 325l(5)
    basis_currencies: [EUR, USD]  # 325l(6)

  csr_ns:  # CHOICE: bond and CDS are two factors, as 325ai implies against 325m(1).
    sectors:  # 325ah: credit quality steps 1 to 3, then the rest
      sovereign: [2, 11]
      local_government: [3, 12]
      government_backed: [3, 12]
      financial: [4, 13]
      real_estate: [4, 13]  # CHOICE: as under basel-2019
      materials: [5, 14]
      energy: [5, 14]
      industrials: [5, 14]
      agriculture: [5, 14]
      consumer: [6, 15]
      transport: [6, 15]
      technology: [7, 16]
      telecoms: [7, 16]
      health_care: [8, 17]
      utilities: [8, 17]
      professional: [8, 17]
      other: [18, 18]
      index: [19, 20]
    home_countries: *member_states
    home_sovereign_bucket: 1
    home_covered_bucket: 9  # CHOICE: at steps 1 to 3, since the law leaves the cell blank.
    covered_bucket: 10
    high_yield_covered_bucket: 13
    unrated_covered_as_senior: true  # 325ah. Discretion.
    risk_weights: {1: 0.005, 2: 0.005, 3: 0.01, 4: 0.05, 5: 0.03, 6: 0.03, 7: 0.02, 8: 0.015, 9: 0.01, 10: 0.025,
      11: 0.02, 12: 0.04, 13: 0.12, 14: 0.07, 15: 0.085, 16: 0.055, 17: 0.05, 18: 0.12, 19: 0.015, 20: 0.05}  # 325ah
    name_correlation: {17: null, 18: null, 19: 0.8, 20: 0.8}  # 325ai
    summed_buckets: [18]
    gamma:  # 325aj: sector times rating, which reaches the indices too
      - [1, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0, 0.45, 0.225]
      - [1, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0, 0.45, 0.225]
      - [0.75, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0.1, 0.1, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0, 0.45,
        0.225]
      - [0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0.2, 0.2, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0, 0.45,
        0.225]
      - [0.2, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0.05, 0.05, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0, 0.45,
        0.225]
      - [0.25, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0.15, 0.15, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0, 0.45,
        0.225]
      - [0.2, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0.2, 0.2, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0, 0.45,
        0.225]
      - [0.15, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0.05, 0.05, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0,
        0.45, 0.225]
      - [0.1, 0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.225]
      - [0.1, 0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0, 0.45, 0.225]
      - [0.5, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0.05, 0.05, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0, 0.225,
        0.45]
      - [0.375, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0.05, 0.05, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0, 0.225,
        0.45]
      - [0.05, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0.1, 0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0, 0.225,
        0.45]
      - [0.1, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0.025, 0.025, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0, 0.225,
        0.45]
      - [0.125, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0.075, 0.075, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0,
        0.225, 0.45]
      - [0.1, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0.1, 0.1, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0, 0.225,
        0.45]
      - [0.075, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0.025, 0.025, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0,
        0.225, 0.45]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]
      - [0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225,
        0, 1, 0.375]
      - [0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.225, 0.45, 0.45, 0.45, 0.45, 0.45, 0.45,
        0.45, 0, 0.375, 1]

  csr_sc:
    risk_weights: {1: 0.04, 2: 0.04, 3: 0.04, 4: 0.08, 5: 0.05, 6: 0.04, 7: 0.03, 8: 0.02, 9: 0.03, 10: 0.06,
      11: 0.13, 12: 0.13, 13: 0.16, 14: 0.1, 15: 0.12, 16: 0.12, 17: 0.12, 18: 0.13}  # 325ak
    summed_buckets: [18]
    gamma:  # 325al
      - [1, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0]
      - [1, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0.1, 0.1, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0]
      - [0.75, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0.1, 0.1, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0]
      - [0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0.2, 0.2, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0]
      - [0.2, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0.05, 0.05, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0]
      - [0.25, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0.15, 0.15, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0]
      - [0.2, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0.2, 0.2, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0]
      - [0.15, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0.05, 0.05, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0]
      - [0.1, 0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0]
      - [0.1, 0.1, 0.1, 0.2, 0.05, 0.15, 0.2, 0.05, 1, 1, 0.05, 0.05, 0.1, 0.025, 0.075, 0.1, 0.025, 0]
      - [0.5, 0.5, 0.375, 0.05, 0.1, 0.125, 0.1, 0.075, 0.05, 0.05, 1, 0.75, 0.1, 0.2, 0.25, 0.2, 0.15, 0]
      - [0.375, 0.375, 0.5, 0.025, 0.075, 0.1, 0.075, 0.05, 0.05, 0.05, 0.75, 1, 0.05, 0.15, 0.2, 0.15, 0.1, 0]
      - [0.05, 0.05, 0.025, 0.5, 0.025, 0.075, 0.1, 0.025, 0.1, 0.1, 0.1, 0.05, 1, 0.05, 0.15, 0.2, 0.05, 0]
      - [0.1, 0.1, 0.075, 0.025, 0.5, 0.1, 0.125, 0.025, 0.025, 0.025, 0.2, 0.15, 0.05, 1, 0.2, 0.25, 0.05, 0]
      - [0.125, 0.125, 0.1, 0.075, 0.1, 0.5, 0.125, 0.025, 0.075, 0.075, 0.25, 0.2, 0.15, 0.2, 1, 0.25, 0.05, 0]
      - [0.1, 0.1, 0.075, 0.1, 0.125, 0.125, 0.5, 0.025, 0.1, 0.1, 0.2, 0.15, 0.2, 0.25, 0.25, 1, 0.05, 0]
      - [0.075, 0.075, 0.05, 0.025, 0.025, 0.025, 0.025, 0.5, 0.025, 0.025, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 1, 0]
      - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]

  equity:  # CHOICE: two repo factors in bucket 12 or 13 correlate at 80%, which 325aq(3) leaves out.
    large_cap: {amount: 1.75e+9, currency: EUR}  # 2022/2058
    large_above_threshold: true
    main_index_is_large: true
    advanced_countries: [AT, BE, BG, CY, CZ, DE, DK, EE, ES, FI, FR, GR, HR, HU, IE, IT, LT, LU, LV, MT, NL, PL, PT,
      RO, SE, SI, SK, IS, LI, "NO", AU, CA, CH, GB, HK, JP, MX, NZ, SG, US,  # 2022/1622
      # The territories of Denmark, France and the Netherlands. Their codes, and Aland's, are FROM MEMORY.
      FO, GL, BL, GF, GP, MF, MQ, NC, PF, PM, RE, TF, WF, YT, AW, BQ, CW, SX, AX]

  commodity:
    tenors: [0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30]  # 325p(2). CHOICE: spot goes to 0.25.
    groups: {carbon: 3b}
    carbon_schemes: {eu_ets: 3a}
    sub_buckets:  # 325as. CHOICE: they aggregate with electricity, since 325at has only a bucket 3.
      3a: {bucket: 3, risk_weight: 0.4}
      3b: {bucket: 3, risk_weight: 0.6}

  fx:
    pegged_weight: 0.05  # 325av(2); a narrower band is its own weight, by 325av(3). CHOICE: no further relief.
    relief_pairs: [[DKK, USD], [DKK, JPY], [DKK, GBP], [DKK, CHF]]  # 325av(4), 2022/2058: compulsory
    fixed_weight: 0.075  # 325av(5), for the fixed_pairs that the supervisor permits

  index:  # 325i(3), 325ah
    min_market_cap: {amount: 4.0e+10, currency: EUR}
    top_tenth_may_equal: true
    credit_by_count: true

drc:  # CHOICE: the floor of three months in 325x(3) holds for offsetting too.
  risk_weights: {AA: 0.005}  # 325y(1)

rrao:  # 325u
  exemptions: {listed: [exotic, other], clearable: [exotic, other], internal_offset: [exotic, other]}

funds:  # 325j
  fall_back_alone: true
  high_yield_uplift: false
  default_risk_by_mandate: true
  ineligible_short_weight: 0  # 104: the banking book, whatever the sign
