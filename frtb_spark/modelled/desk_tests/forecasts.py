"""Each day's VaR forecast, paired with the P&L that tests it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, group_codes, group_count, net_rows, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.modelled.scenarios.vectors import as_matrix, list_column
from frtb_spark.modelled.shortfall.windows import value_at_risk


class Forecast(NamedTuple):
    """This is the one-day VaR of a node's closing book, and that book's P&L on the next day.

    The fields are columns of `daily_pnl`, and None is a missing figure.
    """

    var_99: float | None = None
    var_97_5: float | None = None
    hypothetical: float | None = None
    risk_theoretical: float | None = None
    scenarios: Floats | None = None
    has_supplied_var: bool | None = None


Forecasts = dict[Node, Forecast]  # on one date's closing book
_MISSING = Forecast()


def previous_business_day(day: date, context: Context) -> date:
    """Give the last business day before `day`, whose closing book makes that day's forecast."""
    calendar = context.settings.business_days()
    return date.fromisoformat(str(np.busday_offset(day, -1, "following", busdaycal=calendar)))


def add_daily_vectors(vectors: pa.Table) -> pa.Table:
    """Sum `DAILY_VECTORS` that have no error into one row for each day and desk."""
    group, pnl = group_codes(vectors["day"], vectors["desk"]), as_matrix(vectors["pnl"])
    sums = np.zeros((group_count(group), pnl.shape[1]))
    np.add.at(sums, group, pnl)
    return with_columns(net_rows(vectors, ("day", "desk"), ()), pnl=list_column(list(sums)), error=None)


def _forecast(scenarios: Floats, hypothetical: float | None, risk_theoretical: float | None) -> Forecast:
    var_99, var_97_5 = (float(value_at_risk(scenarios, confidence)) for confidence in (0.99, 0.975))
    return Forecast(var_99, var_97_5, hypothetical, risk_theoretical, scenarios)


def _by_day_and_desk(vectors: pa.Table) -> dict[tuple[date, str], Floats]:
    keys = zip(vectors["day"].to_pylist(), vectors["desk"].to_pylist(), strict=True)
    return {key: np.asarray(pnl.values) for key, pnl in zip(keys, vectors["pnl"], strict=True)}


def desk_forecasts(
    own: pa.Table,
    supplied: pa.Table,
    supplying_desks: Mapping[date, Sequence[str]],
    desks: Sequence[str],
    window: int,
) -> dict[date, Forecasts]:
    """Give the forecast of each of `desks`, on the closing book of each day of `supplying_desks`.

    `own` has the engine's summed `DAILY_VECTORS`, and `supplied` the bank's, which hold scenarios alone.
    `supplying_desks` has those with supplied scenario P&L, whose VaR needs a supplied vector.
    A desk with nothing on a date has no risk, which is not a missing figure.
    """
    engines, banks, no_risk = _by_day_and_desk(own), _by_day_and_desk(supplied), np.zeros(window + 2)

    def forecast(day: date, desk: str) -> Forecast:
        pnl = engines.get((day, desk), no_risk)
        scenarios, risk_theoretical, hypothetical = pnl[:-2], float(pnl[-2]), float(pnl[-1])
        if (day, desk) in banks:  # Only the front office knows such a book's hypothetical P&L.
            return _forecast(scenarios + banks[day, desk], None, risk_theoretical)._replace(
                has_supplied_var=True
            )
        return _forecast(scenarios, hypothetical, risk_theoretical)._replace(
            has_supplied_var=False if desk in supplying_desks[day] else None
        )

    return {day: {(DESK, desk): forecast(day, desk) for desk in desks} for day in supplying_desks}


def stored_forecasts(daily_pnl: pa.Table, currency: str) -> Forecasts:
    """Give the forecasts in one date's stored rows of `daily_pnl`, leaving out those in another currency."""
    return {
        (row["scope"], row["node"]): Forecast(*(row[name] for name in Forecast._fields))._replace(
            scenarios=None if row["scenarios"] is None else np.array(row["scenarios"])
        )
        for row in daily_pnl.to_pylist()
        if row["currency"] == currency and row["var_99"] is not None
    }


def _total(figures: Iterable[float | None]) -> float | None:
    total = float(np.array(list(figures), dtype=float).sum())
    return None if np.isnan(total) else total


def _firm_forecast(forecasts: Forecasts, scope: ModelScope, day: date) -> Forecast:
    """Add up the desks that are on the model on `day` (MAR32.7)."""
    desks = {name: forecast for (kind, name), forecast in forecasts.items() if kind == DESK}
    if not desks or any(forecast.scenarios is None for forecast in desks.values()):
        return forecasts.get(FIRM_NODE, _MISSING)  # as it was stored, with no vectors to add up again
    on_model = [forecast for desk, forecast in desks.items() if scope.includes_on(desk, day)]
    if not on_model:
        return Forecast(0.0, 0.0, 0.0, 0.0)
    return _forecast(
        np.sum(np.array([forecast.scenarios for forecast in on_model]), axis=0),
        _total(forecast.hypothetical for forecast in on_model),
        _total(forecast.risk_theoretical for forecast in on_model),
    )._replace(scenarios=None)


def node_rows(day_before: Forecasts, closing: Forecasts) -> pa.Table:
    """Give one date's rows of `daily_pnl` for the nodes of `closing`, the forecasts on its own book."""
    rows = [
        {"scope": scope, "node": name, "closing_var_99": close.var_99, "closing_var_97_5": close.var_97_5}
        | day_before.get((scope, name), _MISSING)._asdict()
        for (scope, name), close in closing.items()
    ]
    return pa.Table.from_pylist(rows, schema_of("daily_pnl"))


def daily_pnl_rows(day_before: Forecasts, closing: Forecasts, scope: ModelScope, day: date) -> pa.Table:
    """Give all of a date's rows of `daily_pnl`, with the firm's first."""
    return node_rows(
        day_before | {FIRM_NODE: _firm_forecast(day_before, scope, day)},
        {FIRM_NODE: _firm_forecast(closing, scope, day + timedelta(1))} | closing,
    )
