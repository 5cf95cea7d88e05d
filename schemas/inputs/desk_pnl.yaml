doc: The bank's own daily P&L, for backtesting and attribution. Optional.
grain: one desk on one day
kept_by: date
is_input: true
key: [desk, date]
columns:
  desk: {type: text, required: true, doc: A desk of `desks`.}
  date: {type: date, required: true, doc: The day on which the P&L was made.}
  actual: {type: number, doc: "Actual P&L in the reporting currency, less fees and commissions. Positive is a gain."}
  front_office: {type: number, doc: "The front office's hypothetical P&L. For a desk that has any, it replaces the engine's."}
