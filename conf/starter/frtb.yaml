# The settings of a run. A flag such as --as-of overrides its line here, and a misspelt setting is an error.

as_of: 2025-12-31        # The run date. market.csv needs a value of each series on it, or a few days before.
reporting_currency: USD  # Capital is in this currency. Any other needs an fx_rate in risk_factors.csv.
rulebook: basel-2019     # Or eu-crr, uk-pra, basel-2013 or basel-2.5.
approach: [sa]           # The standardised approach. ssa is the simplified one; ima needs years of history.

# This is printed above every result. Delete it once the trades and the prices are your own.
label: EXAMPLE trades and made-up prices

# To read an input from somewhere else, such as a file for each date:
# inputs:
#   trades: extracts/trades-{as_of}.csv

# A scheduled job should say how its files write numbers and dates, so that no night depends on its data:
# text:
#   decimal: "."
#   date_format: "%d/%m/%Y"

# A bad row stops the run. To go on without such trades, and have the run marked incomplete:
# on_bad_rows: continue
