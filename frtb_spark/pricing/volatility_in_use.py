"""The level of each option's volatility, for a rule that multiplies vega by it (MAR21.25)."""

from dataclasses import replace

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value


def volatility_in_use(legs: Legs, levels: Levels, role: str = "volatility") -> Floats:
    """Give today's volatility at each leg's strike and expiry, as (legs, 1).

    On a surface by moneyness or delta, only the leg's model knows the forward. So the leg is valued, and
    this is the mean of the volatilities that it reads.
    """
    volatility = levels.at(legs, role, legs.time)
    is_relative = ~levels.market.surfaces.is_by_strike[legs.curves[role]]
    if not is_relative.any():
        return volatility
    total, count = np.zeros((2, legs.row.max() + 1))

    def note(read_role: str, rows: Ints, read: Floats) -> None:
        if read_role == role:
            np.add.at(total, rows, read[:, 0])
            np.add.at(count, rows, 1)

    value(legs.take(is_relative), replace(levels, on_volatility=note), converted=False)
    is_read = count[legs.row] > 0
    volatility[is_read, 0] = total[legs.row[is_read]] / count[legs.row[is_read]]
    return volatility
