doc: Market history under `store_history_once`. A run adds a batch of what differs from the batch that it builds on.
grain: one series on one day, in one batch
kept_by: log
columns:
  as_of: {type: date, doc: The date of the run that added the row.}
  batch: {type: text, doc: "See `market_batch` and `market_base` in `runs`. One that no run names is a dead run's, and counts for nothing."}
  factor_id: {type: text, doc: A series of `risk_factors`.}
  date: {type: date, doc: The day of the observation.}
  value: {type: number, doc: As in `market`. A blank withdraws the observation.}
  source_file: shared
  source_line: shared
