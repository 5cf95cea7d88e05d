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
  margin: {type: number, doc: "Cash that a floating flow or a variance swap pays on top of its rate. Under `reset_funding`, a count of shares."}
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
  repaid_share: {type: number, doc: "On a stream whose notional steps: the share of `principal`, its largest notional, that ends with this coupon."}
  last_fixing_date: {type: date, doc: "The last day on which an overnight rate is observed."}
  fixing_weight: {type: number, doc: "The days of interest that each day from `start_date` until then earns. Blank: 1."}
  last_fixing_weight: {type: number, doc: "Those that each day from then to `end_date` earns, as in a lockout. Blank: 1."}
  known_rate: {type: number, doc: "The part of an option's floating rate that past fixings have settled."}
  rate_multiple: {type: number, doc: "What turns the interest on one, still to be fixed, into the rest of that rate."}
  variance_years: {type: number, doc: "The time over which that rate has its full volatility."}
  reset_currency: {type: text, doc: "On a period whose notional is still to be reset: the currency that it pays in. `currency` is that of the constant notional."}
  lending_date: {type: date, doc: When that period's notional is paid over.}
  reset_curve: {type: text, doc: The rate curve that discounts that currency.}
  flow_notionals: {type: numbers, doc: "For each of `flow_dates`: the notional on which the floating rate since the date before is received."}
  flow_accruals: {type: numbers, doc: "For each of them: the accrual fraction of the swaps that the lattice is calibrated to."}
  flow_weights: {type: numbers, doc: "For each of them: the notional of those swaps since the date before, times any gearing."}
  exercise_dates: {type: dates, doc: The `flow_dates` from which an early exercise may have effect.}
  notice_dates: {type: dates, doc: The day on which each is decided.}
  exercise_amounts: {type: numbers, doc: "What is paid on each for the later flows, with accrued interest, for one of notional."}
  mean_reversion: {type: number, doc: As in `trades`.}
  has_flat_spread: {type: boolean, doc: "True on the option in a priced bond, whose flows all have one spread at today's levels."}
  lower_barrier: {type: number, doc: As in `trades`.}
  upper_barrier: {type: number, doc: As in `trades`.}
  barrier_type: {type: text, doc: As in `trades`. A rebate is a touch option.}
  barrier_monitoring: {type: text, doc: As in `trades`.}
  paid_in: {type: text, doc: "What a digital or touch leg pays for each unit of `amount`: `cash`, which is `strike`, or one of the `underlying`."}
  paid_at: {type: text, doc: As in `trades`.}
  price_dates: {type: dates, doc: The dates still to come whose prices the leg averages.}
  fixed_share: {type: number, doc: The share of a geometric average's dates that have passed.}
  average_so_far: {type: number, doc: The average of their prices.}
  returns_to_come: {type: number, doc: The count of a variance swap's daily returns after the run date.}
  variance_cap: {type: number, doc: The most variance that those returns are paid on.}
  coupon_date: {type: date, doc: When an option on a constant-maturity rate pays.}
  shorter_end_date: {type: date, doc: "For an option on a spread: the end of the shorter swap, whose rate is taken off."}
  coupons_per_year: {type: number, doc: How often the par yield of a cash-settled swaption compounds.}
  reset_margins: {type: numbers, doc: "The margin that each floating period behind a swaption pays, for one of notional."}
  index_ratio: {type: number, doc: "On a year-on-year option whose year has begun: today's index over its base."}
  front_end_protection: {type: boolean, doc: False on a credit option that is worth nothing after a default.}
  running_coupon: {type: number, doc: The premium a year of the CDS behind a credit option.}
  protection_ends: {type: dates, doc: The end of each period of the CDS behind a credit option.}
  default_accruals: {type: numbers, doc: The years of premium that are due on a default in the middle of each of those periods.}
  attachment: {type: number, doc: "Of a tranche or basket that the copula values, as a fraction of its pool."}
  detachment: {type: number, doc: Its other edge.}
  attachment_correlation: {type: number, doc: The base correlation at its attachment.}
  pool_members: {type: text, doc: "Its pool, as JSON: each name's spread curve and weight."}
