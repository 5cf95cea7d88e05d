doc: Trades decomposed into cash flows, holdings, options and credit protection. Every approach reads these.
grain: one leg of one trade
kept_by: date
columns:
  trade_id: shared
  desk: shared
  instrument: {type: integer, doc: A hash of the contract's terms. Identical instruments share it.}
  kind: {type: text, doc: "`fixed`, `floating`, `indexed`, `holding`, `option`, `rate_option`, `bond_option`, `inflation_option`, `credit_option`, `protection` or `residual`."}
  currency: {type: text, doc: The currency that the leg pays.}
  amount: {type: number, doc: "Positive is received. Cash (`fixed`, and `indexed` at today's index), units (`holding`, `option`), the payment on default (`protection`), or else notional."}
  margin: {type: number, doc: Cash that a floating flow pays on top of its rate.}
  pay_date: {type: date, doc: "Payment, delivery or expiry. Blank for cash and spot holdings."}
  start_date: {type: date, doc: Start of a floating or protection period.}
  end_date: {type: date, doc: Its end.}
  maturity: {type: date, doc: The trade's last date.}
  floating_rate: {type: boolean, doc: "True on a floating-rate bond or swap leg, even where the amount is known."}
  discount_curve: {type: text, doc: The rate curve that discounts the leg.}
  projection_curve: {type: text, doc: "The curve of a floating rate, of inflation, or of an FX option's foreign currency."}
  issuer: {type: text, doc: Whose credit the leg carries.}
  seniority: {type: text, doc: Rank of that claim.}
  face: {type: number, doc: The part of the trade's notional exposed to default that this leg carries.}
  spread_curve: {type: text, doc: The issuer's credit-spread curve.}
  spread: {type: number, doc: "Added to the curves, continuously compounded, so that the trade is worth `quoted_value`."}
  quoted_value: {type: number, doc: "The position at its market price with accrued interest, on one leg of a priced trade."}
  recovery: {type: number, doc: "On CDS legs, which are weighted by survival."}
  asset_class: {type: text, doc: "Of the underlying: `equity`, `commodity` or `fx`."}
  underlying: {type: text, doc: "The issuer, commodity or foreign currency held or optioned."}
  strike: {type: number, doc: An option's strike.}
  option_type: {type: text, doc: "`call` or `put`."}
  present_value: {type: number, doc: In the leg's own currency.}
  basis_curve: {type: text, doc: The currency whose cross-currency basis is added to the discount curve.}
  flow_dates: {type: dates, doc: The payment dates of an option's underlying bond or fixed leg.}
  flow_amounts: {type: numbers, doc: "Its payments for one of notional, or for a fixed leg its accrual fractions."}
  reset_dates: {type: dates, doc: The edges of the floating periods behind a rate option.}
  convertible: {type: boolean, doc: True on the legs of a convertible bond.}
  tranche: {type: text, doc: The tranche whose credit the leg carries.}
  leverage: {type: number, doc: As in `trades`.}
  correlation_hedge: {type: text, doc: As in `trades`.}
  residual_risk: {type: text, doc: "`exotic` or `other`, on a `residual` leg."}
  type: {type: text, doc: "The trade's type; on the legs of an underlying bond, `fixed_bond`."}
  security_id: {type: text, doc: As in `trades`.}
  option_hedge: {type: text, doc: As in `trades`.}
  underlying_instrument: {type: integer, doc: "The `instrument` of an option's underlying bond."}
  repricing_date: {type: date, doc: "On a stream of coupons: its last payment if fixed, its next reset if floating."}
  coupon: {type: number, doc: That stream's fixed rate.}
  principal: {type: number, doc: "Its notional, whether or not that is ever paid."}
  banking_book: {type: boolean, doc: True where only the leg's FX and commodity risk counts.}
  futures_delivery: {type: date, doc: "On the legs of a future: its delivery. Margin is paid daily, so the value is not discounted from then."}
  notional_only: {type: boolean, doc: "True on a position that nobody pays: an equity swap's starting price, or the opposite of protection until its deferred start."}
  holding: {type: text, doc: "On the legs of a `fund` trade: the holding that they stand for. In a fund of funds, its path."}
  fund: {type: text, doc: "The fund that the leg is, or is held through: the outermost that is not looked through, or else the outermost."}
  fund_route: {type: text, doc: "That fund's `route`: `look_through`, `tracker`, `mandate`, `fall_back` or `not_eligible`."}
  rrao_exemption: {type: text, doc: As in `trades`.}
  underwriting_date: {type: date, doc: As in `trades`.}
  model: {type: text, doc: "The [model](valuation.md#models) that values the leg. Blank: its kind's plain formula."}
  quanto_currency: {type: text, doc: "The currency of the underlying's price, where the leg pays in another at a fixed rate."}
  correlation: {type: number, doc: As in `trades`.}
