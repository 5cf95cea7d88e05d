"""The terms of digital, touch, barrier and American options: faults, hits, and residual risk."""

from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from tests.pricing.barriers.books import Market
from tests.support import TODAY, Bank, select

YEAR = TODAY + timedelta(365)
OPTION = {"strike": 100, "option_type": "call"}
OUT = OPTION | {"barrier_type": "knock_out", "upper_barrier": 130}
TOUCH = {"barrier_type": "one_touch", "upper_barrier": 130, "payout": 5}
EURO = {"underlying": "EUR", "barrier_type": "one_touch", "upper_barrier": 1.2}


def new_bank(**settings):
    bank = Bank(settings).curve("USD", 0.04).curve("EUR", 0.02).fx("EUR", 1.1)
    for name in ("ACME", "SKEW"):
        bank.issuer(name).factor("equity_price", name, 100, currency="USD")
    for strike, volatility in {80: 0.3, 120: 0.2}.items():
        bank.factor("equity_volatility", "SKEW", volatility, strike=strike)
    for tenor, price in {0: 100, 1: 90}.items():
        bank.factor("commodity_price", "OIL", price, tenor=tenor, currency="USD", commodity_group="crude_oil")
    bank.factor("commodity_volatility", "OIL", 0.3).factor("fx_volatility", "EURUSD", 0.1)
    return bank.factor("equity_volatility", "ACME", 0.25)


def deal(bank, kind, terms):
    kind = kind if kind.endswith("option") else f"equity_{kind}_option"
    return bank.trade(kind, **{"underlying": "ACME", "quantity": 10, "maturity": YEAR} | terms)


def by_trade(bank):
    values, rates = Counter(), {"USD": 1, "EUR": 1.1}
    for leg in bank.legs().to_pylist():
        values[leg["trade_id"]] += leg["present_value"] * rates[leg["currency"]]
    return [values[row["trade_id"]] for row in bank.rows["trades"]]


FAULTS = [
    ("barrier", OUT | {"upper_barrier": 100}, "upper_barrier", "has been reached"),
    ("touch", TOUCH | {"lower_barrier": 101}, "lower_barrier", "has been reached"),
    ("fx_touch_option", EURO | {"upper_barrier": 1.05, "payout": 1}, "upper_barrier", "has been reached"),
    ("barrier", OUT | {"upper_barrier": None}, "lower_barrier", "is blank"),
    ("barrier", OUT | {"lower_barrier": 130}, "upper_barrier", "is not above"),
    ("barrier", OUT | {"barrier_type": "no_touch"}, "barrier_type", "does not apply"),
    ("touch", TOUCH | {"barrier_type": "knock_in"}, "barrier_type", "does not apply"),
    ("touch", TOUCH | {"barrier_type": "no_touch", "paid_at": "hit"}, "paid_at", "cannot be"),
    ("touch", TOUCH | {"barrier_monitoring": "expiry"}, "barrier_monitoring", "makes it a digital"),
    ("touch", TOUCH | {"payout": None}, "payout", "is blank"),
    ("barrier", OUT | {"barrier_monitoring": "expiry", "barrier_hit": True}, "barrier_hit", "cannot be"),
    ("barrier", OUT | {"exercise_style": "american"}, "exercise_style", "does not apply"),
    ("barrier", OUT | {"strike": 0}, "strike", "must be above zero"),
    ("digital", OPTION | {"strike": 0, "payout": 1}, "strike", "must be above zero"),
    ("equity_option", OPTION | {"exercise_style": "bermudan"}, "exercise_style", "is not priced"),
]
WARNINGS = [
    ("barrier", OUT | {"upper_barrier": 101}, "upper_barrier", "is within 1%"),
    ("touch", TOUCH | {"lower_barrier": 99.5}, "lower_barrier", "is within 1%"),
    ("barrier", OUT | {"upper_barrier": 13000}, "upper_barrier", "is far from"),
    ("barrier", OUT | {"paid_at": "hit"}, "paid_at", "is not used"),
    ("touch", TOUCH | {"paid_in": "underlying"}, "payout", "is not used"),
    ("touch", TOUCH | {"underlying": "SKEW"}, "trade_id", "is valued at one volatility"),
    ("barrier", OUT | {"upper_barrier": 90, "maturity": TODAY}, "trade_id", "has matured"),
    ("barrier", OUT | {"barrier_hit": True}, "trade_id", "has matured"),
]


@pytest.mark.parametrize(("cases", "is_warning"), [(FAULTS, False), (WARNINGS, True)])
def test_each_doubtful_term_is_named_with_its_row(cases, is_warning):
    bank = new_bank()
    for kind, terms, _, _ in cases:
        deal(bank, kind, terms)
    deal(bank, "barrier", OUT | {"upper_barrier": 101.1})
    deal(bank, "barrier", OUT | {"upper_barrier": 90, "barrier_monitoring": "expiry"})
    found = sorted(bank.checked()[1].table().to_pylist(), key=lambda row: row["source_line"])
    assert [(row["source_line"], row["column"], row["warning"]) for row in found] == [
        (line, column, is_warning) for line, (_, _, column, _) in enumerate(cases, 2)
    ]
    assert all(row["reason"].startswith(case[3]) for row, case in zip(found, cases, strict=True))


