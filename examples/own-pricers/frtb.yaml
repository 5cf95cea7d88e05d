label: SYNTHETIC figures of a bank's own pricers
as_of: 2025-12-31
reporting_currency: USD
approach: [sa, ima]
calendar: WEEKENDS  # Every weekday is a scenario date.
