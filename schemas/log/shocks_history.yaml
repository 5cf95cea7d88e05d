doc: The shocks under `store_history_once`, in batches as `market_history` is.
grain: one risk factor in one scenario, in one batch
kept_by: log
columns:
  as_of: {type: date, doc: The date of the run that added the row.}
  batch: {type: text, doc: See `shocks_batch` and `shocks_base` in `runs`.}
  factor_id: {type: text, doc: A risk factor of `shocks`.}
  date: {type: date, doc: The scenario date.}
  value: {type: number, doc: The shock. A blank withdraws it.}
