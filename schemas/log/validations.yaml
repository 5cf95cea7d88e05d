doc: The Great Expectations results of the date's latest run, on the rows as they were read.
grain: one expectation on one input
kept_by: date
columns:
  input: {type: text, doc: The input table.}
  expectation: {type: text, doc: The expectation's type.}
  column: {type: text, doc: The column or columns tested.}
  arguments: {type: text, doc: "Its arguments, as JSON."}
  success: {type: boolean, doc: Whether it held.}
