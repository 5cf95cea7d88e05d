doc: "The parts of IMCC, whose total is in `charges`. Under `basel-2.5` the figures are VaR."
grain: one node and factor class
kept_by: result
columns:
  scope: shared
  node: shared
  factor_class: shared
  es_full_current: {type: number, doc: "ES(F,C): all factors, the latest window."}
  es_reduced_current: {type: number, doc: "ES(R,C): the reduced set, the latest window."}
  es_reduced_stressed: {type: number, doc: "ES(R,S): the reduced set, the firm's stress period."}
  scaled_es: {type: number, doc: "IMCC(C), or IMCC(C_i) for one class: ES(R,S) times ES(F,C) over ES(R,C). If the reduced set misses the class, ES(F,C) times the firm's ES(R,S) over ES(R,C)."}
  reduced_share: {type: number, doc: "ES(R,C) over ES(F,C) on the run date. Blank if ES(F,C) is zero."}
  reduced_set_passes: {type: boolean, doc: "The 75% test, on the firm's `all` row."}
  stress_start: {type: date, doc: The stress period's first scenario.}
  stress_end: {type: date, doc: Its last.}
  searched_on: {type: date, doc: The run date of the search that the stress period comes from.}
