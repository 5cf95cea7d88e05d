"""A synthetic daily history with crises. It resembles markets, and is no record of any."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
from scipy.signal import lfilter

from frtb_spark.common.arrays import as_dates, as_floats, with_columns
from frtb_spark.conventions.calendars import business_days
from frtb_spark.demo.world import AS_OF, THINLY_TRADED, UNEXPLAINED, Series, unexplained_holdings

_FIRST_DAY = "2004-12-01"
# From, to, the multiple of calm volatility, and the common driver's daily drift in deviations.
_CRISES = (
    ("2008-09-15", "2009-03-09", 3.0, -0.12),
    ("2011-08-01", "2011-11-30", 1.8, -0.08),
    ("2020-02-24", "2020-04-03", 3.2, -0.2),
    ("2022-02-21", "2022-10-14", 1.4, -0.04),
)
_PERSISTENCE = 0.997  # pulls each series back to its level, so that twenty years stay plausible
_ADDITIVE = ("zero_rate", "fixing", "dividend_yield", "inflation_rate", "basis_spread")


def history(series: list[Series]) -> pa.Table:
    """Wide: every weekday, and a column for each series."""
    rng = np.random.default_rng(2005)
    days = np.arange(_FIRST_DAY, np.datetime64(AS_OF) + 1, dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    scale, common = np.ones(len(days)), rng.standard_normal(len(days))
    for start, end, multiple, drift in _CRISES:
        during = (days >= np.datetime64(start)) & (days <= np.datetime64(end))
        scale[during], common[during] = multiple, common[during] + drift

    drivers: dict[tuple[str, str], np.ndarray[tuple[int], np.dtype[np.float64]]] = {}
    columns = {"date": days}
    for one in series:
        # Points of one curve, and grades of one commodity, move mostly together.
        curve = drivers.setdefault(
            (one.row["kind"], one.row.get("commodity_group", one.row["name"])), rng.standard_normal(len(days))
        )
        own = 0.95 * curve + 0.3 * rng.standard_normal(len(days))
        moves = (
            one.daily_move * scale * (one.stress_loading * common + np.sqrt(1 - one.stress_loading**2) * own)
        )
        path = lfilter([1], [1, -_PERSISTENCE], moves)
        path -= path[-1]
        level = one.level + path if one.row["kind"] in _ADDITIVE else one.level * np.exp(path)
        columns[one.row["factor_id"]] = level.round(5 - min(int(np.floor(np.log10(abs(one.level)))), 4))
    return pa.table(columns)


def observations(series: list[Series]) -> pa.Table:
    """A real price every week, or for one name's volatility and spreads every quarter."""
    rows = [
        (one.row["factor_id"], AS_OF - timedelta(days))
        for one in series
        if one.row["kind"] != "fixing"
        for days in range(
            0, 735, 91 if one.row["name"] == THINLY_TRADED and one.row["kind"] != "equity_price" else 7
        )
    ]
    return pa.table(list(zip(*rows, strict=True)), ["factor_id", "date"])


def desk_pnl(market: pa.Table) -> pa.Table:
    """The bank's own P&L of the desks that only hold shares: price moves, and in actual some dealing."""
    market = market.filter(np.is_busday(as_dates(market["date"]), busdaycal=business_days("NYSE")))[-300:]
    pnl = {desk: np.zeros(len(market) - 1) for desk in UNEXPLAINED}
    for desk, name, quantity in unexplained_holdings():
        pnl[desk] += quantity * np.diff(as_floats(market[f"{name}-EQUITY_PRICE"]))
    rng = np.random.default_rng(2005)
    return pa.concat_tables(
        with_columns(
            market.select(["date"])[1:],
            desk=desk,
            front_office=own.round(2),
            actual=(own + rng.normal(200, 500, len(own))).round(2),
        )
        for desk, own in pnl.items()
    )
