doc: "[The firm's tree](hierarchy.md), as the desks, the hierarchy and the book's portfolios make it. Only a run with portfolios, a hierarchy or limits has rows."
grain: one node
kept_by: date
is_rare: true
columns:
  level: shared
  node: {type: text, doc: "Its name. That of a portfolio is `Desk/Portfolio` if another node has the same."}
  parent: shared
  parent_level: shared
  desk: {type: text, doc: Of a desk or a portfolio.}
  portfolio: {type: text, doc: "Of a portfolio: what its trades have in that column."}
  legal_entity: {type: text, doc: Of a desk.}
