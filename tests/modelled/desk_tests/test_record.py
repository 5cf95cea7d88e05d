"""From forecasts to the daily record, and from the record to the table of zones."""

from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.desk_tests.daily import DAILY_VECTORS
from frtb_spark.modelled.desk_tests.desk_status import (
    Assessment,
    assess_desks,
    assess_firm,
    desk_test_warnings,
)
from frtb_spark.modelled.desk_tests.firm_record import firm_record
from frtb_spark.modelled.desk_tests.forecasts import (
    add_daily_vectors,
    daily_pnl_rows,
    desk_forecasts,
    previous_business_day,
    stored_forecasts,
)
from frtb_spark.modelled.desk_tests.record import backtest_rows, desk_records, exceptions_since, stored_record
from frtb_spark.modelled.desk_tests.scope import ModelScope, desks_last_on_model
from tests.support import TODAY, Bank, select

WEDNESDAY, THURSDAY, FRIDAY = (date(2024, 1, day) for day in (10, 11, 12))  # Monday is a holiday
BOOKS = (WEDNESDAY, THURSDAY, FRIDAY, TODAY)
DAYS = BOOKS[1:]
# The second and third worst of these are -123.5 and -122.5, so that a position of 1 has a VaR of 123.
MOVES = np.arange(250) - 124.5
NAN = np.nan


def dated(name, rows):
    return pa.Table.from_pylist(rows, schema_of(name).append(pa.field("as_of", pa.date32())))


def statuses(*zones):
    return dated(
        "desk_status",
        [{"scope": "desk", "node": desk, "as_of": day, "zone": zone} for day, desk, zone in zones],
    )


def context():
    bank = Bank()
    bank.rows["desks"] += [
        {"desk": desk, "legal_entity": "Bank", "nominated": desk != "Out"} for desk in ("A", "B", "Out")
    ]
    return bank.context()


def vectors(sizes, *next_day):
    """Give a desk's vector on each closing book on which it has a position."""
    rows = [
        {"day": day, "desk": desk, "pnl": size * np.append(MOVES, next_day)}
        for desk, by_book in sizes.items()
        for day, size in zip(BOOKS, by_book, strict=True)
        if size
    ]
    return pa.Table.from_pylist(rows, DAILY_VECTORS)


def daily_pnl(own, supplied=None, supplying=()):
    """Give three days on which a position of 1 loses 2, and 1 by the risk model."""
    forecasts = desk_forecasts(
        vectors(own, -1, -2), vectors(supplied or {}), dict.fromkeys(BOOKS, supplying), ["A", "B"], 250
    )
    schema = dated("daily_pnl", []).schema
    return pa.concat_tables(
        build_table(
            schema, daily_pnl_rows(forecasts[book], forecasts[day], ModelScope(statuses()), day), as_of=day
        )
        for book, day in zip(BOOKS, DAYS, strict=False)
    )


def records(rows, desk_pnl=(), zones=()):
    supplied = [{"desk": desk, "date": day} | figures for desk, day, figures in desk_pnl]
    desks = desk_records(rows, pa.Table.from_pylist(supplied, schema_of("desk_pnl")), context().settings)
    return desks | {"firm": firm_record(rows, desks, ModelScope(statuses(*zones)), context())}


BOTH = {"A": [1] * 4, "B": [10] * 4}


def test_a_days_forecast_is_the_previous_books_and_an_empty_desk_has_no_risk():
    assert previous_business_day(TODAY, context()) == FRIDAY
    firm, desk, empty = select(daily_pnl({"A": [1, 1, 2, 3]}), as_of=TODAY)
    for row in (firm, desk):
        assert [row[name] for name in ("var_99", "hypothetical", "risk_theoretical", "closing_var_99")] == [
            2 * 123, -4, -2, 3 * 123,
        ]  # fmt: skip
    assert (empty["var_99"], empty["closing_var_99"]) == (0, 0)


def test_blocks_of_one_desk_add_up():
    summed = add_daily_vectors(pa.concat_tables([vectors({"A": [1, 0, 0, 2]}), vectors({"A": [3, 0, 0, 0]})]))
    assert [(row["day"], row["pnl"][0]) for row in select(summed)] == [(WEDNESDAY, -4 * 124.5), (TODAY, -249)]


def test_a_stored_forecast_is_read_back_and_one_that_is_absent_is_missing():
    rows = daily_pnl(BOTH).slice(6)
    stored = stored_forecasts(rows.append_column("currency", [["USD"] * 3]), "USD")
    again = daily_pnl_rows(stored, stored, ModelScope(statuses((FRIDAY, "B", "red"))), TODAY)
    assert again["var_99"].to_pylist() == [123, 123, 1230]
    assert daily_pnl_rows({}, stored, ModelScope(statuses()), TODAY)["var_99"].null_count == 3


def test_one_desks_want_of_supplied_pnl_does_not_hide_anothers_losses_from_the_firm():
    supplied = [("A", day, {"front_office": -2000, "actual": -3000}) for day in DAYS[1:]]
    firm = records(daily_pnl(BOTH), supplied)["firm"]
    np.testing.assert_equal(firm.hypothetical, [NAN, -2020, -2020])
    np.testing.assert_equal(firm.actual, [NAN, -3020, -3020])
    assert (firm.var_99.tolist(), firm.exceptions(firm.var_99)) == ([11 * 123] * 3, 3)


