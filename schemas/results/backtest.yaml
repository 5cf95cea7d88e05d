doc: The days that the run tested, as it saw them. A blank figure is missing, and so an exception.
grain: the firm or a desk, on one of the last 250 business days
kept_by: result
columns:
  scope: shared
  node: shared
  date: {type: date, doc: The day of the P&L.}
  var_99: {type: number, doc: "The forecast for that day. The firm's is of the desks that were then on the model."}
  var_97_5: {type: number, doc: The same at 97.5%.}
  hypothetical: {type: number, doc: "The front office's where a desk has any, and else the engine's. Positive is a gain."}
  risk_theoretical: {type: number, doc: "The engine's, plus what the bank supplies."}
  actual: {type: number, doc: "Blank throughout for a desk that supplies none. In the firm's, such a desk counts with its hypothetical P&L."}
