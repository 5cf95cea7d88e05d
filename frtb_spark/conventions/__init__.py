"""Market conventions: currencies, countries, ratings, calendars, day counts, periods and tenors."""
