"""Swaps and bonds with a row for each leg: the same as the types that they can restate, and their faults."""

import math
from datetime import timedelta

import pytest

from tests.instruments import every_type
from tests.instruments.every_type import METHODS, deal, scaled, usual_terms
from tests.instruments.test_every_term import differ, results
from tests.support import TODAY, Bank, messages, select

DATES = {"start_date": "2023-11-15", "maturity": "2028-09-30"}
FIXED = {"leg": "fixed", "leg_type": "fixed", "currency": "USD", "coupon": 0.04}
FIXED |= {"frequency": "6M", "day_count": "30/360"}
FLOATING = {"leg": "float", "leg_type": "floating", "currency": "USD", "margin": 0.001}
FLOATING |= {"frequency": "3M", "day_count": "ACT/360"}
RECEIVED, PAID = FIXED | {"side": "receive", "notional": 1e6}, FLOATING | {"side": "pay", "notional": 1e6}
EXCHANGED = {"final_exchange": True}
IN_EUROS = RECEIVED | EXCHANGED | {"currency": "EUR", "notional": 9e5}
RESETTING = PAID | EXCHANGED | {"resets_to_leg": "fixed"}
BOND = DATES | {"notional": -1e6, "issuer": "ACME", "seniority": "senior", "price": 0.97}
COUPONS = {"coupon": 0.04, "frequency": "6M", "day_count": "30/360"}
FLOATS = {"float_frequency": "3M", "float_day_count": "ACT/360", "margin": 0.001}
AMORTISES = {"term_steps": [{"date": "2025-03-30", "notional": 7e5}, {"date": "2026-09-30", "notional": 2e5}]}
OTHER = {"other_currency": "USD", "other_notional": 1e6, "other_margin": 0.001, "calendar": "ECB"}
OTHER |= {"other_frequency": "3M", "other_day_count": "ACT/360"}
TWO_PARTS = [FIXED | {"maturity": "2026-03-30"}, FLOATING | {"start_date": "2026-03-30"}]
ON_A_SWAP_RATE = {"coupon": None, "swap_tenor": "10Y", "swap_frequency": "12M", "swap_day_count": "30/360"}
TWINS = [
    ("interest_rate_swap", DATES | COUPONS | FLOATS | {"notional": 1e6}, "swap", DATES, [RECEIVED, PAID]),
    (
        "interest_rate_swap",
        DATES | COUPONS | FLOATS | AMORTISES | {"notional": 1e6, "cap_rate": 0.04},
        "swap",
        DATES | AMORTISES,
        [RECEIVED, PAID | {"cap_rate": 0.04}],
    ),
    (
        "cross_currency_swap",
        DATES | COUPONS | OTHER | {"notional": 9e5, "currency": "EUR"},
        "swap",
        DATES,
        [IN_EUROS, PAID | EXCHANGED | {"calendar": "ECB"}],
    ),
    (
        "cms_swap",
        DATES
        | COUPONS
        | ON_A_SWAP_RATE
        | {"notional": 1e6}
        | {f"other_{name}": FLOATING[name] for name in ("margin", "frequency", "day_count")},
        "swap",
        DATES,
        [RECEIVED | ON_A_SWAP_RATE | {"leg_type": "swap_rate"}, PAID],
    ),
    ("fixed_bond", BOND | COUPONS, "bond", BOND, [FIXED]),
    ("fixed_bond", BOND | COUPONS | AMORTISES, "bond", BOND | AMORTISES, [FIXED]),
    (
        "floating_bond",
        BOND | {"frequency": "3M", "day_count": "ACT/360", "margin": 0.001, "floor_rate": 0.03},
        "bond",
        BOND,
        [FLOATING | {"floor_rate": 0.03}],
    ),
]


def new_bank():
    """Only the market that these trades need, which is far quicker to read than that of every type."""
    bank = Bank().fx("EUR", 1.1).fx("GBP", 1.3).issuer("ACME", rating="BBB")
    fixings = {TODAY - timedelta(n): 0.03 + n * 1e-5 for n in (*range(16, 24), *range(60, 68))}
    for name, rate in (("USD", 0.03), ("EUR", 0.02), ("GBP", 0.04)):
        bank.curve(name, {0.25: rate, 10: rate + 0.01})
    bank.factor("fixing", "USD", fixings).factor("fixing", "USD-CMS-10Y", fixings)
    bank.factor("fixing", "EUR", fixings).factor("rate_volatility", "USD", 0.01, model="normal")
    return bank.factor("basis_spread", "EUR", -0.001).factor("basis_spread", "GBP", 0.001)


