doc: What lost on the dates that make up expected shortfall. A node's ES is the sum of `pnl` times `weight`, negated.
grain: one curve of one desk, on one tail date of one node
kept_by: result
columns:
  scope: shared
  node: shared
  component: {type: text, doc: As in `desk_contributions`.}
  horizon: {type: integer, doc: As in `pnl_vectors`.}
  date: {type: date, doc: The scenario.}
  weight: {type: number, doc: The rise in the node's ES for a further loss of one on that date.}
  desk: shared
  risk_class: shared
  risk_factor: {type: text, doc: "The curve that moves alone, as `equity ACME`; or `cross effects`, which is the rest; or `supplied P&L`."}
  pnl: {type: number, doc: Positive is a gain.}
