doc: Scenario P&L of trades that the bank prices itself, to add to the engine's vectors. Optional.
grain: one desk, run type and scenario
kept_by: date
is_input: true
key: [desk, factor_set, factor_class, horizon, date]
columns:
  desk: {type: text, required: true, doc: A desk of `desks`.}
  factor_set: {type: text, required: true, values: [reduced, full], doc: As in `pnl_vectors`.}
  factor_class: {type: text, required: true, values: [all, rates, credit, equity, fx, commodity], doc: As in `pnl_vectors`.}
  horizon: {type: integer, min: 1, doc: As in `pnl_vectors`.}
  date: {type: date, required: true, doc: "The scenario's date. A run type needs exactly the engine's dates."}
  pnl: {type: number, required: true, doc: In the reporting currency. Positive is a gain.}
