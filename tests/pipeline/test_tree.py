"""Whole runs of a bank with a tree and limits, against runs of each node's own trades."""

import json
from collections import defaultdict
from copy import deepcopy
from datetime import timedelta

import pytest

from frtb_spark import InputError, check, explain, run
from tests.lakes.test_formats import FORMATS, unpacked
from tests.pipeline.test_allocated_methods import BAFIN, new_bank
from tests.support import TODAY, frtb, lake_table, on_engine, select, succeeds, total, write_csv

EMBEDDED = on_engine("embedded", "the module's other runs cover the tree on Spark")
TOMORROW = TODAY + timedelta(1)
ODD = "O'Brien <b>"
PARENTS = {
    "Markets": None,
    "Shares": "Markets",
    "Abroad": "Markets",
    "Bonds": "Rates",
    ODD: "Bonds",
    "Idle": "Rates",
}
PORTFOLIOS = {
    "LONG": "Hedges",
    "CALL": "Hedges",
    "FUND": "Hedges",
    "SHORT": "Hedges",
    "FAR": "Bonds",
    "NEAR": ODD,
}
# The trades of each node that has no rows in `capital`. The entity of Abroad offsets with no other.
BOOKS = {
    "Markets": {"LONG", "CALL", "FUND", "KRONER", "SHORT", "OTHER"},
    "Shares/Hedges": {"LONG", "CALL", "FUND"},
    "Abroad/Hedges": {"SHORT"},
    "Bonds": {"FAR", "NEAR"},
    ODD: {"NEAR"},
}
EU = {"rulebook": "eu-crr", "approach": ["sa", "ssa"]}
METHODS = {
    "sbm": EU | {"approach": "sa"},
    "simplified": EU | {"approach": "ssa"},
    "vertex": {"rulebook": "basel-2013", "approach": "sa"},
    "fuller": BAFIN | {"approach": "sa"},
}


def bank_with_tree(settings, limits=(), hedge_book="trading", **more):
    bank = new_bank(settings, hedge_book, **more).fund("F", 50)
    bank.trade("fund", "Shares", trade_id="FUND", underlying="F", quantity=10)
    for trade in bank.rows["trades"]:
        trade["portfolio"] = PORTFOLIOS.get(trade["trade_id"])
    bank.rows["hierarchy"] = [{"node": node, "parent": parent} for node, parent in PARENTS.items()]
    bank.rows["limits"] = [dict(zip(("node", "limit", "approach"), row, strict=False)) for row in limits]
    return bank


def without_tree(bank, trade_ids=None):
    bank = deepcopy(bank)
    trades = [row | {"portfolio": None} for row in bank.rows["trades"]]
    bank.rows |= {
        "hierarchy": [],
        "limits": [],
        "trades": [row for row in trades if not trade_ids or row["trade_id"] in trade_ids],
    }
    return bank


def capital_alone(method, node):
    return total(
        without_tree(bank_with_tree(METHODS[method]), BOOKS[node]).results()["capital"],
        "capital",
        scope="firm",
    )


def of_run(method):
    return {name: METHODS[method][name] for name in ("rulebook", "approach")}


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    """Three rulebooks. Under the EU's, the portfolio Bonds is above its limit."""
    lake = tmp_path_factory.mktemp("lake")
    inputs = bank_with_tree(EU, [("Bonds", 10, "sa"), ("firm", 1e6), ("Idle", 0)]).write(
        tmp_path_factory.mktemp("in")
    )
    status, output, error = frtb("run", inputs, "--lake", lake, "--breach-status", 7)
    assert status == 7, error
    assert [line.split()[0] for line in output.splitlines() if line.endswith("BREACHED")] == ["Bonds"]
    assert error.count("LIMIT BREACHED: Bonds needs") == 1
    for method in ("vertex", "fuller"):
        succeeds("run", bank_with_tree(METHODS[method]).write(tmp_path_factory.mktemp("in")), "--lake", lake)
    return lake


