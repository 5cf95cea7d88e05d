"""The hierarchy's faults, the ordinary files that are none, the names of nodes, and limits."""

import pyarrow as pa
import pytest

from frtb_spark import calc
from frtb_spark.files.reader import read_file
from frtb_spark.inputs.extracts.headers import expected_titles
from frtb_spark.inputs.extracts.suggesting import Sample
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import find_sources
from frtb_spark.inputs.tables.screening import read_input
from frtb_spark.inputs.tree.hierarchy import Hierarchy
from frtb_spark.inputs.tree.limits import (
    breach_warnings,
    empty_portfolio_warnings,
    limit_problems,
    limit_use,
    unchecked_warnings,
)
from frtb_spark.inputs.tree.nodes import Holding, Tree
from tests.support import TODAY, messages, typed

DESKS = {"Rates": "Bank", "FX": "Bank", "Credit": "Markets"}


def read(name, text, **settings):
    settings = Settings(as_of=TODAY, **settings)
    raw = read_file(
        text.encode(), f"{name}.csv", settings.text, expected_titles(name, settings.columns.get(name))
    )
    return read_input(raw, name, settings)


def hierarchy(*lines, booked=(), desks=DESKS):
    rows, problems = read("hierarchy", "\n".join(["node,parent", *lines, ""]))
    assert not problems.bad.any()
    return Hierarchy(rows, desks, [Holding(*one) for one in booked])


def tree(*lines, **more):
    checked = hierarchy(*lines, **more)
    assert not checked.problems().bad.any()
    assert not checked.misplaced()
    return checked.tree()


def parents(tree):
    return {node.name: tree.parent(node).name for node in tree.nodes if tree.parent(node)}


@pytest.mark.parametrize(
    ("lines", "faults"),
    [
        (
            ["A,B", "B,C", "C,A", "Rates,A"],
            [
                "line 2: node 'A' is in a cycle, A under B under C under A",
                "line 3: node 'B' is in a cycle, B under C under A under B",
                "line 4: node 'C' is in a cycle, C under A under B under C",
            ],
        ),
        (["A,A"], ["line 2: node 'A' is in a cycle, A under A: leave the parent of the top node blank"]),
        (
            ["Swaps,Ratess"],
            [
                "line 2: parent 'Ratess' is no desk and has no row as a node (is it Rates?), so Swaps is an "
                "orphan"
            ],
        ),
        (
            ["Macro,", "Rates,Macro", "FX,Other"],
            ["line 4: parent 'Other' is no desk and has no row as a node, so FX is an orphan"],
        ),
        (
            ["Swaps,Rates", "Swaps,FX"],
            [f"line {line}: node 'Swaps' has 2 parents, FX, Rates" for line in (2, 3)],
        ),
        (
            ["Swaps,Rates", "FX,Swaps"],
            ["line 3: node 'FX' is a desk, and so cannot lie under the desk Rates"],
        ),
        (["Top,", "firm,Top"], ["line 3: parent 'Top' cannot be above the firm"]),
        (
            ["Bank,", "Other,", "Rates,Bank", "FX,Other"],
            ["line 4: parent 'Bank' is ambiguous: the legal entity of that name differs from it in FX"],
        ),
    ],
)
def test_a_fault_names_its_line_and_its_cause(lines, faults):
    assert messages(hierarchy(*lines).problems().table()) == [f"hierarchy.csv, {text}" for text in faults]


UNDER_MACRO = {"Rates": "Macro", "FX": "Macro", "Credit": "firm", "Macro": "firm"}
LONG_NAME = "Fixed Income and Currencies"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["Rates,Macro", "FX,Macro", "Macro,"], UNDER_MACRO),
        (["Firm,", "Macro,Firm", "Rates,Macro", "FX,Macro", "Credit,firm"], UNDER_MACRO),
        (["Rates,Macro", "FX,Macro", "Rates,Macro"], UNDER_MACRO),
        (["Rates,Macro", "FX,Macro", "Macro,NULL"], UNDER_MACRO),
        (
            ["Macro,Bank", "Rates,Macro", "FX,Macro", "Credit,Bank"],
            UNDER_MACRO | {"Macro": "Bank", "Credit": "Bank", "Bank": "firm"},
        ),
        (
            ["Rates,Bank", "FX,Bank", "Credit,Markets"],
            {"Rates": "Bank", "FX": "Bank", "Credit": "Markets", "Bank": "firm", "Markets": "firm"},
        ),
        (
            ["Macro,", "Rates,Macro", "FX,Macro", f"Credit,{LONG_NAME}", f"{LONG_NAME},"],
            UNDER_MACRO | {"Credit": LONG_NAME, LONG_NAME: "firm"},
        ),
    ],
)
def test_an_ordinary_file_is_no_fault(lines, expected):
    assert not len(hierarchy(*lines).problems().table())
    assert parents(tree(*lines)) == expected


