"""Positions in funds, by each route (MAR21.35-36, 22.8; CRR 325j)."""

import pyarrow as pa
import pytest

from frtb_spark import calc
from frtb_spark.common.arrays import with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.instruments.trades import SCHEDULE
from frtb_spark.reports.export import write_sensitivities
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.sbm.funds import supplied_with_fund_rules
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise
from tests.instruments.every_type import METHODS, deal, new_bank, scaled, usual_terms
from tests.standardised.sbm.books import (
    assert_contributions_add_up,
    bank_under,
    calculated,
    capital,
    charge,
    share,
)
from tests.support import TODAY, Bank, figures, messages, select, typed

HOLDABLE = (
    "fixed_bond",
    "floating_bond",
    "interest_rate_swap",
    "cds",
    "equity_option",
    "bond_option",
    "repo",
)


def with_fund(rulebook, value=1e6, currency="EUR", **fund):
    bank = bank_under(rulebook).fund("F", 50, currency, **fund)
    bank.trade("fund", currency=currency, underlying="F", quantity=value / 50)
    return bank


@pytest.mark.parametrize(("rulebook", "beside"), [("basel-2019", 761_577), ("eu-crr", 1e6), ("uk-pra", 1e6)])
def test_the_printed_checks_of_the_fall_back(rulebook, beside):
    bank = with_fund(rulebook)
    assert (charge(bank.results(), "sbm"), charge(bank.results(), "drc")) == pytest.approx((7e5, 1.5e5))
    share(bank, "X", 1e6)
    assert charge(bank.results(), "sbm") == pytest.approx(beside, abs=0.5)
    assert_contributions_add_up(bank)


@pytest.mark.parametrize(("rulebook", "weight"), [("basel-2019", 0.43), ("eu-crr", 0.15)])
def test_a_high_yield_mandate_raises_the_default_weight_and_nothing_offsets_it(rulebook, weight):
    bank = with_fund(rulebook, max_defaulted=0.1, max_ccc=0.3, max_b=1)
    share(bank, "X", -1e6, rating="B")
    assert charge(bank.results(), "drc") == pytest.approx(weight * 1e6)


@pytest.mark.parametrize(("rulebook", "expected"), [("basel-2019", 1.5e5), ("eu-crr", 0)])
def test_a_mandate_without_default_risk(rulebook, expected):
    assert charge(with_fund(rulebook, has_default_risk=False).results(), "drc") == pytest.approx(expected)


def test_positions_in_one_fund_net_before_the_residual_risk_of_its_mandate():
    bank = with_fund("eu-crr", max_exotic=0.1, max_other_residual=0.5)
    bank.trade("fund", "Other", "EUR", underlying="F", quantity=-4e5 / 50)
    results = bank.results()
    assert charge(results, "rrao") == pytest.approx(6e5 * (0.1 * 0.01 + 0.5 * 0.001))
    assert charge(results, "sbm") == pytest.approx(0.7 * 6e5)
    assert_contributions_add_up(bank)


def test_the_fx_delta_of_a_fund_that_stands_alone_stays_in_the_main_book():
    bank = with_fund("eu-crr", currency="USD")
    bank.trade("fx_cash", notional=-1e6)
    assert charge(bank.results(), "sbm") == pytest.approx(0.7 * 1e6 / 1.25)


@pytest.mark.parametrize("method", METHODS)
def test_a_fund_that_is_looked_through_is_the_banks_share_of_its_holdings(method):
    direct, through = new_bank(METHODS[method]), new_bank(METHODS[method])
    through.fund("F", units_outstanding=1000)
    for kind in HOLDABLE:
        deal(direct, kind, usual_terms(kind))
        through.holding("F", kind, **scaled(usual_terms(kind), 4) | {SCHEDULE: None})
    through.trade("fund", underlying="F", quantity=250)
    keys = ("component", "risk_class", "measure", "scenario")
    found, expected = (figures(bank.results()["charges"], "amount", *keys) for bank in (through, direct))
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_a_fund_of_funds_multiplies_the_shares_and_keeps_each_inner_route():
    bank = (
        bank_under("eu-crr")
        .fund("TOP", units_outstanding=100)
        .fund("MID", units_outstanding=50)
        .fund("DARK", 10, "EUR")
    )
    share(bank, "X", -2000)
    bank.holding("TOP", "fund", underlying="MID", quantity=25).holding(
        "MID", "equity", "EUR", underlying="X", quantity=1000
    )
    bank.holding("MID", "fund", "EUR", underlying="DARK", quantity=400)
    bank.trade("fund", underlying="TOP", quantity=10)
    # A tenth of a half: 5,000 of the share, against 2,000 sold, and 200 of the opaque fund, alone.
    assert charge(bank.results(), "sbm") == pytest.approx(0.3 * 3000 + 0.7 * 200)
    assert {leg["holding"] for leg in select(bank.legs(), trade_id="T2")} == {"H1/H2", "H1/H3/DARK"}


