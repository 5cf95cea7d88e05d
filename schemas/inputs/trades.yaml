doc: The book. Which columns a type needs is on the instruments page; the others must be blank.
grain: one trade
kept_by: date
is_input: true
key: [trade_id]
columns:
  trade_id: {type: text, required: true, doc: Unique in the book.}
  desk: {type: text, required: true, doc: A desk of `desks`.}
  type: {type: text, required: true, doc: The instrument type.}
  currency: {type: currency, required: true, doc: "The currency of notional, strike and payments. It may be a minor unit, such as `GBp`."}
  notional: {type: number, unit: amount, min: -1.0e+18, max: 1.0e+18, doc: "Face amount. Positive is long: holds the bond, lends, receives fixed, sells protection, has bought the option."}
  quantity: {type: number, min: -1.0e+18, max: 1.0e+18, doc: "Units of the underlying (shares, barrels, foreign currency), not contracts. Positive is bought."}
  issuer: {type: text, doc: "The issuer or reference name, in `issuers`."}
  underlying: {type: text, doc: "An equity's `issuer_id`, a `fund_id`, the catalogue's `name` of a commodity or inflation index, or the foreign currency."}
  security_id: {type: text, doc: "An ISIN or the like. Tells apart issues whose terms are the same. For a CDS, that of the reference obligation."}
  seniority: {type: text, values: [covered, senior, non_senior], doc: Rank of the debt.}
  start_date: {type: date, doc: "When interest starts to accrue, unadjusted."}
  maturity: {type: date, doc: "Final payment, delivery or expiry, unadjusted."}
  coupon: {type: number, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: "Fixed rate or CDS premium a year, as a fraction."}
  margin: {type: number, min: -1, max: 1, usual_max: 0.1, hint: "write 25 basis points as 0.0025", doc: "Added to the floating rate, as a fraction."}
  frequency: {type: period, doc: "Length of a coupon period; for a swap, of the fixed leg. [Up to a year](conventions.md#periods), as in `6M`, `28D`, `4W` or `Quarterly`."}
  day_count: {type: day_count, doc: "Of the coupon; for a swap, of the fixed leg. `ACT/360`, `ACT/365F`, `ACT/ACT-ISDA`, `ACT/ACT-ICMA`, `30/360` (the bond basis), `30E/360`, or [another name](conventions.md#day-counts)."}
  float_frequency: {type: period, doc: Length of a period of a swap's floating leg.}
  float_day_count: {type: day_count, doc: Of a swap's floating leg.}
  business_day: {type: business_day, doc: "Where a date that is no business day moves: `unadjusted`, `following`, `modified_following`, `preceding` or `modified_preceding`, or a [usual name](conventions.md#business-day-rules) such as `MF`."}
  accrual_dates: {type: text, values: [adjusted, unadjusted], doc: "Whether interest accrues between the moved dates. Payments always move."}
  calendar: {type: code, doc: "Of payments: a [business centre, currency, country or market](conventions.md#calendars), several joined by `+`, or `WEEKENDS`. Blank: the currency's."}
  stub: {type: text, values: [short_front, long_front, short_back, long_back], doc: Where an odd period goes.}
  end_of_month: {type: boolean, doc: Whether a schedule in months that rolls from a month's last day keeps to last days.}
  fixing_lag: {type: integer, min: 0, max: 10, doc: "Days from a fixing to the start of its period, on the rate's own calendar."}
  discount_curve: {type: text, doc: "A rate curve's `name`. Blank: the currency's risk-free curve."}
  projection_curve: {type: text, doc: "The rate curve, and the fixings, of the floating rate. Blank: the discount curve."}
  price: {type: number, min: 0.0001, max: 10, usual_max: 2.5, hint: "write 99.5% of par as 0.995", doc: "A bond's clean price for settlement on the run date, as a fraction of par. With a supplied schedule, the full price."}
  recovery: {type: number, min: 0, max: 0.99, hint: "write 40% as 0.4", doc: The recovery rate that prices a CDS.}
  strike: {type: number, unit: price, doc: "Strike or contract price: `currency` for one unit of the underlying, a rate, or a clean price as a fraction of par."}
  option_type: {type: text, values: [call, put], doc: "On the underlying. A payer swaption is a call on the rate."}
  fixing_type: {type: text, values: [term, overnight], doc: "A floating rate is set in advance for its period, or compounded daily in arrears."}
  other_currency: {type: currency, doc: Of a cross-currency swap's other leg.}
  other_notional: {type: number, min: 0, max: 1.0e+18, hint: the other leg always goes the opposite way, doc: "The other leg's notional, with no sign."}
  other_coupon: {type: number, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: "The other leg's fixed rate. Blank: it floats."}
  other_margin: {type: number, min: -1, max: 1, usual_max: 0.1, hint: "write 25 basis points as 0.0025", doc: The other leg's margin.}
  other_frequency: {type: period, doc: The other leg's period.}
  other_day_count: {type: day_count, doc: The other leg's day count.}
  other_fixing_type: {type: text, values: [term, overnight], doc: The other leg's.}
  other_discount_curve: {type: text, doc: "The other leg's. Blank: its currency's risk-free curve."}
  other_projection_curve: {type: text, doc: "The other leg's. Blank: its discount curve."}
  underlying_start: {type: date, doc: "The start of the bond or swap that a forward, repo or option is on. The coupon terms are that bond's or swap's."}
  underlying_maturity: {type: date, doc: Its maturity.}
  start_price: {type: number, unit: price, min: 1.0e-12, doc: The rate of an FX swap's near leg.}
  purchase_amount: {type: number, unit: amount, min: 0, max: 1.0e+18, doc: "A repo's cash at `start_date`, with no sign."}
  repurchase_amount: {type: number, unit: amount, min: 0, max: 1.0e+18, doc: "A repo's cash at `maturity`, interest included, with no sign."}
  conversion_factor: {type: number, min: 0.1, max: 5, doc: Of the bond that is cheapest to deliver.}
  index_ratio: {type: number, min: 0.2, max: 50, hint: divide the index by its base, doc: The inflation index that applies on the run date over the trade's base index.}
  tranche: {type: text, doc: A tranche or nth-to-default basket of `tranches`.}
  funded: {type: boolean, doc: "True for a note, which repays principal; false for a swap."}
  leverage: {type: number, min: 0, max: 1000, doc: "For the correlation portfolio: how far the tranche's spread moves when its names' spreads move by one."}
  correlation_hedge: {type: text, doc: "The `index_family`, or else `pool_id`, of the correlation-portfolio tranches that this CDS hedges."}
  option_hedge: {type: text, values: [rates, equity, fx, commodity], doc: "For the simplified approach: the risk in which this trade hedges options, and so is charged with them under their `simplified` and `scenario` methods."}
  book: {type: text, values: [trading, banking], doc: "Blank: trading."}
  designation:
    type: text
    values: [accounting_trading, market_making, underwriting, fund, unlisted_equity, warehousing, real_estate, opaque_fund]
    doc: "A fact that puts the trade, or its underlying, on a presumptive list. The first four presume the trading book (BCBS 265, 11), the rest the banking book (13)."
  approval: {type: text, doc: The supervisor's approval of a deviation from those lists.}
  exclusion: {type: text, values: [structural_fx, deducted, banking_book_hedge, cva_hedge], doc: "Why the trade is outside market risk (33, 34, 38, 39)."}
  banking_book_capital: {type: number, min: 0, doc: "Its capital charge in the banking book, in the reporting currency. Needed on the day it moves between books."}
  trade_date: {type: date, doc: "A run or backfill of an earlier date leaves the trade out. Blank: always held."}
  rrao_exemption: {type: text, values: [listed, clearable, back_to_back, internal_offset, hedge, temporary_relief], doc: "Why the residual risk add-on [may not apply](basel-2019.md#residual-risk)."}
  underwriting_date: {type: date, doc: "For a position from underwriting: the day of the commitment. It elects the [lower sensitivities](eu-and-uk.md#elections) of CRR 325k."}
  exercise_style: {type: text, identifies: true, values: [european, american, bermudan], doc: "When an option may be exercised: at its expiry, on any day, or on several dates."}
  correlation: {type: number, identifies: true, min: -1, max: 1, hint: "write 30% as 0.3", doc: "Of a quanto's price with its FX rate, or of the two swap rates of a spread. For a tranche or basket, of its names' defaults: the base correlation at its detachment. No scenario moves it."}
  settlement: {type: text, identifies: true, values: [physical, cash, cash_par_yield], doc: "What a swaption delivers: the swap, its value, or that value at an annuity discounted at the swap rate. Blank: physical."}
  gearing: {type: number, identifies: true, min: -100, max: 100, doc: "Multiplies a floating rate, before the margin. Blank: 1."}
  cap_rate: {type: number, identifies: true, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: "The most that a floating coupon's rate can be, with its gearing and margin."}
  floor_rate: {type: number, identifies: true, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: The least.}
  float_start: {type: date, identifies: true, doc: "When a fixed-to-floating bond starts to float, unadjusted."}
