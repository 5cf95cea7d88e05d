# Business-day calendars, built on the holidays package. tests/conventions compares them with QuantLib's.

# Each currency's settlement calendar. One that is not listed takes the country of its first two letters.
# The codes listed here are names of calendars too.
payments: {
  USD: USNY, EUR: EUTA, GBP: GBLO, JPY: JPTO, CHF: CHZU, CAD: CATO, AUD: AUSY, NZD: NZWE,
  SEK: SEST, NOK: NOOS, DKK: DKCO, ISK: ISRE, PLN: PLWA, CZK: CZPR, HUF: HUBU, RON: ROBU, BGN: BG, RSD: RS,
  TRY: TRIS, RUB: RUMO, UAH: UA, KZT: KZ, ILS: ILTA, SAR: SARI, AED: AEDU, QAR: QA, KWD: KW, BHD: BH, OMR: OM,
  ZAR: ZAJO, EGP: EG, NGN: NG, KES: KE, MAD: MA, BWP: BW,
  HKD: HKHK, SGD: SGSI, CNY: CNBE, CNH: CN+HKHK, TWD: TWTA, KRW: KRSE, INR: INMU, THB: THBA, MYR: MYKL,
  IDR: IDJA, PHP: PHMA, VND: VN, PKR: PK,
  MXN: MXMC, BRL: BRBD, CLP: CLSA, COP: COBO, PEN: PELI, ARS: ARBA, UYU: UY,
  # A currency union takes the seat of its central bank, and metal is delivered in London against dollars.
  XOF: SN, XAF: CM, XCD: KN, XPF: PF, XCG: CW, ANG: CW, XDR: USNY,
  XAU: GBLO+USNY, XAG: GBLO+USNY, XPT: GBLO+USNY, XPD: GBLO+USNY,
}
# Rates are published on the currency's settlement days, except:
fixings: {USD: SOFR, ILS: SHIR, CNH: HKHK}
# And except where the name of the rate's curve holds one of these words:
fixings_by_word: {LIBOR: GBLO, FEDFUND: USNY, EFFR: USNY}
# Scenario dates are the currency's settlement days, except:
scenarios: {USD: NYSE, CNY: CN, CNH: CN, ILS: IL}

