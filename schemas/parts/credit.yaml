# Further columns, by table.
trades:
  front_end_protection: {type: boolean, identifies: true, doc: "Whether a payer CDS option pays the loss on a default before its expiry. If not, that default knocks it out."}
  attachment_correlation: {type: number, identifies: true, min: 0, max: 1, hint: "write 30% as 0.3", doc: "A tranche's base correlation at its attachment. Blank: `correlation`, as at its detachment."}
legs:
  front_end_protection: {type: boolean, doc: False on a credit option that is worth nothing after a default.}
  protection_ends: {type: dates, doc: The end of each period of the CDS behind a credit option.}
  default_accruals: {type: numbers, doc: The years of premium that are due on a default in the middle of each of those periods.}
  attachment: {type: number, doc: "Of a tranche or basket that the copula values, as a fraction of its pool."}
  detachment: {type: number, doc: Its other edge.}
  attachment_correlation: {type: number, doc: The base correlation at its attachment.}
  pool_members: {type: text, doc: "Its pool, as JSON: each name's spread curve and weight."}
