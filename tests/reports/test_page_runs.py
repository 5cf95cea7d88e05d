"""The page of every kind of run: each rulebook, no contributions, no trade ids, and older lakes."""

import pytest

from frtb_spark.lake.published import Published
from frtb_spark.reports.page.document import html_page
from tests.lakes.test_formats import FORMATS, unpacked
from tests.reports.pages import check_adds_up, child, overview
from tests.support import TODAY, Bank, lake_table, succeeds, total, write_csv


def check_every_rulebook(lake):
    """Give the approaches, figures and kinds of the trees of the last date's pages."""
    last = Published(lake).runs[-1]["as_of"]
    capital, found = lake_table(lake, "capital"), set()
    for rulebook in {run["rulebook"] for run in Published(lake).matching(last, None)}:
        contents = overview(lake, last, rulebook)
        assert "From the firm to its trades" in html_page(contents, "lake")
        for tree in contents.breakdowns:
            check_adds_up(tree)
            found.add((rulebook, tree.approach, tree.figure, tree.is_allocated))
            if tree.figure == "capital":
                which = {"as_of": last, "rulebook": rulebook, "approach": tree.approach}
                published = total(capital, "capital", scope="firm", **which)
                assert tree.root.stand_alone == contents.trend.capital[tree.approach][last] == published
    return found


def two_desks(**settings):
    bank = (
        Bank(settings)
        .curve("USD", 0.03)
        .issuer("A", "telecoms")
        .factor("equity_price", "A", 1, currency="USD")
    )
    bank.trade("equity", "Long", underlying="A", quantity=300)
    bank.trade("equity", "Short", underlying="A", quantity=-100)
    return bank


def test_every_rulebook_has_trees_that_add_up(spark, tmp_path):
    bank = two_desks()
    bank.trade(
        "cash_flow_schedule", "Long", notional=1000, maturity="2026-01-02", flows=[("2026-01-02", 1000, 30)]
    )
    succeeds("compare", bank.write(tmp_path / "in"), "--lake", tmp_path / "lake")
    rulebooks = {rulebook for rulebook, *_ in check_every_rulebook(tmp_path / "lake")}
    assert rulebooks >= {"basel-2019", "eu-crr", "uk-pra", "basel-2013", "basel-2.5", "bafin-2012"}


@pytest.mark.parametrize("version", FORMATS)
def test_an_older_lake_has_trees_that_add_up(version, tmp_path):
    found = check_every_rulebook(unpacked(version, tmp_path))
    assert {approach for _, approach, *_ in found} >= {"sa", "ima"}


def test_without_contributions_offsets_make_stand_alone_figures_add_up(spark, tmp_path):
    succeeds("run", two_desks(contributions=False).write(tmp_path / "in"), "--lake", tmp_path / "lake")
    contents = overview(tmp_path / "lake")
    by_desk, by_class = (tree.root for tree in contents.breakdowns)
    assert {line.name: line.stand_alone for line in by_desk.children} == pytest.approx(
        {"Long": 114, "Short": 35, None: 76 - 114 - 35}
    )
    assert child(by_desk, "Long", "Credit: default risk").stand_alone == pytest.approx(9)
    assert child(by_class, "Equity risk, delta", "6").stand_alone == pytest.approx(70)
    page = html_page(contents, "lake")
    assert ("The run has no contributions" in page, ">Contribution<" in page) == (True, False)


def test_sensitivities_with_no_trade_id_or_desk_have_lines_of_their_own(spark, tmp_path):
    delta = {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 6, "Label2": "SPOT"}
    rows = [delta | {"Amount": 100, "TradeID": "T1"}, delta | {"Amount": 200}, delta | {"Amount": 400}]
    succeeds("run", write_csv(tmp_path / "s.csv", rows), "--lake", tmp_path / "lake", "--as-of", TODAY)
    contents = overview(tmp_path / "lake")
    (tree,) = contents.breakdowns
    bucket = child(tree.root, "Equity risk", "6")
    assert {line.kind: line.contribution for line in bucket.children} == pytest.approx(
        {"trade": 35, "unnamed": 210}
    )
    assert "Rows with no trade id" in html_page(contents, "lake")
