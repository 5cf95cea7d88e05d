doc: Stress losses on the non-modellable factors of trades that the bank prices itself. Optional; a lake has it once a run has.
grain: one desk, factor and stress scenario
kept_by: date
is_input: true
is_rare: true
key: [desk, risk_factor, scenario]
columns:
  desk: {type: text, required: true, doc: A desk that has trades or `scenario_pnl`.}
  risk_factor: {type: text, required: true, doc: The bank's name for the factor or its bucket. It need not be in the catalogue.}
  factor_class: {type: text, required: true, values: [rates, credit, equity, fx, commodity], doc: The same on all of a factor's rows.}
  loss: {type: number, required: true, doc: "In the reporting currency, at the factor's stress horizon: under `eu-crr` its RSS. Positive is a loss."}
  scenario: {type: text, doc: "A name, such as `up`. Desks net within a scenario, and the worst counts. Blank: the desk's own worst loss, which nets with none."}
  idiosyncratic: {type: boolean, doc: "True where a credit or equity factor is shown to be uncorrelated with the others (MAR33.16)."}
