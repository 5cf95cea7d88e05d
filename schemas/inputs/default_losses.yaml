doc: What an issuer's default would cost on trades that the bank prices itself, for the default model. Optional; a lake has it once a run has.
grain: one position, or any net of positions with one seniority and maturity
kept_by: date
is_input: true
is_rare: true
columns:
  desk: {type: text, required: true, doc: A desk that has trades or `scenario_pnl`.}
  issuer_id: {type: text, required: true, doc: A single name of `issuers`.}
  seniority: {type: text, required: true, values: [covered, senior, non_senior, equity], doc: It sets the mean recovery.}
  loss: {type: number, required: true, doc: "The fall in value if nothing is recovered, in the reporting currency. Negative for a short or a hedge."}
  face: {type: number, doc: "The notional on which recovery is paid, negative for a short or a hedge. Needed for debt, and blank for equity."}
  maturity: {type: date, doc: "A default after it costs nothing. Blank: held for the whole year."}
