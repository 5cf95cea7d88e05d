"""The demo's invented issuers, desks and market series."""

from datetime import date
from typing import Any, NamedTuple

AS_OF = date(2025, 12, 31)
DESKS = {
    "Rates": "Demo Bank",
    "Treasury": "Demo Bank",
    "FX": "Demo Bank",
    "Credit": "Demo Markets",
    "Structured": "Demo Markets",
    "Equity": "Demo Markets",
    "Commodities": "Demo Markets",
}
# Each holds a modelled share and one that the risk model leaves out, in sizes that make it amber or red.
UNEXPLAINED = {"Pairs": ("SYN-NEW-A", 5.8e5), "Ventures": ("SYN-NEW-B", 3e6)}
DESKS |= dict.fromkeys(UNEXPLAINED, "Demo Markets")
MODELLED_SHARE, MODELLED_QUANTITY, LISTING_PRICE = "SYN-TECH", 5000.0, 10.0
THINLY_TRADED = "SYN-SHOP"  # its volatility and spreads have too few real prices
_DEFAULT_RATES = {"financial": 0.0006, "technology": 0.0002, "consumer": 0.015, "materials": 0.006}
INDEX, CREDIT_INDEX = "SYN-INDEX", "SYN-CDX"
INFLATION, SECOND_CURVE = "SYN-CPI", "USD-6M"


class Money(NamedTuple):
    country: str
    rate: float
    usd: float  # the price of one unit


class Name(NamedTuple):
    sector: str
    currency: str
    rating: str
    market_cap_usd: float
    spread: float
    share_price: float


class Good(NamedTuple):
    group: str
    category: str
    price: float
    volatility: float


CURRENCIES = {
    "USD": Money("US", 0.038, 1.0),
    "EUR": Money("DE", 0.022, 1.15),
    "GBP": Money("GB", 0.04, 1.33),
    "JPY": Money("JP", 0.007, 0.0066),
}
COMPANIES = {
    "SYN-BANK": Name("financial", "USD", "A+", 9e10, 0.007, 62.0),
    "SYN-TECH": Name("technology", "USD", "Aa2", 4e11, 0.004, 210.0),
    "SYN-OIL": Name("energy", "USD", "BBB", 3e10, 0.013, 48.0),
    "SYN-SHOP": Name("consumer", "USD", "BB-", 1.2e9, 0.034, 17.0),
    "SYN-STEEL": Name("materials", "EUR", "Ba1", 6e9, 0.024, 23.0),
    "SYN-POWER": Name("utilities", "EUR", "BBB+", 4e10, 0.009, 31.0),
    "SYN-PHONE": Name("telecoms", "GBP", "BBB-", 2e10, 0.015, 2.4),
    "SYN-WORKS": Name("industrials", "JPY", "A", 5e10, 0.005, 3100.0),
}
INDICES = {
    INDEX: {"SYN-BANK": 0.3, "SYN-TECH": 0.4, "SYN-OIL": 0.2, "SYN-SHOP": 0.1},
    CREDIT_INDEX: dict.fromkeys(COMPANIES, 1 / len(COMPANIES)),
}
INDEX_LEVEL = 5000.0
GOODS = {
    "SYN-CRUDE-A": Good("crude_oil", "energy", 72.0, 0.34),
    "SYN-CRUDE-B": Good("crude_oil", "energy", 68.0, 0.36),
    "SYN-GOLD": Good("gold", "precious_metal", 2900.0, 0.16),
    "SYN-WHEAT": Good("grains", "other_commodity", 5.6, 0.27),
}


class Series(NamedTuple):
    """A catalogue row, and how its history is drawn."""

    row: dict[str, Any]
    level: float  # on the run date
    daily_move: float  # in calm times: a difference for rates, otherwise a log return
    stress_loading: float  # on the common driver, whose crises are falls


def _series(
    kind: str, name: str, category: str | None, level: float, move: float, loading: float, **more: Any
) -> Series:
    factor_id = "-".join(filter(None, [name, kind, more.get("tenor")])).upper()
    row = {
        "factor_id": factor_id,
        "kind": kind,
        "name": name,
        "unit": "decimal",
        "horizon_category": category,
        "reduced_set": True,
    }
    return Series(row | more, level, move, loading)


