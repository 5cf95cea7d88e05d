"""A summary of a long backtest."""

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_floats, is_filled, net_rows, with_columns
from frtb_spark.standardised.results import NODE, in_order


def exceptions_by_year(daily_pnl: pa.Table) -> pa.Table:
    """Count each node's `days`, `exceptions_99` and `exceptions_97_5` by calendar `year`.

    It takes rows of `daily_pnl`, and counts the engine's hypothetical P&L on the days that have it and a VaR.
    """
    daily = daily_pnl.filter(is_filled(daily_pnl["var_99"]) & is_filled(daily_pnl["hypothetical"]))
    loss = -as_floats(daily["hypothetical"])
    days = with_columns(
        daily.select(NODE),
        year=pc.year(daily["as_of"]),
        days=1.0,
        exceptions_99=(loss > as_floats(daily["var_99"])).astype(float),
        exceptions_97_5=(loss > as_floats(daily["var_97_5"])).astype(float),
    )
    return in_order(net_rows(days, (*NODE, "year"), ["days", "exceptions_99", "exceptions_97_5"]), "year")
