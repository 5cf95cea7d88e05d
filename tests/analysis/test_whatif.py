"""`whatif` under the standardised approaches, against the changed book's own capital."""

import json

import pyarrow as pa
import pytest

from frtb_spark import whatif
from frtb_spark.analysis.recomputing import stored
from tests.analysis.changing_bank import amended, capital_of, contribution, new_bank, stand_alone, without
from tests.support import figures, frtb, select, succeeds, total, write_csv

METHODS = [("basel-2019", "sa"), ("basel-2019", "ssa"), ("basel-2013", "sa")]
HEDGE = {"trade_id": "hedge", "desk": "Shares", "portfolio": "Options", "type": "equity", "currency": "USD"}
HEDGE |= {"underlying": "ACME", "quantity": 400}
UNREAD = {
    "shortfall.confidence=0.99": "only internal models read it",
    "simplified.scaling.equity=2": "only ssa reads it",
    "rwa_factor=10": "capital does not depend on it",
    "sbm.equity.risk_weights.1=0.55": "that is its value already",
}


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    root = tmp_path_factory.mktemp("whatif")
    for rulebook, approach in (("basel-2013", "sa"), ("eu-crr", "sa"), ("basel-2019", ["sa", "ssa"])):
        bank = new_bank(rulebook=rulebook, approach=approach)
        bank.trade("equity", "Shares", trade_id="apart", underlying="OIL", quantity=5, exclusion="cva_hedge")
        succeeds("run", bank.write(root / rulebook), "--lake", root / "lake")
    return root / "lake"


def assert_gives(answer, before, after):
    """The answer has every node whose capital moves, and no other but the firm."""
    found = {(row["scope"], row["node"]): row["after"] for row in select(answer.table, broad_class="total")}
    moved = {
        node: figure for node, figure in after.items() if figure != pytest.approx(before[node], rel=1e-10)
    }
    assert moved and found == pytest.approx(moved, rel=1e-10)
    assert not said(answer, "does not reproduce")


def said(answer, words):
    return any(words in text for text in answer.warnings)


@pytest.mark.parametrize(("rulebook", "approach"), METHODS)
def test_scaled_trades_give_the_capital_of_a_book_with_those_sizes(lake, rulebook, approach):
    bank = new_bank(rulebook=rulebook, approach=approach)
    before = capital_of(bank)
    amended(amended(bank, "trades", "bond", notional=3e4), "trades", "call", quantity=-1750)
    amended(without(bank, "share"), "trades", "fund", quantity=50)
    factors = {"bond": 0.3, "call": 2.5, "share": 0, "fund": 0.25}
    answer = whatif(lake, scale=factors, rulebook=rulebook, approach=approach)
    assert_gives(answer, before, capital_of(bank))
    assert answer.table.column_names == ["scope", "node", "broad_class", "before", "after", "change"]


@pytest.mark.parametrize(("rulebook", "approach"), METHODS)
def test_a_downgrade_reaches_bonds_indices_funds_and_tranches(lake, rulebook, approach):
    bank = new_bank(rulebook=rulebook, approach=approach)
    before = capital_of(bank)
    amended(amended(bank, "issuers", "ACME", rating="BB+"), "tranches", "ABS", rating="B")
    answer = whatif(lake, downgrade={"ACME": None, "ABS": "B2"}, rulebook=rulebook, approach=approach)
    assert_gives(answer, before, capital_of(bank))
    assert said(answer, "spreads, prices and volatilities are held fixed")
    assert "ACME is rated BB+, in place of BBB-." in str(answer)


def test_a_default_decomposes_the_debt_again(lake):
    answer = whatif(lake, downgrade="BANK=D", rulebook="basel-2019")
    defaulted = amended(new_bank(), "issuers", "BANK", rating="DEFAULTED")
    assert_gives(answer, capital_of(new_bank()), capital_of(defaulted))
    assert said(answer, "trades.csv, line 3")  # A run would warn that this debt in default has no price.


def test_every_kind_of_change_at_once_gives_the_figures_of_a_run(compute, lake, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "TRADES_PER_BATCH", 5)
    rules = {"sbm": {"equity": {"risk_weights": {7: 0.6}}}, "drc": {"risk_weights": {"BB": 0.2}}}
    bank = amended(without(new_bank(rules=rules), "euro"), "issuers", "ACME", rating="BB+")
    amended(amended(bank, "trades", "bond", notional=5e4), "trades", "share", quantity=800)
    bank.rows["trades"].append(HEDGE)
    sold = HEDGE | {"trade_id": "sold", "underlying": "OIL", "quantity": 100}
    flags = [
        *(
            "--add",
            write_csv(tmp_path / "add.csv", [HEDGE]),
            "--subtract",
            write_csv(tmp_path / "s.csv", [sold]),
        ),
        *("--remove", "euro", "--scale", "bond=0.5", "--downgrade", "ACME", "--rulebook", "basel-2019"),
        *("--set", "sbm.equity.risk_weights.7=0.6", "drc.risk_weights={BB: 0.2}", "--format", "json"),
    ]
    rows = json.loads(succeeds("whatif", "--lake", lake, *flags))["rows"]
    found = {(row["scope"], row["node"]): row["after"] for row in rows if row["broad_class"] == "total"}
    run = compute(bank.write(tmp_path / "changed"))
    assert found == pytest.approx(figures(run.results["sa"].summaries["capital"], "capital"), rel=1e-10)


