# The banking-book securitisation weights, on which the rulebooks build their charges for tranches.
securitisation:  # banking-book weights: 12.5 is 1250%
  capital_ratio: 0.08  # 22.34 leaves it implicit; 40.14 states it
  max_weight: 12.5
  use_ratings: true  # Discretion. False takes SEC-ERBA out of the order of approaches
  floor: 0.15  # CRE41, CRE42
  stc_senior_floor: 0.1
  resecuritisation_floor: 1
  p: {ordinary: 1, stc: 0.5, resecuritisation: 1.5}  # CRE41
  delinquent_capital: 0.5  # CRE41
  max_unknown_share: 0.05  # CRE41
  max_thickness: 0.5  # CRE42
  replication: true  # 22.30, 22.39; CRR 325z(3), 325ac(4). Discretion
  irba:  # CRE44. The table is FIRST-HAND, from CRR 259(1) in the EBA's single rulebook.
    min_p: 0.3  # SECOND-HAND, from South Africa's and Saudi Arabia's enactments of CRE44, as is the formula of p
    stc_share: 0.5  # CRE44.28, CRR 260. FROM MEMORY, and a run that uses it says so.
    granular_from: 25
    # A to E of p = A + B / N + C x K_IRB + D x LGD + E x maturity
    granular: {senior: [0, 3.56, -1.85, 0.55, 0.07], non_senior: [0.16, 2.87, -1.03, 0.21, 0.07]}
    non_granular: {senior: [0.11, 2.61, -2.91, 0.68, 0.07], non_senior: [0.22, 2.35, -2.46, 0.48, 0.07]}
    retail: {senior: [0, 0, -7.48, 0.71, 0.24], non_senior: [0, 0, -5.78, 0.55, 0.27]}
  short_term: {A-1: [0.15, 0.1], A-2: [0.5, 0.3], A-3: [1, 0.6]}  # CRE42: ordinary, STC
  # CRE42: senior at one and at five years, then non-senior; then the same four for STC.
  long_term:
    AAA: [0.15, 0.2, 0.15, 0.7, 0.1, 0.1, 0.15, 0.4]
    AA+: [0.15, 0.3, 0.15, 0.9, 0.1, 0.15, 0.15, 0.55]
    AA: [0.25, 0.4, 0.3, 1.2, 0.15, 0.2, 0.15, 0.7]
    AA-: [0.3, 0.45, 0.4, 1.4, 0.15, 0.25, 0.25, 0.8]
    A+: [0.4, 0.5, 0.6, 1.6, 0.2, 0.3, 0.35, 0.95]
    A: [0.5, 0.65, 0.8, 1.8, 0.3, 0.4, 0.6, 1.35]
    A-: [0.6, 0.7, 1.2, 2.1, 0.35, 0.4, 0.95, 1.7]
    BBB+: [0.75, 0.9, 1.7, 2.6, 0.45, 0.55, 1.5, 2.25]
    BBB: [0.9, 1.05, 2.2, 3.1, 0.55, 0.65, 1.8, 2.55]
    BBB-: [1.2, 1.4, 3.3, 4.2, 0.7, 0.85, 2.7, 3.45]
    BB+: [1.4, 1.6, 4.7, 5.8, 1.2, 1.35, 4.05, 5]
    BB: [1.6, 1.8, 6.2, 7.6, 1.35, 1.55, 5.35, 6.55]
    BB-: [2, 2.25, 7.5, 8.6, 1.7, 1.95, 6.45, 7.4]
    B+: [2.5, 2.8, 9, 9.5, 2.25, 2.5, 8.1, 8.55]
    B: [3.1, 3.4, 10.5, 10.5, 2.8, 3.05, 9.45, 9.45]
    B-: [3.8, 4.2, 11.3, 11.3, 3.4, 3.8, 10.15, 10.15]
    CCC+: [4.6, 5.05, 12.5, 12.5, 4.15, 4.55, 12.5, 12.5]
    CCC: [4.6, 5.05, 12.5, 12.5, 4.15, 4.55, 12.5, 12.5]
    CCC-: [4.6, 5.05, 12.5, 12.5, 4.15, 4.55, 12.5, 12.5]
    CC: [12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5]
    C: [12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5]
    DEFAULTED: [12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5, 12.5]
