doc: Every input row of the date's latest run that got a warning, and was used all the same.
grain: one warning of one row
kept_by: date
columns:
  source_file: shared
  source_line: shared
  column: {type: text, doc: "The column in doubt, if it is one."}
  value: {type: text, doc: What it held.}
  reason: {type: text, doc: The doubt.}