# Calendars, under FpML's codes where it has one.
#   holidays          the package's countries and markets; the calendar closes on the holidays of each. A long
#                     entry picks `categories`, keeps `only` the holidays so named, or moves them by `shift` days.
#   closed            further days of every year, as month-day
#   weekend           where it is not that of the first place; Monday is 0
#   working_weekends  open on the weekend days that the government makes working days
#   names             other names. Letter case and spaces do not matter.
calendars:
  WEEKENDS: {names: [WeekendsOnly]}
  ALL-DAYS: {weekend: [], names: [NullCalendar, "Null", NoHolidays]}

  EUTA: {holidays: [ECB], names: [TARGET, TARGET2, T2, TGT, TE, EU]}
  GBLO:
    holidays: [GB-ENG]
    names: [GB, UK, London, LON, LNB, LN, UnitedKingdom, UK settlement, London stock exchange, XLME]
  CHZU: {holidays: [CH-ZH], closed: [01-02], names: [CH, Zurich, ZUB, Switzerland]}
  SEST: {holidays: [{place: SE, categories: [public, de_facto]}], names: [SE, Stockholm, Sweden]}
  NOOS: {holidays: ["NO"], closed: [12-24], names: ["NO", Oslo, Norway]}
  DKCO:
    holidays: [DK, {place: DK, only: [Ascension Day], shift: 1}]
    closed: [06-05, 12-24, 12-31]
    names: [DK, Copenhagen, Denmark]
  ISRE: {holidays: [IS], names: [Reykjavik, Iceland]}
  DEFR: {holidays: [DE-HE], closed: [12-24, 12-31], names: [Frankfurt, Germany]}
  FRPA: {holidays: [FR], names: [Paris, France]}
  ITMI: {holidays: [IT-MI], names: [Milan]}
  ITRO: {holidays: [IT-RM], names: [Rome]}
  ESMA: {holidays: [ES-MD], names: [Madrid]}
  NLAM: {holidays: [NL], names: [Amsterdam]}
  BEBR: {holidays: [BE], names: [Brussels, Belgium]}
  LULU: {holidays: [{place: LU, categories: [public, bank]}], names: [Luxembourg]}
  ATVI: {holidays: [{place: AT, categories: [public, bank]}], names: [Vienna, Austria]}
  IEDU: {holidays: [{place: IE, categories: [public, optional]}], names: [Dublin]}
  FIHE: {holidays: [FI], names: [Helsinki, Finland]}
  PTLI: {holidays: [PT], names: [Lisbon]}
  GRAT: {holidays: [GR], names: [Athens]}
  PLWA: {holidays: [PL], names: [Warsaw, Poland]}
  CZPR: {holidays: [CZ], names: [Prague, CzechRepublic]}
  HUBU: {holidays: [HU], names: [Budapest, Hungary]}
  ROBU: {holidays: [RO], names: [Bucharest, Romania]}
  TRIS: {holidays: [TR], names: [TRAN, Istanbul, Turkey]}
  RUMO: {holidays: [RU], names: [Moscow, Russia]}
  IFEU: {holidays: [IFEU], names: [ICE_FuturesEU]}

  USNY: {holidays: [USNY], names: [New York, NYC, NYB, US-FED, FederalReserve, Federal Reserve Bankwire System, FD]}
  US: {holidays: [US], names: [US-SET, US settlement, UnitedStates, US with Libor impact]}
  USGS: {holidays: [USGS], names: [US-GOV, SIFMA, US government bond market]}
  # The bond market opens on some Good Fridays, but the repo market does not.
  SOFR: {holidays: [USGS, {place: NYSE, only: [Good Friday]}], names: [US-SOFR, SOFR fixing calendar]}
  NYSE: {holidays: [NYSE], names: [US-NYSE, New York stock exchange]}
  CATO:
    holidays:
      - CA-ON
      - {place: CA, categories: [government]}
      - {place: CA-ON, categories: [optional], only: [Civic Holiday]}
    names: [CA, Toronto, TRB, Canada]
  MXMC: {holidays: [XMEX], names: [MX, Mexico City, Mexico]}
  BRBD:
    holidays: [BR, {place: BR, categories: [optional], only: [Carnival, Corpus Christi]}]
    names: [BR, Brazil]
  BRSP:
    holidays: [BR-SP, {place: BR, categories: [optional], only: [Carnival, Corpus Christi]}]
    closed: [01-25]
    names: [Sao Paulo]
  CLSA: {holidays: [{place: CL, categories: [public, bank]}], names: [CL, Santiago, Chile]}
  COBO: {holidays: [CO], names: [Bogota, Colombia]}
  PELI: {holidays: [PE], names: [Lima, Peru]}
  ARBA: {holidays: [{place: AR, categories: [public, bank]}], names: [AR, Buenos Aires, Argentina]}
  VECA: {holidays: [VE], names: [Caracas]}

  JPTO: {holidays: [{place: JP, categories: [public, bank]}], names: [JP, Tokyo, TKB, TKY, JN, Japan]}
  AUSY: {holidays: [{place: AU-NSW, categories: [public, bank]}], names: [AU, Sydney, SYB, Australia]}
  AUME: {holidays: [AU-VIC], names: [Melbourne]}
  NZWE: {holidays: [NZ-WGN], names: [NZ, Wellington, New Zealand]}
  NZAU: {holidays: [NZ-AUK], names: [Auckland]}
  # Banks keep the general holidays, which the package calls optional.
  HKHK: {holidays: [{place: HK, categories: [optional]}], names: [HK, Hong Kong]}
  SGSI: {holidays: [SG], names: [Singapore]}
  CNBE: {holidays: [CN], working_weekends: true, names: [CN-IB, Beijing, China inter bank market]}
  XSHG: {holidays: [XSHG], names: [CN-SSE, China, Shanghai stock exchange]}
  TWTA: {holidays: [TW], closed: [05-01], names: [TW, Taipei, Taiwan]}
  KRSE: {holidays: [{place: KR, categories: [public, bank]}], names: [KR, Seoul, SouthKorea]}
  INMU:
    holidays:
      - XNSE
      - {place: IN-MH, only: [Gudi Padwa, Buddha Purnima, Parsi New Year, Prophet's Birthday]}
    closed: [02-19, 04-01]
    names: [IN, Mumbai, India]
  THBA: {holidays: [XBKK], names: [TH, Bangkok, Thailand]}
  MYKL: {holidays: [MY-14], names: [MY, Kuala Lumpur, Malaysia]}
  IDJA: {holidays: [{place: ID, categories: [public, government]}], names: [ID, Jakarta, Indonesia]}
  PHMA: {holidays: [PH], names: [Manila, Philippines]}

  ZAJO: {holidays: [ZA], names: [Johannesburg, SouthAfrica]}
  SARI: {holidays: [SA], names: [Riyadh, SaudiArabia]}
  AEDU: {holidays: [AE], names: [AEAD, Dubai, Abu Dhabi]}
  # The shekel settles between banks, and its rates fix, from Monday to Friday.
  ILTA:
    holidays:
      - IL
      - &israeli_banks {place: IL, categories: [optional], only: [Purim, Tisha B'Av]}
      - &eve_of_yom_kippur {place: IL, only: [Yom Kippur], shift: -1}
    weekend: [5, 6]
    names: [Tel Aviv, Israel]
  SHIR:
    holidays:
      - IL
      - *israeli_banks
      - *eve_of_yom_kippur
      - {place: IL, only: [Rosh Hashanah, Pesach], shift: -1}
      - {place: IL, categories: [optional], only: [Purim], shift: 1}
      - {place: GB-ENG, only: [Good Friday, Spring Bank Holiday]}
    closed: [01-01, 12-25, 12-26]
    weekend: [5, 6]
    names: [SHIR fixing calendar]
