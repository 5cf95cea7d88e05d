doc: "The gross risk positions of `bafin-2012`, and its default exposures."
grain: one trade in one risk factor
kept_by: result
columns:
  trade_id: shared
  desk: shared
  component: shared
  risk_class: shared
  measure: shared
  bucket: {type: text, doc: "The level, `I` to `IV` or `non_hedgeable`. For default risk, the exposure class."}
  name: {type: text, doc: "The risk factor within its level, or the obligor."}
  instrument: {type: integer, doc: Of a non-hedgeable factor or a default exposure. Identical instruments share it.}
  seniority: {type: text, doc: For default risk.}
  amount: {type: number, doc: "The change in value for a relative change of one, at a very small shift. For default risk, the market value."}
  weighted: {type: number, doc: "For default risk, `amount` times its weight."}
  size_1: &size {type: number, doc: "The change in value under that interval's shift, over the shift. It is `amount` where the trade is linearised."}
  size_2: *size
  size_3: *size
  size_4: *size
  size_5: *size
  size_6: *size
  years: {type: number, doc: "For default risk, the remaining life, 30E/360."}
  deferred: {type: boolean, doc: "For default risk, true of protection that has not begun."}
  risk_factor: shared
  desk_contribution: shared
  entity_contribution: shared
  firm_contribution: shared
