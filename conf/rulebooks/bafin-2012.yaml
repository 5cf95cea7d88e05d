# BaFin's fuller risk factor approach of 2012. The paper calibrates nothing: the deviations and the scalar are
# the ILLUSTRATIVE figures of its Annex 2. `frtb calibrate` estimates deviations from market history.
name: bafin-2012
extends: parts/credit.yaml
methods: {sa: fuller}
rwa_factor: 12.5

fuller:
  illustrative: true  # every run then says so
  scalar: 4  # formula (1)
  boundaries: [-2.19, -1.1, 0, 1.1, 2.19]  # Annex 1, footnote 28
  forward_edges: [1, 4]  # years; Annex 1, 3.2
  # Of a relative change, by level of Table 1.
  deviations:
    girr: {I: 0.1, II: 0.1, III: 0.1, IV: 0.1, non_hedgeable: 0.1}
    csr_ns: &three {I: 0.1, II: 0.1, III: 0.1, non_hedgeable: 0.1}
    equity: *three
    commodity: *three
    fx: {I: 0.1, II: 0.1, non_hedgeable: 0.1}
  volatility_deviations:
    girr: &volatility {I: 0.05, II: 0.05, III: 0.1, non_hedgeable: 0.1}
    equity: *volatility
    commodity: *volatility
    fx: {I: 0.05, II: 0.05, non_hedgeable: 0.1}
  rate_floor: null  # Choice: the least forward rate on which a position is sized
  spread_floor: null  # Choice: the same for credit spreads
  class_correlation: 1  # Choice: none was published, so the classes add up
  # 4.1; Basel II, 204-205. A hedge that ends first is worth nothing at the first, and all at the second.
  hedge_years: [0.25, 5]
  own_issuers: []  # 4.1: the bank's own credit is ignored
  # Choice: level II. Footnote 9 suggests banks and non-banks; Table 1 suggests combustibles and the rest.
  industries: {financial: bank, sovereign: government, local_government: government}
  combustibles: [coal, crude_oil, refined_products, natural_gas]
  # Every other type is a derivative, with non-hedgeable factors in equity and FX too (Annex 2).
  cash_types: [fixed_bond, floating_bond, zero_coupon_bond, amortising_bond, inflation_linked_bond,
    cash_flow_schedule, deposit, repo, reverse_repo, securitisation, equity, equity_basket, fx_cash,
    commodity_spot, bond]
