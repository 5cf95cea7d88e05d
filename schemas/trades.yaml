doc: The book. Which columns a type needs is on the instruments page; the others must be blank.
grain: one trade
kept_by: date
is_input: true
key: [trade_id]
columns:
  trade_id: {type: text, required: true, doc: Unique in the book.}
  desk: {type: text, required: true, doc: A desk of `desks`.}
  type: {type: text, required: true, doc: The instrument type.}
  currency: {type: code, required: true, pattern: "^[A-Z]{3}$", hint: use an ISO 4217 code, doc: "The currency of notional, strike and payments."}
  notional: {type: number, min: -1.0e+18, max: 1.0e+18, doc: "Face amount. Positive is long: holds the bond, lends, receives fixed, sells protection."}
  quantity: {type: number, min: -1.0e+18, max: 1.0e+18, doc: "Units of the underlying (shares, barrels, foreign currency), not contracts. Positive is bought."}
  issuer: {type: text, doc: "The issuer or reference name, in `issuers`."}
  underlying: {type: text, doc: "An equity's `issuer_id`, a commodity's `name` in the catalogue, or the foreign currency."}
  security_id: {type: text, doc: "An ISIN or the like. Tells apart issues whose terms are the same."}
  seniority: {type: text, values: [covered, senior, non_senior], doc: Rank of the debt.}
  start_date: {type: date, doc: "When interest starts to accrue, unadjusted."}
  maturity: {type: date, doc: "Final payment, delivery or expiry, unadjusted."}
  coupon: {type: number, min: -1, max: 1, hint: "write 5% as 0.05", doc: "Fixed rate or CDS premium a year, as a fraction."}
  margin: {type: number, min: -1, max: 1, hint: "write 25 basis points as 0.0025", doc: "Added to the floating rate, as a fraction."}
  frequency: {type: text, values: [1M, 2M, 3M, 4M, 6M, 12M, 1Y], doc: "Length of a coupon period; for a swap, of the fixed leg."}
  day_count: {type: text, values: &day_counts [ACT/360, ACT/365F, ACT/ACT-ISDA, ACT/ACT-ICMA, 30/360, 30E/360], doc: "Of the coupon; for a swap, of the fixed leg. `30/360` is the bond basis."}
  float_frequency: {type: text, values: [1M, 2M, 3M, 4M, 6M, 12M, 1Y], doc: Length of a period of a swap's floating leg.}
  float_day_count: {type: text, values: *day_counts, doc: Of a swap's floating leg.}
  business_day: {type: text, values: [unadjusted, following, modified_following, preceding, modified_preceding], doc: Where a date that is no business day moves.}
  accrual_dates: {type: text, values: [adjusted, unadjusted], doc: "Whether interest accrues between the moved dates. Payments always move."}
  calendar: {type: code, doc: "A country or market of the `holidays` package, several joined by `+`, or `WEEKENDS`. Blank: the currency's."}
  stub: {type: text, values: [short_front, long_front, short_back, long_back], doc: Where an odd period goes.}
  end_of_month: {type: boolean, doc: Whether a schedule that rolls from a month's last day keeps to last days.}
  fixing_lag: {type: integer, min: 0, max: 10, doc: Business days from a fixing to the start of its period.}
  discount_curve: {type: text, doc: "A rate curve's `name`. Blank: the currency's risk-free curve."}
  projection_curve: {type: text, doc: "The rate curve, and the fixings, of the floating rate. Blank: the discount curve."}
  price: {type: number, min: 0.0001, max: 10, hint: "write 99.5% of par as 0.995", doc: "Clean price for settlement on the run date, as a fraction of par."}
  recovery: {type: number, min: 0, max: 0.99, hint: "write 40% as 0.4", doc: The recovery rate that prices a CDS.}
  strike: {type: number, doc: "Strike or contract price: `currency` for one unit of the underlying."}
  option_type: {type: text, values: [call, put], doc: On the underlying.}
