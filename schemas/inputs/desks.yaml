doc: The trading desks and who owns them.
grain: one desk
kept_by: date
is_input: true
key: [desk]
columns:
  desk: {type: text, required: true, doc: The name that trades use.}
  legal_entity: {type: text, required: true, doc: The entity that books the desk's trades.}
  nominated: {type: boolean, doc: "False keeps the desk on the standardised approach. Blank: true."}
  exposure_measure: {type: number, min: 0, doc: "Its leverage-ratio exposure, for the model-independent ratio (BCBS 265, 183(d))."}
