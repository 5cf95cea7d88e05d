"""The demo's market series: each one's row of `risk_factors`, and how its history is drawn."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from frtb_spark.demo.world import (
    COMMODITIES,
    COMPANIES,
    CREDIT_INDEX,
    CREDIT_OPTION_NAME,
    CURRENCIES,
    EQUITY_INDEX,
    EQUITY_INDEX_LEVEL,
    INFLATION,
    LISTING_PRICE,
    NON_DELIVERABLE,
    NON_DELIVERABLE_CODE,
    SECOND_CURVE,
    UNEXPLAINED_DESKS,
)

_TERM_PREMIUMS = {"3M": 0, "1Y": -0.001, "2Y": 0, "5Y": 0.002, "10Y": 0.005, "30Y": 0.008}
_SMILE: dict[str, tuple[float, dict[str, Any]]] = {
    "25P": (0.059, {"strike_type": "spot_delta", "strike": -0.25}),
    "ATM": (0.06, {"strike_type": "atm_delta_neutral"}),
    "25C": (0.066, {"strike_type": "spot_delta", "strike": 0.25}),
}


class Walk(NamedTuple):
    """How a series moves, and where it ends."""

    level: float  # on the run date
    daily_move: float  # in calm times: a difference for rates, otherwise a log return
    stress_loading: float  # on the common driver, whose crises are falls


class Series(NamedTuple):
    """A row of `risk_factors`, and how its history is drawn."""

    row: dict[str, Any]
    walk: Walk


def _series(kind: str, name: str, walk: Walk, **columns: Any) -> Series:
    row = {
        "factor_id": "-".join(filter(None, [name, kind, columns.get("tenor")])).upper(),
        "kind": kind,
        "name": name,
        "unit": "decimal",
        "reduced_set": True,
    }
    return Series(row | columns, walk)


def _currency_series() -> Iterator[Series]:
    for code, currency in CURRENCIES.items():
        for tenor, premium in _TERM_PREMIUMS.items():
            walk = Walk(currency.rate + premium, 0.0004, 0.3)
            yield _series("zero_rate", code, walk, currency=code, tenor=tenor)
        yield _series("fixing", code, Walk(currency.rate, 0.0001, 0.0))
        walk = Walk(0.004 + currency.rate / 8, 0.015, -0.4)
        yield _series("rate_volatility", code, walk, model="normal")
        if code != "USD":
            yield _series("basis_spread", code, Walk(-0.001, 0.00005, 0.4))
            walk = Walk(currency.usd, 0.005, -0.3 if code == "JPY" else 0.3)
            yield _series("fx_rate", code, walk, currency="USD", quote="direct")
            yield _series("fx_volatility", f"{code}USD", Walk(0.09, 0.02, -0.5))


def _company_series() -> Iterator[Series]:
    for name, company in COMPANIES.items():
        for tenor, multiple in {"1Y": 0.6, "5Y": 1.0}.items():
            yield _series("credit_spread", name, Walk(company.spread * multiple, 0.018, -0.6), tenor=tenor)
        walk = Walk(company.share_price, 0.013, 0.7)
        yield _series("equity_price", name, walk, currency=company.currency)
        walk = Walk(0.28, 0.025, -0.6)
        yield _series("equity_volatility", name, walk, reduced_set=company.market_cap_usd >= 2e9)


def _equity_index_series() -> Iterator[Series]:
    walk = Walk(EQUITY_INDEX_LEVEL, 0.009, 0.95)
    yield _series("equity_price", EQUITY_INDEX, walk, currency="USD")
    walk = Walk(0.015, 0.0001, -0.3)
    yield _series("dividend_yield", EQUITY_INDEX, walk, reduced_set=False)
    for tenor, level in {"3M": 0.17, "2Y": 0.2}.items():
        walk = Walk(level, 0.03, -0.75)
        yield _series("equity_volatility", EQUITY_INDEX, walk, tenor=tenor)


def _dollar_fixed_income_series() -> Iterator[Series]:
    yield _series("zero_rate", SECOND_CURVE, Walk(0.042, 0.0004, 0.2), currency="USD")
    yield _series("fixing", SECOND_CURVE, Walk(0.042, 0.0001, 0.0))
    yield _series("inflation_rate", INFLATION, Walk(0.024, 0.0002, 0.4), currency="USD")
    walk = Walk(0.055, 0.015, -0.4)
    yield _series("bond_volatility", "SYN-GOV-USD", walk, model="lognormal")
    yield _series("credit_spread", CREDIT_INDEX, Walk(0.013, 0.015, -0.8))


def _commodity_series() -> Iterator[Series]:
    for name, commodity in COMMODITIES.items():
        loading = -0.1 if commodity.group == "gold" else 0.4
        for tenor, multiple in {"0": 1.0, "2Y": 1.03}.items():
            yield _series(
                "commodity_price",
                name,
                Walk(commodity.price * multiple, commodity.volatility / 20, loading),
                currency="USD",
                tenor=tenor,
                commodity_group=commodity.group,
            )
        walk = Walk(commodity.volatility, 0.02, -0.4)
        yield _series("commodity_volatility", name, walk)


def _new_listing_series() -> Iterator[Series]:
    for name, _ in UNEXPLAINED_DESKS.values():
        walk = Walk(LISTING_PRICE, 0.013, 0.0)
        yield _series("equity_price", name, walk, currency="USD", in_risk_model=False)


def _tailored_series() -> Iterator[Series]:
    """Give the series that only tailored trades read."""
    code, currency = NON_DELIVERABLE_CODE, NON_DELIVERABLE
    yield _series("zero_rate", code, Walk(currency.rate, 0.0004, 0.1), currency=code)
    yield _series("basis_spread", code, Walk(-0.001, 0.00005, 0.4))
    yield _series("fx_rate", code, Walk(currency.usd, 0.003, 0.4), currency="USD", quote="direct")
    for point, (level, columns) in _SMILE.items():
        walk, factor_id = Walk(level, 0.015, -0.5), f"EURGBP-FX_VOLATILITY-1Y-{point}"
        yield _series("fx_volatility", "EURGBP", walk, factor_id=factor_id, tenor="1Y", **columns)
    yield _series("inflation_volatility", INFLATION, Walk(0.02, 0.012, -0.3), model="lognormal")
    yield _series("inflation_volatility", f"{INFLATION}-YOY", Walk(0.011, 0.012, -0.3), model="normal")
    for name in (CREDIT_INDEX, CREDIT_OPTION_NAME):
        yield _series("credit_volatility", name, Walk(0.45, 0.02, -0.6))


def all_series(is_plain: bool = False) -> list[Series]:
    """Give every series. Their order decides which random numbers each one's history takes."""
    return [
        *_currency_series(),
        *_company_series(),
        *_equity_index_series(),
        *_dollar_fixed_income_series(),
        *_commodity_series(),
        *_new_listing_series(),
        *(() if is_plain else _tailored_series()),
    ]
