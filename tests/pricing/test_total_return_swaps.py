"""Total return swaps, beside their flows in QuantLib and beside the funded position."""

from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib
from tests.instruments import every_type
from tests.pricing import asset_market as market
from tests.pricing.asset_market import MOVES, Move, on
from tests.quantlib import FIXINGS, SPREADS, day
from tests.support import TODAY, select

PROJECTED = {0.2: 0.055, 5: 0.045}
BOND = {"issuer": "ACME", "seniority": "senior", "coupon": 0.05, "frequency": "6M", "day_count": "30/360"}
LIFE = {"underlying_start": "2021-01-18", "underlying_maturity": "2030-01-18"}
FUNDING = {"other_frequency": "3M", "other_day_count": "ACT/360", "calendar": "ECB"}


def new_bank():
    bank = market.new_bank().curve("ACME", SPREADS, kind="credit_spread")
    return bank.curve("USD-3M", PROJECTED).factor("fixing", "USD-3M", FIXINGS)


def funding_periods(start, maturity):
    """Each unpaid period's edges, and its rate: fixed two days ahead, or projected over its own days."""
    dates, curve = list(quantlib.schedule(start, maturity, "3M", "modified_following")), CURVE
    for first, last in pairwise(dates):
        if last > day(TODAY):
            fixing = quantlib.SOFR.advance(first, -2, ql.Days).to_date()
            if fixing < TODAY:
                yield first, last, FIXINGS[fixing]
            else:
                yield first, last, curve.forwardRate(first, last, ql.Actual360(), ql.Simple).rate()


CURVE = quantlib.curve(PROJECTED)


@pytest.mark.parametrize(
    ("start", "maturity", "fixed_rate"),
    [
        ("2023-06-05", "2025-06-05", None),
        ("2023-06-05", "2030-01-18", 0.04),  # until the bond is repaid
        ("2024-01-22", "2024-07-22", None),  # after the coming coupon
    ],
)
def test_a_swap_on_a_bond_is_its_flows(start, maturity, fixed_rate):
    bank = new_bank()
    rate = {"other_coupon": fixed_rate} if fixed_rate else {"other_margin": 0.004}
    rate |= {} if fixed_rate else {"other_projection_curve": "USD-3M"}
    terms = {"notional": -1, "start_date": start, "maturity": maturity, "strike": 0.97}
    bank.trade("bond_total_return_swap", **terms, **BOND, **LIFE, **FUNDING, **rate)
    dates = quantlib.schedule(*LIFE.values(), "6M")
    bond = ql.FixedRateBond(0, 1, dates, [0.05], quantlib.DAY_COUNTS["30/360"], ql.Following)
    financed = 0.97 + bond.accruedAmount(day(start)) / 100

    def expected(move):
        rates = market.dollars(move)
        risky = quantlib.curve(quantlib.USD_RATES, SPREADS, {1: move.rate})
        flows = [(flow.date(), flow.amount()) for flow in bond.cashflows() if flow.date() > day(TODAY)]
        held = sum(a * (risky.discount(d) - rates.discount(d) * (d <= day(start))) for d, a in flows)
        periods = list(funding_periods(start, maturity))
        interest = sum((fixed_rate or r + 0.004) * (b - a) / 360 * rates.discount(b) for a, b, r in periods)
        return financed * (interest + rates.discount(periods[-1][1])) - held

    moves = [Move(), Move(rate=0.017)]
    assert market.values(bank, moves)[0] == pytest.approx([*map(expected, moves)], abs=1e-8)


