doc: "Standardised capital at every level of [the firm's tree](hierarchy.md). Only a run with portfolios, a hierarchy or limits has rows."
grain: one node
kept_by: result
is_rare: true
columns:
  level: shared
  node: {type: text, doc: As in `nodes`.}
  parent: shared
  parent_level: shared
  capital: {type: number, doc: "Stand-alone: the capital of the node's own book. For the firm, an entity or a desk it is that of `capital`."}
  contribution: {type: number, doc: "The Euler contribution to the firm's capital: its children's and its `direct_contribution`. Blank if the run has no contributions."}
  direct_contribution: {type: number, doc: "That of what the node holds itself, in none of its children."}
