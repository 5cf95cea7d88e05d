"""The published examples of both formats: how many import, and that each of those has a value."""

import math
from collections import defaultdict

import pytest

from benchmarks.import_coverage import cases, parts
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems, describe_problem
from frtb_spark.files.delimited import read_delimited
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.tables.declared import read_table
from frtb_spark.instruments.children import CHILD_TABLES, with_children
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.trade_checks import check_trades
from tests.importers.support import Imported
from tests.support import SHARED, as_csv, needs_shared

LEAST_SHARES = {"ORE": 0.85, "ORE outside bulk/": 0.72, "FpML": 0.5, "FpML rates/": 0.8}
SOURCES = [pytest.param(name, marks=needs_shared(f"cases/{name}")) for name in ("ore", "fpml")]


def has_barrier(trade):
    return "lower_barrier" in trade or "upper_barrier" in trade


def price_inside_barriers(trade):
    lower, upper = float(trade.get("lower_barrier", 0)), float(trade.get("upper_barrier", 0))
    price = (lower + upper) / 2 if lower and upper else 1.1 * lower + 0.9 * upper
    if not trade["type"].startswith("fx"):
        return {trade["underlying"]: price}
    if trade["underlying"] == "USD":
        return {f"fx_rate:{trade['currency']}USD": 1 / price}
    return {f"fx_rate:{trade['underlying']}USD": price}


def typed(name, rows):
    """An unusual term, such as a coupon of 26%, may have a warning."""
    if not rows:
        return schema_of(name).empty_table()
    table, problems = read_table(
        read_delimited(as_csv(rows).encode(), name, TextFormat()), name, TextFormat()
    )
    assert not problems.bad.any(), problems.first_fault()
    return table


def valued(book):
    """The legs and the faults of a book. A barrier option gets a price that has not reached its barriers."""
    plain = [trade for trade in book.rows["trades"] if not has_barrier(trade)]
    markets = [([trade], price_inside_barriers(trade)) for trade in book.rows["trades"] if has_barrier(trade)]
    for trades, levels in markets + [(plain, {})] * bool(plain):
        bank = book.bank(levels)
        bank.rows |= {name: [] for name in CHILD_TABLES}
        context = bank.context()
        rows = book.rows | {"trades": trades}
        tables = {name: typed(name, rows.get(name)) for name in ("trades", *CHILD_TABLES)}
        problems = Problems(with_children(tables["trades"], tables))
        legs = priced_legs(problems, context)
        check_trades(legs, problems, context)
        yield legs, [describe_problem(row) for row in problems.table().to_pylist() if not row["warning"]]


@pytest.mark.parametrize("source", SOURCES)
def test_enough_examples_import_and_each_of_those_has_a_finite_value(source, tmp_path):
    # Files of one date are imported together, which is quicker, and can only refuse more.
    together = defaultdict(list)
    for case in cases(source, SHARED / "cases"):
        together[case.as_of, case.references].append(case)
    records, faults, batches = [], [], list(together.values())
    for place, (first, *others) in enumerate(batches):
        met = first.import_into(tmp_path / str(place), *(case.file for case in others))
        # Some examples are one trade written in two ways. Together the second is refused, so it goes alone.
        repeats = {row["file"] for row in met if "is booked already" in row["reason"]} - {str(first.file)}
        batches += [[case] for case in others if str(case.file) in repeats]
        records += [row for row in met if row["file"] not in repeats]
        for legs, found in valued(Imported.read(tmp_path / str(place), first.as_of)):
            faults += [f"{first.as_of}: {text}" for text in found]
            assert all(map(math.isfinite, legs["present_value"].to_pylist())), first.as_of
    assert faults == []
    assert len(records) == {"ore": 1026, "fpml": 179}[source]
    for title, part in parts(source, records).items():
        assert sum(row["status"] == "imported" for row in part) / len(part) >= LEAST_SHARES[title], title
