"""The search for the stress period, over every window of scenarios."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.day_count import add_months
from frtb_spark.modelled.scenarios.plan import ALL, FACTOR_CLASSES, REDUCED, Plan
from frtb_spark.modelled.shortfall.scaling import firm_diversified_row
from frtb_spark.modelled.shortfall.windows import class_shortfalls
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.standardised.results import NODE

WORST_RANK = 1
_TIE = 1e-11  # relative; far above rounding, far below a cent
_CLEARLY_WORSE = 1 + 1e-9


class Window(NamedTuple):
    """This is part of one of the firm's rows of `es_windows`."""

    start: date
    es: float
    rank: int


def _tie_groups(values: Floats) -> Ints:
    """Give 0 to the largest values, 1 to the next, and so on."""
    order = np.argsort(-values)
    groups = np.empty(len(values), dtype=np.int64)
    groups[order] = np.cumsum(-np.diff(values[order], prepend=values.max()) > _TIE * values.max())
    return groups


def rank_windows(shortfalls: Floats) -> Ints:
    """Rank the windows from 1: by ES, then by the sum of class ES, then latest first.

    `shortfalls` is (1 + classes, windows), with all classes together first. Many windows share one tail.
    """
    latest_first = -np.arange(shortfalls.shape[1])
    order = np.lexsort((latest_first, _tie_groups(shortfalls[1:].sum(axis=0)), _tie_groups(shortfalls[0])))
    return np.argsort(order) + WORST_RANK


def every_window(vectors: pa.Table, plan: Plan) -> pa.Table:
    """Turn the `VECTORS` of one node's desks, with `scope` and `node`, into its rows of `es_windows`."""
    shortfalls = class_shortfalls(vectors, plan, REDUCED)
    days, window = plan.dates(REDUCED), plan.rules.window
    return build_table(
        schema_of("es_windows"),
        vectors.select(NODE).take(np.zeros(shortfalls.shape[1], dtype=np.int64)),
        window_start=days[: len(days) - window + 1],
        window_end=days[window - 1 :],
        es=shortfalls[0],
        rank=rank_windows(shortfalls),
        **{f"es_{name}": row for name, row in zip(FACTOR_CLASSES, shortfalls[1:], strict=True)},
    )


def candidate_windows_of(vectors: pa.Table, plan: Plan, pinned: date | None) -> list[Window]:
    """Give the worst window of one node's `VECTORS`, and the pinned one, as `every_window` would rank them.

    The classes only break ties, so they are measured only between the first and the last tied window.
    """
    es, starts = class_shortfalls(vectors, plan, REDUCED, classes=(ALL,))[0], plan.window_starts
    first, last = np.flatnonzero(_tie_groups(es) == 0)[[0, -1]]
    tied = class_shortfalls(vectors, plan, REDUCED, slice(first, last + plan.rules.window))
    worst = first + int(rank_windows(tied).argmin())
    others = [place for place in np.flatnonzero(starts == np.datetime64(pinned)) if place != worst]
    return [
        Window(starts[place].item(), float(es[place]), rank)
        for rank, place in enumerate([worst, *others], WORST_RANK)
    ]


def choose_stress_period(windows: Sequence[Window], pinned: date | None) -> tuple[date, list[str]]:
    """Give the start of the pinned window, or else of the worst, and a warning if the pinned one is milder.

    `windows` needs only the firm's worst window, and the pinned one if the search has it.
    """
    worst = min(windows, key=lambda window: window.rank)
    if pinned is None:
        return worst.start, []
    chosen = next((window for window in windows if window.start == pinned), None)
    if chosen is None:
        raise InputError(f"stress_window: no window of the search starts on {pinned}")
    warnings = []
    if worst.es > chosen.es * _CLEARLY_WORSE:
        warnings.append(
            f"the window from {worst.start} is worse than the pinned one: {worst.es:,.0f} "
            f"against {chosen.es:,.0f}"
        )
    return chosen.start, warnings


class Search(NamedTuple):
    """This is what a daily run takes from an earlier search."""

    as_of: date
    windows: Sequence[Window]  # as `choose_stress_period` needs them
    first_start: date  # of its earliest window


def why_search_is_unusable(search: Search | None, pinned: date | None, plan: Plan) -> str | None:
    """Say why a run cannot take its stress period from the lake's latest search, if it cannot."""
    if search is None or not search.windows:
        return "the lake has no stress search under this rulebook"
    if np.datetime64(search.first_start) > plan.window_starts[0]:
        return f"the search of {search.as_of} goes back to {search.first_start} only"
    start = pinned or min(search.windows, key=lambda window: window.rank).start
    is_searched = any(window.start == start for window in search.windows)
    if not is_searched or np.datetime64(start) not in plan.window_starts:
        return f"the window from {start} is not in both this run's scenarios and the search of {search.as_of}"
    return None


def search_age_warnings(searched_on: date, run_date: date, rules: ShortfallRules) -> list[str]:
    """Warn if the stress period has not been updated in time (MAR33.7)."""
    due = add_months(np.array([searched_on], dtype="datetime64[D]"), rules.search_months)[0]
    if np.datetime64(run_date) <= due:
        return []
    return [
        f"the stress search of {searched_on} is {(run_date - searched_on).days} days old, over "
        f"{rules.search_months} month{'s' * (rules.search_months > 1)}: run frtb stage stress-search"
    ]


def overtaking_warnings(shortfall: pa.Table, *, is_pinned: bool) -> list[str]:
    """Warn if, in the firm's rows of `shortfall`, the current window is worse than the stress period."""
    (firm,) = firm_diversified_row(shortfall).to_pylist()
    if firm["es_reduced_current"] <= firm["es_reduced_stressed"] * _CLEARLY_WORSE:
        return []
    return [
        f"the current window is worse than the stress period from {firm['stress_start']}"
        f"{'' if is_pinned else ', and takes its place'}: run frtb stage stress-search"
    ]


def in_stress_period(
    shortfall_from: Callable[[date], pa.Table], stress_start: date, plan: Plan, *, is_pinned: bool
) -> tuple[pa.Table, list[str]]:
    """Give the rows of `shortfall` in that stress period, the firm's among them, and warnings.

    If the period is an earlier search's, and is not pinned, a worse current window takes its place.
    """
    shortfall = shortfall_from(stress_start)
    overtaken = overtaking_warnings(shortfall, is_pinned=is_pinned) if plan.stress_start else []
    if overtaken and not is_pinned:
        shortfall = shortfall_from(plan.window_starts[-1].item())
    return shortfall, overtaken
