doc: Standardised capital and the internal models' figures, allocated to desks.
grain: one desk in one charge of one node
kept_by: result
columns:
  scope: shared
  node: shared
  desk: shared
  component: {type: text, doc: "That of the charge; under `ima`, `imcc`, `ses`, `default_risk`, `es_current` (all factors) or `es_stressed` (the reduced set)."}
  risk_class: shared
  contribution: shared
