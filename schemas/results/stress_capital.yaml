doc: The stress-scenario loss of each non-modellable factor.
grain: one factor of one node
kept_by: result
columns:
  scope: shared
  node: shared
  factor_id: {type: text, doc: "As in `shocks` or `stress_losses`; or an issuer on a shared curve, as `ACME idiosyncratic spread`."}
  factor_class: shared
  horizon: {type: integer, doc: The business days that its loss spans.}
  idiosyncratic: {type: boolean, doc: As in the catalogue.}
  window_start: {type: date, doc: The first scenario of the class's worst twelve months. Blank for a loss that no period gave.}
  ses: {type: number, doc: "Its 97.5% expected shortfall in them, or its loss in its worst scenario. Under `eu-crr` it is RSS, [the prescribed measure](eu-internal-models.md#the-stress-scenario-measure)."}
  calibration: {type: text, doc: "How the prescribed measure found its shocks: `historical`, `asymmetrical_sigma`, `standardised_weight` or `similar_factor`. This and the next six are blank under any other measure."}
  returns: {type: integer, doc: "N, the count of its own ten-day returns in the period."}
  shock_down: {type: number, doc: "The size of the calibrated fall: a return, or a difference in decimals, as in `shocks`."}
  shock_up: {type: number, doc: That of the calibrated rise.}
  worst_shock: {type: number, doc: "The signed point of the grid that loses most."}
  worst_loss: {type: number, doc: "SS, the ten-day loss there on the trades that the engine values."}
  kappa: {type: number, doc: The correction of that loss for curvature.}
