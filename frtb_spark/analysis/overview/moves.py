"""What moved since the day before: `diff`'s answer, cut to fit a page."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.analysis.causes.waterfall import Causes
from frtb_spark.analysis.diff import Change, difference
from frtb_spark.analysis.nodes import tree_of
from frtb_spark.analysis.overview.listing import Listing, first_of
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.runs import RunPair, runs_to_diff
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.lake.run_log import rows_written
from frtb_spark.standardised.results import FIRM

_MOST_DESKS = 10
_MOST_WARNINGS = 10
_MOST_TRADES = 200_000  # Finding the trades that changed holds both books in memory.
_MOST_TO_REVALUE = 2_000  # Finding the causes values the book several times.
_FIRM = Question(FIRM, FIRM, top=3)


@dataclass(frozen=True)
class Moves:
    """The change in the firm's capital under one approach, from the latest earlier date."""

    since: date
    total: Change
    # By `Change.level`. Of desks, a last change with no name and a `count` sums those that are left out.
    levels: dict[str, list[Change]]
    cautions: tuple[str, ...]  # of the earlier run
    warnings: Listing[str]  # of the causes: what they hold fixed, or why there are none


@dataclass(frozen=True)
class NoMoves:
    """Why there is no change to show."""

    reason: str


def _largest(desks: list[Change]) -> list[Change]:
    shown, rest = desks[:_MOST_DESKS], desks[_MOST_DESKS:]
    if not rest:
        return shown
    before, after = (sum(getattr(change, side) for change in rest) for side in ("before", "after"))
    return [*shown, Change(rest[0].level, None, before, after, after - before, count=len(rest))]


def _book_size(runs: RunPair, *tables: str) -> int:
    return max(sum(rows_written(run.row, name, None) for name in tables) for run in runs.both)


def _causes(runs: RunPair, total: Change) -> Causes:
    """Find the causes, if that takes only seconds. Internal models would revalue years of scenarios."""
    if (
        runs.after.approach == "ima"
        or _book_size(runs, "trades", "supplied_sensitivities") > _MOST_TO_REVALUE
    ):
        return Causes([], [])
    from frtb_spark.analysis.causes.splitting import causes_of  # It loads the pricers.

    return causes_of(runs, [tree_of(run).node(FIRM, FIRM) for run in runs.both], total)


def moves_of(published: Published, run: PublishedRun, *, by_trade: bool) -> Moves | NoMoves:
    """Ask `diff` why the run's capital moved. What it cannot answer does not stop the page.

    A very large book is never split `by_trade`.
    """
    as_of = run.row["as_of"]
    if all(row["as_of"] >= as_of for row in published.matching(None, run.row["rulebook"], run.approach)):
        return NoMoves(
            "There is no day before: this is the lake's first date under this rulebook and approach."
        )
    try:
        runs = runs_to_diff(published, run, None, None, None)
        fits = _book_size(runs, "trades") <= _MOST_TRADES
        total, *changes = difference(runs, _FIRM, by_trade=by_trade and fits).changes
    except InputError as error:
        return NoMoves(f"The day before cannot be compared: {error}.")
    found = _causes(runs, total)
    levels: dict[str, list[Change]] = {}
    for change in (*found.changes, *changes):
        levels.setdefault(change.level, []).append(change)
    for level in levels.keys() & {"desk", "desk_alone"}:
        levels[level] = _largest(levels[level])
    warnings = first_of(found.warnings, _MOST_WARNINGS)
    return Moves(runs.before.row["as_of"], total, levels, runs.before.cautions, warnings)
