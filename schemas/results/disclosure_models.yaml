doc: "BCBS 265, Table 11 (f) and (g). The period is the calendar quarter so far. Not written under `basel-2.5`."
grain: the firm, or a desk on internal models
kept_by: result
columns:
  scope: shared
  node: shared
  period_start: {type: date, doc: The quarter's first day.}
  days_in_period: {type: integer, doc: "The dates behind the high, mean and low: those that have been run."}
  stress_start: {type: date, doc: The stress period's first scenario.}
  stress_end: {type: date, doc: Its last.}
  es: {type: number, doc: "Stressed ES, scaled to all factors, at the period's end."}
  es_high: {type: number, doc: Its highest in the period.}
  es_mean: {type: number, doc: Its mean.}
  es_low: {type: number, doc: Its lowest.}
  default_risk: {type: number, doc: The modelled default charge at the period's end. A desk's is simulated on its own.}
  default_risk_high: {type: number, doc: Its highest in the period.}
  default_risk_mean: {type: number, doc: Its mean.}
  default_risk_low: {type: number, doc: Its lowest.}
  exceptions_in_period: {type: integer, doc: Backtesting exceptions at 99%.}
  exceptions_99: {type: integer, doc: "Those of the last 250 days, which set the multiplier."}
  multiplier: {type: number, doc: The firm's.}
  breaches: {type: integer, doc: "Months of the last twelve that failed P&L attribution (2013)."}
  zone: {type: text, doc: As in `desk_status`.}
  es_rates: {type: number, doc: "`es` with rates alone moving."}
  es_credit: {type: number, doc: With credit spreads alone.}
  es_equity: {type: number, doc: With equity alone.}
  es_fx: {type: number, doc: With FX alone.}
  es_commodity: {type: number, doc: With commodities alone.}
  diversification: {type: number, doc: "`es` less the sum of those five."}
  ses: {type: number, doc: The charge for non-modellable risks.}
  capital: {type: number, doc: The firm's total capital charge.}
