"""A period of a cross-currency leg whose notional is `amount` of `currency` at the FX rate of its start.

That much is lent in `reset_currency` on `lending_date`. It comes back on `pay_date`, with the floating rate
and `margin`. Whatever the FX rate turns out to be, the result is a multiple of `amount`, so the leg is valued
in `currency`. Rates and FX are taken as independent: there is no convexity.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.pricing.curves import ZERO
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.floating import PROJECTED_RATE
from frtb_spark.pricing.legs.kind import CurveRule, LegKind, curve_named_in
from frtb_spark.pricing.levels import Levels, Reading


@dataclass(frozen=True)
class ResetTerms(Terms):
    """When a reset notional is paid over. A payment lag puts that after the period's start."""

    columns = ("lending_date",)

    lending: Floats  # in years

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's lending date."""
        return cls(lending=columns.years("lending_date"))


def _basis_curve(_catalogue: Catalogue, currency: str) -> CurveKey:
    return ZERO if currency == BASIS_OVER else ("basis", currency)


def _log_growth(legs: Legs, levels: Levels, until: Floats, *roles: str) -> Floats:
    """Give the log of what one grows to from each leg's start, on the sum of the curves in `roles`."""
    ends = ((until, until), (legs.start, -legs.start))
    return levels.weighted_sum(legs, [Reading(role, *end) for role in roles for end in ends])


def _value(legs: Legs, levels: Levels) -> Floats:
    amount = legs.amount[:, None]
    repaid = amount * np.exp(_log_growth(legs, levels, legs.end, "projection")) + legs.margin[:, None]
    to_lending, to_payment = (
        _log_growth(legs, levels, time, "reset_rate", "reset_basis")
        for time in (legs.terms(ResetTerms).lending, legs.time)
    )
    at_start = repaid * np.exp(-to_payment) - amount * np.exp(-to_lending)
    return np.asarray(at_start * discount_factor(legs, levels, legs.start))


RESETTING = LegKind(
    name="resetting_notional",
    value=_value,
    terms=(ResetTerms,),
    curves={
        "projection": PROJECTED_RATE,
        "reset_rate": curve_named_in("reset_curve", "rate"),
        "reset_basis": CurveRule(("reset_currency",), _basis_curve),
    },
)
