doc: "`sensitivities` netted for each node: what enters K_b."
grain: one risk factor of one node
kept_by: result
columns:
  scope: shared
  node: shared
  risk_type: {type: text, doc: As in `sensitivities`.}
  bucket: {type: text, doc: As in `sensitivities`.}
  qualifier: {type: text, doc: As in `sensitivities`.}
  label1: {type: text, doc: As in `sensitivities`.}
  label2: {type: text, doc: As in `sensitivities`.}
  risk_weight: {type: number, doc: As in `sensitivities`.}
  amount: {type: number, doc: "The net sensitivity s_k."}
  weighted: {type: number, doc: "The weighted sensitivity WS_k."}
  standalone: shared
  sub_bucket: {type: text, doc: As in `sensitivities`.}
  pool_id: {type: text, doc: As in `sensitivities`.}
  attachment: {type: number, doc: As in `sensitivities`.}
  detachment: {type: number, doc: As in `sensitivities`.}
  pool_names: {type: text, doc: As in `sensitivities`.}
