doc: The legs of each `swap` and `bond`. Which columns a leg needs is on the [page about legs](legs.md). Optional.
grain: one leg of one trade
kept_by: date
is_input: true
is_rare: true
key: [trade_id, leg]
like: trades
only: [coupon, margin, frequency, day_count, business_day, accrual_dates, calendar, stub, end_of_month, fixing_type,
  fixing_lag, discount_curve, projection_curve, gearing, cap_rate, floor_rate, first_regular_date, last_regular_date,
  payment_lag, in_arrears, lookback_days, observation_shift, lockout_days, overnight_averaging, swap_tenor,
  less_swap_tenor, swap_frequency, swap_day_count, swap_float_frequency, correlation]
columns:
  trade_id: {type: text, required: true, doc: A trade of the type `swap` or `bond`.}
  leg: {type: text, required: true, doc: "Any name or number, unique in the trade."}
  leg_type: {type: text, required: true, values: [fixed, floating, swap_rate, zero_coupon, zero_coupon_overnight, single_payment], doc: What the leg pays.}
  side: {type: text, values: [pay, receive], doc: "Whether the bank pays or receives a swap's leg."}
  currency: {type: currency, required: true, doc: "The currency that the leg pays. It may be a minor unit, such as `GBp`."}
  notional: {type: number, min: 0, max: 1.0e+18, hint: "side says which way the leg goes", doc: "A swap leg's notional until its first step, or the amount of a single payment. It has no sign."}
  start_date: {type: date, doc: "When the leg starts to accrue, unadjusted. Blank: the trade's."}
  maturity: {type: date, doc: "When it ends, or the day of a single payment, unadjusted. Blank: the trade's."}
  final_exchange: {type: boolean, doc: "True where the notional is paid at the leg's end. Blank: false, but a cross-currency swap must say."}
  initial_exchange: {type: boolean, doc: "True where it is paid the other way at the start. Blank: as `final_exchange`."}
  interim_exchange: {type: boolean, doc: "True where each change in the notional is paid. Blank: as `final_exchange`."}
  resets_to_leg: {type: text, doc: "A `leg` in another currency. At the start of each period, this leg's notional becomes that one's at the FX rate of the day."}
