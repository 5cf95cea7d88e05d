"""A European option, expiring on `pay_date`, on the rate of a swap from `start_date` to `end_date`.

`amount` is the swap's notional, and a call pays fixed. A caplet is an option on a swap of one period.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.legs.floating import PROJECTED_RATE
from frtb_spark.pricing.legs.kind import Forward, LegKind, SurfacePoint, curve_named_in
from frtb_spark.pricing.levels import Levels, Reading
from frtb_spark.pricing.options import (
    OptionTerms,
    UnderlyingFlows,
    has_normal_volatility,
    option_value,
    underlying_flows_value,
)


@dataclass(frozen=True)
class FloatingPeriods(Terms):
    """The floating leg of the swap that an option is on."""

    columns = ("reset_dates",)

    edges: Ragged  # the start of each period, and the end of the last

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's list of reset dates."""
        return cls(edges=columns.year_lists("reset_dates"))


def _swap_rate(legs: Legs, levels: Levels) -> Forward:
    """Give the forward swap rate, and the annuity that it is paid on."""
    edges = legs.terms(FloatingPeriods).edges
    row, time = edges.flat()
    leg_by_edge = legs.take(row)
    log_growth = np.diff(levels.weighted_sum(leg_by_edge, [Reading("projection", time, time)]), axis=0)
    # The step from one leg's last edge to the next leg's first is no period.
    is_period = row[1:] == row[:-1]
    coupons = (np.expm1(log_growth) * discount_factor(leg_by_edge, levels, time)[1:])[is_period]
    periods = edges.count - 1
    annuity = underlying_flows_value(legs, levels)
    return Forward(np.add.reduceat(coupons, np.cumsum(periods) - periods) / annuity, annuity)


def _value(legs: Legs, levels: Levels) -> Floats:
    return option_value(legs, levels, *_swap_rate(legs, levels))


def _surface_point(options: LegColumns) -> SurfacePoint:
    return SurfacePoint(options.years("end_date") - options.years("start_date"), options.numbers("strike"))


def _dates_per_leg(legs: Legs) -> Ints:
    return legs.terms(UnderlyingFlows).flow_times.count + legs.terms(FloatingPeriods).edges.count


def _needs_normal_volatility(legs: Legs, levels: Levels) -> Bools:
    """Say which options have a lognormal volatility, and a forward or strike that it cannot describe."""
    is_lognormal = ~has_normal_volatility(legs, levels)
    is_faulty = np.zeros(len(legs), dtype=bool)
    if is_lognormal.any():
        lognormal = legs.take(is_lognormal)
        forward = _swap_rate(lognormal, levels).level[:, 0]
        is_faulty[is_lognormal] = np.minimum(forward, lognormal.terms(OptionTerms).strike) <= 0
    return is_faulty


RATE_OPTION = LegKind(
    name="rate_option",
    value=_value,
    terms=(OptionTerms, UnderlyingFlows, FloatingPeriods),
    curves={"projection": PROJECTED_RATE, "volatility": curve_named_in("underlying", "rate_volatility")},
    surface_point=_surface_point,
    forward=_swap_rate,
    dates_per_leg=_dates_per_leg,
    faults={
        "has a forward rate or strike of zero or below, which needs a normal volatility": (
            _needs_normal_volatility
        )
    },
)
