"""Trades that cannot be priced are refused, with file, line and cause."""

from datetime import timedelta

import pytest

from tests.support import TODAY, Bank

BOND = {
    "notional": 100,
    "start_date": "2023-03-01",
    "maturity": "2030-03-01",
    "frequency": "6M",
    "day_count": "30/360",
    "issuer": "ACME",
    "seniority": "senior",
}
FIXED = BOND | {"coupon": 0.05}
OPTION = {"quantity": 1, "underlying": "ACME", "strike": 10, "maturity": "2025-01-01", "option_type": "call"}


@pytest.fixture
def bank():
    bank = (
        Bank().curve("USD", 0.03).curve("EUR", 0.02).curve("ACME", 0.01, kind="credit_spread").fx("CHF", 1.1)
    )
    bank.issuer("ACME").issuer("BARE").issuer("NOSIZE", market_cap_usd=None)
    return bank.factor("equity_price", "ACME", 10, currency="USD").factor(
        "equity_price", "NOSIZE", 10, currency="USD"
    )


@pytest.mark.parametrize(
    ("kind", "terms", "expected"),
    [
        (
            "barrier_option",
            OPTION,
            "type 'barrier_option' is not an instrument type: the engine cannot price it",
        ),
        ("fixed_bond", BOND, "coupon is blank, and the type fixed_bond needs it"),
        ("fixed_bond", FIXED | {"strike": 101}, "strike '101' does not apply to the type fixed_bond"),
        ("fixed_bond", FIXED | {"issuer": "NOBODY"}, "issuer 'NOBODY' is not in issuers"),
        ("fixed_bond", FIXED | {"issuer": "BARE"}, "needs a credit_spread named 'BARE'"),
        ("fixed_bond", FIXED | {"currency": "CHF"}, "needs a zero_rate or par_yield named 'CHF'"),
        ("fixed_bond", FIXED | {"currency": "EUR"}, "has no FX rate between EUR and USD"),
        ("fixed_bond", FIXED | {"discount_curve": "EUR"}, "is in USD, but the rate curve 'EUR' is in EUR"),
        ("fixed_bond", FIXED | {"maturity": "2022-01-01"}, "maturity '2022-01-01' is not after start_date"),
        ("fixed_bond", FIXED | {"maturity": "2199-01-01"}, "more than 100 years"),
        (
            "fixed_bond",
            FIXED | {"start_date": "2024-06-01"},
            "is taken as paid for: if it is not, enter a bond_forward",
        ),
        ("fixed_bond", FIXED | {"calendar": "MARS"}, "'MARS' is not a calendar"),
        ("floating_bond", BOND, "needs the fixing of 'USD' on 2023-08-30"),
        ("equity_option", OPTION, "needs a equity_volatility named 'ACME'"),
        ("equity_option", OPTION | {"strike": 0}, "strike '0' must be above zero"),
        (
            "equity",
            {"quantity": 1, "underlying": "ACME", "currency": "CHF"},
            "the equity curve 'ACME' is in USD",
        ),
        ("equity", {"quantity": 1, "underlying": "NOSIZE"}, "needs the market_cap_usd of NOSIZE"),
        ("commodity_spot", {"quantity": 1, "underlying": "TIN"}, "needs a commodity_price named 'TIN'"),
        (
            "fx_forward",
            {"quantity": 1, "underlying": "USD", "strike": 1, "maturity": "2025-01-01"},
            "is the trade's own currency",
        ),
    ],
)
def test_a_faulty_trade_is_named_and_its_neighbour_is_not(bank, kind, terms, expected):
    bank.trade("fixed_bond", **FIXED)
    bank.trade(kind, **terms)
    (fault,) = bank.faults()
    assert fault.startswith("trades.csv, line 3: ")
    assert expected in fault


def test_a_matured_trade_is_a_warning(bank):
    bank.trade("fixed_bond", **FIXED | {"maturity": TODAY})
    assert len(bank.legs()) == 0
    assert bank.faults() == ["trades.csv, line 2: trade_id 'T1' has matured or settled, so it has no risk"]


def test_a_priced_bond_needs_a_spread_curve_only_for_historical_simulation(bank):
    bank.trade("fixed_bond", **FIXED | {"issuer": "BARE", "price": 0.98})
    assert bank.faults() == []
    bank.settings["approach"] = ["ima"]
    assert "needs a credit_spread named 'BARE'" in bank.faults()[0]


def test_a_stale_price_is_not_used(bank):
    bank.issuer("OLD").factor("equity_price", "OLD", {TODAY - timedelta(30): 5}, currency="USD")
    bank.trade("equity", quantity=1, underlying="OLD")
    assert "was last seen on 2023-12-17, more than max_fill_days (5)" in bank.faults()[0]


def test_a_rate_in_the_wrong_unit_is_not_used():
    bank = Bank().curve("USD", 4.5)
    bank.trade(
        "deposit",
        notional=1,
        start_date="2024-01-02",
        maturity="2024-06-03",
        coupon=0.04,
        day_count="ACT/360",
    )
    assert "is 450% on 2024-01-16: check its unit" in bank.faults()[0]


@pytest.mark.parametrize(("amount", "is_warned_of"), [(2, False), (20_000, True)])
@pytest.mark.parametrize("column", ["rebate", "option_price"])
def test_a_whole_trade_s_amount_in_a_column_for_one_unit_is_warned_of(column, amount, is_warned_of):
    bank = Bank().curve("USD", 0.04).issuer("ACME").factor("equity_price", "ACME", 100, currency="USD")
    bank.factor("equity_volatility", "ACME", 0.2)
    call = {"quantity": 1e4, "underlying": "ACME", "strike": 100, "option_type": "call"}
    call |= {"maturity": "2024-09-20", column: amount}
    if column == "rebate":
        barrier = {"upper_barrier": 130, "barrier_type": "knock_out", "barrier_monitoring": "continuous"}
        bank.trade("equity_barrier_option", **call, **barrier, barrier_hit=False)
    else:
        bank.trade("equity_future_option", **call, underlying_maturity="2024-12-20", margined=True)
    assert ["not for the whole trade" in fault for fault in bank.faults()] == [True] * is_warned_of
