doc: The stress-scenario loss of each non-modellable factor.
grain: one factor of one node
kept_by: result
columns:
  scope: shared
  node: shared
  factor_id: {type: text, doc: "As in `shocks` or `stress_losses`; or an issuer on a shared curve, as `ACME idiosyncratic spread`."}
  factor_class: shared
  horizon: {type: integer, doc: The length of its shocks in business days.}
  idiosyncratic: {type: boolean, doc: As in the catalogue.}
  window_start: {type: date, doc: The first scenario of the class's worst twelve months. Blank for a supplied or an issuer's own loss.}
  ses: {type: number, doc: "Its 97.5% expected shortfall in them, or its loss in its worst scenario."}
