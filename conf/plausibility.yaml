# Past these, input gets a warning that names its row. They are rough, and change no figure. Levels are in decimals.
# From one observation to the next:
jump_ratio: {equity_price: 1.9, commodity_price: 3, fx_rate: 1.3, equity_volatility: 4, commodity_volatility: 4,
  fx_volatility: 4, rate_volatility: 4, bond_volatility: 4, inflation_volatility: 4, credit_volatility: 4}
jump_difference: {zero_rate: 0.02, par_yield: 0.02, inflation_rate: 0.02, basis_spread: 0.02, credit_spread: 0.1,
  dividend_yield: 0.1}
# Equal values in a row, up to the run date:
stale_observations: {equity_price: 10, commodity_price: 10, fx_rate: 10, equity_volatility: 10,
  commodity_volatility: 10, fx_volatility: 10, rate_volatility: 10, bond_volatility: 10, zero_rate: 20,
  inflation_volatility: 10, credit_volatility: 10, par_yield: 20, inflation_rate: 20, basis_spread: 20, credit_spread: 20}
# History for scenarios is padded where, on this share of so many days, it moves the same way as the day before, or
# its move differs from that day's by less than this part of the last year's usual difference:
padding: {days: 50, share: 0.9, of_usual_move: 0.05}
# The latest value:
usual_most: {zero_rate: 0.25, par_yield: 0.25, fixing: 0.25, inflation_rate: 0.25, basis_spread: 0.05,
  credit_spread: 0.4, dividend_yield: 0.25}
usual_least: {equity_volatility: 0.01, commodity_volatility: 0.01}
# A strike over the price of its underlying, or the reverse:
strike_ratio: 20
# A listed company's capitalisation. The largest companies, written in millions, fall below the first figure.
market_cap_usd: [1.0e+7, 2.0e+13]
# Wide bounds, to tell a quote from its inverse. Currencies near the dollar cannot be told so.
units_per_usd: {USD: [1, 1], EUR: [0.55, 1.3], GBP: [0.42, 1.05], CHF: [0.6, 1.9], CAD: [0.88, 1.7], AUD: [0.88, 2.2],
  NZD: [1.05, 2.7], SGD: [1.1, 1.9], JPY: [60, 250], CNY: [5, 10], HKD: [7, 9], SEK: [5, 15], NOK: [4, 15], DKK: [4, 10],
  PLN: [1.8, 6], CZK: [12, 45], HUF: [130, 600], RON: [1.7, 7], TRY: [1.1, 500], ZAR: [4, 35], MXN: [8, 35], BRL: [1.4, 10],
  INR: [35, 150], KRW: [800, 2000], TWD: [24, 40], THB: [25, 55], IDR: [7000, 30000], ILS: [2.5, 5.5], SAR: [3, 5], AED: [3, 5]}
