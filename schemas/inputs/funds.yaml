doc: "The [funds](funds.md) that the book holds, and how each is charged. Optional."
grain: one fund
kept_by: date
is_input: true
is_rare: true
key: [fund_id]
columns:
  fund_id: {type: text, required: true, doc: "The `underlying` of its trades, and the `name` of its unit's `equity_price`."}
  name: {type: text, doc: For people.}
  route:
    type: text
    values: [look_through, tracker, mandate, fall_back, not_eligible]
    doc: "Blank: `look_through` if it has `fund_holdings`, and else `fall_back`."
  units_outstanding: {type: number, min: 1.0e-9, doc: "The units that its `fund_holdings` belong to. The bank's share is its own units over these."}
  tracked_index: {type: text, doc: "For a tracker: an equity index of `issuers`."}
  tracking_difference: {type: number, min: -1, max: 1, hint: "write 0.3% as 0.003", doc: "For a tracker: its annualised return over 12 months, before fees, less the index's."}
  approval: {type: text, doc: "For a mandate: the supervisor's approval."}
  has_default_risk: {type: boolean, doc: "For the fall-back: false if the mandate allows nothing that bears default risk. Blank: true."}
  max_defaulted: &limit {type: number, min: 0, max: 1, hint: "write 10% as 0.1", doc: "For the fall-back: the largest share of names of that grade that the mandate allows. Blank: none."}
  max_ccc: *limit
  max_b: *limit
  max_bb: *limit
  max_exotic: &residual {type: number, min: 0, max: 1000, usual_max: 5, hint: "write 10% as 0.1", doc: "For the fall-back: the largest notional with that residual risk that the mandate allows, over the fund's value. Blank: none."}
  max_other_residual: *residual
