# What an import passes over in ORE's rates trades, under the reason why that is safe.
An action must be a break at market value, which is worth nothing whoever may use it, and whenever:
  - TradeAction/Owner
  - TradeAction/Schedule
