# Further columns, by table.
trades: {}
legs:
  reset_currency: {type: text, doc: "On a period whose notional is still to be reset: the currency that it pays in. `currency` is that of the constant notional."}
  reset_curve: {type: text, doc: The rate curve that discounts that currency.}
