"""The parts of an answer that need no lake."""

from datetime import date

import pyarrow as pa

from frtb_spark.analysis.backtest import exceptions_by_year
from frtb_spark.analysis.explain.lines import Line, largest_lines
from frtb_spark.analysis.whatif.impact import class_changes
from frtb_spark.standardised.results import CHARGES


def test_the_lines_left_out_are_summed_in_one():
    lines = [Line("desk", desk=name, contribution=x) for name, x in (("A", 2.0), ("B", -5.0), ("C", 1.0))]
    shown = largest_lines(lines, 2, Line("desk"), total=-1.5, count=4)
    assert shown == [lines[1], lines[0], Line("desk", others=2, contribution=1.5)]
    assert len(largest_lines(lines, 3, Line("desk"), total=-2.0, count=3)) == 3


def test_a_what_if_shows_no_change_that_is_only_rounding():
    def charges(**amounts):
        charge = {"scope": "firm", "node": "firm", "component": "sbm", "binding": True}
        rows = [charge | {"risk_class": name, "amount": amount} for name, amount in amounts.items()]
        return pa.Table.from_pylist(rows, CHARGES)

    def changes(before, after):
        return {row["broad_class"]: row["change"] for row in class_changes(before, after).to_pylist()}

    assert changes(charges(girr=1e6), charges(girr=1e6 + 1e-9)) == {"total": 0}
    assert changes(charges(girr=1e6, fx=4), charges(girr=1e6, equity=1)) == {
        "total": -3,
        "equity": 1,
        "fx": -4,
    }


def test_exceptions_are_counted_by_year_on_days_that_have_a_var():
    daily = pa.table(
        {
            "scope": ["firm"] * 4,
            "node": ["firm"] * 4,
            "as_of": [date(2023, 12, 28), date(2023, 12, 29), date(2024, 1, 2), date(2024, 1, 3)],
            "var_99": [None, 10.0, 10.0, 10.0],
            "var_97_5": [None, 8.0, 8.0, 8.0],
            "hypothetical": [-50.0, -11.0, -10.0, 20.0],
        }
    )
    counts = exceptions_by_year(daily).drop_columns(["scope", "node"]).to_pydict()
    assert counts == {
        "year": [2023, 2024],
        "days": [1, 2],
        "exceptions_99": [1, 0],
        "exceptions_97_5": [1, 1],
    }
