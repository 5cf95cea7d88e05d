"""The published examples of both formats: how many import, and that each of those has a value."""

import math
from collections import defaultdict

import pytest

from benchmarks.import_coverage import cases, parts
from frtb_spark.common.problems import describe_problem
from tests.importers.support import FLAT, Imported
from tests.support import SHARED, needs_shared

LEAST_SHARES = {"ORE": 0.85, "ORE outside bulk/": 0.72, "FpML": 0.5, "FpML rates/": 0.8}


def prices_inside_barriers(trades):
    """A price for each underlying that has reached none of its barriers, since the engine refuses that."""
    bounds = defaultdict(lambda: [0.0, math.inf])
    for trade in trades:
        if "lower_barrier" in trade or "upper_barrier" in trade:
            bound = bounds[trade["type"].startswith("fx"), trade["underlying"], trade["currency"]]
            bound[0] = max(bound[0], float(trade.get("lower_barrier", 0)))
            bound[1] = min(bound[1], float(trade.get("upper_barrier", "inf")))
    levels = {}
    for (is_fx, underlying, currency), (lower, upper) in bounds.items():
        price = (lower + upper) / 2 if upper < math.inf else 1.1 * lower
        if not is_fx:
            levels[underlying] = price
        elif underlying == "USD":
            levels[f"fx_rate:{currency}USD"] = 1 / price
        else:
            levels[f"fx_rate:{underlying}USD"] = price * levels.get(f"fx_rate:{currency}USD", FLAT["fx_rate"])
    return levels


@pytest.mark.parametrize("source", [pytest.param(name, marks=needs_shared(f"cases/{name}")) for name in ("ore", "fpml")])
def test_enough_examples_import_and_each_of_those_has_a_finite_value(source, tmp_path):
    records, faults = [], []
    for place, case in enumerate(cases(source, SHARED / "cases")):
        records += case.import_into(tmp_path / str(place))
        book = Imported.read(tmp_path / str(place), case.as_of)
        if book.rows["trades"]:
            legs, problems = book.bank(prices_inside_barriers(book.rows["trades"])).checked()
            found = problems.table().to_pylist()
            faults += [(case.file.name, describe_problem(row)) for row in found if not row["warning"]]
            assert all(map(math.isfinite, legs["present_value"].to_pylist())), case.file
    assert faults == []
    assert len(records) == {"ore": 1026, "fpml": 179}[source]
    for title, part in parts(source, records).items():
        assert sum(row["status"] == "imported" for row in part) / len(part) >= LEAST_SHARES[title], title
