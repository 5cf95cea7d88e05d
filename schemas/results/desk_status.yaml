doc: Backtesting and P&L attribution over the last 250 business days, and what follows from them.
grain: the firm or a desk
kept_by: result
columns:
  scope: shared
  node: shared
  days: {type: integer, doc: "Days tested. Those before the node's first position are not counted; later missing ones are exceptions."}
  exceptions_99: {type: integer, doc: The larger of the counts on actual and on hypothetical P&L.}
  exceptions_97_5: {type: integer, doc: The same at 97.5%.}
  spearman: {type: number, doc: Of hypothetical with risk-theoretical P&L (2019).}
  ks: {type: number, doc: The Kolmogorov-Smirnov distance between them (2019).}
  mean_ratio: {type: number, doc: "Mean unexplained P&L over the deviation of P&L, in the last whole month (2013)."}
  variance_ratio: {type: number, doc: The ratio of their variances in that month (2013).}
  breaches: {type: integer, doc: Months of the last twelve in which either ratio was out of bounds (2013).}
  capital_ratio: {type: number, doc: The desk's ES and SES over its exposure measure (2013).}
  zone: {type: text, doc: "`green`, `amber`, `red`, `untested` or `not_nominated`; under `eu-crr` and `uk-pra` a desk is `yellow` or `orange` in place of amber, and may be `ineligible`. Green, amber, yellow and untested desks are on the model."}
  reason: {type: text, doc: Why a desk is not green.}
  multiplier: {type: number, doc: The firm's.}
  running_zone: {type: text, doc: What attribution would give on the run date's figures. It changes nothing.}
  reviewed_on: {type: date, doc: "The last day of the attribution test that the zone stands on. Blank for an untested desk."}
