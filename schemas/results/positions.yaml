doc: "The notional positions of `basel-2013`: cash flows at vertices, bucket rows, default exposures and option scenarios."
grain: one trade in one place of one charge
kept_by: result
columns:
  trade_id: shared
  desk: shared
  component: shared
  risk_class: shared
  bucket: {type: text, doc: "A currency, a bucket number, `residual`, or a default-risk category."}
  name: {type: text, doc: "The issuer, commodity grade or option underlying."}
  location: {type: text, doc: A commodity's delivery location.}
  instrument: {type: integer, doc: Rows net in full only if this is equal too.}
  tenor: {type: number, doc: "Years, 30E/360: the vertex (GIRR) or the remaining life."}
  label: {type: text, doc: "`long` or `short` (GIRR), the term bucket (FX), the seniority (default), or the moves of price and volatility, as `up/down` (options)."}
  risk_weight: {type: number, doc: As a fraction.}
  amount: {type: number, doc: "Present value, notional value or jump to default; positive is long. For options, the P&L net of delta if the net position has positive vega."}
  amount_if_short: {type: number, doc: "For options, that P&L if it has not."}
  vega: {type: number, doc: "For options, vega times volatility."}
  risk_factor: shared
  desk_contribution: shared
  entity_contribution: shared
  firm_contribution: shared
