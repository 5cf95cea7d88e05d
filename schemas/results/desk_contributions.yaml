doc: Standardised capital and expected shortfall, allocated to desks.
grain: one desk in one charge of one node
kept_by: result
columns:
  scope: shared
  node: shared
  desk: shared
  component: {type: text, doc: "That of the charge; under `ima`, `es_current` (all factors) or `es_stressed` (the reduced set)."}
  risk_class: shared
  contribution: shared
