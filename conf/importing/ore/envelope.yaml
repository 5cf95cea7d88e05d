# What an import passes over in any ORE trade, under the reason why that is safe.
The counterparty, the netting set and the user's own labels do not change a trade's market risk:
  - Envelope
