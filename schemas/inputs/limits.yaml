doc: "[Limits](limits.md) on the stand-alone capital of nodes. Optional."
grain: one limit
kept_by: date
is_input: true
is_rare: true
columns:
  node: {type: text, required: true, doc: "A portfolio, desk, business line or legal entity, or `firm`."}
  limit: {type: number, required: true, min: 0, max: 1.0e+18, doc: "The most capital that the node may need, in the reporting currency."}
  approach: {type: text, values: [sa, ssa, ima], doc: "The approach that it binds. Blank: each of the run's under which the node has a capital."}
