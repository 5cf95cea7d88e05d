doc: Real-price observations, for the modellability test. Without this input every factor counts as modellable, with a warning.
grain: one real price. Several for a factor on one day count once
kept_by: date
is_input: true
columns:
  factor_id: {type: text, required: true, doc: A series of `risk_factors` that the price represents.}
  date: {type: date, required: true, doc: The day of the trade or committed quote.}
