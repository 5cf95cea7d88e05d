doc: The real-price test of every series in the catalogue, over the year to `year_end`.
grain: one series
kept_by: result
columns:
  factor_id: {type: text, doc: The series.}
  observations: {type: integer, doc: Days with a real price.}
  fewest_in_span: {type: integer, doc: The fewest in any 90 calendar days.}
  longest_gap: {type: integer, doc: "The most calendar days without one, counting to both ends of the year."}
  modellable: {type: boolean, doc: Whether it passes.}
  bucket: {type: text, doc: The curve and the range of it whose real prices were counted.}
  year_end: {type: date, doc: "The last day tested: the run date, or under `eu-crr` the end of the last quarter."}
