"""What banks usually call the engine's columns and values. They are only ever suggested, never applied."""

# Each word is as `title_letters` spells it, and the likeliest comes first.
_EVERY_INPUT = {
    "trade_id": "tradeno tradenumber traderef tradereference dealid dealno dealnumber dealref positionid "
    "ticket ticketno trade deal reference ref",
    "desk": "tradingdesk deskname deskid portfolio portfolioid book bookname bookid folder",
    "currency": "ccy cur curr currencycode tradecurrency tradeccy notionalcurrency notionalccy",
    "notional": "nominal nominalamount notionalamount face facevalue faceamount principal paramount",
    "start_date": "start effectivedate effective issuedate accrualstart valuedate",
    "maturity": "maturitydate enddate end expiry expirydate expiration expirationdate terminationdate",
    "coupon": "couponrate fixedrate cpn rate interestrate",
    "margin": "spread floatspread floatingspread quotedmargin",
    "frequency": "freq couponfrequency paymentfrequency payfreq couponfreq fixedfrequency",
    "day_count": "daycountconvention daycountbasis daycountfraction dcc dcf basis",
    "date": "day businessdate cobdate cob asof asofdate observationdate paymentdate paydate",
    "factor_id": "riskfactor riskfactorid factor series seriesid ticker symbol ric",
}
_BY_INPUT = {
    "trades": {
        "type": "product producttype instrumenttype tradetype dealtype instrument securitytype",
        "quantity": "qty shares units position numberofshares",
        "issuer": "issuername issuerid obligor referenceentity refentity",
        "underlying": "underlier ticker symbol underlyingid",
        "security_id": "isin cusip sedol",
        "seniority": "rank ranking tier",
        "price": "cleanprice px marketprice",
        "strike": "strikeprice strikerate forwardprice",
        "option_type": "callput putcall cp pc",
        "trade_date": "dealdate executiondate",
        "recovery": "recoveryrate",
    },
    "trade_legs": {"leg": "legid legno legnumber", "side": "payrec payreceive direction"},
    "issuers": {
        "issuer_id": "issuer issuercode obligorid obligor id ticker",
        "name": "issuername legalname",
        "sector": "industry industrysector",
        "country": "countrycode countryofrisk domicile",
        "rating": "creditrating externalrating",
        "market_cap_usd": "marketcap marketcapitalisation marketcapitalization mcap",
    },
    "desks": {"legal_entity": "entity entityname company le"},
    "hierarchy": {"node": "child nodeid nodename name id", "parent": "parentnode parentid parentname"},
    "limits": {
        "node": "nodeid nodename name desk portfolio book",
        "limit": "capitallimit limitamount amount",
    },
    "risk_factors": {"kind": "type factortype", "name": "curve curvename", "tenor": "term pillar"},
    "market": {"value": "close price last pxlast level mid rate quote"},
    "supplied_sensitivities": {
        "risk_type": "sensitivitytype measure type",
        "amount": "sensitivity value delta",
        "portfolio_id": "desk portfolio book",
        "qualifier": "riskfactor issuer name",
        "label1": "tenor vertex",
        "label2": "curve",
        "amount_currency": "sensitivitycurrency amountccy",
    },
    "desk_pnl": {
        "actual": "actualpnl apl",
        "front_office": "hypothetical hypotheticalpnl hpl",
        "risk_theoretical": "risktheoreticalpnl rtpl",
    },
}
_VALUES = {
    "fixed_bond": "bond govt govie corp fixedratebond",
    "floating_bond": "frn floater floatingratenote",
    "zero_coupon_bond": "zcb bill tbill",
    "deposit": "depo",
    "interest_rate_swap": "irs irswap swap",
    "overnight_index_swap": "ois",
    "cross_currency_swap": "ccs xccy ccirs",
    "cds": "creditdefaultswap",
    "cds_index": "cdx itraxx",
    "equity": "eq share shares stock",
    "equity_option": "eqopt eqoption",
    "fx_forward": "fxfwd",
    "fx_option": "fxo fxopt",
    "call": "c",
    "put": "p",
    "senior": "snr sr seniorunsecured",
    "non_senior": "sub subordinated junior",
    "pay": "p",
    "receive": "r rec",
}


def header_synonyms(table: str) -> dict[str, list[str]]:
    """Give the usual headers of columns that an input table may have."""
    return {name: words.split() for name, words in (_EVERY_INPUT | _BY_INPUT.get(table, {})).items()}


def value_synonyms(value: str) -> list[str]:
    """Give the usual codes for one of the engine's values."""
    return _VALUES.get(value, "").split()
