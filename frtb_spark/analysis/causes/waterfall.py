"""A figure at each step, as lines that add up to its change."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from frtb_spark.analysis.diff import Change
from frtb_spark.analysis.recomputing.capital import is_same_figure

CAUSE, CONTRIBUTION_CAUSE = "cause", "contribution_cause"  # the levels of the lines
TOGETHER = "+"  # joins the causes of a line that could not be split
EARLIER_REMAINDER, LATER_REMAINDER = "earlier_not_reproduced", "later_not_reproduced"
SURCHARGE, APPROACH = "switching_surcharge", "approach"


class Stop(NamedTuple):
    """The figure once a cause has had its effect. It is None if the book cannot be valued then."""

    cause: str
    figure: float | None
    description: str | None = None


@dataclass(frozen=True)
class Causes:
    """Lines in the order of their steps. Each one's `before` is the `after` of the one above."""

    changes: list[Change]
    warnings: list[str]


def waterfall(level: str, before: float, stops: Sequence[Stop], after: float) -> list[Change]:
    """Give a line for each stop on the way from `before` to `after`, at which the last one must be.

    A cause with no figure shares the next one's line. A remainder gets a line only if there is one.
    """
    changes, figure, waiting = [], before, []
    for stop in stops:
        waiting.append(stop.cause)
        if stop.figure is None:
            continue
        # Rounding is no effect, so a figure that is all but one of its neighbours is taken as that.
        reached = next((one for one in (after, figure) if is_same_figure(one, stop.figure)), stop.figure)
        is_optional = stop.cause in (EARLIER_REMAINDER, LATER_REMAINDER, SURCHARGE)
        if not (is_optional and is_same_figure(reached, figure)):
            name = TOGETHER.join(waiting)
            changes.append(
                Change(level, name, figure, reached, reached - figure, description=stop.description)
            )
            figure = reached
        waiting = []
    return changes


def in_words(causes: str) -> str:
    """Give a line's name as words, such as `time, market and reference data`."""
    *first, last = causes.replace("_", " ").split(TOGETHER)
    return f"{', '.join(first)} and {last}" if first else last
