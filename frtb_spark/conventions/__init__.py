"""Market conventions: currencies, countries, calendars, day counts and periods."""
