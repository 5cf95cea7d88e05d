"""C 91.00 from tables that are made by hand."""

import pyarrow as pa
import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import RunError
from frtb_spark.rules.default_risk import RraoRules
from frtb_spark.standardised.results import CHARGES, capital_by_node
from frtb_spark.standardised.returns import gross
from frtb_spark.standardised.returns.summary import summary_return
from tests.support import select

FIRM = {"scope": "firm", "node": "firm"}


def table(name, *rows):
    return pa.Table.from_pylist([FIRM | row for row in rows], schema_of(name))


def charge(component, amount, binding=True, **labels):
    return {"component": component, "amount": amount, "binding": binding} | labels


def sbm(risk_class, measure, amounts, binds):
    return [
        charge("sbm", amount, scenario == binds, risk_class=risk_class, measure=measure, scenario=scenario)
        for scenario, amount in zip(("low", "medium", "high"), amounts, strict=True)
    ]


def values(rows, column="value"):
    return {(row["row_code"], row["column_code"]): row[column] for row in select(rows, scope="firm")}


def summary(charges, *parts):
    charges = pa.Table.from_pylist([FIRM | row for row in charges], CHARGES)
    parts = pa.concat_tables([gross.PARTS.empty_table(), *parts])
    return summary_return(capital_by_node(charges, {}, 12.5), charges, parts, 12.5, None)


def residual(exotic_rate=0.01, **charges):
    buckets = table("buckets", *({"bucket": name, "k_b": k_b} for name, k_b in charges.items()))
    return gross.residual_risk(buckets, RraoRules(exotic=exotic_rate, other=0.001))


def test_what_is_capitalised_alone_is_added_cell_by_cell_in_its_own_scenario():
    book = [*sbm("equity", "delta", (10, 20, 30), "high"), *sbm("equity", "vega", (3, 2, 1), "high")]
    found = values(summary([*book, *sbm("equity", "delta", (700, 600, 500), "low")]))
    scenario_columns = [f"0{number:02}0" for number in range(4, 16)]
    for row in ("0010", "0060"):
        assert [found[row, column] for column in scenario_columns] == [
            *(710, 3, 0, 713),
            *(620, 2, 0, 622),
            *(530, 1, 0, 531),
        ]
        assert (found[row, "0190"], found[row, "0200"]) == (31 + 700, 12.5 * 731)


def test_the_sbm_multiplier_is_in_each_class_and_the_rest_only_in_the_total():
    before_own = 0.9 * 400 + 50 + 7 + 20 + 3
    charges = [
        *sbm("girr", "delta", (100, 90, 80), "low"),
        *sbm("fx", "curvature", (300, 300, 300), "low"),
        charge("sbm_multiplier", -40),
        charge("drc", 50, risk_class="csr_sc"),
        charge("rrao", 7),
        charge("rrao_exempt_hedges", 1000, binding=False),
        charge("switching_surcharge", 20),
        charge("fund_short", 3),
        charge("own_multiplier", -0.25 * before_own),
    ]
    rows = summary(charges, residual(exotic=5, other=2))
    found, notes = values(rows), values(rows, "note")
    assert {row: value for (row, column), value in found.items() if column == "0190"} == pytest.approx(
        {"0010": 0.75 * before_own, "0020": 90, "0080": 270, "0110": 50, "0120": 5, "0130": 2}
    )
    assert (found["0010", "0070"], found["0080", "0060"]) == (400, 300)
    assert (found["0120", "0180"], found["0130", "0180"]) == pytest.approx((500, 2000))
    assert "multiplier of 0.9" in notes["0020", "0190"]
    assert (notes["0020", "0070"], notes["0110", "0190"]) == (None, None)
    for part in ("switching_surcharge (20.00)", "fund_short (3.00)", "own_multiplier of 0.75"):
        assert part in notes["0010", "0190"]


def test_a_node_with_no_risk_has_only_its_total():
    assert {(row, value) for (row, _), value in values(summary([])).items()} == {("0010", 0)}


def test_rows_that_do_not_add_up_to_capital_are_refused():
    with pytest.raises(RunError, match=r"adds up to 5\.00, but its capital is 7\.00"):
        summary([charge("rrao", 7)], residual(exotic=5))


def test_a_rate_of_zero_gives_no_notional():
    assert values(residual(exotic_rate=0, exotic=0)) == {("0120", "0190"): 0}


def test_jumps_are_gross_and_unscaled_for_the_firm_and_each_entity():
    jumps = [("A", "DRC_NS", 100), ("A", "DRC_NS", -100), ("B", "DRC_NS", 30), (None, "DRC_SNC", -5)]
    rows = table(
        "sensitivities",
        *({"desk": desk, "risk_type": kind, "amount": x, "weighted": x / 4} for desk, kind, x in jumps),
    )
    parts = gross.gross_jumps(rows, {"A": "One", "B": "Two"})
    assert {row["scope"] for row in parts.to_pylist()} == {"firm", "entity"}
    assert [row["value"] for row in select(parts, node="One")] == [100, -100]
    found = values(summary([], parts))
    cells = [(row, column) for row in ("0090", "0100") for column in ("0160", "0170")]
    assert [found[cell] for cell in cells] == [130, -100, 0, -5]


def test_a_batch_with_no_rows_gives_no_cells():
    nothing = table("sensitivities"), table("weighted_factors")
    parts = [gross.gross_jumps(nothing[0], {}), gross.unweighted_deltas(nothing[1]), residual()]
    assert [len(part) for part in parts] == [0, 0, 0]
