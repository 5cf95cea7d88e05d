"""Portfolios that change desks or names between two runs, or that a what-if brings.

Under the simplified approach, long shares of one market cost 8% + 8% of their value, times 3.5 (MAR40).
"""

from datetime import timedelta

import pytest

from frtb_spark import InputError, diff, whatif
from tests.support import TODAY, Bank, frtb, select, succeeds, write_csv

pytestmark = pytest.mark.pipeline
RATE = 0.16 * 3.5
BEFORE = [("London", "Spot", 100), ("London", "Movers", 30), ("Paris", "Listed", 5)]
AFTER = [("London", "Spot", 100), ("Paris", "Movers", 30), ("Paris", "Listed", 5), ("Paris", "Spot", 7)]


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moving")
    for day, book in ((TODAY, BEFORE), (TODAY + timedelta(1), AFTER)):
        bank = Bank().issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
        for desk, portfolio, shares in book:
            bank.trade("equity", desk, underlying="A", quantity=shares, portfolio=portfolio)
        inputs = bank.write(folder / str(day))
        write_csv(inputs / "hierarchy.csv", [{"node": "Listed", "parent": "Paris"}])
        status, _, error = frtb(
            "run",
            inputs,
            "--lake",
            folder / "lake",
            "--as-of",
            day,
            "--approach",
            "ssa",
            "--breach-status",
            4,
        )
        assert (status, "no limit was checked" in error) == (0, True), error
    return folder / "lake"


@pytest.mark.parametrize(
    ("node", "before", "after"),
    [("London/Spot", 100, 100), ("London/Movers", 30, 0), ("Paris/Movers", 0, 30), ("Movers", 30, 30)],
)
def test_only_its_trades_move_a_portfolio(lake, node, before, after):
    answer = diff(lake, node=node)
    assert answer.warnings == ()
    for total, causes in (("total", "cause"), ("contribution", "contribution_cause")):
        (line,) = select(answer.table, level=total)
        assert (line["before"], line["after"]) == pytest.approx((RATE * before, RATE * after))
        moves = {row["name"]: row["change"] for row in select(answer.table, level=causes)}
        expected = dict.fromkeys(moves, 0.0) | {"trades": RATE * (after - before)}
        assert moves == pytest.approx(expected, abs=1e-9)


def added(folder, portfolio):
    trade = {"trade_id": "New", "desk": "London", "type": "equity", "currency": "USD", "underlying": "A"}
    return write_csv(folder / "new.csv", [trade | {"quantity": 50, "portfolio": portfolio}])


def test_a_what_if_may_bring_its_own_portfolio(lake, tmp_path):
    answer = whatif(lake, add=added(tmp_path, "Fresh"), node="Fresh")
    (line,) = select(answer.table, node="Fresh", measure="capital", broad_class="total")
    assert (line["before"], line["after"]) == pytest.approx((0, RATE * 50))
    assert answer.warnings == ("the run has no such portfolios, so they are taken as new: London/Fresh",)


def test_a_what_if_keeps_to_the_hierarchy(lake, tmp_path):
    with pytest.raises(InputError, match=r"new.csv, line 2: portfolio 'Listed' lies under the desk Paris"):
        whatif(lake, add=added(tmp_path, "Listed"))


def test_the_page_says_when_the_simplified_figures_are_of_an_earlier_run(lake, tmp_path):
    succeeds("run", lake.parent / str(TODAY), "--lake", lake, "--approach", "sa")
    succeeds("report", "--lake", lake, "--as-of", TODAY, "--output", tmp_path / "page.html")
    assert "limits under ssa are of another run" in (tmp_path / "page.html").read_text(encoding="utf-8")
