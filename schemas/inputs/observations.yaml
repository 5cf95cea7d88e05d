doc: Real-price observations, for the modellability test. Without this input every factor counts as modellable, with a warning.
grain: one real price. Several in a bucket on one day count once
kept_by: date
is_input: true
columns:
  factor_id: {type: text, required: true, doc: A series of `risk_factors` that the price represents.}
  date: {type: date, required: true, doc: The day of the trade or committed quote.}
  tenor: {type: tenor, min: 0, max: 100, doc: "The price's own maturity or expiry, which picks its bucket on that series' curve. Blank: the series'."}
  underlying_tenor: {type: tenor, min: 0, max: 100, doc: "The same for the swap behind a swaption, in a regulatory bucket."}
  delta: {type: number, min: 0, max: 1, doc: "The same for an option's probability of ending in the money, in a regulatory bucket."}