@pytest.mark.parametrize("method", METHODS)
def test_a_nodes_capital_is_that_of_its_own_trades(lake, method):
    found = {
        row["node"]: row["capital"] for row in select(lake_table(lake, "node_capital"), **of_run(method))
    }
    capital = select(lake_table(lake, "capital"), **of_run(method))
    assert {row["scope"] for row in capital} == {"firm", "entity", "desk"}
    plain = without_tree(bank_with_tree(METHODS[method])).results()["capital"].to_pylist()
    expected = {row["node"]: row["capital"] for row in plain}
    assert {row["node"]: row["capital"] for row in capital} == pytest.approx(expected)
    expected |= {node: capital_alone(method, node) for node in BOOKS} | {"Idle": 0}
    assert found == pytest.approx(expected, rel=1e-12)


def check_contributions(lake, **of_the_run):
    """Each node's is the sum of its trades', and of its children's and its own."""
    nodes, by_trade = lake_table(lake, "node_capital"), lake_table(lake, "trade_contributions")
    figures = {row["node"]: row for row in select(nodes, **of_the_run)}
    for name, row in figures.items():
        children = total(nodes, "contribution", parent=name, **of_the_run)
        if row["level"] != "entity":
            assert row["contribution"] == pytest.approx(children + row["direct_contribution"])
    assert figures["firm"]["contribution"] == pytest.approx(figures["firm"]["capital"])
    assert total(nodes, "contribution", level="entity", **of_the_run) == pytest.approx(
        figures["firm"]["capital"]
    )
    for node, trade_ids in BOOKS.items():
        parts = [
            total(by_trade, "contribution", scope="firm", trade_id=one, **of_the_run) for one in trade_ids
        ]
        assert figures[node]["contribution"] == pytest.approx(sum(parts))


@pytest.mark.parametrize("method", METHODS)
def test_contributions_add_up_the_tree(lake, method):
    check_contributions(lake, **of_run(method))


@pytest.mark.parametrize("method", METHODS)
def test_explain_sets_a_node_beside_its_children(lake, method):
    answer = explain(lake, node="bonds", top=99, **of_run(method))
    rows = answer.table.to_pylist()
    assert [(row["level"], row["scope"], row["node"], row["description"]) for row in rows[:4]] == [
        ("node", "portfolio", "Bonds", "Rates"),
        ("child", "portfolio", ODD, "Bonds"),
        ("direct", "portfolio", "Bonds", None),
        ("capital", "portfolio", "Bonds", None),
    ]
    alone = capital_alone(method, "Bonds")
    assert [row["amount"] for row in rows[:2]] == pytest.approx([alone, capital_alone(method, ODD)])
    assert rows[0]["contribution"] == pytest.approx(rows[1]["contribution"] + rows[2]["contribution"])
    assert total(answer.table, "contribution", level="charge") == pytest.approx(alone)
    assert answer.warnings == ()


def lines(table):
    """An explanation's figures by their labels, whichever node it is of."""
    figures = ("amount", "risk_weight", "k_b", "s_b", "contribution")
    found = defaultdict(list)
    for row in table.drop_columns(["scope", "node"]).to_pylist():
        if row["level"] not in ("node", "child", "direct"):
            found[tuple(value for name, value in row.items() if name not in figures)] += map(row.get, figures)
    return {(labels, place): figure for labels, own in found.items() for place, figure in enumerate(own)}


def test_a_business_line_is_explained_as_a_run_of_its_trades_is(lake, tmp_path):
    run(without_tree(bank_with_tree(EU), BOOKS["Markets"]).write(tmp_path / "in"), lake=tmp_path / "lake")
    assert not any((tmp_path / "lake" / name).exists() for name in ("nodes", "node_capital", "limit_use"))
    narrowed = {"risk_class": "equity", "top": 1}
    for method in ("sbm", "simplified"):
        for asked in ({"top": 9}, narrowed, {"by": "desk"}, {"by": "factor"}, {"by": "trade"} | narrowed):
            ours = explain(lake, node="Markets", **of_run(method), **asked).table
            theirs = explain(tmp_path / "lake", **of_run(method), **asked).table
            assert lines(ours) == pytest.approx(lines(theirs), abs=1e-9), (method, asked)
    assert {"Branch", "F"} <= set(
        explain(lake, node="Markets", top=9, **of_run("sbm")).table["standalone"].to_pylist()
    )


