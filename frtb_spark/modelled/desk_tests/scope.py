"""Which desks were on internal models on each day, and so in the firm's backtest (MAR32.7)."""

from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, as_dates, is_one_of, split_by
from frtb_spark.modelled.desk_tests.zones import MODELLED_ZONES
from frtb_spark.modelled.nodes import DESK


class ModelScope:
    """A day takes the zones of the last run before it. The days up to the first run take that run's.

    A desk which that run did not know is on the model, as any untested desk is.
    """

    def __init__(self, desk_status: pa.Table) -> None:
        """Take rows of `desk_status`, with `as_of`."""
        desks = desk_status.filter(is_one_of(desk_status["scope"], DESK))
        self._run_dates = np.unique(as_dates(desks["as_of"]))
        off_model = desks.filter(~is_one_of(desks["zone"], *MODELLED_ZONES))
        self._dates_off = {desk: as_dates(rows["as_of"]) for (desk,), rows in split_by(off_model, "node")}

    def includes(self, desk: str, days: Dates) -> Bools:
        """Say on which of `days` the desk was on the model."""
        if desk not in self._dates_off:
            return np.ones(len(days), dtype=bool)
        last_run = np.maximum(np.searchsorted(self._run_dates, days) - 1, 0)
        return ~np.isin(self._run_dates[last_run], self._dates_off[desk])

    def includes_on(self, desk: str, day: date) -> bool:
        """Say whether the desk was on the model on that day."""
        return bool(self.includes(desk, np.array([day], dtype="datetime64[D]"))[0])


def desks_last_on_model(desk_status: pa.Table) -> list[str]:
    """Give the desks that were on the model after the latest of these rows of `desk_status`."""
    if not len(desk_status):
        return []
    dates = as_dates(desk_status["as_of"])
    is_on_model = is_one_of(desk_status["scope"], DESK) & is_one_of(desk_status["zone"], *MODELLED_ZONES)
    return list(desk_status["node"].filter(is_on_model & (dates == dates.max())).to_pylist())
