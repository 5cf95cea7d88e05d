"""One-day VaR and P&L of a book on each of many dates."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, Ints, as_dates, build_table, is_one_of, split_by, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import RiskFactor, build_catalogue
from frtb_spark.inputs.market.factor_checks import Row
from frtb_spark.modelled.scenarios.plan import ALL, RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import tail_quantile
from frtb_spark.pricing.book import is_modelled
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.roles import find_curves
from frtb_spark.standardised.results import groups_of

# `pnl` is the VaR scenarios, then the next day's risk-theoretical and hypothetical P&L.
DAILY_VECTORS = pa.schema(
    [("day", pa.date32()), ("desk", pa.string()), ("pnl", pa.list_(pa.float64())), ("error", pa.string())]
)
LegsOn = Callable[[Context], pa.Table]


class DailyHistory:
    """The market on any date of a span. `history` reaches back over the VaR window and the fixings."""

    def __init__(self, history: pa.Table, rows: list[Row], context: Context, first: date, last: date) -> None:
        self._history, self._rows, self._context = history.sort_by("date"), rows, context
        settings, self._window = context.settings, context.rulebook.shortfall.window
        calendar = settings.business_days()
        start, end = np.busday_offset([first, last], [-self._window, 1], busdaycal=calendar)
        self.days = settings.days_between(start, min(end, context.today))
        self._series = {name: table for (name,), table in split_by(self._history, "factor_id")}
        self._seen = [as_dates(table["date"]) for table in self._series.values()]
        self._stacked = pa.concat_tables([history.slice(0, 0), *self._series.values()]).combine_chunks()
        self._fixings = self._history.filter(
            is_one_of(self._history["factor_id"], *(r["factor_id"] for r in rows if r["kind"] == "fixing"))
        )
        self._shocks: dict[str, Floats] = {}

    def context_on(self, day: date) -> Context:
        settings, until = self._context.settings.model_copy(update={"as_of": day}), np.datetime64(day)
        known: Ints = np.array(
            [np.searchsorted(seen, until, side="right") for seen in self._seen], dtype=np.int64
        )
        first = np.cumsum([0, *map(len, self._seen)])[:-1]
        latest = self._stacked.take((first + known - 1)[known > 0])
        catalogue = build_catalogue(
            self._rows, latest, self._fixings.filter(as_dates(self._fixings["date"]) <= until), settings
        )
        return replace(self._context, settings=settings, catalogue=catalogue)

    def _moves(self, factor: RiskFactor, first: int, stop: int) -> Floats:
        """From each of those places in `days` to the next: zero where the next day is still to come."""
        names = {one.factor_id for series, _ in factor.series for one in (series, series.proxy) if one}
        own = pa.concat_tables(
            [self._history.slice(0, 0), *(self._series[name] for name in names if name in self._series)]
        )
        steps = np.arange(first, min(stop, len(self.days) - 1))
        moves = np.zeros(stop - first)
        if len(steps):
            known = shocks_between(factor, own, self.days, steps, steps + 1, self._context.settings)
            moves[: len(steps)] = known.values
        return moves

    def shocks(self, factor: RiskFactor, day: date) -> Floats:
        """The window's one-day moves, then the next day's as the risk model sees it, and as it was."""
        place = int(np.searchsorted(self.days, np.datetime64(day)))
        if not factor.in_risk_model:  # and so it needs no window of history
            return np.append(np.zeros(self._window + 1), self._moves(factor, place, place + 1))
        if factor.factor_id not in self._shocks:
            self._shocks[factor.factor_id] = self._moves(factor, 0, len(self.days))
        moves = self._shocks[factor.factor_id][place - self._window : place + 1]
        return np.append(moves, moves[-1])


def _vectors(legs: pa.Table, history: DailyHistory, context: Context) -> pa.Table:
    catalogue, day = context.catalogue, context.settings.run_date
    legs = legs.filter(is_modelled(legs))
    curves = find_curves(legs, catalogue)
    keys = [key for key in curves.keys if key not in (ZERO, ONE)]
    if why := next(filter(None, (catalogue.why_missing(*key) for key in keys)), None):
        raise InputError(f"the book {why}")
    moving = {key for key, held in zip(curves.keys, curves.held, strict=True) if not held}
    shocks = {
        f.factor_id: history.shocks(f, day)
        for key in keys
        if key in moving
        for f in catalogue.curves[key].factors
    }
    run = Simulation(
        [RunType("daily", ALL, None)], context.rulebook.shortfall.window + 2, lambda *_: True, shocks
    )
    vectors = simulate(legs, [run], catalogue)
    if len(vectors) and not np.isfinite(as_matrix(vectors["pnl"])).all():
        raise InputError(
            "the book has no finite value in some scenario: check the history of the year before"
        )
    return build_table(DAILY_VECTORS, vectors, day=day)


def daily_vectors(books: Mapping[date, LegsOn], history: DailyHistory) -> pa.Table:
    """A date that cannot be computed gives a row with its `error`."""
    parts = []
    for day, legs_on in books.items():
        try:
            context = history.context_on(day)
            parts.append(_vectors(legs_on(context), history, context))
        except InputError as error:
            parts.append(build_table(DAILY_VECTORS, pa.table({"day": [day]}), error=f"on {day}: {error}"))
    return stack_tables(DAILY_VECTORS, parts)


FIGURES = pa.schema(
    [
        ("day", pa.date32()),
        *(
            schema_of("daily_pnl").field(name)
            for name in ("scope", "node", "var_99", "var_97_5", "hypothetical", "risk_theoretical")
        ),
    ]
)


def daily_figures(vectors: pa.Table) -> pa.Table:
    """Whole days' vectors into each node's VaR, and the next day's P&L."""
    group, heads = groups_of(vectors, "day")
    parts = as_matrix(vectors["pnl"])
    pnl = np.zeros((len(heads), parts.shape[1]))
    np.add.at(pnl, group, parts)
    var = {name: tail_quantile(pnl[:, :-2], level) for name, level in (("var_99", 0.99), ("var_97_5", 0.975))}
    return build_table(FIGURES, heads, hypothetical=pnl[:, -1], risk_theoretical=pnl[:, -2], **var)
