doc: Scenario P&L by full revaluation. Vectors of desks add up. A run type in which nothing of a desk's moves has no row.
grain: one desk and run type
kept_by: result
columns:
  desk: shared
  factor_set: {type: text, doc: "`reduced` (every scenario, or without a search the stressed and current windows) or `full` (the current window); also `antithetic`, and `non_modellable`, whose `factor_class` is one factor's id, and which `eu-crr` does not have."}
  factor_class: shared
  horizon: {type: integer, doc: Only factors with at least this liquidity horizon move. Blank under `basel-2013`.}
  dates: {type: dates, doc: The scenario dates.}
  pnl: {type: numbers, doc: One for each date. Positive is a gain.}
