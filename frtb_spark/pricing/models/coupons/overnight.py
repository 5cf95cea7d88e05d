"""A floating flow whose overnight fixings are averaged, or weighted by other days than their own.

The curve is read on three dates and not on every day: `start_date`, `last_fixing_date` and `end_date`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeAlias

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.floating import PROJECTED_RATE
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.levels import Levels, Reading

Projection: TypeAlias = Callable[[Legs, Levels], Floats]  # gives (legs, scenarios) or (legs, 1)
# A week's fixings run for 1, 1, 1, 1 and 3 days, so the one in force on a day runs for 13/7 on average.
_YEARS_PER_FIXING = 13 / 7 / 365


@dataclass(frozen=True)
class FixingWeights(Terms):
    """The days of interest that a day of the curve earns, before the last fixing and from it on."""

    columns = ("last_fixing_date", "fixing_weight", "last_fixing_weight")

    last_fixing: Floats  # in years
    before: Floats
    after: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's last fixing and weights."""
        return cls(
            last_fixing=columns.years("last_fixing_date"),
            before=columns.numbers("fixing_weight", 1.0),
            after=columns.numbers("last_fixing_weight", 1.0),
        )


def _log_growth(legs: Legs, levels: Levels) -> Floats:
    weights = legs.terms(FixingWeights)
    readings = [
        Reading("projection", legs.start, -legs.start * weights.before),
        Reading("projection", weights.last_fixing, weights.last_fixing * (weights.before - weights.after)),
        Reading("projection", legs.end, legs.end * weights.after),
    ]
    return levels.weighted_sum(legs, readings)


def compounded_interest(legs: Legs, levels: Levels) -> Floats:
    """Give the interest on one at the fixings to come, compounded. A term rate's is the same."""
    return np.asarray(np.expm1(_log_growth(legs, levels)))


def averaged_interest(legs: Legs, levels: Levels) -> Floats:
    """Give the interest on one at the fixings to come, added up as if each earned the same."""
    weights = legs.terms(FixingWeights)
    years = weights.before * (weights.last_fixing - legs.start) + weights.after * (
        legs.end - weights.last_fixing
    )
    fixings = np.maximum(years / _YEARS_PER_FIXING, 1)[:, None]
    return np.asarray(fixings * np.expm1(_log_growth(legs, levels) / fixings))


def _value(interest: Projection, legs: Legs, levels: Levels) -> Floats:
    payment = legs.amount[:, None] * interest(legs, levels) + legs.margin[:, None]
    return payment * discount_factor(legs, levels, legs.time)


def _flow(name: str, interest: Projection) -> LegKind:
    return LegKind(
        name=name,
        value=partial(_value, interest),
        terms=(FixingWeights,),
        curves={"projection": PROJECTED_RATE},
    )


COMPOUNDED_RATE = _flow("compounded_rate", compounded_interest)
AVERAGED_RATE = _flow("averaged_rate", averaged_interest)
