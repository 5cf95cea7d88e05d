"""`amount` units of a commodity at the average of its prices on `price_dates`, paid on `pay_date`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discounted_amount
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.legs.holding import ASSET_CURVES, AssetTerms
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.levels import Levels, Reading


@dataclass(frozen=True)
class PriceDates(Terms):
    """The dates whose prices are still to be averaged."""

    columns = ("price_dates",)

    times: Ragged

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's list of dates."""
        return cls(columns.year_lists("price_dates"))


def _value(legs: Legs, levels: Levels) -> Floats:
    times = legs.terms(PriceDates).times
    # One reading for each place in the lists, so that history needs no array of (dates, scenarios).
    readings = [
        Reading(
            "price",
            times.values[times.first + np.minimum(place, times.count - 1)],
            (place < times.count) / times.count,
        )
        for place in range(times.count.max())
    ]
    return discounted_amount(legs, levels) * levels.weighted_sum(legs, readings)


AVERAGE_PRICE = LegKind(
    name="average_price", value=_value, terms=(AssetTerms, PriceDates), curves=ASSET_CURVES
)
