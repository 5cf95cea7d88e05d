doc: "The sensitivities of the 2019 rulebooks, from trades and from files alike, on the regulatory grid and in the file layout's words."
grain: one risk factor of one trade, or of one supplied row
kept_by: result
columns:
  trade_id: shared
  desk: shared
  risk_type: {type: text, doc: "As in a sensitivities file, or `FUND_SHORT` for the value of a fund that is not eligible."}
  qualifier: {type: text, doc: "The currency, pair, issuer, tranche or commodity."}
  bucket: {type: text, doc: "For GIRR and FX, the currency or pair."}
  label1: {type: text, doc: "A tenor in years, `INFL`, `XCCY`, or `1` and `-1` for curvature up and down."}
  label2: {type: text, doc: "The curve, location, underlying maturity or seniority. For residual risk: `NET` or `OFFSET` where opposite rows with one `label1` may meet, or an exempt `HEDGE`."}
  credit_quality: {type: text, doc: "Where it sets the weight. For residual risk, the exemption."}
  end_date: {type: date, doc: Maturity of a default exposure.}
  amount: {type: number, doc: "A sensitivity (already divided by its bump), CVR, jump to default or notional."}
  risk_weight: {type: number, doc: "As a fraction. For curvature 1, or one over the FX divisor."}
  weighted: {type: number, doc: "`amount` times `risk_weight`. For default risk, `amount` times the maturity scaling, since the weight applies after netting."}
  source_file: {type: text, doc: Blank for rows that come from trades.}
  source_line: shared
  risk_factor: shared
  desk_contribution: shared
  entity_contribution: shared
  firm_contribution: shared
  sub_bucket: {type: text, doc: "The part of the bucket that sets the weight, such as the EU's `3a`."}
  standalone_fund: {type: text, doc: "The fund that the row belongs to, if that is capitalised alone."}
  pool_id: {type: text, doc: "For default risk: the pool or series within which the row may offset by replication."}
  attachment: {type: number, doc: As a fraction of that pool. A whole index runs from 0 to 1.}
  detachment: {type: number, doc: As a fraction of that pool.}
  pool_names: {type: text, doc: "Each name of that series with its share and its default risk weight, as JSON."}
  portfolio: {type: text, doc: "Of a supplied row. Blank for rows that come from trades, whose portfolio is in `trades`."}