def test_a_mandate_stands_alone_in_its_own_worst_scenario():
    bank = bank_under("basel-2019").fund("F", route="mandate", units_outstanding=1, approval="letter")
    share(bank, "X", 1000)
    share(bank, "Y", 1000)
    for name, quantity in (("X", -10), ("Y", 10)):
        bank.holding("F", "equity", "EUR", underlying=name, quantity=quantity)
    bank.trade("fund", underlying="F", quantity=1)
    high, low = 300 * (2 + 2 * 0.3125) ** 0.5, 300 * (2 - 2 * 0.1875) ** 0.5
    binding = select(bank.results()["charges"], scope="firm", component="sbm", binding=True)
    assert {row["scenario"]: row["amount"] for row in binding} == pytest.approx({"high": high, "low": low})
    assert charge(bank.results(), "drc") == pytest.approx(120 + (60 - 0.5 * 60))
    assert_contributions_add_up(bank)
    bank.settings["approach"] = "ssa"
    assert "only the sensitivities-based method can capitalise alone" in bank.faults()[0]


@pytest.mark.parametrize(("difference", "is_allowed"), [(-0.0099, True), (-0.01, False)])
def test_a_tracker_is_its_index_if_it_keeps_within_one_percent(difference, is_allowed):
    bank = with_fund("basel-2019", route="tracker", tracked_index="I", tracking_difference=difference)
    bank.index("I", {"X": 0.6, "Y": 0.4}).factor("equity_price", "I", 4000, currency="EUR")
    share(bank, "X", -6e5)
    bank.issuer("Y", "energy")
    if is_allowed:
        assert charge(bank.results(), "sbm") == pytest.approx(0.4 * 4e5)
    else:
        assert "tracking_difference is not below 1%" in bank.faults()[0]


@pytest.mark.parametrize(
    ("rulebook", "value", "expected"),
    [("basel-2019", -1e6, 8e5), ("basel-2019", 1e6, 0), ("eu-crr", -1e6, 0)],
)
def test_only_a_net_short_in_a_fund_that_is_not_eligible_is_charged(rulebook, value, expected):
    bank = with_fund(rulebook, value, route="not_eligible")
    bank.trade("fund", "Other", "EUR", underlying="F", quantity=2e5 / 50)
    share(bank, "X", 100, rating="AAA")
    assert capital(bank.results()) == pytest.approx(expected + 30.5)
    assert "needs capital in the banking book" in bank.faults()[0]
    assert_contributions_add_up(bank)


def test_holdings_that_are_not_worth_the_funds_price_are_doubted():
    bank = with_fund("basel-2019", units_outstanding=100)
    share(bank, "X", 1)
    bank.holding("F", "equity", "EUR", underlying="X", quantity=40)
    assert "has holdings that are not worth its price" in bank.faults()[0]
    bank.holding("F", "fx_cash", "EUR", notional=1000)
    assert bank.faults() == []


def test_a_fault_of_a_holding_names_its_row_and_refuses_the_trade():
    bank = with_fund("basel-2019", units_outstanding=100).holding(
        "F", "equity", underlying="NOBODY", quantity=1
    )
    assert bank.faults() == [
        "fund_holdings.csv, line 2: underlying 'NOBODY' is not in issuers",
        "trades.csv, line 2: underlying 'F' is a fund that holds something with a fault",
    ]


def reference_faults(bank):
    return messages(build_reference({name: typed(name, rows) for name, rows in bank.rows.items()})[1])


def test_a_fund_that_holds_itself_is_refused_on_each_row_of_the_cycle():
    bank = Bank().fund("A", units_outstanding=1).fund("B", units_outstanding=1).fund("C", units_outstanding=1)
    for holder, held in ("CA", "AB", "BA"):
        bank.holding(holder, "fund", underlying=held, quantity=1)
    faults = reference_faults(bank)
    assert [fault.split(":")[0] for fault in faults] == [
        "fund_holdings.csv, line 3",
        "fund_holdings.csv, line 4",
    ]
    assert "makes a fund hold itself" in faults[0]