@pytest.fixture(scope="module")
def twins():
    bank = new_bank()
    pairs = [
        (bank.trade(plain, **terms), bank.trade(kind, **own, trade_legs=legs))
        for plain, terms, kind, own, legs in TWINS
    ]
    return bank, bank.legs(), pairs


@pytest.mark.parametrize("method", METHODS)
def test_legs_give_the_figures_of_the_type_that_they_restate(twins, method):
    bank, legs, pairs = twins
    bank.settings = METHODS[method]
    found = results(bank, legs)
    assert [pair for pair in pairs if differ(*map(found.get, pair))] == []


def test_a_bond_of_two_legs_repays_across_them_and_is_worth_its_price():
    bank = new_bank()
    bank.trade("bond", **BOND | AMORTISES, trade_legs=TWO_PARTS)
    legs = bank.legs()
    repaid = {str(leg["pay_date"]): leg["face"] for leg in legs.to_pylist() if leg["face"]}
    assert repaid == pytest.approx({"2025-03-31": -3e5, "2026-09-30": -5e5, "2028-09-29": -2e5})
    # From 15 November to 16 January is 61 days of 30/360.
    assert bank.value() == pytest.approx(-1e6 * (0.97 + 0.04 * 61 / 360))
    assert len(set(legs["instrument"].to_pylist())) == 1


def test_a_leg_on_a_swap_rate_that_amortises_is_a_short_leg_beside_a_long_one():
    bank, leg = new_bank(), RECEIVED | ON_A_SWAP_RATE | {"leg_type": "swap_rate", "cap_rate": 0.05}
    steps = [{"leg": "fixed", "date": "2026-09-30", "notional": 4e5}]
    short = leg | {"leg": "short", "notional": 6e5, "maturity": "2026-09-30"}
    bank.trade("swap", **DATES, trade_legs=[leg, PAID], term_steps=steps)
    bank.trade("swap", **DATES, trade_legs=[leg | {"notional": 4e5}, short, PAID])
    assert bank.value("T1") == pytest.approx(bank.value("T2"))


def instruments(bank):
    return list({leg["trade_id"]: leg["instrument"] for leg in bank.legs().to_pylist()}.values())


@pytest.mark.parametrize("kind", ["swap", "bond"])
def test_size_and_side_do_not_tell_instruments_apart_and_a_leg_or_a_step_does(kind):
    bank = new_bank()
    terms = usual_terms(kind) | {"term_steps": [{"leg": "1", "date": "2025-01-24", "coupon": 0.05}]}
    first, second = terms["trade_legs"]
    for other in (
        terms,
        scaled(terms, -0.3),
        terms | {"trade_legs": [first, second | {"margin": 0.001}]},
        terms | {"term_steps": [{"leg": "1", "date": "2025-01-24", "coupon": 0.06}]},
    ):
        deal(bank, kind, other)
    same, opposite, *others = instruments(bank)
    assert same == opposite
    assert len({same, *others}) == 3


def test_each_leg_and_its_steps_are_in_the_unit_of_its_own_currency():
    bank = new_bank()
    for currency, unit in (("GBP", 1), ("GBp", 100)):
        legs = [IN_EUROS | {"currency": currency, "notional": 8e5 * unit}, PAID | EXCHANGED]
        steps = [
            {"leg": "fixed", "date": "2026-09-30", "notional": 4e5 * unit},
            {"leg": "float", "date": "2026-09-30", "notional": 5e5},
        ]
        bank.trade("swap", currency=currency, **DATES, trade_legs=legs, term_steps=steps)
    assert bank.value("T2") == pytest.approx(bank.value("T1"))


def test_a_foreign_leg_keeps_a_banking_book_swap_in_market_risk():
    bank = new_bank()
    for legs in ([IN_EUROS, PAID | EXCHANGED], [RECEIVED, PAID]):
        bank.trade("swap", **DATES, book="banking", trade_legs=legs)
    assert {(row["trade_id"], row["risk_type"]) for row in bank.risk().to_pylist()} == {("T1", "FX_DELTA")}