@pytest.mark.parametrize("method", ["vertex", "fuller"])
def test_a_portfolio_that_is_all_of_a_desks_risk_in_a_class_has_its_lines(lake, method):
    """The desk's other trade is cash in kroner, which has no equity risk."""
    asked = of_run(method) | {"risk_class": "equity", "top": 9}
    ours, desks = (
        explain(lake, **node, **asked).table.slice(1)
        for node in ({"node": "Shares/Hedges"}, {"desk": "Shares"})
    )
    assert len(select(desks, level="trade")) > 1
    assert lines(ours.slice(1)) == pytest.approx(lines(desks), abs=1e-9)


def test_explain_takes_every_node_and_says_why_not(lake):
    asked = of_run("sbm")
    assert explain(lake, node="Idle", **asked).table["contribution"].to_pylist() == [0, 0]
    assert explain(lake, node="Idle", by="trade", **asked).table["level"].to_pylist() == ["node", "capital"]
    assert {row["node"] for row in select(explain(lake, node="Bank", **asked).table, level="child")} == {
        "Rates",
        "Shares",
    }
    assert f"  {ODD}" in succeeds("explain", "--lake", lake, "--node", "Bonds")
    for name, reason in (("Hedges", "write Abroad/Hedges or Shares/Hedges"), ("Bond", "Is it Bonds?")):
        with pytest.raises(InputError, match=reason):
            explain(lake, node=name, **asked)
    with pytest.raises(InputError, match="only one of them"):
        explain(lake, node="Bonds", desk="Rates")


def test_an_older_lake_has_a_tree_of_desks(tmp_path):
    lake = unpacked(FORMATS[0], tmp_path)
    table = explain(lake, node="firm").table
    assert total(table, "contribution", level="child") == pytest.approx(
        total(table, "contribution", level="capital")
    )


def test_a_breach_is_published_with_its_use(lake):
    use = {(row["node"], row["approach"]): row for row in lake_table(lake, "limit_use").to_pylist()}
    assert {key for key, row in use.items() if row["breached"]} == {("Bonds", "sa")}
    assert use.keys() == {("Bonds", "sa"), ("firm", "sa"), ("firm", "ssa"), ("Idle", "sa"), ("Idle", "ssa")}
    needed = capital_alone("sbm", "Bonds")
    assert [use["Bonds", "sa"][name] for name in ("utilisation", "headroom")] == pytest.approx(
        [needed / 10, 10 - needed]
    )
    assert "Bonds" in succeeds("export", "--lake", lake, "--rulebook", "eu-crr", "--table", "limit_use")


