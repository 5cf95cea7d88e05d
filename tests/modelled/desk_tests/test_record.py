"""From forecasts to the daily record, and from the record to the table of zones."""

from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.desk_tests.desk_status import assess, record_warnings
from frtb_spark.modelled.desk_tests.forecasts import (
    FORECASTS,
    Forecast,
    daily_pnl_rows,
    forecasts_by_day,
    previous_business_day,
)
from frtb_spark.modelled.desk_tests.record import backtest_records, exceptions_since
from tests.support import TODAY, Bank, select

FRIDAY = date(2024, 1, 12)  # Monday is a holiday


def dated(name, rows):
    return pa.Table.from_pylist(rows, schema_of(name).append(pa.field("as_of", pa.date32())))


def context():
    bank = Bank()
    bank.rows["desks"] += [
        {"desk": desk, "legal_entity": "Bank", "nominated": desk != "Out"} for desk in ("A", "B", "Out")
    ]
    return bank.context()


def records(desk_pnl=()):
    """Give two days with a VaR of 10, and a loss of 11 on the first."""
    rows = [
        {"scope": scope, "node": node, "as_of": day, "var_99": 10, "var_97_5": 10, "hypothetical": pnl}
        for scope, node in (("firm", "firm"), ("desk", "A"), ("desk", "B"))
        for day, pnl in ((FRIDAY, -11), (TODAY, 1))
    ]
    supplied = pa.Table.from_pylist(list(desk_pnl), schema_of("desk_pnl"))
    return backtest_records(dated("daily_pnl", rows), supplied, context())


def test_the_firm_has_a_supplied_series_only_if_every_desk_has():
    supplied = [{"desk": "A", "date": TODAY, "actual": 5, "front_office": 2}]
    supplied += [{"desk": "B", "date": TODAY, "front_office": 3}]
    by_node = records(supplied)
    np.testing.assert_equal(by_node["firm", "firm"].hypothetical, [np.nan, 2 + 3])
    np.testing.assert_equal(by_node["desk", "A"].actual, [np.nan, 5])
    assert by_node["firm", "firm"].actual is None
    short, lacking = record_warnings(by_node, context().rulebook.models)
    assert short.startswith("backtesting has 2 of 250 days")
    assert lacking.startswith("1 desk(s) have no actual P&L")


def test_exceptions_are_counted_from_a_date():
    days = (FRIDAY, TODAY, date(2024, 2, 1))
    assert [exceptions_since(day, records())["firm", "firm"] for day in days] == [1, 0, 0]


def test_each_desk_is_assessed_on_its_latest_zone():
    zones = [("A", 11, "red"), ("A", 10, "green"), ("B", 10, "red"), ("B", 11, "green")]
    earlier = [
        {"scope": "desk", "node": desk, "as_of": date(2024, 1, day), "zone": zone}
        for desk, day, zone in zones
    ]
    table = assess(records(), dated("desk_status", earlier), context()).table()
    assert [(row["node"], row["zone"], row["reason"], row["multiplier"]) for row in select(table)] == [
        ("firm", "untested", None, 1.5),
        ("A", "red", "not green since it was red", None),
        ("B", "untested", "under 250 days of history", None),
        ("Out", "not_nominated", None, None),
    ]


def test_a_days_forecast_is_the_previous_books_and_an_empty_desk_has_no_risk():
    assert previous_business_day(TODAY, context()) == FRIDAY
    rows = [
        {"day": day, "scope": "firm", "node": "firm"} | Forecast(var, 5, -3, -2)._asdict()
        for day, var in ((FRIDAY, 10), (TODAY, 12))
    ]
    by_day = forecasts_by_day(pa.Table.from_pylist(rows, FORECASTS), [FRIDAY, TODAY], ["A"])
    firm, desk = select(daily_pnl_rows(by_day[FRIDAY], by_day[TODAY]))
    assert (firm["var_99"], firm["hypothetical"], firm["closing_var_99"]) == (10, -3, 12)
    assert (desk["var_99"], desk["closing_var_99"]) == (0, 0)
    assert daily_pnl_rows({}, by_day[TODAY])["var_99"].to_pylist() == [None, None]
