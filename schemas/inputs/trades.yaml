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
  notional: {type: number, unit: amount, min: -1.0e+18, max: 1.0e+18, doc: "Face amount. Positive is long: holds the bond, lends, receives fixed, sells protection, has bought the option. For a variance swap, its vega notional."}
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
  underlying_maturity: {type: date, doc: "Its maturity, or the delivery of the future that an equity or commodity option is on."}
  start_price: {type: number, unit: price, min: 1.0e-12, doc: The rate of an FX swap's near leg.}
  purchase_amount: {type: number, unit: amount, min: 0, max: 1.0e+18, doc: "A repo's cash at `start_date`, with no sign."}
  repurchase_amount: {type: number, unit: amount, min: 0, max: 1.0e+18, doc: "A repo's cash at `maturity`, interest included, with no sign."}
  conversion_factor: {type: number, min: 0.1, max: 5, doc: Of the bond that is cheapest to deliver.}
  index_ratio: {type: number, min: 0.2, max: 50, hint: divide the index by its base, doc: "The inflation index that applies on the run date over the trade's base index. For a year-on-year type, the base is that of the next coupon."}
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
  first_regular_date: {type: date, identifies: true, doc: "The end of an odd first period, unadjusted."}
  last_regular_date: {type: date, identifies: true, doc: "The start of an odd last period, unadjusted."}
  payment_lag: {type: integer, identifies: true, min: 0, max: 30, doc: "Business days from the end of a period to its payment. Blank: 0."}
  ex_coupon_days: {type: integer, identifies: true, min: 0, max: 30, doc: "Business days before a coupon's payment from which the bond trades without it. Blank: 0."}
  in_arrears: {type: boolean, identifies: true, doc: "True where a term rate fixes at the end of the period that pays it."}
  lookback_days: {type: integer, identifies: true, min: 0, max: 30, doc: "Each day earns the overnight rate of so many business days before. Blank: 0."}
  observation_shift: {type: boolean, identifies: true, doc: "True where, with `lookback_days`, each fixing is weighted by its own days and not by those of the period."}
  lockout_days: {type: integer, identifies: true, min: 0, max: 30, doc: "So many last overnight fixings of a period repeat the one before them. Blank: 0."}
  overnight_averaging: {type: boolean, identifies: true, doc: "True where overnight rates are averaged arithmetically, and not compounded."}
  fee_received: {type: number, unit: amount, min: -1.0e+18, max: 1.0e+18, doc: "For any derivative: an upfront fee or a premium, in `currency`. Negative where the bank pays it."}
  fee_date: {type: date, doc: "The day of that payment. Once it has come, the fee has no risk."}
  first_exercise: {type: date, identifies: true, doc: "The first date from which the trade may be called, put, cancelled or exercised, unadjusted. Notice comes before it."}
  last_exercise: {type: date, identifies: true, doc: "The last such date. Blank: any before maturity."}
  exercise_frequency: {type: period, identifies: true, doc: "The time between Bermudan exercise dates. Blank: each coupon date; for a swap, of the fixed leg."}
  exercise_price: {type: number, identifies: true, min: 0.0001, max: 10, usual_max: 2.5, hint: "write 101% of par as 1.01", doc: "A bond's clean call or put price, as a fraction of par, until any step."}
  notice_days: {type: integer, identifies: true, min: 0, max: 366, doc: "From the decision to exercise until it has effect: calendar days for a bond, business days for a swap. Blank: 30 for an `american` bond, or else 0."}
  cancelled_by: {type: text, identifies: true, values: [fixed_payer, fixed_receiver], doc: The side of a swap that may cancel it.}
  mean_reversion: {type: number, min: 0, max: 0.3, hint: "write 3% as 0.03", doc: "Of the short rate, a year, in the model of early exercise. No scenario moves it."}
  lower_barrier: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: leave it blank if there is none, doc: "A price at or below which an option is knocked in or out, in the unit of `strike`."}
  upper_barrier: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: leave it blank if there is none, doc: A price at or above which it is.}
  barrier_type: {type: text, identifies: true, values: [knock_in, knock_out, one_touch, no_touch], doc: "What a hit of either barrier does. The first two are for a barrier option, and the others for a touch option."}
  barrier_monitoring: {type: text, identifies: true, values: [continuous, daily, expiry], doc: "When the price is held against the barriers: always, at each day's close, or only at expiry."}
  barrier_hit: {type: boolean, identifies: true, doc: True if a barrier has been hit on or before the run date.}
  payout: {type: number, unit: price, identifies: true, min: 1.0e-12, hint: the sign goes on quantity, doc: "The cash that a digital or touch option pays for each unit of `quantity`."}
  rebate: {type: number, unit: price, identifies: true, min: 0, hint: the sign goes on quantity, doc: "The cash that a barrier option pays for each unit of `quantity` if it is knocked out, or never knocked in."}
  paid_in: {type: text, identifies: true, values: [cash, underlying], doc: "What a digital or touch option pays: `payout` in `currency`, or `quantity` units of the underlying, such as the foreign currency."}
  paid_at: {type: text, identifies: true, values: [hit, expiry], doc: "When a one-touch option, or a knock-out's rebate, is paid. Blank: at expiry."}
  averaging_frequency: {type: period, identifies: true, doc: "Time between the dates of an average price. `1D` is every business day."}
  average_type: {type: text, identifies: true, values: [arithmetic, geometric], doc: How an option averages its prices.}
  average_so_far: {type: number, unit: price, identifies: true, doc: "The average of the prices fixed up to the run date, its own included. For a swap, of those in the running period."}
  option_price: {type: number, unit: price, min: 0, doc: "The price at which a margined option was dealt, or last settled, for one unit of the underlying."}
  quanto_fx_rate: {type: number, identifies: true, min: 1.0e-12, doc: "What a quanto pays in `currency` for one unit of the currency of its underlying's price."}
  volatility_strike: {type: number, identifies: true, min: 0.001, max: 5, usual_max: 2, hint: "write 20 points as 0.2", doc: "A variance swap's strike, as a volatility."}
  volatility_cap: {type: number, identifies: true, min: 0.001, max: 12.5, usual_max: 2, hint: "write 50 points as 0.5, and not as a multiple of the strike", doc: "The most realised volatility that a variance swap pays on. Blank: it has no cap."}
  realised_volatility: {type: number, identifies: true, min: 0, max: 10, usual_max: 2, hint: "write 20 points as 0.2", doc: "The root of 252 times the mean squared daily log return, from `start_date` to the run date's close."}
  fixing_date: {type: date, identifies: true, doc: When a non-deliverable forward's FX rate is fixed.}
  fx_fixing: {type: number, unit: price, min: 1.0e-12, doc: "That rate, once it is known, quoted as `strike` is."}
  held_constant: {type: text, identifies: true, values: [units, notional], doc: "What a total return swap keeps at each reset of its price. The other is reset."}
  swap_tenor: {type: tenor, identifies: true, min: 0.25, max: 60, hint: "write ten years as 10Y", doc: "The length of the swap whose rate a constant-maturity coupon pays."}
  less_swap_tenor: {type: tenor, identifies: true, min: 0.25, max: 60, hint: "write two years as 2Y", doc: "For a spread: the length of the swap whose rate is taken off."}
  swap_frequency: {type: period, identifies: true, doc: The period of that swap's fixed leg.}
  swap_day_count: {type: day_count, identifies: true, doc: Of that swap's fixed leg.}
  swap_float_frequency: {type: period, identifies: true, doc: "The period of that swap's floating leg. Blank: `swap_frequency`."}
  delivery_date: {type: date, identifies: true, doc: The delivery of the future that an option is on.}
  margined: {type: boolean, identifies: true, doc: "True if an option's value is settled daily, as a future's is; false if its premium was paid."}
  deflation_floor: {type: boolean, identifies: true, doc: "True if an inflation-linked bond repays at least par. Blank: valued with no floor, and warned of."}
  front_end_protection: {type: boolean, identifies: true, doc: "Whether a payer CDS option pays the loss on a default before its expiry. If not, that default knocks it out."}
  attachment_correlation: {type: number, identifies: true, min: 0, max: 1, hint: "write 30% as 0.3", doc: "A tranche's base correlation at its attachment. Blank: `correlation`, as at its detachment."}
  portfolio: {type: text, doc: "A part of the desk, in [the firm's tree](hierarchy.md). It changes no charge. Blank: the desk holds the trade itself."}
