# Further columns, by table.
trades:
  fee_received: {type: number, unit: amount, min: -1.0e+18, max: 1.0e+18, doc: "For any derivative: an upfront fee or a premium, in `currency`. Negative where the bank pays it."}
  fee_date: {type: date, doc: "The day of that payment. Once it has come, the fee has no risk."}
legs:
  reset_currency: {type: text, doc: "On a period whose notional is still to be reset: the currency that it pays in. `currency` is that of the constant notional."}
  lending_date: {type: date, doc: When that period's notional is paid over.}
  reset_curve: {type: text, doc: The rate curve that discounts that currency.}
