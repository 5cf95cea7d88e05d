# Further columns, by table.
trades:
  first_exercise: {type: date, identifies: true, doc: "The first date from which the trade may be called, put, cancelled or exercised, unadjusted. Notice comes before it."}
  last_exercise: {type: date, identifies: true, doc: "The last such date. Blank: any before maturity."}
  exercise_frequency: {type: period, identifies: true, doc: "The time between Bermudan exercise dates. Blank: each coupon date; for a swap, of the fixed leg."}
  exercise_price: {type: number, identifies: true, min: 0.0001, max: 10, usual_max: 2.5, hint: "write 101% of par as 1.01", doc: "A bond's clean call or put price, as a fraction of par, until any step."}
  notice_days: {type: integer, identifies: true, min: 0, max: 366, doc: "From the decision to exercise until it has effect: calendar days for a bond, business days for a swap. Blank: 30 for an `american` bond, or else 0."}
  cancelled_by: {type: text, identifies: true, values: [fixed_payer, fixed_receiver], doc: The side of a swap that may cancel it.}
  mean_reversion: {type: number, min: 0, max: 0.3, hint: "write 3% as 0.03", doc: "Of the short rate, a year, in the model of early exercise. No scenario moves it."}
legs:
  flow_notionals: {type: numbers, doc: "For each of `flow_dates`: the notional on which the floating rate since the date before is received."}
  flow_accruals: {type: numbers, doc: "For each of them: the accrual fraction of the swaps that the lattice is calibrated to."}
  exercise_dates: {type: dates, doc: The `flow_dates` from which an early exercise may have effect.}
  notice_dates: {type: dates, doc: The day on which each is decided.}
  exercise_amounts: {type: numbers, doc: "What is paid on each for the later flows, with accrued interest, for one of notional."}
  mean_reversion: {type: number, doc: As in `trades`.}
  has_flat_spread: {type: boolean, doc: "True on the option in a priced bond, whose flows all have one spread at today's levels."}