def all_series() -> list[Series]:
    found = []
    for code, money in CURRENCIES.items():
        for tenor, slope in {"3M": 0, "1Y": -0.001, "2Y": 0, "5Y": 0.002, "10Y": 0.005, "30Y": 0.008}.items():
            found.append(
                _series(
                    "zero_rate", code, "rate", money.rate + slope, 0.0004, 0.3, currency=code, tenor=tenor
                )
            )
        found.append(_series("fixing", code, None, money.rate, 0.0001, 0.0))
        found.append(
            _series(
                "rate_volatility",
                code,
                "rate_volatility",
                0.004 + money.rate / 8,
                0.015,
                -0.4,
                model="normal",
            )
        )
        if code != "USD":
            found.append(_series("basis_spread", code, "rate", -0.001, 0.00005, 0.4))
            found.append(
                _series(
                    "fx_rate",
                    code,
                    "fx",
                    money.usd,
                    0.005,
                    -0.3 if code == "JPY" else 0.3,
                    currency="USD",
                    quote="direct",
                )
            )
            found.append(_series("fx_volatility", f"{code}USD", "fx_volatility", 0.09, 0.02, -0.5))
    for name, company in COMPANIES.items():
        grade = "corporate_ig" if company.spread < 0.02 else "corporate_hy"
        size = "large_cap" if company.market_cap_usd >= 2e9 else "small_cap"
        for tenor, share in {"1Y": 0.6, "5Y": 1.0}.items():
            found.append(
                _series("credit_spread", name, grade, company.spread * share, 0.018, -0.6, tenor=tenor)
            )
        found.append(
            _series("equity_price", name, size, company.share_price, 0.013, 0.7, currency=company.currency)
        )
        found.append(
            _series(
                "equity_volatility",
                name,
                f"{size}_volatility",
                0.28,
                0.025,
                -0.6,
                reduced_set=size == "large_cap",
            )
        )
    found.append(_series("equity_price", INDEX, "large_cap", INDEX_LEVEL, 0.009, 0.95, currency="USD"))
    found.append(
        _series("dividend_yield", INDEX, "large_cap_dividend", 0.015, 0.0001, -0.3, reduced_set=False)
    )
    for tenor, level in {"3M": 0.17, "2Y": 0.2}.items():
        found.append(
            _series("equity_volatility", INDEX, "large_cap_volatility", level, 0.03, -0.75, tenor=tenor)
        )
    found += [
        _series("zero_rate", SECOND_CURVE, "rate", 0.042, 0.0004, 0.2, currency="USD"),
        _series("fixing", SECOND_CURVE, None, 0.042, 0.0001, 0.0),
        _series("inflation_rate", INFLATION, "rate", 0.024, 0.0002, 0.4, currency="USD"),
        _series("bond_volatility", "SYN-GOV-USD", "rate_volatility", 0.055, 0.015, -0.4, model="lognormal"),
        _series("credit_spread", CREDIT_INDEX, "corporate_ig", 0.013, 0.015, -0.8),
    ]
    for name, good in GOODS.items():
        loading = -0.1 if good.group == "gold" else 0.4
        for tenor, share in {"0": 1.0, "2Y": 1.03}.items():
            found.append(
                _series(
                    "commodity_price",
                    name,
                    good.category,
                    good.price * share,
                    good.volatility / 20,
                    loading,
                    currency="USD",
                    tenor=tenor,
                    commodity_group=good.group,
                )
            )
        found.append(
            _series("commodity_volatility", name, f"{good.category}_volatility", good.volatility, 0.02, -0.4)
        )
    for name, _ in UNEXPLAINED.values():
        found.append(
            _series(
                "equity_price",
                name,
                "small_cap",
                LISTING_PRICE,
                0.013,
                0.0,
                currency="USD",
                in_risk_model=False,
            )
        )
    return found


def issuers() -> list[dict[str, Any]]:
    governments = [
        {
            "issuer_id": f"SYN-GOV-{code}",
            "sector": "sovereign",
            "country": money.country,
            "rating": "AA",
            "spread_curve": "none",
            "pd": 0.0001,
            "country_loading": 0.5,
            "sector_loading": 0.2,
        }
        for code, money in CURRENCIES.items()
    ]
    companies = [
        {
            "issuer_id": name,
            "sector": c.sector,
            "country": CURRENCIES[c.currency].country,
            "rating": c.rating,
            "market_cap_usd": c.market_cap_usd,
            "pd": _DEFAULT_RATES.get(c.sector, 0.002),
        }
        for name, c in COMPANIES.items()
    ]
    indices = [
        {"issuer_id": name, "sector": "index", "country": "US", "rating": "BBB", "diversified": name == INDEX}
        for name in INDICES
    ]
    listings = [
        {
            "issuer_id": name,
            "sector": "technology",
            "country": "US",
            "rating": "UNRATED",
            "market_cap_usd": 9e8,
            "pd": 0.01,
        }
        for name, _ in UNEXPLAINED.values()
    ]
    return [*governments, *companies, *indices, *listings]


def unexplained_holdings() -> list[tuple[str, str, float]]:
    """Desk, share and quantity."""
    return [
        (desk, name, quantity)
        for desk, (left_out, value) in UNEXPLAINED.items()
        for name, quantity in ((MODELLED_SHARE, MODELLED_QUANTITY), (left_out, value / LISTING_PRICE))
    ]


def tranches() -> list[dict[str, Any]]:
    cdo = {
        "pool_id": CREDIT_INDEX,
        "asset_class": "corporate_cdo",
        "senior": False,
        "correlation_trading": True,
    }
    rows: list[dict[str, Any]] = [
        {
            "tranche_id": "SYN-RMBS-A",
            "pool_id": "SYN-RMBS",
            "asset_class": "rmbs_prime",
            "rating": "AAA",
            "senior": True,
            "attachment": 0.2,
            "detachment": 1.0,
        },
        {
            "tranche_id": "SYN-CARDS-B",
            "pool_id": "SYN-CARDS",
            "asset_class": "credit_cards",
            "rating": "A",
            "senior": False,
            "attachment": 0.08,
            "detachment": 0.16,
        },
        {
            "tranche_id": "SYN-CDX-3-7",
            "rating": "BBB",
            "attachment": 0.03,
            "detachment": 0.07,
            "index_family": CREDIT_INDEX,
        }
        | cdo,
        {"tranche_id": "SYN-FIRST", "rating": "BB+", "nth": 1} | cdo,
    ]
    return [row | {"region": "north_america"} for row in rows]
