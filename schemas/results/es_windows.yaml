doc: "Expected shortfall on the reduced set, or under `basel-2.5` VaR, in every window of the stress-period search. A run that does not search writes none."
grain: one node and window
kept_by: result
columns:
  scope: shared
  node: shared
  window_start: {type: date, doc: The first scenario's date.}
  window_end: {type: date, doc: The last scenario's date.}
  es: {type: number, doc: With all classes moving. Positive is a loss.}
  es_rates: {type: number, doc: With rates alone moving.}
  es_credit: {type: number, doc: With credit spreads alone.}
  es_equity: {type: number, doc: With equity alone.}
  es_fx: {type: number, doc: With FX alone.}
  es_commodity: {type: number, doc: With commodities alone.}
  rank: {type: integer, doc: "1 for the node's worst window. The firm's worst is the stress period of every node."}
