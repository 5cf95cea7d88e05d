"""Values and payment dates beside those that the Open Source Risk Engine publishes.

See docs/methodology/ore-prices.md.
"""

from collections import defaultdict
from datetime import date

import pytest

from tests.pricing.ore_market import discount, ore_market, quote, table, years
from tests.pricing.ore_trades import ore_book
from tests.support import messages, needs_shared

pytestmark = needs_shared("cases/ore/priced")

SWAPS = ("SWAP_EUR", "CC_SWAP_EUR_USD", "CC_SWAP_EUR_USD_RESET", "CPI_Swap", "YearOnYear_Swap")
BONDS = ("BOND", "Bond_Floating")
CAPS = ("CAP_EUR", "CAP_USD", "FLOOR_EUR", "FLOOR_USD")
SWAPTIONS = ("EUROPEAN_SWAPTION", "BERMUDAN_SWAPTION")
ON_CURRENCIES = ("FXFWD_EURUSD_10Y", "FX_CALL_OPTION", "FX_PUT_OPTION")
ON_LUFTHANSA = ("EQ_CALL_LUFT", "EQ_PUT_LUFT", "EQ_FWD_LUFT")
ON_SP500 = ("EQ_CALL_SP5", "EQ_PUT_SP5", "EQ_FWD_SP5")
ALIKE = (*SWAPS, *BONDS, *CAPS, *SWAPTIONS, *ON_CURRENCIES, *ON_LUFTHANSA, "CDS")


def ore_bank():
    bank = ore_market()
    rows = ore_book().rows
    bank.rows["desks"] += [desk | {"legal_entity": "Bank"} for desk in rows["desks"]]
    for name in ("trades", "trade_legs", "term_steps"):
        bank.rows[name] = [dict(row) for row in rows[name]]
    return bank


def source_of(trade_id):
    """A trade that takes several bookings has its own id at the start of each."""
    return max((row["TradeId"] for row in table("npv.csv") if trade_id.startswith(row["TradeId"])), key=len)


@pytest.fixture(scope="module")
def legs():
    """Each trade's valued legs."""
    found, problems = ore_bank().checked()
    assert not problems.bad.any(), messages(problems.table())
    by_trade = defaultdict(list)
    for leg in found.to_pylist():
        by_trade[source_of(leg["trade_id"])].append(leg)
    return dict(by_trade)


def in_euros(amount, currency):
    return amount if currency == "EUR" else amount / quote(f"FX/RATE/EUR/{currency}")


def value(legs):
    return sum(in_euros(leg["present_value"], leg["currency"]) for leg in legs)


def published(trade_id):
    """ORE's value in euros, to one basis point of its notional."""
    (row,) = (row for row in table("npv.csv") if row["TradeId"] == trade_id)
    return pytest.approx(float(row["NPV(Base)"]), abs=1e-4 * float(row["Notional(Base)"]), rel=0)


def flows(trade_id):
    return [row for row in table("flows.csv") if row["TradeId"] == trade_id]


def pay_dates(rows):
    return {date.fromisoformat(row["PayDate"]) for row in rows}


def test_every_published_trade_is_compared(legs):
    assert set(legs) == {row["TradeId"] for row in table("npv.csv")} == {*ALIKE, *ON_SP500}


@pytest.mark.parametrize("trade_id", ALIKE)
def test_a_value_is_within_a_basis_point(legs, trade_id):
    assert value(legs[trade_id]) == published(trade_id)


@pytest.mark.parametrize("trade_id", ON_SP500)
def test_ore_discounts_a_share_on_another_curve_than_it_grows_at(legs, trade_id):
    (time,) = {years(leg["pay_date"]) for leg in legs[trade_id]}
    ours = value(legs[trade_id])
    assert ours != published(trade_id)
    assert ours * discount("USD", time) / discount("USD-FedFunds", time) == published(trade_id)


def test_we_project_a_rate_on_its_coupon_s_day_count_and_ore_on_its_index_s(legs):
    """The bond accrues ACT/ACT on a rate that is quoted ACT/360. Its floor hides part of the gap."""
    (bond,) = (trade for trade in ore_book().trades if trade["trade_id"] == "Bond_Floating")
    terms = {name: float(bond.get(name, 0)) for name in ("notional", "margin")}
    expected = 0.0
    for row in flows("Bond_Floating"):
        if row["FlowType"] == "InterestProjected":
            start, end = (date.fromisoformat(row[f"Accrual{edge}Date"]) for edge in ("Start", "End"))
            interest = float(row["fixingValue"]) * (end - start).days / 360
            margin = terms["margin"] * float(row["Accrual"])
            expected += terms["notional"] * (interest + margin) * float(row["DiscountFactor"])
    ours = value(leg for leg in legs["Bond_Floating"] if leg["kind"] == "floating")
    assert ours == pytest.approx(expected, abs=1e-5 * terms["notional"])


@pytest.mark.parametrize(
    "trade_id", [*SWAPS, *BONDS, *CAPS, *ON_CURRENCIES, *ON_LUFTHANSA[:2], *ON_SP500[:2], "CDS"]
)
def test_payments_fall_on_the_same_days(legs, trade_id):
    """ORE lists no flows for a share's forward. A caplet's own `pay_date` is its expiry."""
    paying = [leg for leg in legs[trade_id] if leg["kind"] != "protection"]
    ours = {day for leg in paying for day in leg["flow_dates"] or [leg["pay_date"]]}
    # ORE values the accrued premium that the buyer of a new CDS gets back, but does not list it.
    rebate = {date(2016, 2, 8)} if trade_id == "CDS" else set()
    assert ours == pay_dates(flows(trade_id)) | rebate


def test_a_european_swaption_is_on_the_same_swap(legs):
    (option,) = legs["EUROPEAN_SWAPTION"]
    floating, fixed = ([row for row in flows("EUROPEAN_SWAPTION") if row["LegNo"] == n] for n in "01")
    assert set(option["flow_dates"]) == pay_dates(fixed)
    assert set(option["reset_dates"][1:]) == pay_dates(floating)


def test_a_bermudan_swaption_is_on_the_same_swap(legs):
    (option,) = (leg for leg in legs["BERMUDAN_SWAPTION"] if leg["kind"] == "rate_option")
    theirs = flows("BERMUDAN_SWAPTION")
    start = date.fromisoformat(theirs[0]["AccrualStartDate"])
    assert set(option["flow_dates"]) == {start} | pay_dates(theirs)
