doc: Bucket-level results of the standardised approach.
grain: one bucket of one node, measure and scenario
kept_by: result
columns:
  scope: shared
  node: shared
  component: shared
  risk_class: shared
  measure: shared
  scenario: shared
  bucket: {type: text, doc: "The bucket's number, currency or label."}
  underlying: {type: text, doc: For a 2013 scenario matrix.}
  step: {type: text, doc: "In the simplified approach, the part of the bucket's charge, such as `vertical`."}
  k_b: {type: number, doc: "The bucket's charge, before any scaling factor or scalar. Negative only for default risk in the correlation portfolio, and for a profit on conversion."}
  s_b: {type: number, doc: "The sum that entered the cross-bucket terms, after any clamping."}
  direction: {type: text, doc: "The curvature shock chosen, or a scenario matrix's worst cell."}
  clamped: {type: boolean, doc: "Whether S_b was cut back to K_b (MAR21.4(5)(b))."}
  floored: {type: boolean, doc: Whether K_b is zero because the sum behind it was negative.}
  class_floored: {type: boolean, doc: Whether the sum under the risk class's root was negative and taken as zero.}
  net_long: {type: number, doc: "Default risk: net long jump to default."}
  net_short: {type: number, doc: "Default risk: net short jump to default, as a positive amount."}
  weighted_long: {type: number, doc: "Default risk: `net_long` after risk weights."}
  weighted_short: {type: number, doc: "Default risk: `net_short` after risk weights."}
  hedge_benefit: {type: number, doc: "Default risk: the share of `weighted_short` that counts."}
  per_k_b: {type: number, doc: "The change in the node's capital for a rise of one in `k_b`. Zero in a scenario that does not bind."}
  per_s_b: {type: number, doc: "The same for `s_b`. For a currency in the simplified approach, the whole slope in its position before any matching, through `k_b` too."}
  per_net_long: {type: number, doc: "The same for `net_long`, through the hedge benefit."}
  per_net_short: {type: number, doc: The same for `net_short`.}
  standalone: shared
