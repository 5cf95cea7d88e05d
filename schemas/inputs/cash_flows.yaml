doc: The schedules that the bank supplies for some trades. Optional.
grain: one trade's payment on one date
kept_by: date
is_input: true
key: [trade_id, date]
columns:
  trade_id: {type: text, required: true, doc: A trade of a type that takes a schedule.}
  date: {type: date, required: true, doc: The payment date. Rows on or before the run date are past.}
  principal: {type: number, min: 0, max: 1.0e+18, doc: "Repaid to the long side, in the trade's currency. The trade's `notional` gives the sign."}
  interest: {type: number, min: -1.0e+18, max: 1.0e+18, doc: "Interest or premium, likewise."}
