# The usual conventions of the indices that ORE's trades name. A --reference file overrides them.

# By CCY-INDEX: fixing days, fixing calendar and day count. A name with a tenor is a term rate.
term:
  AUD-BBSW: [0, AUSY, ACT/365F]
  CAD-BA: [0, CATO, ACT/365F]
  CAD-CDOR: [0, CATO, ACT/365F]
  CAD-CORRA: [2, CATO, ACT/365F]
  CHF-LIBOR: [2, GBLO, ACT/360]
  CNH-HIBOR: [2, HKHK, ACT/360]
  CNY-REPOFIX: [1, CNBE, ACT/365F]
  CNY-SHIBOR: [1, CNBE, ACT/360]
  CZK-PRIBOR: [2, CZPR, ACT/360]
  DKK-CIBOR: [2, DKCO, ACT/360]
  EUR-EURIBOR: [2, EUTA, ACT/360]
  EUR-LIBOR: [2, EUTA, ACT/360]
  GBP-LIBOR: [0, GBLO, ACT/365F]
  GBP-SONIA: [2, GBLO, ACT/360]  # as ORE defines its term SONIA
  HKD-HIBOR: [0, HKHK, ACT/365F]
  HUF-BUBOR: [2, HUBU, ACT/360]
  ILS-TELBOR: [2, ILTA, ACT/365F]
  JPY-EYTIBOR: [2, JPTO, ACT/360]
  JPY-LIBOR: [2, GBLO, ACT/360]
  JPY-TIBOR: [2, JPTO, ACT/365F]
  KRW-CD: [1, KRSE, ACT/365F]
  MXN-TIIE: [1, MXMC, ACT/360]
  MYR-KLIBOR: [0, MYKL, ACT/365F]
  NOK-NIBOR: [2, NOOS, ACT/360]
  NZD-BKBM: [0, NZWE, ACT/365F]
  PLN-WIBOR: [2, PLWA, ACT/365F]
  RON-ROBOR: [2, ROBU, ACT/360]
  RUB-MOSPRIME: [1, RUMO, ACT/ACT-ISDA]
  SAR-SAIBOR: [2, SARI, ACT/360]
  SEK-STIBOR: [2, SEST, ACT/360]
  SGD-SIBOR: [2, SGSI, ACT/365F]
  SGD-SOR: [2, SGSI, ACT/365F]
  THB-BIBOR: [2, THBA, ACT/365F]
  THB-THBFIX: [2, THBA, ACT/365F]
  TWD-TAIBOR: [2, TWTA, ACT/365F]
  USD-LIBOR: [2, GBLO, ACT/360]
  USD-SOFR: [2, SOFR, ACT/360]
  ZAR-JIBAR: [0, ZAJO, ACT/365F]
overnight:
  AUD-AONIA: [0, AUSY, ACT/365F]
  CAD-CORRA: [0, CATO, ACT/365F]
  CHF-SARON: [0, CHZU, ACT/360]
  CHF-TOIS: [1, CHZU, ACT/360]
  CLP-CAMARA: [2, CLSA, ACT/360]
  COP-IBR: [0, COBO, ACT/360]
  CZK-CZEONIA: [0, CZPR, ACT/360]
  DKK-DESTR: [0, DKCO, ACT/360]
  EUR-EONIA: [0, EUTA, ACT/360]
  EUR-ESTER: [0, EUTA, ACT/360]
  EUR-ESTR: [0, EUTA, ACT/360]
  GBP-SONIA: [0, GBLO, ACT/365F]
  HKD-HONIA: [0, HKHK, ACT/365F]
  ILS-SHIR: [0, SHIR, ACT/365F]
  INR-MIBOROIS: [0, INMU, ACT/365F]
  JPY-TONAR: [0, JPTO, ACT/365F]
  NOK-NOWA: [0, NOOS, ACT/365F]
  NZD-OCR: [0, NZWE, ACT/365F]
  PLN-POLONIA: [0, PLWA, ACT/365F]
  SEK-SWESTR: [0, SEST, ACT/360]
  SGD-SORA: [0, SGSI, ACT/365F]
  THB-THOR: [0, THBA, ACT/365F]
  USD-FedFunds: [0, USNY, ACT/360]
  USD-Prime: [0, USNY, ACT/360]
  USD-SOFR: [0, SOFR, ACT/360]
  ZAR-ZARONIA: [0, ZAJO, ACT/365F]
# Rates that reset weekly, and whose coupon averages the rate that is in force on each day.
weekly:
  USD-SIFMA: [0, USGS, ACT/ACT-ISDA]

# Indices whose coupons follow a formula of their own, with what that is.
refused:
  BRL-CDI: compounds over business days

# The swap behind CCY-CMS-TENOR: its floating index, and its fixed leg's period and day count.
swaps:
  CHF: [CHF-LIBOR-6M, 12M, 30/360]
  EUR: [EUR-EURIBOR-6M, 12M, 30/360]
  GBP: [GBP-LIBOR-6M, 6M, ACT/365F]
  JPY: [JPY-LIBOR-6M, 6M, ACT/365F]
  USD: [USD-LIBOR-3M, 6M, 30/360]
# Where that of one year differs.
one_year_swaps:
  CHF: [CHF-LIBOR-3M, 12M, 30/360]
  EUR: [EUR-EURIBOR-3M, 12M, 30/360]
  GBP: [GBP-LIBOR-3M, 12M, ACT/365F]