@pytest.mark.parametrize(
    ("rulebook", "approach", "path", "value"),
    [
        ("basel-2019", "sa", "sbm.girr.risk_weights", [0.02] * 10),
        ("eu-crr", "sa", "sbm.equity.large_cap.amount", 1e10),
        ("basel-2019", "ssa", "simplified.scaling.equity", 2.0),
    ],
)
def test_a_figure_that_is_set_acts_as_the_rules_setting_does(lake, rulebook, approach, path, value):
    rules = value
    for key in reversed(path.split(".")):
        rules = {key: rules}
    before, after = (
        capital_of(new_bank(rulebook=rulebook, approach=approach, rules=one)) for one in ({}, rules)
    )
    assert_gives(whatif(lake, set={path: value}, rulebook=rulebook, approach=approach), before, after)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"set": list(UNREAD)}, UNREAD.values()),
        ({"set": "sbm.commodity.risk_weights.1=0.9", "downgrade": "BANK"}, ["the change moves nothing"]),
        ({"scale": "apart=2"}, ["have no standardised risk in the run"]),
        ({"set": "default_model.paths=2e6"}, ["only internal models read it"]),
    ],
)
def test_a_change_that_moves_nothing_says_so(lake, change, words):
    answer = whatif(lake, rulebook="basel-2019", **change)
    assert answer.table["change"].to_pylist() == [0]
    assert [text for text in words if not said(answer, text)] == []


@pytest.mark.parametrize("approach", ["sa", "ssa"])
def test_a_portfolio_has_its_own_capital_and_its_contribution_before_and_after(lake, approach):
    banks = [
        new_bank(approach=approach),
        amended(new_bank(approach=approach), "trades", "call", quantity=-350),
    ]
    banks[1].rows["trades"].append(HEDGE)
    added = pa.Table.from_pylist([HEDGE])
    table = whatif(
        lake, add=added, scale="call=0.5", node="Options", rulebook="basel-2019", approach=approach
    ).table
    for bank, side in zip(banks, ("before", "after"), strict=True):
        assert total(table, side, node="Options", broad_class="total") == pytest.approx(
            stand_alone(bank, "Options")
        )
        assert total(table, side, measure="contribution") == pytest.approx(
            contribution(bank, "Options"), rel=1e-6
        )
        assert total(table, side, node="firm") == pytest.approx(capital_of(bank)["firm", "firm"])


def test_a_business_line_of_every_desk_moves_as_the_firm_does_under_a_downgrade(lake):
    table = whatif(lake, downgrade="ACME", node="Markets", rulebook="basel-2019").table
    firm = capital_of(amended(new_bank(), "issuers", "ACME", rating="BB+"))["firm", "firm"]
    assert [
        row["after"] for row in table.to_pylist() if row["broad_class"] in ("total", None)
    ] == pytest.approx([firm] * 3)


def test_a_run_that_does_not_reproduce_is_warned_of(lake, monkeypatch):
    from frtb_spark.standardised.sbm import from_legs

    corrected = from_legs.vegas
    monkeypatch.setattr(from_legs, "vegas", lambda *given: list(corrected(*given)) * 2)
    assert said(whatif(lake, downgrade="ACME", rulebook="basel-2019"), "the run does not reproduce")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--scale", "bond"), "'bond' is not in the form TRADE_ID=FACTOR"),
        (("--scale", "bond=half"), "write a multiple"),
        (("--scale", "bond=nan"), "write a multiple"),
        (("--scale", "bond=-1"), "remove the trade and add its reverse"),
        (("--scale", "bond=2", "bond=3"), "'bond' is given twice"),
        (("--scale", "bond=2", "--remove", "bond"), "both removed and scaled"),
        (("--scale", "a=b=2"), "has no trade 'a=b' to scale"),
        (("--set", "sbm.equty.repo_scale=0.1"), "Is it sbm.equity.repo_scale"),
        (("--set", "repo_scale=0.1"), "Is it sbm.equity.repo_scale?"),
        (("--set", "sbm.girr.risk_weights.3=0.1"), "is a list, so give all of it"),
        (("--set", "sbm.equity.repo_scale=lots"), "sbm.equity.repo_scale: Input should be a valid number"),
        (("--set", "sbm.equity.repo_scale=[0.1"), "is not in the form FIGURE=VALUE"),
        (("--set", "methods.sa=vertex"), "use frtb compare"),
        (("--set", "simplified=null"), "which methods there are"),
        (("--downgrade", "acme"), "has no issuer or tranche 'acme'. Is it ACME?"),
        (("--downgrade", "IDX"), "IDX is unrated, so it has no notch below"),
        (("--downgrade", "ACME=junk"), "'junk' is not a long-term agency rating"),
        (("--downgrade", "FUND"), "is a fund"),
        (("--remove", "bond", "--node", "Option"), "Is it Options?"),
    ],
)
def test_a_bad_what_if_gets_a_clear_answer(lake, flags, message):
    status, output, error = frtb("whatif", "--lake", lake, "--rulebook", "basel-2019", *flags)
    assert (status, output, message in error) == (2, "", True), error