LEG_FAULTS = [
    (PAID | {"coupon": 0.01}, "coupon '0.01' does not apply to a floating leg of a swap: leave it blank"),
    (PAID | {"side": None}, "side is blank, and a floating leg of a swap needs it"),
    (PAID | {"frequency": None}, "frequency is blank, and a floating leg of a swap needs it"),
    (PAID | {"maturity": "2030-01-01"}, "maturity '2030-01-01' is after the trade's"),
    (PAID | {"start_date": "2029-01-01"}, "maturity '2028-09-30' is not after start_date"),
    (PAID | {"calendar": "MARS"}, "calendar 'MARS' is unknown"),
    (PAID | EXCHANGED | {"currency": "XAU"}, "currency 'XAU' is a metal"),
    (PAID | {"currency": "EUR"}, "final_exchange is blank, and a swap in several currencies must say"),
    (PAID | {"start_date": "2020-01-01", "frequency": "12M"}, "needs the fixing of 'USD' on 2023-09-27"),
    (PAID | {"cap_rate": 0.01, "floor_rate": 0.02}, "trade_id 'T2' has a floor_rate above its cap_rate"),
    (RESETTING, "resets_to_leg 'fixed' is in this leg's own currency"),
    (RESETTING | {"resets_to_leg": "other"}, "resets_to_leg 'other' is no leg of this trade"),
    (RESETTING | {"currency": "EUR", "notional": 0}, "notional '0' is zero"),
    (RESETTING | {"currency": "EUR", "gearing": 2}, "gearing '2' does not go with resets_to_leg"),
    (RESETTING | {"currency": "EUR", "interim_exchange": False}, "interim_exchange 'false' must be true"),
]


@pytest.mark.parametrize(("leg", "fault"), LEG_FAULTS)
def test_a_fault_names_the_legs_row_and_refuses_its_trade_alone(leg, fault):
    bank = new_bank()
    bank.trade("swap", **DATES, trade_legs=[RECEIVED, PAID])
    bank.trade("swap", **DATES, trade_legs=[RECEIVED | EXCHANGED, leg])
    legs, problems = bank.checked()
    of_leg, of_trade = messages(problems.table())
    assert of_leg.startswith(f"trade_legs.csv, line 5: {fault}")
    assert of_trade == "trades.csv, line 3: trade_id 'T2' has a faulty row in trade_legs"
    assert set(legs["trade_id"].to_pylist()) == {"T1"}


def step(**terms):
    return {"term_steps": [{"date": "2026-09-30"} | terms]}


FEE = {"leg": "fee", "leg_type": "single_payment", "currency": "USD", "side": "pay", "notional": 100}
EARLY = {"maturity": "2027-09-30"}
OTHER_FAULTS = [
    ("swap", [], {}, "trade_legs is blank, and the type swap needs it"),
    ("swap", [FEE], {}, "has only single payments"),
    ("swap", [RECEIVED | EARLY, PAID | EARLY], {}, "is after the end of every leg"),
    ("swap", [RECEIVED, PAID], step(leg="x", coupon=0.01), "has a step for the leg 'x', which is not in"),
    ("swap", [RECEIVED, PAID], step(coupon=0.01), "has coupon in term_steps with no leg"),
    ("swap", [RECEIVED, PAID], step(leg="float", coupon=0.01), "has coupon in term_steps, which it cannot"),
    ("swap", [RECEIVED, PAID], step(notional=1, date="2030-01-01"), "after maturity"),
    ("swap", [IN_EUROS, PAID | EXCHANGED], step(notional=1), "its legs differ in currency or notional"),
    ("swap", [IN_EUROS, RESETTING], step(leg="float", notional=1), "for a period that is yet to reset"),
    ("swap", [IN_EUROS | EARLY, RESETTING], {}, "does not run for all of this leg's periods"),
    ("swap", [RECEIVED, PAID | {"lockout_days": 2}], {}, "lockout_days '2' is not used"),
    ("swap", [RECEIVED], {}, "has all its legs on one side"),
    ("bond", [FIXED, FLOATING], {}, "a bond's legs follow one another"),
    ("bond", [FIXED | {"currency": "EUR"}], {}, "currency 'USD' is not that of its leg 'fixed'"),
    ("bond", [RECEIVED], {}, "side 'receive' does not apply to a fixed leg of a bond"),
    ("bond", [FEE], {}, "leg_type 'single_payment' does not apply here"),
    ("bond", TWO_PARTS, step(leg="float", notional=1), "for one leg, where all share one"),
    ("fx_cash", [FIXED], {}, "trade_legs does not apply to the type fx_cash"),
]


