"""Each day's VaR forecast, paired with the P&L that tests it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import value_at_risk
from frtb_spark.standardised.results import NODE, group_by_node


class Forecast(NamedTuple):
    """This is the one-day VaR of a node's closing book, and that book's P&L on the next day."""

    var_99: float | None
    var_97_5: float | None
    hypothetical: float | None
    risk_theoretical: float | None


FORECASTS = pa.schema(
    [("day", pa.date32()), *(schema_of("daily_pnl").field(name) for name in (*NODE, *Forecast._fields))]
)
_NO_RISK = Forecast(0.0, 0.0, 0.0, 0.0)
_MISSING = Forecast(None, None, None, None)


def previous_business_day(day: date, context: Context) -> date:
    """Give the last business day before `day`, whose closing book makes that day's forecast."""
    calendar = context.settings.business_days()
    return date.fromisoformat(str(np.busday_offset(day, -1, "following", busdaycal=calendar)))


def node_forecasts(vectors: pa.Table) -> pa.Table:
    """Turn whole days of `DAILY_VECTORS`, with `scope` and `node`, into rows of `FORECASTS`."""
    group, first_of_group = group_by_node(vectors, "day")
    desk_pnl = as_matrix(vectors["pnl"])
    pnl = np.zeros((len(first_of_group), desk_pnl.shape[1]))
    np.add.at(pnl, group, desk_pnl)
    return build_table(
        FORECASTS,
        first_of_group,
        var_99=value_at_risk(pnl[:, :-2], 0.99),
        var_97_5=value_at_risk(pnl[:, :-2], 0.975),
        risk_theoretical=pnl[:, -2],
        hypothetical=pnl[:, -1],
    )


def forecasts_by_day(
    forecasts: pa.Table, days: Iterable[date], nominated: Sequence[str]
) -> dict[date, dict[Node, Forecast]]:
    """Give the forecasts of the firm and each nominated desk on each of `days`, from rows of `FORECASTS`.

    A desk with nothing on a date has no risk, which is not a missing figure.
    """
    nodes = [FIRM_NODE, *((DESK, desk) for desk in nominated)]
    by_day = {day: dict.fromkeys(nodes, _NO_RISK) for day in days}
    for row in forecasts.to_pylist():
        if row["day"] in by_day:
            by_day[row["day"]][row["scope"], row["node"]] = Forecast(
                *(row[name] for name in Forecast._fields)
            )
    return by_day


def stored_forecasts(daily_pnl: pa.Table, currency: str) -> dict[Node, Forecast]:
    """Give the forecasts in one date's stored rows of `daily_pnl`, leaving out those in another currency."""
    return {
        (row["scope"], row["node"]): Forecast(*(row[name] for name in Forecast._fields))
        for row in daily_pnl.to_pylist()
        if row["currency"] == currency
    }


def daily_pnl_rows(day_before: Mapping[Node, Forecast], closing: Mapping[Node, Forecast]) -> pa.Table:
    """Give one date's rows of `daily_pnl`, from the forecasts on the previous day's book and on its own."""
    rows = [
        {"scope": scope, "node": name, "closing_var_99": close.var_99, "closing_var_97_5": close.var_97_5}
        | day_before.get((scope, name), _MISSING)._asdict()
        for (scope, name), close in closing.items()
    ]
    return pa.Table.from_pylist(rows, schema_of("daily_pnl"))