def test_a_trade_that_has_been_hit_is_its_vanilla_option_its_payment_or_nothing():
    dollar, vanilla = np.exp(-0.04), Market(carry=0).vanilla(100, "call")
    cases = [
        ("barrier", OUT | {"barrier_type": "knock_in", "rebate": 2}, vanilla),
        ("barrier", OUT | {"rebate": 2, "upper_barrier": 90}, 2 * dollar),
        ("barrier", OUT | {"rebate": 2, "paid_at": "hit"}, 0),
        ("touch", TOUCH, 5 * dollar),
        ("touch", TOUCH | {"paid_at": "hit"}, 0),
        ("touch", TOUCH | {"barrier_type": "no_touch"}, 0),
        ("touch", TOUCH | {"paid_in": "underlying"}, 100),
        ("commodity_touch_option", TOUCH | {"underlying": "OIL", "paid_in": "underlying"}, 90 * dollar),
        ("fx_touch_option", EURO | {"paid_in": "underlying"}, 1.1 * np.exp(-0.02)),
    ]
    bank = new_bank()
    for kind, terms, _ in cases:
        deal(bank, kind, terms | {"barrier_hit": True})
    assert by_trade(bank) == approx([10 * expected for _, _, expected in cases], rel=1e-12)
    assert not select(bank.legs(), kind="residual")


def test_the_same_contract_is_one_instrument_however_it_is_written():
    bank = new_bank()
    deal(bank, "equity_option", OPTION)
    deal(bank, "equity_option", OPTION | {"exercise_style": "european"})
    deal(bank, "barrier", OUT | {"barrier_type": "knock_in", "barrier_hit": True, "rebate": 1})
    deal(bank, "equity_option", OPTION | {"exercise_style": "american"})
    deal(bank, "barrier", OUT)
    deal(bank, "barrier", OUT | {"rebate": 0, "barrier_hit": False, "barrier_monitoring": "continuous"})
    deal(bank, "barrier", OUT | {"upper_barrier": 131})
    legs = sorted(select(bank.legs(), kind="option"), key=lambda leg: leg["row"])
    instruments = [leg["instrument"] for leg in legs]
    assert [instruments.index(instrument) for instrument in instruments] == [0, 0, 0, 3, 4, 4, 6]
    assert [leg["model"] for leg in legs[:4]] == [None, None, None, "american"]


def test_currencies_and_commodities_have_their_own_carry():
    bank, euro = new_bank(), Market(365, 0.04, 0.02, 0.1, 1.1)
    deal(bank, "fx_digital_option", OPTION | {"underlying": "EUR", "strike": 1.15, "paid_in": "underlying"})
    # Euros are paid if a dollar ends below the reciprocal, on a surface that is quoted the other way up.
    inverse = {"underlying": "USD", "currency": "EUR", "strike": 1 / 1.15, "option_type": "put", "payout": 1}
    deal(bank, "fx_digital_option", inverse)
    deal(bank, "fx_touch_option", EURO | {"payout": 1, "paid_at": "hit"})
    deal(bank, "commodity_barrier_option", OUT | {"underlying": "OIL"})
    asset = ql.VanillaOption(ql.AssetOrNothingPayoff(ql.Option.Call, 1.15), euro.european)
    touch = ql.VanillaOption(ql.CashOrNothingPayoff(ql.Option.Call, 1.2, 1), euro.american())
    barrier = ql.BarrierOption(
        ql.Barrier.UpOut, 130, 0, ql.PlainVanillaPayoff(ql.Option.Call, 100), euro.european
    )
    expected = [
        *[euro.price(asset, ql.AnalyticEuropeanEngine)] * 2,
        euro.price(touch, ql.AnalyticDigitalAmericanEngine),
        Market(365, 0.04, 0.04 - np.log(0.9), 0.3).price(barrier, ql.AnalyticBarrierEngine),
    ]
    assert by_trade(bank) == approx(10 * np.array(expected), rel=1e-10)


def test_residual_risk_is_on_all_but_american_options():
    bank = new_bank()
    deal(bank, "equity_option", OPTION | {"exercise_style": "american"})
    deal(bank, "digital", OPTION | {"payout": 5, "quantity": -10})
    deal(bank, "digital", OPTION | {"paid_in": "underlying", "strike": 110})
    deal(bank, "touch", TOUCH)
    deal(bank, "barrier", OUT | {"strike": 90, "rebate": 3})
    rows = [row for row in bank.risk().to_pylist() if row["risk_type"].startswith("RRAO")]
    assert {row["risk_type"] for row in rows} == {"RRAO_01_PERCENT"}
    assert {row["trade_id"]: row["amount"] for row in rows} == {"T2": 50, "T3": 1000, "T4": 50, "T5": 900}


def test_default_knocks_a_share_through_its_lower_barrier():
    bank, put = new_bank(), {"strike": 100, "option_type": "put", "lower_barrier": 70}
    deal(bank, "barrier", put | {"barrier_type": "knock_out"})
    deal(bank, "barrier", put | {"barrier_type": "knock_in"})
    deal(bank, "equity_option", {"strike": 100, "option_type": "put", "exercise_style": "american"})
    jumps = {row["trade_id"]: row["amount"] for row in select(bank.risk(), risk_type="DRC_NS")}
    at_default = np.array([0, 1000 * np.exp(-0.04), 1000])
    assert [jumps[name] for name in ("T1", "T2", "T3")] == approx(by_trade(bank) - at_default)
