# Further columns, by table.
trades:
  averaging_frequency: {type: period, identifies: true, doc: "Time between the dates of an average price. `1D` is every business day."}
  average_type: {type: text, identifies: true, values: [arithmetic, geometric], doc: How an option averages its prices.}
  average_so_far: {type: number, unit: price, identifies: true, doc: "The average of the prices fixed up to the run date, its own included. For a swap, of those in the running period."}
  option_price: {type: number, unit: price, min: 0, doc: "The price at which a margined option was dealt, or last settled, for one unit of the underlying."}
  quanto_fx_rate: {type: number, identifies: true, min: 1.0e-12, doc: "What a quanto pays in `currency` for one unit of the currency of its underlying's price."}
  volatility_strike: {type: number, identifies: true, min: 0.001, max: 5, usual_max: 2, hint: "write 20 points as 0.2", doc: "A variance swap's strike, as a volatility."}
  volatility_cap: {type: number, identifies: true, min: 0.001, max: 12.5, usual_max: 5, hint: "write 50 points as 0.5", doc: "The most realised volatility that a variance swap pays on. Blank: it has no cap."}
  realised_volatility: {type: number, identifies: true, min: 0, max: 10, usual_max: 2, hint: "write 20 points as 0.2", doc: "The root of 252 times the mean squared daily log return, from `start_date` to the run date's close."}
  fixing_date: {type: date, identifies: true, doc: When a non-deliverable forward's FX rate is fixed.}
  fx_fixing: {type: number, unit: price, min: 1.0e-12, doc: "That rate, once it is known, quoted as `strike` is."}
  held_constant: {type: text, identifies: true, values: [units, notional], doc: "What a total return swap keeps at each reset of its price. The other is reset."}
legs:
  price_dates: {type: dates, doc: The dates still to come whose prices the leg averages.}
  fixed_share: {type: number, doc: The share of a geometric average's dates that have passed.}
  average_so_far: {type: number, doc: The average of their prices.}
  returns_to_come: {type: number, doc: The count of a variance swap's daily returns after the run date.}
  variance_cap: {type: number, doc: The most variance that those returns are paid on.}
