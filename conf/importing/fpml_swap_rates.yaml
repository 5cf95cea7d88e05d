# The swap behind each of ISDA's swap rates, of which a confirmation gives only the name and the tenor.
# A rate is found by its currency, and then by the floating rate that its name shows. An entry is the curve of
# the floating leg, the fixed leg's frequency and its day count.
swaps:
  CHF:
    LIBOR: [CHF-LIBOR-6M, 12M, 30/360]
  EUR:
    EURIBOR: [EUR-EURIBOR-6M, 12M, 30/360]
    LIBOR: [EUR-LIBOR-6M, 12M, 30/360]
    ESTR: [EUR-ESTER, 12M, ACT/360]
    EUROSTR: [EUR-ESTER, 12M, ACT/360]
  GBP:
    LIBOR: [GBP-LIBOR-6M, 6M, ACT/365F]
    SONIA: [GBP-SONIA, 12M, ACT/365F]
  JPY:
    LIBOR: [JPY-LIBOR-6M, 6M, ACT/365F]
    TONA: [JPY-TONAR, 12M, ACT/365F]
  USD:
    LIBOR: [USD-LIBOR-3M, 6M, 30/360]
    SOFR: [USD-SOFR, 12M, ACT/360]
# Where the swap of one year differs.
one_year_swaps:
  CHF:
    LIBOR: [CHF-LIBOR-3M, 12M, 30/360]
  EUR:
    EURIBOR: [EUR-EURIBOR-3M, 12M, 30/360]
    LIBOR: [EUR-LIBOR-3M, 12M, 30/360]
  GBP:
    LIBOR: [GBP-LIBOR-3M, 12M, ACT/365F]
