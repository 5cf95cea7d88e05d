doc: The historical shocks of every risk factor that the book uses.
grain: one risk factor
kept_by: result
columns:
  factor_id: {type: text, doc: "The catalogue's id. FX factors are each currency against the reporting one, as `EUR/USD`."}
  horizon: {type: integer, doc: The liquidity horizon in business days.}
  relative: {type: boolean, doc: "True if a shock is a return; false if it is a difference, in decimals."}
  factor_set: {type: text, doc: "`reduced`, `full` (the current window only) or `non_modellable`. Blank outside the risk model."}
  filled_days: {type: integer, doc: Business days that took the last value.}
  proxied_scenarios: {type: integer, doc: Scenarios that took the proxy's move.}
  dates: {type: dates, doc: "The scenario dates; for a non-modellable factor under `eu-crr`, those of the observations at which its ten-day returns start. Blank under `store_history_once`."}
  shocks: {type: numbers, doc: One for each date. Under `store_history_once` they are in `shocks_history`.}
  padded_days: {type: integer, doc: "Business days that look repeated or interpolated, and not observed."}
