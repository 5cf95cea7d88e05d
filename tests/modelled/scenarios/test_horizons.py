"""Liquidity horizons, against the table of MAR33.12 and that of BCBS 265, 181(k)."""

import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.horizons import LiquidityHorizons
from tests.support import Bank

SHARE = {"currency": "USD"}


def horizon(bank, kind, name="X", **columns):
    """Give the horizon of a new factor, and whether it is warned of."""
    context = bank.factor(kind, name, 0.01, **columns).context()
    ((key, factor),) = [
        (key, factor)
        for key, curve in context.catalogue.curves.items()
        for factor in curve.factors
        if factor.kind == kind
    ]
    horizons = LiquidityHorizons(context)
    return horizons.of(factor, key), bool(horizons.warnings([key]))


@pytest.mark.parametrize(
    ("sector", "rating", "new", "old"),
    [
        ("sovereign", "BBB-", 20, 20),
        ("sovereign", "BB+", 40, 60),
        ("local_government", "AAA", 40, 60),
        ("financial", "BBB-", 40, 60),
        ("energy", "BB+", 60, 120),
        ("energy", "UNRATED", 60, 120),
    ],
)
def test_a_spread_goes_by_sector_and_rating_whatever_its_label(sector, rating, new, old):
    for rulebook, days in (("basel-2019", new), ("basel-2013", old)):
        for label in (None, "sovereign_ig"):
            bank = Bank({"rulebook": rulebook}).issuer("X", sector, rating)
            assert horizon(bank, "credit_spread", horizon_category=label) == (days, bool(label) and days > 20)


@pytest.mark.parametrize(
    ("kind", "columns", "large", "small"),
    [("equity_price", SHARE, 10, 20), ("equity_volatility", {}, 20, 60), ("dividend_yield", {}, 20, 60)],
)
def test_equity_goes_by_size(kind, columns, large, small):
    found = [
        horizon(Bank().issuer("X", market_cap_usd=cap), kind, **columns)[0] for cap in (2e9, 1.99e9, None)
    ]
    assert found == [large, small, small]


@pytest.mark.parametrize(
    ("kind", "name", "columns", "expected"),
    [
        ("zero_rate", "X", {"currency": "SEK"}, (10, False)),
        ("zero_rate", "X", {"currency": "PLN"}, (20, False)),
        ("inflation_rate", "X", {"currency": "GBP"}, (10, False)),
        ("basis_spread", "EUR", {}, (10, False)),
        ("basis_spread", "PLN", {}, (20, False)),
        ("rate_volatility", "USD", {"model": "normal", "horizon_category": "rate"}, (60, True)),
        ("fx_volatility", "EURUSD", {"horizon_category": "fx"}, (40, True)),
        ("equity_price", "X", SHARE | {"horizon_category": "large_cap"}, (10, False)),  # of unknown size
        ("equity_volatility", "X", {"horizon_category": "large_cap"}, (60, True)),
        ("zero_rate", "X", {"currency": "USD", "horizon_category": "rate_other"}, (60, False)),
        ("zero_rate", "X", {"currency": "USD", "liquidity_horizon": 30}, (40, False)),
        ("zero_rate", "X", {"currency": "PLN", "liquidity_horizon": 10}, (20, True)),
    ],
)
def test_the_kind_sets_a_floor_that_the_catalogue_may_raise(kind, name, columns, expected):
    assert horizon(Bank(), kind, name, **columns) == expected


@pytest.mark.parametrize(
    ("group", "label", "price", "volatility"),
    [
        ("carbon", None, 20, 60),
        ("gold", None, 20, 60),
        ("grains", "energy", 60, 120),
        ("metals", None, 60, 120),
        ("metals", "non_ferrous_metal", 20, 60),
    ],
)
def test_a_commodity_goes_by_its_group(group, label, price, volatility):
    bank = Bank()
    assert (
        horizon(bank, "commodity_price", commodity_group=group, horizon_category=label, **SHARE)[0] == price
    )
    assert (
        horizon(bank, "commodity_volatility", horizon_category=label and f"{label}_volatility")[0]
        == volatility
    )


@pytest.mark.parametrize(("small", "expected"), [(0, 20), (0.1, 40), (0.5, 40), (0.6, 60)])
def test_an_index_takes_its_weighted_average_rounded_up(small, expected):
    bank = Bank().issuer("Large").issuer("Small", market_cap_usd=1e9)
    assert horizon(bank.index("X", {"Large": 1 - small, "Small": small}), "equity_volatility")[0] == expected


def test_a_shared_curve_takes_its_issuers_longest():
    bank = Bank().issuer("A", "sovereign", spread_curve="X").issuer("B", rating="B", spread_curve="X")
    assert horizon(bank, "credit_spread") == (60, False)


def test_a_horizon_past_the_cascade_is_refused():
    with pytest.raises(InputError, match=r"line 2: zero_rate-X has a liquidity_horizon beyond .* 120 days"):
        horizon(Bank(), "zero_rate", currency="USD", liquidity_horizon=121)