@pytest.mark.parametrize("held_constant", ["units", "notional"])
def test_a_swap_on_an_index_is_the_return_and_funding_of_each_period(held_constant):
    rng, bank, trades = np.random.default_rng(6), new_bank(), []
    for _ in range(8):
        trades.append({"start_date": on(rng.integers(-300, -5)), "maturity": on(rng.integers(5, 1200))})
        terms = {"underlying": "ACME", "quantity": 0.01, "strike": 96, "margin": 0.005, "calendar": "ECB"}
        terms |= {"frequency": "3M", "day_count": "ACT/360", "projection_curve": "USD-3M"}
        bank.trade("index_total_return_swap", **trades[-1], **terms, held_constant=held_constant)

    def expected(terms, process):
        discount = process.riskFreeRate().discount
        for number, (first, last, rate) in enumerate(funding_periods(*terms.values())):
            resets = number and held_constant == "units"
            notional = market.forward(process, first.to_date()) if resets else 96
            # With its dividends, a share bought at a period's start is worth at its end what was paid.
            shares = notional * discount(first) if number else process.x0()
            yield 0.01 * (shares - notional * (1 + (rate + 0.005) * (last - first) / 360) * discount(last))

    processes = [market.process("equity", move) for move in MOVES]
    found = market.values(bank)
    assert found == pytest.approx(
        np.array([[sum(expected(t, p)) for p in processes] for t in trades]), abs=1e-8
    )


def charges(bank, desk):
    found = {}
    for row in select(bank, scope="desk", node=desk, binding=True):
        key = row["component"], row["risk_class"]
        found[key] = found.get(key, 0) + row["amount"]
    return {key: amount for key, amount in found.items() if abs(amount) > 1e-6}


@pytest.mark.parametrize("method", ["2019", "2013", "ssa"])
def test_a_method_charges_what_it_does_for_the_funded_position(method):
    """BaFin's differs by design: it nets non-hedgeable risk within one trade, and not between two."""
    bank = every_type.new_bank(every_type.METHODS[method])
    dates = {"start_date": "2023-07-18", "maturity": "2025-07-18"}
    held = {"start_date": LIFE["underlying_start"], "maturity": LIFE["underlying_maturity"]}
    for issuer in ("ACME", "INDEX"):
        bond = BOND | {"issuer": issuer, "notional": 1e6, "calendar": "ECB"}
        terms = bond | LIFE | FUNDING | {"strike": 0.97, "other_coupon": 0.04, "other_frequency": "12M"}
        bank.trade("bond_total_return_swap", f"swap on {issuer}", **dates, **terms)
        bank.trade("fixed_bond", f"funded {issuer}", **bond, **held)
        loan = [
            ("2024-07-18", 0, 970_000 * 0.04 * 366 / 360),
            ("2025-07-18", 970_000, 970_000 * 0.04 * 365 / 360),
        ]
        bank.trade(
            "cash_flow_schedule", f"funded {issuer}", notional=-970_000, maturity="2025-07-18", flows=loan
        )
    shares = every_type.usual_terms("equity_swap") | {"underlying": "INDEX", "projection_curve": "USD"}
    every_type.deal(bank, "equity_swap", shares, "shares")
    for constant in ("notional", "units"):
        every_type.deal(bank, "index_total_return_swap", shares | {"held_constant": constant}, constant)
    found = bank.results()["charges"]
    for issuer in ("ACME", "INDEX"):
        assert charges(found, f"swap on {issuer}") == pytest.approx(charges(found, f"funded {issuer}"))
    assert charges(found, "notional") == pytest.approx(charges(found, "shares"))
    # Constant units pay their margin on the price, which takes half of one per cent off the shares.
    on_shares = {key: amount for key, amount in charges(found, "shares").items() if key[1] == "equity"}
    assert {key: charges(found, "units")[key] for key in on_shares} == pytest.approx(on_shares, rel=0.01)


def test_doubtful_terms_are_named():
    cases = [
        ("bond_total_return_swap", {"strike": 97}, "fraction of par"),
        ("bond_total_return_swap", {"maturity": "2030-01-15"}, "is before maturity"),
        ("bond_total_return_swap", {"start_date": "2023-01-15"}, "is before underlying_start"),
        ("bond_total_return_swap", {"start_date": "2024-02-15"}, "starting price is unknown"),
        ("bond_total_return_swap", {"maturity": "2024-01-15"}, "has matured"),
        ("index_total_return_swap", {"maturity": "2024-01-15", "held_constant": "units"}, "has matured"),
        ("index_total_return_swap", {"coupon": 0.03, "held_constant": "units"}, "the funding must float"),
    ]
    cases = [(kind, every_type.usual_terms(kind) | terms, words) for kind, terms, words in cases]
    assert market.unsaid(every_type.new_bank(), cases) == []
