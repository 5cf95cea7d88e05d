"""A residual leg: a notional `amount` for a charge, with no value of its own."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.levels import Levels


def _value(legs: Legs, _levels: Levels) -> Floats:
    return np.zeros((len(legs), 1))


RESIDUAL = LegKind(name="residual", value=_value)