@pytest.mark.parametrize(
    ("fund", "has_holdings", "reason"),
    [
        ({"route": "fall_back"}, True, "must be looked through"),
        ({}, True, "units_outstanding is blank"),
        ({"route": "look_through", "units_outstanding": 1}, False, "needs the fund's rows in fund_holdings"),
        ({"route": "mandate", "units_outstanding": 1}, True, "approval is blank"),
        ({"route": "tracker", "tracked_index": "X", "tracking_difference": 0}, False, "sector is index"),
        ({"tracking_difference": 0}, False, "is not used by the route fall_back"),
    ],
)
def test_a_route_needs_its_facts(fund, has_holdings, reason):
    bank = Bank().fund("F", **fund)
    if has_holdings:
        bank.holding("F", "fx_cash", notional=1)
    (fault,) = reference_faults(bank)
    assert fault.startswith("funds.csv, line 2") and reason in fault


def test_an_exported_book_keeps_its_funds_sub_buckets_and_exemptions(tmp_path):
    bank = with_fund("eu-crr")
    share(bank, "X", 1e6)
    bank.factor(
        "commodity_price", "EUA", 80, currency="EUR", commodity_group="carbon", carbon_scheme="eu_ets"
    )
    bank.trade("commodity_spot", currency="EUR", underlying="EUA", quantity=1000)
    terms = {"underlying": "RAIN", "notional": 1e6, "maturity": "2030-01-01"}
    bank.trade("untraded_derivative", currency="EUR", rrao_exemption="listed", **terms)
    with (tmp_path / "exported.csv").open("wb") as file:
        write_sensitivities(with_columns(bank.risk(), currency="EUR"), file)
    result = calc(tmp_path / "exported.csv", as_of=TODAY, rulebook="eu-crr", reporting_currency="EUR")
    assert result.capital["capital"][0].as_py() == pytest.approx(1e6 + 0.4 * 8e4 + 1.5e5 + 6e4)


def supplied(bank, *rows):
    context, problems = bank.context(), Problems(typed("supplied_sensitivities", list(rows)))
    stated = normalise(problems, context.rulebook, context.settings, {})
    faults = messages(conflicts_with_reference(stated, context))
    risk = pa.concat_tables([bank.risk(), supplied_with_fund_rules(stated, context)])
    return aggregate(risk, context.rulebook, {}), faults


ON_FUND = {
    "portfolio_id": "Desk",
    "risk_type": "EQ_DELTA",
    "qualifier": "F",
    "bucket": "11",
    "label2": "SPOT",
}


@pytest.mark.parametrize(
    ("rulebook", "route", "expected"),
    [("eu-crr", "fall_back", 0.7 * 2e5 + 3e5), ("basel-2019", "not_eligible", 2e5 + 3e5)],
)
def test_a_supplied_row_on_an_opaque_fund_nets_with_its_units(rulebook, route, expected):
    bank = with_fund(rulebook, route=route)
    share(bank, "X", 1e6)
    results, faults = supplied(bank, ON_FUND | {"amount": -1.2e6})
    assert (charge(results, "sbm") + charge(results, "fund_short"), faults) == (pytest.approx(expected), [])


def test_a_supplied_row_on_a_fund_that_is_looked_through_is_refused():
    bank = with_fund("eu-crr", units_outstanding=1).holding("F", "fx_cash", "EUR", notional=50)
    assert "is a fund that stands for other positions" in supplied(bank, ON_FUND | {"amount": 1})[1][0]


def test_a_fall_back_fund_within_a_mandate_stands_alone_from_it_and_from_real_positions():
    bank = with_fund("eu-crr", -1e6).fund("M", route="mandate", units_outstanding=1, approval="letter")
    share(bank, "X", 0)
    bank.holding("M", "fund", "EUR", underlying="F", quantity=2e4).holding(
        "M", "equity", "EUR", underlying="X", quantity=1e4
    )
    bank.trade("fund", underlying="M", quantity=1)
    assert charge(bank.results(), "sbm") == pytest.approx(7e5 + 7e5 + 3e5)


@pytest.mark.parametrize("mark", ["NULL", "N/A", "-"])
def test_a_mark_for_no_value_is_no_fund(tmp_path, mark):
    row = {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT"}
    results = calculated(tmp_path, [row | {"Amount": 100}, row | {"Amount": -100, "StandaloneFund": mark}])
    assert capital(results) == 0
    assert "marks a missing value" in results["warnings"][0]