@pytest.mark.parametrize(("kind", "legs", "terms", "fault"), OTHER_FAULTS)
def test_legs_that_do_not_fit_together_are_named(kind, legs, terms, fault):
    bank = new_bank()
    bank.trade(kind, **{"swap": DATES, "bond": BOND}.get(kind, {"notional": 1}), **terms, trade_legs=legs)
    assert fault in bank.faults()[0]


def test_a_leg_that_has_ended_is_no_fault_and_a_swap_that_has_is_named():
    bank = new_bank()
    past = {"start_date": "2022-01-10", "maturity": "2023-01-10"}
    bank.trade("swap", **DATES, trade_legs=[RECEIVED | past, PAID, FEE | {"maturity": "2020-01-01"}])
    bank.trade("swap", **past, trade_legs=[IN_EUROS, RESETTING])
    assert bank.faults() == ["trades.csv, line 3: trade_id 'T2' has matured or settled, so it has no risk"]


def test_a_fund_cannot_hold_a_trade_that_needs_legs():
    bank = new_bank().fund("FUND", 1e5, units_outstanding=10).holding("FUND", "swap", **DATES)
    bank.trade("fund", underlying="FUND", quantity=1)
    assert bank.faults()[0] == "fund_holdings.csv, line 2: trade_legs is blank, and the type swap needs it"


def test_a_fee_adds_one_payment_to_any_derivative():
    bank = every_type.new_bank()
    kinds = ("equity_option", "swaption", "cds", "fx_option", "bond_future", "commodity_future", "swap")
    for kind in kinds:
        for fee in ({}, {"fee_received": -5e4, "fee_date": "2025-01-15"}):
            deal(bank, kind, usual_terms(kind) | fee)
    legs = bank.legs()
    worth = [sum(leg["present_value"] for leg in select(legs, trade_id=f"T{n + 1}")) for n in range(14)]
    rate = 0.03 + 0.01 * 0.75 / 9.75  # at one year
    fees = [with_fee - without for without, with_fee in zip(worth[::2], worth[1::2], strict=True)]
    assert fees == pytest.approx([-5e4 * math.exp(-rate)] * len(kinds))
    for method in ("2019", "2013", "ssa"):
        bank.settings = METHODS[method]
        found = results(bank, legs)
        # A fee adds the same to every trade, but for curvature, which revalues a whole rate option.
        totals = [
            sum(amount for key, amount in found[f"T{n + 1}"].items() if "GIRR_CURV" not in key)
            for n in range(14)
        ]
        added = [with_fee - without for without, with_fee in zip(totals[::2], totals[1::2], strict=True)]
        assert added == pytest.approx([added[0]] * len(kinds), abs=1e-3), method


@pytest.mark.parametrize(
    ("kind", "fee", "fault"),
    [
        ("swap", {"fee_received": 1}, "fee_date is blank, and fee_received needs it"),
        ("swap", {"fee_date": "2025-01-15"}, "fee_received is blank, and fee_date needs it"),
        ("bond", {"fee_received": 1}, "fee_received '1' does not apply to the type bond: leave it blank"),
    ],
)
def test_half_a_fee_or_a_fee_on_a_holding_is_refused(kind, fee, fault):
    bank = new_bank()
    terms = {"swap": DATES | {"trade_legs": [RECEIVED, PAID]}, "bond": BOND | {"trade_legs": [FIXED]}}
    bank.trade(kind, **terms[kind], **fee)
    assert bank.faults() == [f"trades.csv, line 2: {fault}"]


def test_an_amortising_bond_that_is_overdue_is_a_claim_on_its_last_notional():
    bank = new_bank().issuer("GONE", rating="D")
    terms = BOND | {"issuer": "GONE", "start_date": "2020-01-10", "maturity": "2024-01-10", "price": 0.3}
    bank.trade("bond", **terms, trade_legs=[FIXED], term_steps=[{"date": "2022-01-10", "notional": 4e5}])
    assert bank.value() == pytest.approx(-0.3 * 4e5)
