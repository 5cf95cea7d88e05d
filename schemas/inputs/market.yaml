doc: Market history up to the run date, as it was known on that date. Under `store_history_once` a date has no rows here.
grain: one series on one day
kept_by: date
is_input: true
key: [factor_id, date]
columns:
  factor_id: {type: text, required: true, doc: A series of `risk_factors`.}
  date: {type: date, required: true, doc: The day of the observation.}
  value: {type: number, required: true, doc: "As published: in the catalogue's `unit` and `quote`."}
