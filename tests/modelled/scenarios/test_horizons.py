"""Liquidity horizons, against the table of MAR33.12 and that of BCBS 265, 181(k)."""

import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.horizons import LiquidityHorizons
from frtb_spark.modelled.scenarios.netting import horizon_caps
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import TODAY, Bank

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


@pytest.mark.parametrize(
    ("rulebook", "country", "expected"),
    [("eu-crr", "GR", 20), ("eu-crr", "TR", 40), ("uk-pra", "GB", 40), ("basel-2019", "GR", 40)],
)
def test_a_member_state_has_twenty_days_at_any_rating(rulebook, country, expected):
    bank = Bank({"rulebook": rulebook}).issuer("X", "sovereign", "BB", country)
    assert horizon(bank, "credit_spread") == (expected, False)


@pytest.mark.parametrize(
    ("rulebook", "country", "rating", "in_book", "label", "expected"),
    [
        ("eu-crr", "DE", "BBB-", {"X": True}, None, 20),
        ("eu-crr", "DE", "BB+", {"X": True}, None, 60),
        ("eu-crr", "CA", "AAA", {"X": True}, None, 60),
        ("eu-crr", "DE", "AAA", {"X": False}, "home_covered", 60),
        ("eu-crr", "DE", "AAA", {}, "home_covered", 20),
        ("eu-crr", "DE", "AAA", {}, None, 60),
        ("uk-pra", "GB", "AAA", {"X": True}, None, 60),
    ],
)
def test_a_curve_of_covered_bonds_alone_is_favoured(rulebook, country, rating, in_book, label, expected):
    bank = Bank({"rulebook": rulebook}).issuer("X", "financial", "BB", country, covered_bond_rating=rating)
    context, key = bank.factor("credit_spread", "X", 0.01, horizon_category=label).context(), ("spread", "X")
    assert LiquidityHorizons(context, in_book).of(context.catalogue.curves[key].factors[0], key) == expected


@pytest.mark.parametrize(
    ("rulebook", "reporting", "rate", "pair"),
    [
        ("eu-crr", "EUR", 10, 10),
        ("eu-crr", "USD", 10, 10),
        ("eu-crr", "SEK", 10, 20),
        ("uk-pra", "EUR", 20, 20),
    ],
)
def test_a_pegged_currency_is_liquid(rulebook, reporting, rate, pair):
    bank = Bank({"rulebook": rulebook, "reporting_currency": reporting})
    assert horizon(bank, "zero_rate", currency="DKK")[0] == rate
    assert horizon(bank, "fx_rate", "DKK", currency=reporting, quote="direct")[0] == pair


@pytest.mark.parametrize(
    ("rulebook", "size", "main_index", "expected"),
    [
        ("eu-crr", 1.75e9 * 1.25, None, 20),
        ("eu-crr", 1.76e9 * 1.25, None, 10),
        ("eu-crr", 1e8, True, 10),
        ("uk-pra", 1.6e9 * 1.125, True, 20),
        ("uk-pra", 1.61e9 * 1.125, None, 10),
    ],
)
def test_a_large_cap_is_above_the_rulebooks_own_threshold(rulebook, size, main_index, expected):
    bank = Bank({"rulebook": rulebook, "fx_rates": {"EUR": 1.25, "GBP": 1.125}})
    bank.issuer("X", market_cap_usd=size, main_index=main_index)
    assert horizon(bank, "equity_price", **SHARE)[0] == expected


def test_a_size_near_the_threshold_needs_its_fx_rate():
    with pytest.raises(InputError, match="line 2: the market_cap_usd of X is near EUR 1,750,000,000"):
        horizon(Bank({"rulebook": "eu-crr"}).issuer("X", market_cap_usd=2e9), "equity_price", **SHARE)


@pytest.mark.parametrize(("small", "expected"), [(0, 20), (0.1, 60)])
def test_an_index_in_the_eu_takes_a_horizon_that_one_of_its_names_has(small, expected):
    bank = Bank({"rulebook": "eu-crr"}).issuer("Large").issuer("Small", market_cap_usd=1e8)
    assert horizon(bank.index("X", {"Large": 1 - small, "Small": small}), "equity_volatility")[0] == expected


@pytest.mark.parametrize(("rulebook", "caps"), [("eu-crr", [10, 20, 40, 60, 120]), ("uk-pra", [])])
def test_only_the_eu_must_cap_horizons_at_maturity(rulebook, caps):
    assert [cap.horizon for cap in horizon_caps(load_rulebook(rulebook).shortfall, TODAY)] == caps
