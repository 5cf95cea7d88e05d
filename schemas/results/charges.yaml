doc: Charges. A node's binding rows add up to its capital under that approach.
grain: one charge of one node; two rows, if it binds for only some of the funds and entities that stand alone
kept_by: result
columns:
  scope: shared
  node: shared
  component: shared
  risk_class: shared
  measure: shared
  scenario: shared
  amount: {type: number, doc: The charge.}
  binding: {type: boolean, doc: "False for the correlation scenarios that are not the node's worst, for exempt hedges, and for model figures before their multiplier."}
