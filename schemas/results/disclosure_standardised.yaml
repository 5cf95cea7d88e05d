doc: "BCBS 265, Table 10 (b). The parts add up to `total`."
grain: the firm or a desk
kept_by: result
columns:
  scope: shared
  node: shared
  total: {type: number, doc: The standardised capital charge.}
  interest_rates: {type: number, doc: General interest-rate risk.}
  fx: {type: number, doc: FX risk.}
  commodity: {type: number, doc: Commodity risk.}
  credit_spread: {type: number, doc: "Credit-spread or specific risk, outside securitisations."}
  equity: {type: number, doc: Equity risk.}
  default_risk: {type: number, doc: "Default risk, outside securitisations."}
  securitisation_spread: {type: number, doc: "Credit-spread or specific risk of securitisations, with the correlation portfolio."}
  securitisation_default: {type: number, doc: Their default risk.}
  other: {type: number, doc: The residual risk add-on and any surcharge.}
  exposure_measure: {type: number, doc: "The denominator of the model-independent ratio. Its numerator is `es` plus `ses` in `disclosure_desks`."}
