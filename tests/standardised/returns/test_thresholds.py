"""C 90.00: which positions count in which column, which dates end a month, and the tests of size."""

from datetime import date
from math import nan

import pyarrow as pa
import pytest

from frtb_spark.common.arrays import with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import built_in_rulebooks, load_rulebook
from frtb_spark.standardised.returns import business, periods
from frtb_spark.standardised.returns.cells import Cell, Node
from frtb_spark.standardised.returns.thresholds import is_within, threshold_return, unused_assets
from tests.support import Bank, select, typed

MONTH_END = date(2024, 1, 31)
NODES = [Node("firm", "firm"), Node("entity", "Bank")]
BOND = {"maturity": "2026-01-30", "issuer": "ACME", "seniority": "senior"}


@pytest.fixture
def bank():
    bank = Bank({"as_of": MONTH_END, "rulebook": "eu-crr", "approach": "ssa"}).fx("EUR", 1.25).fx("GBP", 2.0)
    bank.curve("USD", 0.0).curve("EUR", 0.0).issuer("ACME", spread_curve="none")
    bank.factor("equity_price", "ACME", 100, currency="USD")
    bank.factor("commodity_price", "OIL", 80, currency="USD", commodity_group="crude_oil", tenor=0)
    bank.factor("commodity_price", "OIL", 90, currency="USD", commodity_group="crude_oil", tenor=1)
    return bank.factor("commodity_price", "XAU", 2000, currency="USD", commodity_group="gold")


def cells(bank, node="firm", legs=None, supplied=()):
    context, trades = bank.context(), typed("trades", bank.rows["trades"])
    sizes = [
        business.valued_business(bank.legs() if legs is None else legs, context),
        business.excluded_business(trades.filter(trades["exclusion"].is_valid()), context),
        business.supplied_business(pa.table({"portfolio_id": pa.array(supplied, pa.string())})),
    ]
    rows = threshold_return(pa.concat_tables(sizes), NODES, context.reference.entities, context.settings)
    return {row["column_code"]: row for row in select(rows, node=node)}


def values(bank, **more):
    return {column: row["value"] for column, row in cells(bank, **more).items()}


def noted(found):
    return {column for column, row in found.items() if row["note"]}


def test_each_position_counts_in_its_column(bank):
    bank.settings["total_assets"] = {MONTH_END: 1e6}
    bank.trade("equity", underlying="ACME", quantity=10)
    bank.trade("equity", underlying="ACME", quantity=-4)
    bank.trade("zero_coupon_bond", currency="EUR", notional=800, **BOND)
    bank.trade("fx_forward", underlying="EUR", quantity=1000, strike=1.3, maturity="2025-01-30")
    bank.trade("commodity_spot", underlying="OIL", quantity=2)
    bank.trade("zero_coupon_bond", notional=1e9, book="banking", **BOND)
    bank.trade("zero_coupon_bond", currency="EUR", notional=4000, book="banking", **BOND)
    bank.trade("fx_cash", currency="EUR", notional=-2400, book="banking")
    bank.trade("fx_cash", currency="GBP", notional=-1500, book="banking")
    bank.trade("commodity_spot", underlying="XAU", quantity=-1, book="banking")
    bank.trade("commodity_spot", underlying="OIL", quantity=5, book="banking")
    bank.trade(
        "commodity_future", underlying="OIL", quantity=-3, strike=85, maturity="2025-01-30", book="banking"
    )
    small_book = 1000 + 400 + 1000
    trading_book = small_book + 50 + 160
    fx = max(1600 * 1.25, 1500 * 2) + 2000
    commodity = (5 + 3) * 80
    whole = trading_book + fx + commodity
    assert values(bank) == pytest.approx(
        {
            **{"0010": whole, "0020": trading_book, "0030": small_book, "0040": small_book / 1e6},
            **{"0050": fx, "0060": commodity, "0070": whole / 1e6, "0080": 1e6},
        }
    )
    assert noted(cells(bank)) == set()
    assert values(bank, node="Bank").keys() == {"0010", "0020", "0030", "0050", "0060"}


def test_a_trade_that_needs_approval_for_the_banking_book_counts_in_the_trading_book(bank):
    bank.trade("equity", underlying="ACME", quantity=10, book="banking")
    assert values(bank)["0020"] == pytest.approx(1000)


def test_a_banking_book_option_counts_for_its_delta_under_any_method_for_options(bank):
    bank.settings["rules"] = {"simplified": {"options": {"method": "simplified"}}}
    bank.factor("fx_volatility", "EURUSD", 0.01, tenor=1)
    terms = {"strike": 0.5, "option_type": "call", "maturity": "2025-01-30"}
    bank.trade("fx_option", underlying="EUR", quantity=1000, book="banking", approval="letter", **terms)
    assert values(bank)["0050"] == pytest.approx(1250)


