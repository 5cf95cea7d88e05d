doc: One-day VaR, and the P&L that tests it. The firm is the desks that are on the model, as far as the lake then knew.
grain: the firm or a desk, on one date
kept_by: result
columns:
  scope: shared
  node: shared
  var_99: {type: number, doc: "The forecast for this day, made on the book of the previous business day. Positive is a loss."}
  var_97_5: {type: number, doc: The same at 97.5%.}
  hypothetical: {type: number, doc: "That book's P&L under this day's market moves, by the engine. Positive is a gain. Blank with supplied VaR."}
  risk_theoretical: {type: number, doc: "The P&L of the engine's trades, with only the risk model's factors moving."}
  closing_var_99: {type: number, doc: "The forecast for the next day, on the book of this date."}
  closing_var_97_5: {type: number, doc: The same at 97.5%.}
  scenarios: {type: numbers, doc: "A desk's one-day scenario P&L behind `var_99`, oldest first."}
  has_supplied_var: {type: boolean, doc: "True if VaR includes `var_pnl`; false if the desk had `scenario_pnl` and no `var_pnl`; blank if it had neither."}