def test_a_row_whose_portfolio_lies_elsewhere_is_misplaced():
    booked = [("Rates", "Swaps"), ("FX", "Swaps"), (None, "Swaps"), ("FX", "Macro"), ("FX", "Loose")]
    booked += [("FX", "Rates"), ("Rates", "Rates"), ("FX", None), ("FX", "Unlisted")]
    assert hierarchy("Swaps,Rates", "Rates,Macro", "Macro,", "Loose,Macro", booked=booked).misplaced() == {
        ("FX", "Swaps"): "lies under the desk Rates in hierarchy, but the row is booked on FX",
        (None, "Swaps"): "lies under the desk Rates in hierarchy, but the row is booked on no desk",
        ("FX", "Macro"): "is a business line in hierarchy, but the row is booked on FX",
        ("FX", "Loose"): "lies under no desk in hierarchy, but the row is booked on FX",
        ("FX", "Rates"): "is a desk in hierarchy, but the row is booked on FX",
    }


def test_a_slip_that_would_empty_a_node_is_warned_of():
    checked = hierarchy("Macro,", "rates,Macro", "Spot,FX", booked=[("FX", "Sopt"), ("Credit", "Bonds")])
    assert messages(checked.problems().table()) == [
        "hierarchy.csv, line 3: node 'rates' is no desk (is it Rates?) and lies under none, so it holds "
        "nothing"
    ]
    assert checked.warnings() == [
        "portfolios that hierarchy does not list hang directly under their desks: FX/Sopt"
    ]


def test_with_no_hierarchy_any_name_is_a_portfolio_of_its_desk():
    booked = [("Rates", "Hedges"), ("FX", "Hedges"), ("Rates", "Rates"), ("FX", "Credit"), ("FX", "firm")]
    found = tree(booked=[*booked, ("Credit", "Bonds"), ("Credit", "FX/Hedges")])
    assert parents(found) == dict.fromkeys(DESKS, "firm") | {
        **dict.fromkeys(("FX/Hedges (2)", "FX/Credit", "FX/firm"), "FX"),
        **dict.fromkeys(("Bonds", "Credit/FX/Hedges"), "Credit"),
        "Rates/Hedges": "Rates",
    }
    assert found.holder("Rates", "Rates").key == ("desk", "Rates")
    for name, meant in {
        "Hedges": ["FX/Hedges (2)", "Rates/Hedges"],
        "Credit": ["Credit"],
        "Credit/Bonds": ["Bonds"],
        "BONDS": ["Bonds"],
        "firm": ["firm"],
        "Nothing": [],
    }.items():
        assert [node.name for node in found.named(name)] == meant


def test_a_level_tells_apart_nodes_of_one_name():
    found = tree(desks={"London": "London", "Paris": "London", "Oslo": "Oslo"})
    assert [node.level for node in found.named("London")] == ["entity", "desk"]
    assert [node.desks for node in found.named("desk:London")] == [("London",)]
    assert [node.desks for node in found.named("Oslo")] == [("Oslo",)]


def test_a_tree_has_any_depth_and_survives_its_table():
    chain = [f"P{number + 1},P{number}" for number in range(300)]
    found = Tree.of_table(tree("P0,Rates", *chain, booked=[("Rates", "P300")]).as_table())
    assert len(found.path(found.holder("Rates", "P300"))) == 303
    desks, portfolios = pa.array(["Rates", "Rates", "FX", "Rates"]), pa.array(["P9", "P4", "P9", None])
    assert found.node("portfolio", "P5").holds(desks, portfolios).tolist() == [True, False, False, False]


def limits(*rows):
    return typed("limits", [dict(zip(("node", "limit", "approach"), row, strict=False)) for row in rows])


def test_a_limit_needs_one_node_that_has_a_figure():
    found = tree(booked=[("Rates", "Hedges"), ("FX", "Hedges")])
    rows = limits(
        ("Ratez", 1), ("Hedges", 1), ("FX", 1, "ima"), ("Credit", 1), ("credit", 2, "ssa"), ("firm", 1, "ima")
    )
    assert [text.removeprefix("limits.csv, ") for text in messages(limit_problems(rows, found).table())] == [
        "line 2: node 'Ratez' is no node of the tree: is it Rates?",
        "line 3: node 'Hedges' is the name of 2 nodes: write FX/Hedges or Rates/Hedges",
        "line 4: approach 'ima' gives a capital for the firm alone, and none for FX",
        "line 5: node 'Credit' has more than one limit under ssa",
        "line 6: node 'credit' has more than one limit under ssa",
    ]