def test_a_repo_and_its_collateral_are_two_positions(bank):
    bond = {"underlying_start": "2023-01-30", "underlying_maturity": "2026-01-30", "coupon": 0}
    terms = BOND | bond | {"maturity": "2024-03-01", "frequency": "12M", "day_count": "30/360"}
    bank.trade("repo", start_date="2024-01-02", repurchase_amount=950, notional=1000, **terms)
    assert values(bank)["0030"] == pytest.approx(950 + 1000)


def test_a_fund_that_is_looked_through_is_one_position(bank):
    bank.trade("equity", underlying="ACME", quantity=10)
    bank.trade("commodity_spot", underlying="OIL", quantity=-5)
    found = values(bank, legs=with_columns(bank.legs(), trade_id="F", fund="FUND"))
    assert (found["0020"], found["0030"]) == pytest.approx((600, 600))


@pytest.mark.parametrize(
    ("kind", "terms", "too_low"),
    [
        ("fx_cash", {"exclusion": "structural_fx"}, set()),
        ("cds", {"exclusion": "banking_book_hedge"}, set()),
        ("cds", {"exclusion": "cva_hedge"}, {"0010", "0020", "0070"}),
        ("cds", {"exclusion": "cva_hedge", "maturity": "2024-01-30"}, set()),
        ("fx_cash", {"exclusion": "deducted", "book": "banking"}, set()),
        ("fx_cash", {"exclusion": "deducted"}, {"0010", "0020", "0030", "0040", "0070"}),
        ("deposit", {"exclusion": "banking_book_hedge"}, {"0010", "0020", "0030", "0040", "0070"}),
        ("untraded_derivative", {"underlying": "rain"}, {"0010", "0020", "0030", "0040", "0070"}),
    ],
)
def test_a_trade_that_should_count_and_has_no_value_marks_its_columns(bank, kind, terms, too_low):
    bank.settings["total_assets"] = {MONTH_END: 1e6}
    bank.trade("equity", underlying="ACME", quantity=10)
    accrual = {"start_date": "2023-01-30", "maturity": "2026-01-30", "coupon": 0.01, "day_count": "ACT/360"}
    usual = {
        "cds": BOND | accrual | {"frequency": "3M", "recovery": 0.4},
        "deposit": accrual,
        "untraded_derivative": {"maturity": "2026-01-30"},
    }
    bank.trade(kind, notional=1e6, **usual.get(kind, {}) | terms)
    found = cells(bank)
    assert (found["0010"]["value"], noted(found)) == (pytest.approx(1000), too_low)


def test_supplied_sensitivities_mark_the_nodes_that_have_them(bank):
    bank.trade("equity", underlying="ACME", quantity=10)
    assert noted(cells(bank, supplied=[None])) == {"0010", "0020", "0030", "0050", "0060"}
    assert noted(cells(bank, "Bank", supplied=[None])) == set()
    assert "2 supplied" in cells(bank, "Bank", supplied=["Desk", "Desk"])["0020"]["note"]


def test_total_assets_of_no_known_entity_get_a_warning():
    settings = Settings(as_of=MONTH_END, total_assets={MONTH_END: {"firm": 2, "Bnak": 1}})
    (warning,) = unused_assets(NODES, Settings.model_validate_json(settings.model_dump_json()))
    assert "'Bnak'" in warning


@pytest.mark.parametrize(
    ("day", "ends_month", "ends_quarter", "row"),
    [
        ("2024-03-27", False, False, "0010"),
        ("2024-03-28", True, True, "0010"),  # The next day is Good Friday.
        ("2024-03-31", True, True, "0010"),
        ("2024-10-31", True, False, "0030"),
        ("2024-02-29", True, False, "0020"),
    ],
)
def test_the_last_business_day_ends_a_month(day, ends_month, ends_quarter, row):
    settings = Settings(as_of=day, reporting_currency="EUR")
    assert (periods.ends_month(settings), periods.ends_quarter(settings)) == (ends_month, ends_quarter)
    assert periods.month_row(settings.run_date) == row


@pytest.mark.parametrize(
    ("amount", "share", "note", "rate", "expected"),
    [
        (5e8, 0.1, None, 1, True),
        (5e8 + 1, 0.01, None, 1, False),
        (1, 0.1001, None, 1, False),
        (6e8, 0.01, None, 1.25, True),
        (1, 0.01, None, nan, None),
        (1, None, None, 1, None),
        (1, 0.01, "too low", 1, None),
        (6e8, None, "too low", 1, False),
    ],
)
def test_325a_a_figure_that_is_missing_or_too_low_never_passes(amount, share, note, rate, expected):
    given = {"0010": amount, "0070": share}
    month = {column: Cell("0010", column, value, note) for column, value in given.items() if value}
    test = load_rulebook("eu-crr").returns.size_tests["simplified_approach"]
    assert is_within(test, month, rate) is expected


def test_only_the_eu_asks_for_returns_and_a_template_needs_its_method():
    assert [name for name in built_in_rulebooks() if load_rulebook(name).returns.templates] == ["eu-crr"]
    with pytest.raises(InputError, match=r"C 91\.00 needs sbm"):
        load_rulebook("basel-2013", {"returns": {"templates": ["C 91.00"]}})
