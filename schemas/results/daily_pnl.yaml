doc: One-day VaR, and the P&L that tests it. The firm is its nominated desks.
grain: the firm or a desk, on one date
kept_by: result
columns:
  scope: shared
  node: shared
  var_99: {type: number, doc: "The forecast for this day, made on the book of the previous business day. Positive is a loss."}
  var_97_5: {type: number, doc: The same at 97.5%.}
  hypothetical: {type: number, doc: "That book's P&L under this day's market moves. Positive is a gain."}
  risk_theoretical: {type: number, doc: The same with only the risk model's factors moving.}
  closing_var_99: {type: number, doc: "The forecast for the next day, on the book of this date."}
  closing_var_97_5: {type: number, doc: The same at 97.5%.}
