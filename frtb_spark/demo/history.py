"""A synthetic daily history with crises. It resembles markets, and is no record of any."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.signal import lfilter

from frtb_spark.common.arrays import Floats
from frtb_spark.demo.series import Series
from frtb_spark.demo.world import AS_OF, THINLY_TRADED


class _Crisis(NamedTuple):
    start: str
    end: str
    volatility_multiple: float  # of calm volatility
    drift: float  # of the common driver, in deviations a day


_FIRST_DAY = "2004-12-01"
_CRISES = (
    _Crisis("2008-09-15", "2009-03-09", 3.0, -0.12),
    _Crisis("2011-08-01", "2011-11-30", 1.8, -0.08),
    _Crisis("2020-02-24", "2020-04-03", 3.2, -0.2),
    _Crisis("2022-02-21", "2022-10-14", 1.4, -0.04),
)
_PERSISTENCE = 0.997  # pulls each series back to its level, so that twenty years stay plausible
_ADDITIVE = ("zero_rate", "fixing", "dividend_yield", "inflation_rate", "basis_spread")


def market_history(catalogue: list[Series]) -> pa.Table:
    """Give a wide table of levels: a row for every weekday, and a column for each series."""
    rng = np.random.default_rng(2005)
    days = np.arange(_FIRST_DAY, np.datetime64(AS_OF) + 1, dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    scale = np.ones(len(days))
    common = rng.standard_normal(len(days))
    for crisis in _CRISES:
        during = (days >= np.datetime64(crisis.start)) & (days <= np.datetime64(crisis.end))
        scale[during] = crisis.volatility_multiple
        common[during] += crisis.drift

    curve_drivers: dict[tuple[str, str], Floats] = {}
    columns = {"date": days}
    for row, walk in catalogue:
        # Points of one curve, and grades of one commodity, move mostly together.
        curve = (row["kind"], row.get("commodity_group", row["name"]))
        curve_driver = curve_drivers.setdefault(curve, rng.standard_normal(len(days)))
        specific = 0.95 * curve_driver + 0.3 * rng.standard_normal(len(days))
        shocks = walk.stress_loading * common + np.sqrt(1 - walk.stress_loading**2) * specific
        path = lfilter([1], [1, -_PERSISTENCE], walk.daily_move * scale * shocks)
        path -= path[-1]
        level = walk.level + path if row["kind"] in _ADDITIVE else walk.level * np.exp(path)
        decimals = 5 - min(int(np.floor(np.log10(abs(walk.level)))), 4)
        columns[row["factor_id"]] = level.round(decimals)
    return pa.table(columns)


def _days_between_prices(series: Series) -> int:
    is_thinly_traded = series.row["name"] == THINLY_TRADED and series.row["kind"] != "equity_price"
    return 91 if is_thinly_traded else 7


def observations(catalogue: list[Series]) -> pa.Table:
    """Give `observations`: a real price every week, or for one name's volatility and spreads each quarter."""
    rows = [
        (series.row["factor_id"], AS_OF - timedelta(days_ago))
        for series in catalogue
        if series.row["kind"] != "fixing"
        for days_ago in range(0, 735, _days_between_prices(series))
    ]
    return pa.table(list(zip(*rows, strict=True)), ["factor_id", "date"])
