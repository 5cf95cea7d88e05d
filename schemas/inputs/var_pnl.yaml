doc: One-day scenario P&L of trades that the bank prices itself, to add to the engine's for daily VaR. Optional; a lake has it once a run has.
grain: one desk's closing book of one date, in one scenario
kept_by: date
is_input: true
is_rare: true
key: [desk, date, scenario]
columns:
  desk: {type: text, required: true, doc: A desk of `desks`.}
  date: {type: date, required: true, doc: "The date of the closing book, whose VaR is the next business day's forecast."}
  scenario: {type: date, required: true, doc: The day on which the one-day move ends. A book needs the 250 business days up to its own date.}
  pnl: {type: number, required: true, doc: In the reporting currency. Positive is a gain.}
