doc: Every refused input row of the date's latest run.
grain: one fault of one row
kept_by: date
columns:
  source_file: shared
  source_line: shared
  column: {type: text, doc: "The column at fault, if it is one."}
  value: {type: text, doc: What it held.}
  reason: {type: text, doc: Why the row was refused.}
