doc: "The use of each of the [limits](limits.md)."
grain: one limit under one approach
kept_by: result
is_rare: true
columns:
  level: shared
  node: {type: text, doc: As in `nodes`.}
  limit: {type: number, doc: From `limits`.}
  capital: {type: number, doc: The node's stand-alone capital.}
  utilisation: {type: number, doc: "`capital` over `limit`, as a fraction. Blank for a limit of zero."}
  headroom: {type: number, doc: "`limit` less `capital`. A breach's is negative."}
  breached: {type: boolean, doc: True if `capital` is above `limit`.}
