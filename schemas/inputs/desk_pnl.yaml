doc: The bank's own daily P&L, for backtesting and attribution. Optional. A figure that it lacks is taken from an earlier date's.
grain: one desk on one day
kept_by: date
is_input: true
key: [desk, date]
columns:
  desk: {type: text, required: true, doc: A desk of `desks`.}
  date: {type: date, required: true, doc: The day on which the P&L was made.}
  actual: {type: number, doc: "Actual P&L in the reporting currency, less fees and commissions. Positive is a gain."}
  front_office: {type: number, doc: "The front office's hypothetical P&L. For a desk that has any, it replaces the engine's."}
  risk_theoretical: {type: number, doc: "The risk model's P&L on the trades behind `var_pnl`. It is added to the engine's."}
