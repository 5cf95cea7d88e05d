# The standardised measurement method: Basel 2.5's standardised approach, and with scaling factors the
# simplified approach of 2019. Numbers are MAR paragraphs. Edges are years, and belong to the band below them.
simplified:
  specific:
    # 40.6. By category, then by the lowest rating that a row covers; one weight for each maturity band.
    maturity_edges: [0.5, 2]
    weights:
      government:
        AA-: [0, 0, 0]
        BBB-: &qualifying [0.0025, 0.01, 0.016]
        B-: &eight [0.08, 0.08, 0.08]
        DEFAULTED: &twelve [0.12, 0.12, 0.12]
        UNRATED: *eight
      qualifying: {DEFAULTED: *qualifying, UNRATED: *qualifying}
      other: {BB-: *eight, DEFAULTED: *twelve, UNRATED: *eight}
      exempt: {DEFAULTED: [0, 0, 0], UNRATED: [0, 0, 0]}  # 40.8. Discretion, by issuer
    government_sectors: [sovereign]  # 40.7
    qualifying_sectors: [local_government]  # 40.9: public-sector entities, beside all investment-grade paper
    maximum_loss: true  # 40.15. Discretion
    exact_hedge: 0.2  # 40.17: what is charged of the larger side
    hedge_offsets: true  # 40.17, 40.18, 40.21
  general:
    method: maturity  # 40.23. Discretion: or duration
    low_coupon: 0.03
    edges: [0.08334, 0.25, 0.5, 1, 2, 3, 4, 5, 7, 10, 15, 20]  # 40.26
    low_coupon_edges: [0.08334, 0.25, 0.5, 1, 1.9, 2.8, 3.6, 4.3, 5.7, 7.3, 9.3, 10.6, 12, 20]  # 40.26, 40.29
    weights: [0, 0.002, 0.004, 0.007, 0.0125, 0.0175, 0.0225, 0.0275, 0.0325, 0.0375, 0.045, 0.0525, 0.06, 0.08,
      0.125]
    yield_changes: [0.01, 0.01, 0.01, 0.01, 0.009, 0.008, 0.0075, 0.0075, 0.007, 0.0065, 0.006, 0.006, 0.006,
      0.006, 0.006]
    zones: [1, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3]  # 40.28(1)(a), against the drawing of Table 5
    vertical: {maturity: 0.1, duration: 0.05}  # 40.27, 40.29
    within_zones: [0.4, 0.3, 0.3]  # 40.28
    adjacent_zones: 0.4
    outer_zones: 1
    minor_currencies: []  # 40.24, 40.30. Discretion: these share one ladder, with no offsets
  equity: {specific: 0.08, general: 0.08, index: 0.02}  # 40.43, 40.50
  fx: 0.08  # 40.61
  commodity:
    method: ladder  # 40.65. Discretion: or simplified
    edges: [0.08334, 0.25, 0.5, 1, 2, 3]  # 40.69
    spread: 0.015  # of the matched long, and of the matched short
    carry: 0.006  # 40.70
    net: 0.15
    gross: 0.03  # 40.73
  options:
    method: delta_plus  # 40.74. Discretion: or simplified, or scenario
    volatility_shift: 0.25  # 40.80, 40.83
    price_points: 7  # 40.82
    spot_moneyness_years: 0.5  # 40.76: later options are compared with the forward
