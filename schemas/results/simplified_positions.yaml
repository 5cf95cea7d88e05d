doc: "The positions of the simplified approach, of `basel-2.5` and of `banking-book`."
grain: one trade in one place of one charge
kept_by: result
columns:
  trade_id: shared
  desk: shared
  component: shared
  risk_class: shared
  bucket: {type: text, doc: "A currency, national market, commodity, `gold`, `funds`, issuer category, exposure class or option underlying."}
  name: {type: text, doc: "The issuer, tranche, share, fund or minor currency."}
  label: {type: text, doc: "`fixed`, `floating` or `payment` (a ladder); `cash`, `derivative`, `deferred` or `basket` (debt); `share`, `index` or `fund`; an extended commodity ladder's name; for options `gamma`, `vega`, `alone`, `hedged`, `hedge`, or a scenario's moves."}
  instrument: {type: integer, doc: Rows net in full only if this is equal too.}
  band: {type: integer, doc: "The time band, or the zone where the duration method has only three, from 1."}
  maturity: {type: date, doc: "Final payment or delivery, where it bears on offsetting."}
  denomination: {type: text, doc: The currency of a debt position.}
  security_id: {type: text, doc: Its reference obligation.}
  seniority: {type: text, doc: Its rank.}
  amount: {type: number, doc: "Market value, or that of the underlying. Positive is long."}
  face: {type: number, doc: "Of debt: the notional, on which hedges are matched."}
  weighted: {type: number, doc: "`amount` times its weight; for debt, up to the maximum loss of a net long. For options, the gamma or vega impact, the charge, or the scenario's P&L."}
  weighted_if_short: {type: number, doc: "For debt, the same if the issue is net short."}
  risk_factor: shared
  desk_contribution: shared
  entity_contribution: shared
  firm_contribution: shared
