doc: Terms that change over a trade's life, and dates that follow no rule. Optional.
grain: one date of one trade, or of one of its legs
kept_by: date
is_input: true
is_rare: true
key: [trade_id, leg, date]
columns:
  trade_id: {type: text, required: true, doc: A trade of a type that takes steps.}
  leg: {type: text, doc: "A `leg` of `trade_legs`. Blank: the whole trade."}
  date: {type: date, required: true, doc: "A term applies to the periods that start on or after it, unadjusted, until its next step."}
  notional: {type: number, min: 0, max: 1.0e+18, doc: "The notional from then, with no sign."}
  coupon: {type: number, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: The fixed rate from then.}
  margin: {type: number, min: -1, max: 1, usual_max: 0.1, hint: "write 25 basis points as 0.0025", doc: The margin from then.}
  gearing: {type: number, min: -100, max: 100, doc: The gearing from then.}
  cap_rate: {type: number, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: The cap from then.}
  floor_rate: {type: number, min: -1, max: 1, usual_max: 0.25, hint: "write 5% as 0.05", doc: The floor from then.}
  period_end: {type: boolean, doc: "True where a coupon period ends on the date. Such dates then replace those that `frequency` gives."}
  exercise_date: {type: boolean, doc: "True where the trade may be called, put, cancelled or exercised with effect from the date."}
  exercise_price: {type: number, min: 0.0001, max: 10, usual_max: 2.5, hint: "write 101% of par as 1.01", doc: "A bond's clean call or put price from then, as a fraction of par."}