@pytest.mark.parametrize(
    ("zones", "sizes"),
    [
        ([], [11, 11, 11]),
        (
            [(WEDNESDAY, "B", "green"), (THURSDAY, "B", "red")],
            [11, 1, 1],
        ),  # the day that fails it still counts
        ([(WEDNESDAY, "B", "red"), (FRIDAY, "B", "green")], [1, 1, 11]),
        ([(TODAY, "B", "red")], [1, 1, 1]),  # backfilled days take the first run's zones
        ([(WEDNESDAY, "B", "not_nominated")], [1, 1, 1]),
        ([(WEDNESDAY, "A", "red"), (WEDNESDAY, "B", "red")], [0, 0, 0]),
    ],
)
def test_the_firm_is_each_days_desks_on_the_model(zones, sizes):
    firm = records(daily_pnl(BOTH), zones=zones)["firm"]
    assert (firm.var_99.tolist(), firm.hypothetical.tolist()) == (
        [123 * n for n in sizes],
        [-2 * n for n in sizes],
    )


def test_the_firms_var_nets_its_desks():
    assert records(daily_pnl({"A": [1] * 4, "B": [-1] * 4}))["firm"].var_99.tolist() == [0, 0, 0]


def test_rows_with_no_scenarios_keep_their_stored_firm():
    rows = daily_pnl(BOTH)
    firm = records(build_table(rows.schema, rows, scenarios=None), zones=[(WEDNESDAY, "B", "red")])["firm"]
    assert (firm.var_99.tolist(), firm.hypothetical.tolist()) == ([11 * 123] * 3, [-22] * 3)


def test_a_new_desk_starts_with_its_first_position_and_is_no_gap():
    supplied = [("A", day, {"actual": 5}) for day in DAYS] + [("B", TODAY, {"actual": 7})]
    found = records(daily_pnl({"A": [1] * 4, "B": [0, 0, 10, 10]}), supplied)
    assert (found["B"].days.tolist(), found["firm"].actual.tolist()) == ([TODAY], [5, 5, 12])
    desks = assess_desks(found, statuses(), context())
    rules = context().rulebook.models
    assert desk_test_warnings(Assessment(assess_firm(found["firm"], rules), desks), found, rules) == [
        "backtesting has 3 of 250 days, so zones and the multiplier are provisional: see frtb backfill",
        "2 nominated desk(s) are untested, with under 250 days of history: A, B",
    ]


def test_a_day_with_no_run_is_missing_for_the_desks_and_the_firm():
    rows = daily_pnl(BOTH)
    found = records(pa.concat_tables([rows[:3], rows[6:]]))
    assert [record.exceptions(record.var_99) for record in found.values()] == [1, 1, 1]


def test_supplied_vectors_and_theoretical_pnl_add_to_the_engines_and_a_lapse_is_missing():
    rows = daily_pnl({"A": [1] * 4}, supplied={"A": [2, 2, 0, 2]}, supplying=["A", "B"])
    supplied = [("A", day, {"front_office": 9, "risk_theoretical": 7}) for day in (THURSDAY, TODAY)]
    desk = records(rows, supplied)["A"]
    np.testing.assert_equal(desk.var_99, [3 * 123, 3 * 123, NAN])
    np.testing.assert_equal(desk.risk_theoretical, [7 - 1, NAN, 7 - 1])
    assert not desk.lacks_supplied_var.any()
    # With no front-office P&L, the engine's would be of part of the book.
    np.testing.assert_equal(records(rows)["A"].hypothetical, [NAN, NAN, -2])


def test_exceptions_are_counted_from_a_date_and_the_record_is_stored_whole():
    firm = records(daily_pnl(BOTH), [("A", day, {"actual": 0}) for day in DAYS[1:]])["firm"]
    by_node = {("firm", "firm"): firm}
    counts = [exceptions_since(day, by_node)["firm", "firm"] for day in (THURSDAY, FRIDAY, date(2024, 2, 1))]
    assert counts == [1, 0, 0]
    stored = stored_record(backtest_rows(by_node, 250))
    np.testing.assert_equal(
        [stored.days, stored.var_99, stored.actual], [firm.days, firm.var_99, firm.actual]
    )


def test_each_desk_starts_from_its_latest_zone_whatever_its_nomination_since():
    earlier = statuses(
        (THURSDAY, "A", "red"),
        (WEDNESDAY, "A", "green"),
        (FRIDAY, "A", "not_nominated"),
        (WEDNESDAY, "B", "red"),
        (FRIDAY, "B", "green"),
    )
    found = assess_desks(records(daily_pnl(BOTH)), earlier, context())
    assert [(desk, status.zone, status.reason) for desk, status in found.items()] == [
        ("A", "red", "not green since it was red"),
        ("B", "untested", "under 250 days of history"),
        ("Out", "not_nominated", None),
    ]
    assert desks_last_on_model(earlier) == ["B"]


def test_a_barred_desk_is_off_the_model_and_keeps_its_zone_for_its_return():
    earlier = statuses((THURSDAY, "A", "red"), (FRIDAY, "A", "ineligible"))
    found = assess_desks(records(daily_pnl(BOTH)), earlier, context(), {"B": "holds a fund"})
    assert (found["A"].zone, found["B"].zone, found["B"].reason) == ("red", "ineligible", "holds a fund")
    assert not found["B"].may_use_model
