doc: Standardised capital, expected shortfall and IMCC, allocated to trades.
grain: one trade in one charge of one node
kept_by: result
columns:
  scope: shared
  node: shared
  desk: shared
  trade_id: {type: text, doc: "Blank for supplied sensitivities that have none, and for supplied P&L."}
  component: {type: text, doc: As in `desk_contributions`.}
  risk_class: shared
  contribution: shared
