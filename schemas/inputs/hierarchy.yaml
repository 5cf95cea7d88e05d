doc: "The parents in [the firm's tree](hierarchy.md): of portfolios, desks and business lines. Optional."
grain: one node
kept_by: date
is_input: true
is_rare: true
columns:
  node: {type: text, required: true, doc: "A portfolio, a desk or a business line."}
  parent: {type: text, doc: "A desk, or another `node`. Blank, or `firm`: it is directly under the firm."}
