doc: "BCBS 265, Annex 2, Table 1: the trading desk risk disclosure report. Not written under `basel-2.5`."
grain: the firm or a desk
kept_by: result
columns:
  scope: shared
  node: shared
  on_internal_models: {type: boolean, doc: False for a desk that is capitalised under the standardised approach.}
  es: {type: number, doc: "Stressed ES, scaled to all factors. The firm's is consolidated, and no sum."}
  ses: {type: number, doc: "The charge for non-modellable risks, NMR in the table."}
  default_risk: {type: number, doc: "The modelled default charge, IDR in the table."}
  total_ima: {type: number, doc: The sum of those three.}
  sa_without_default: {type: number, doc: The standardised charge less `sa_default`.}
  sa_default: {type: number, doc: "Standardised default risk, outside securitisations."}
  total_sa: {type: number, doc: The standardised charge.}
  ima_over_sa: {type: number, doc: "`total_ima` over `total_sa`."}
  exposure_measure: {type: number, doc: As in `desks`.}
  model_independent_ratio: {type: number, doc: "`es` plus `ses`, over that (183(d))."}
  es_rates: {type: number, doc: "`es` with rates alone moving."}
  es_credit: {type: number, doc: With credit spreads alone.}
  es_equity: {type: number, doc: With equity alone.}
  es_fx: {type: number, doc: With FX alone.}
  es_commodity: {type: number, doc: With commodities alone.}
  sum_of_class_es: {type: number, doc: The sum of those five.}
  diversification: {type: number, doc: "The internal diversification benefit: `es` less that sum."}
  rho: {type: number, doc: The weight of `es` in `imcc`.}
  imcc: {type: number, doc: The regulatory ES-based charge.}
  regulatory_diversification: {type: number, doc: "`imcc` less that sum."}
  capital: {type: number, doc: "The firm's total capital charge, with its multiplier and averages."}
