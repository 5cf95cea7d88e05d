"""The one-day scenario P&L of a book on each of many dates."""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, as_dates, build_table, is_one_of, split_by, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import FIXING_DAYS, Context
from frtb_spark.inputs.market.catalogue import build_catalogue
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.modelled.scenarios.plan import ALL, RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate
from frtb_spark.modelled.scenarios.shocks import series_ids, shocks_between
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.pricing.book import is_modelled, priced_legs
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.roles import find_curves

# `pnl` is the VaR scenarios, then the next day's risk-theoretical and hypothetical P&L.
DAILY_VECTORS = pa.schema(
    [("day", pa.date32()), ("desk", pa.string()), ("pnl", pa.list_(pa.float64())), ("error", pa.string())]
)
LegsOfBook = Callable[[pa.Table, Context], pa.Table]  # gives a book's legs on the context's date
_DAYS_AHEAD = 14  # calendar days that are sure to hold the next business day


def history_needed(days: Sequence[date], context: Context) -> tuple[date, date]:
    """Give the first and the last date of the history that a `DailyHistory` over `days` reads."""
    days_back = max(FIXING_DAYS, 2 * context.rulebook.shortfall.window)
    return days[0] - timedelta(days_back), days[-1] + timedelta(_DAYS_AHEAD)


class DailyHistory:
    """This gives the market on any date from `first` to `last`.

    `history` has rows of `market` over `history_needed`, and `risk_factors` the rows of that table.
    A factor with a series among `out_of_var` stands still in VaR, and moves in P&L (CRR 325bf).
    """

    def __init__(
        self,
        history: pa.Table,
        risk_factors: list[CatalogueRow],
        context: Context,
        first: date,
        last: date,
        out_of_var: Set[str] = frozenset(),
    ) -> None:
        self._history = history.sort_by("date")
        self._risk_factors = risk_factors
        self._context = context
        self._out_of_var = out_of_var
        self._window = context.rulebook.shortfall.window
        calendar = context.settings.business_days()
        start, end = np.busday_offset([first, last], [-self._window, 1], busdaycal=calendar)
        self._days = context.settings.days_between(start, min(end, context.today))
        self._series = {name: table for (name,), table in split_by(self._history, "factor_id")}
        self._series_dates = [as_dates(table["date"]) for table in self._series.values()]
        self._stacked_series = pa.concat_tables(
            [history.slice(0, 0), *self._series.values()]
        ).combine_chunks()
        fixing_ids = [row["factor_id"] for row in risk_factors if row["kind"] == "fixing"]
        self._fixings = self._history.filter(is_one_of(self._history["factor_id"], *fixing_ids))
        self._moves_by_factor: dict[str, Floats] = {}

    def context_on(self, day: date) -> Context:
        """Give the context of a run on `day`, with each series' last value by then."""
        settings, cutoff = self._context.settings.model_copy(update={"as_of": day}), np.datetime64(day)
        observed: Ints = np.array(
            [np.searchsorted(dates, cutoff, side="right") for dates in self._series_dates], dtype=np.int64
        )
        series_starts = np.cumsum([0, *map(len, self._series_dates)])[:-1]
        latest = self._stacked_series.take((series_starts + observed - 1)[observed > 0])
        fixings = self._fixings.filter(as_dates(self._fixings["date"]) <= cutoff)
        catalogue = build_catalogue(self._risk_factors, latest, fixings, settings)
        return replace(self._context, settings=settings, catalogue=catalogue)

    def _one_day_moves(self, factor: RiskFactor, first: int, stop: int) -> Floats:
        """Give the move from each of those days to the next, or zero where the next is still to come."""
        observations = [self._series[name] for name in series_ids(factor) if name in self._series]
        history = pa.concat_tables([self._history.slice(0, 0), *observations])
        starts = np.arange(first, min(stop, len(self._days) - 1))
        moves = np.zeros(stop - first)
        if len(starts):
            shocks = shocks_between(factor, history, self._days, starts, starts + 1, self._context.settings)
            moves[: len(starts)] = shocks.values
        return moves

    def shocks(self, factor: RiskFactor, day: date) -> Floats:
        """Give the window's one-day moves, then the next day's as the risk model sees it, and as it was."""
        position = int(np.searchsorted(self._days, np.datetime64(day)))
        is_out_of_var = any(series.factor_id in self._out_of_var for series, _ in factor.series)
        if is_out_of_var or not factor.in_risk_model:  # and so it needs no window of history
            (move,) = self._one_day_moves(factor, position, position + 1)
            return np.append(np.zeros(self._window), [move * factor.in_risk_model, move])
        if factor.factor_id not in self._moves_by_factor:
            self._moves_by_factor[factor.factor_id] = self._one_day_moves(factor, 0, len(self._days))
        moves = self._moves_by_factor[factor.factor_id][position - self._window : position + 1]
        return np.append(moves, moves[-1])


def stored_legs(legs: pa.Table, _context: Context) -> pa.Table:
    """Give a book that is already rows of `legs` as it is."""
    return legs


def decomposed_trades(trades: pa.Table, context: Context) -> pa.Table:
    """Give the legs, on the context's date, of the trades dealt by then, and refuse any fault."""
    problems = Problems(trades)
    legs = priced_legs(problems, context)
    if problems.bad.any():
        raise InputError(problems.first_fault())
    return legs


def _vectors_of_day(legs: pa.Table, history: DailyHistory, context: Context) -> pa.Table:
    catalogue, day = context.catalogue, context.settings.run_date
    legs = legs.filter(is_modelled(legs))
    curves = find_curves(legs, catalogue)
    keys = [key for key in curves.keys if key not in (ZERO, ONE)]
    for key in keys:
        if reason := catalogue.why_missing(*key):
            raise InputError(f"the book {reason}")
    moving = {key for key, held in zip(curves.keys, curves.held, strict=True) if not held}
    shocks = {
        factor.factor_id: history.shocks(factor, day)
        for key in keys
        if key in moving
        for factor in catalogue.curves[key].factors
    }
    scenarios = context.rulebook.shortfall.window + 2
    simulation = Simulation([RunType("daily", ALL, None)], scenarios, lambda *_: True, shocks)
    vectors = simulate(legs, [simulation], catalogue)
    if len(vectors) and not np.isfinite(as_matrix(vectors["pnl"])).all():
        raise InputError(
            "the book has no finite value in some scenario: check the history of the year before"
        )
    return build_table(DAILY_VECTORS, vectors, day=day)


def daily_vectors(
    book: pa.Table, legs_of: LegsOfBook, days: Sequence[date], history: DailyHistory
) -> pa.Table:
    """Give `DAILY_VECTORS` of a book on each of `days`. A date that fails gives one row, with its `error`."""
    by_day = []
    for day in days:
        try:
            context = history.context_on(day)
            by_day.append(_vectors_of_day(legs_of(book, context), history, context))
        except InputError as error:
            by_day.append(build_table(DAILY_VECTORS, pa.table({"day": [day]}), error=f"on {day}: {error}"))
    return stack_tables(DAILY_VECTORS, by_day)