def test_a_limit_is_breached_only_above_it_and_never_passes_unmeasured():
    rows, found = limits(("firm", 100), ("Rates", 40), ("FX", 0, "sa"), ("Credit", 1, "ssa")), tree()
    capital = {
        ("firm", "firm"): 100.0,
        ("desk", "Rates"): 50.0,
        ("desk", "FX"): 1e-9,
        ("desk", "Credit"): 9.0,
    }
    use = limit_use(rows, found, "sa", capital)
    assert [(row["node"], row["utilisation"], row["breached"]) for row in use.to_pylist()] == [
        ("firm", 1.0, False),
        ("FX", None, False),
        ("Rates", 1.25, True),
    ]
    assert breach_warnings(use, "sa", "today", "EUR") == [
        "LIMIT BREACHED: Rates needs 50.00 EUR under sa, today, and its limit is 40.00"
    ]
    assert breach_warnings(limit_use(rows, found, "ima", {}), "ima", "today", "EUR") == [
        "LIMIT NOT CHECKED: firm has no capital under ima, today"
    ]
    (warning,) = unchecked_warnings(rows, found, ["sa", "ima"])
    assert warning.endswith("does not compute their approach: Credit under ssa")


@pytest.mark.parametrize(
    "text",
    ["node,limit,currency\nRates,5,EUR\n", "node,limit,unit\nRates,5,millions\n", "node,limit\nRates,€5\n"],
)
def test_a_limit_in_another_currency_or_unit_is_refused(text):
    assert read("limits", text)[1].bad.all()


def test_a_first_limit_with_no_amount_is_refused_and_not_taken_for_a_description():
    (fault,) = messages(read("limits", "node,limit\nfirm,to be agreed\nRates,5\n")[1].table())
    assert fault.startswith("limits.csv, line 2: limit 'to be agreed' is not a number")


def test_nothing_in_a_portfolio_column_refuses_a_trade():
    names = ["#N/A", "NULL", "1.23457E+11", "Subtotal Return", "007"]
    rows = "".join(f"T{number},D,fx_cash,USD,{2**number},{name}\n" for number, name in enumerate(names))
    trades, problems = read("trades", f"trade_id,desk,type,currency,notional,Portfolio\n{rows}")
    assert not problems.bad.any()
    assert trades["portfolio"].to_pylist() == [None, None, *names[2:]]
    trades, problems = read(
        "trades", "trade_id,desk,type,currency,Portfolio,PORTFOLIO\nT,D,fx_cash,USD,A,B\n"
    )
    assert (problems.bad.any(), trades["portfolio"].to_pylist()) == (False, [None])
    assert "were not read: Portfolio, PORTFOLIO" in messages(problems.table())[0]


def test_a_portfolio_heading_may_still_be_the_desk(tmp_path):
    (file := tmp_path / "risk.csv").write_text("Portfolio,RiskType,Qualifier,Amount\nA,FX_DELTA,EUR,100\n")
    (config := tmp_path / "frtb.yaml").write_text("columns: {sensitivities: {portfolio_id: Portfolio}}")
    mapped, plain = (calc(file, reporting_currency="USD", config=one) for one in (config, None))
    assert (mapped.capital["node"].to_pylist(), mapped.warnings) == (["firm", "A"], ())
    assert plain.capital["node"].to_pylist() == ["firm"]
    assert "call it PortfolioID" in plain.warnings[0]
    cells = {"Portfolio": ["A"], "RiskType": ["FX_DELTA"], "Amount": ["100"]}
    assert "  portfolio_id: Portfolio" in Sample("supplied_sensitivities", cells, None, []).suggestion()


@pytest.mark.parametrize("odd", ["Rates/Hedges", "desk:Rates"])
def test_a_portfolios_own_name_does_not_hide_another_nodes_longer_one(odd):
    built = tree(booked=[("Rates", "Hedges"), ("FX", odd)])
    assert len(built.named(odd)) == 2
    assert [node.portfolios for node in built.named(f"FX/{odd}")] == [(odd,)]


@pytest.mark.parametrize(
    ("booked", "is_doubted"),
    [([("FX", None)], True), ([("FX", "Sp0t")], True), ([("FX", "Fwd")], False), ([("Rates", None)], False)],
)
def test_a_limit_on_an_empty_portfolio_is_doubted_if_its_desk_has_stray_rows(booked, is_doubted):
    listed = hierarchy("Spot,FX", "Fwd,FX", booked=booked)
    limits, _ = read("limits", "node,limit\nSpot,100\n")
    warnings = empty_portfolio_warnings(limits, listed.tree(), listed)
    assert [text.rpartition(": ")[2] for text in warnings] == ["Spot"] * is_doubted


def test_a_misspelt_file_is_warned_of(tmp_path):
    for name in ("sensitivities.csv", "limit.csv", "hierachy.xlsx", "notes.csv", "limit.pdf"):
        (tmp_path / name).touch()
    _, warnings = find_sources(tmp_path, Settings(as_of=TODAY))
    assert warnings == [
        f"{tmp_path / name} looks like an input but was not read" for name in ("hierachy.xlsx", "limit.csv")
    ]
