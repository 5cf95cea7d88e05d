doc: Standardised capital, expected shortfall and SES, allocated to risk factors.
grain: one risk factor of one node
kept_by: result
columns:
  scope: shared
  node: shared
  component: {type: text, doc: As in `desk_contributions`.}
  risk_class: shared
  measure: shared
  bucket: {type: text, doc: As in `buckets`.}
  risk_factor: shared
  amount: {type: number, doc: The net sensitivity or position.}
  weighted: {type: number, doc: "That times its risk weight; for default risk under `basel-2019`, times its maturity scaling. In the simplified approach, as in `simplified_positions`. Zero for BaFin's market risk, which has no weights."}
  contribution: shared
  standalone: shared
