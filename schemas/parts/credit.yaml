# Further columns, by table.
trades:
  front_end_protection: {type: boolean, identifies: true, doc: "Whether a payer CDS option pays the loss on a default before its expiry. If not, that default knocks it out."}
legs:
  front_end_protection: {type: boolean, doc: False on a credit option that is worth nothing after a default.}
  protection_ends: {type: dates, doc: The end of each period of the CDS behind a credit option.}
  default_accruals: {type: numbers, doc: The years of premium that are due on a default in the middle of each of those periods.}
