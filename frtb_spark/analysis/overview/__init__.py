"""What the report's page shows of one date and rulebook. Amounts are in the reporting currency."""