@EMBEDDED
def test_stage_jobs_a_rerun_a_move_and_a_restatement(spark, tmp_path):
    """Branch has a figure of its own too. Tomorrow one trade changes its book, and one its portfolio."""
    lake, own = tmp_path / "lake", {"entities": {"Branch": {"offsets": False, "approach": "sa"}}}
    today = ("--lake", lake, "--as-of", TODAY)
    inputs = bank_with_tree(METHODS["sbm"], [("Markets", 1)], **own).write(tmp_path / "in")
    succeeds("stage", "ingest", inputs, "--lake", lake)
    succeeds("stage", "explode", *today)
    assert frtb("stage", "standardised", *today, "--breach-status", 9)[0] == 9
    nodes = lake_table(lake, "node_capital")
    assert total(nodes, "capital", node="Markets", rulebook="eu-crr") == pytest.approx(
        capital_alone("sbm", "Markets")
    )
    assert {row["node"] for row in select(nodes, rulebook="eu-crr.Branch")} == {
        "firm",
        "Branch",
        "Markets",
        "Abroad",
        "Abroad/Hedges",
    }
    assert explain(lake, rulebook="eu-crr.Branch", node="Markets").warnings == ()
    again = succeeds("rerun", nodes["run_id"][0].as_py(), "--lake", lake, "--format", "json").splitlines()
    assert [[row["breached"] for row in json.loads(text).get("limit_use", [])] for text in again] == [
        [True],
        [],
    ]

    bank = bank_with_tree(METHODS["sbm"], [("Markets", 1)], "banking", as_of=TOMORROW)
    next(row for row in bank.rows["trades"] if row["trade_id"] == "EUROS")["portfolio"] = "Idle"
    days = ("--from", TOMORROW, "--to", TOMORROW)
    assert (
        frtb("backfill", bank.write(tmp_path / "next"), "--lake", lake, *days, "--breach-status", 9)[0] == 9
    )
    (switch,) = lake_table(lake, "switches").to_pylist()
    assert (switch["trade_id"], switch["surcharge"] > 0) == ("SHORT", True)
    check_contributions(lake, as_of=TOMORROW)

    succeeds("run", without_tree(bank).write(tmp_path / "plain"), "--lake", lake, "--breach-status", 9)
    for name in ("hierarchy", "limits", "nodes", "node_capital", "limit_use"):
        assert set(lake_table(lake, name)["as_of"].to_pylist()) == {TODAY}


def test_supplied_rows_need_no_desks_and_no_hierarchy(spark, tmp_path):
    """With one currency, capital is 15% of the net delta, over the root of 2."""
    booked = [
        ("A", "Hedges", 100),
        ("A", "Hedges", -30),
        ("A", None, 5),
        ("B", "Hedges", -20),
        (None, "Loose", 1),
    ]
    rows = [
        {
            "PortfolioID": desk,
            "Portfolio": portfolio,
            "RiskType": "FX_DELTA",
            "Qualifier": "EUR",
            "Amount": amount,
        }
        for desk, portfolio, amount in booked
    ]
    result = run(write_csv(tmp_path / "risk.csv", rows), lake=tmp_path / "lake", as_of=TODAY)
    weight = 0.15 / 2**0.5
    net = {"firm": 56, "A": 75, "A/Hedges": 70, "B": -20, "B/Hedges": -20, "Loose": 1}
    for column, expected in (("capital", abs), ("contribution", float)):
        found = {row["node"]: row[column] / weight for row in result.node_capital.to_pylist()}
        assert found == pytest.approx({node: expected(delta) for node, delta in net.items()})
    for node in ("A/Hedges", "Loose"):
        by_trade = explain(tmp_path / "lake", node=node, by="trade").table
        assert total(by_trade, "contribution", level="trade") == pytest.approx(net[node] * weight)


def faults(answer):
    return {
        (row["source_file"].rsplit("/")[-1], row["source_line"]): f"{row['column']} {row['reason']}"
        for row in select(answer.table, severity="fault")
    }


def test_check_and_run_name_the_faults_of_a_mapped_tree(compute, tmp_path):
    columns = {"limits": {"node": "Book", "limit": {"from": "Millions", "scale": 1e6}}}
    bank = bank_with_tree(METHODS["sbm"], columns=columns, on_bad_rows="continue")
    bank.rows["limits"] = [{"Book": "Bonds", "Millions": 2}, {"Book": "Nowhere", "Millions": 1}]
    bank.rows["trades"][0]["portfolio"] = "Bonds"
    found = faults(check(bank.write(tmp_path)))
    assert found.keys() == {("limits.csv", 3), ("trades.csv", 2)}
    assert "lies under the desk Rates in hierarchy, but the row is booked on Shares" in found["trades.csv", 2]
    with pytest.raises(InputError, match=r"limits\.csv, line 3: .*Book.* is no node of the tree"):
        compute(tmp_path)
    del bank.rows["limits"][1]
    computed = compute(bank.write(tmp_path))
    assert computed.rejected_rows == 1
    assert computed.results["sa"].summaries["limit_use"]["limit"].to_pylist() == [2e6]
