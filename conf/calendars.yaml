# Default calendars by currency, as the holidays package names them. A currency that is not listed takes the
# country of its first two letters.
payments: {EUR: ECB, GBP: GB-ENG, CHF: CH-ZH, AUD: AU-NSW, CAD: CA-ON}
# Scenario dates follow the payment calendar, except:
scenarios: {USD: NYSE}
