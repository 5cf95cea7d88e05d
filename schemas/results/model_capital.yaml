doc: The firm's internal-models capital, step by step. Later dates take their averages from here.
grain: one date
kept_by: result
columns:
  imcc: {type: number, doc: "Of the desks on internal models. Under `basel-2.5`, stressed VaR."}
  ses: {type: number, doc: Stress-scenario capital.}
  var: {type: number, doc: "Under `basel-2.5`, ten-day VaR."}
  default_risk: {type: number, doc: "The 99.9% one-year loss from default; under `basel-2.5`, migration too."}
  default_risk_low: {type: number, doc: The lower end of its 95% confidence interval.}
  default_risk_high: {type: number, doc: The upper end.}
  reduced_share: {type: number, doc: The reduced set's share of current ES on this date.}
  days_averaged: {type: integer, doc: "Dates in the 60-day averages, this one included."}
  average_imcc: {type: number, doc: Over those dates.}
  average_ses: {type: number, doc: Over those dates.}
  average_var: {type: number, doc: Over those dates.}
  average_default_risk: {type: number, doc: Over twelve weeks.}
  average_reduced_share: {type: number, doc: Over twelve weeks. The 75% test is on this.}
  multiplier: {type: number, doc: "From backtesting, with any qualitative add-on."}
  standardised_modelled: {type: number, doc: "SA_GA: standardised capital of what is on internal models."}
  standardised_rest: {type: number, doc: "C_U: that of everything else."}
  standardised_all: {type: number, doc: That of the whole book.}
  aggregate: {type: number, doc: "The day's charge, before the 60-day floor of BCBS 265, 181(j), and any switching surcharge."}
  modelled_share: {type: number, doc: The share of it that comes from internal models. The 10% test is on this.}
  modelled_desks: {type: texts, doc: The desks on internal models. A date with none is in no later mean.}
