doc: "The figures of [the supervisory returns](returns.md) that the rulebook asks for. They are not a filing."
grain: one cell of one return of the firm or a legal entity
kept_by: result
is_rare: true
key: [scope, node, template, row_code, column_code]
columns:
  scope: {type: text, doc: "`firm` or `entity`."}
  node: {type: text, doc: "The name of the legal entity, or `firm`."}
  template: {type: text, doc: "`C 90.00` or `C 91.00`."}
  quarter_end: {type: date, doc: "The reference date of the return that the cell belongs to. Blank for C 91.00 on a date that ends no quarter."}
  row_code: {type: text, doc: Four digits.}
  column_code: {type: text, doc: Four digits.}
  value: {type: number, doc: "An amount, or a share as a fraction. A cell that does not apply has no row."}
  note: {type: text, doc: "In C 90.00, why the figure is too low. In C 91.00, the multipliers and charges in it that have no cell."}
