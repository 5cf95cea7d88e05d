"""The right to enter `amount` of a swap, or to buy or sell that face of a bond, on any one of some dates.

A `put` gains when rates fall: it receives the underlying's flows, and pays the exercise amount.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.discounting import exp_in_place
from frtb_spark.pricing.leg_arrays import LegColumns, Legs
from frtb_spark.pricing.legs.floating import PROJECTED_RATE
from frtb_spark.pricing.legs.kind import LegKind, SurfacePoint, curve_named_in
from frtb_spark.pricing.levels import Levels, Reading
from frtb_spark.pricing.models.early_exercise.layout import Discounts, ExerciseTerms, Layout, lay_out
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows, has_normal_volatility, implied_volatility

# Dates that lie closer together leave sharper bends in the value, which take more terms.
_TERMS = np.array([24, 32, 48])
_MOST_EXERCISES = np.array([12, 24])  # for each but the last of those
_LOWEST_STRIKE = 1e-4  # at which a lognormal surface is read


class _Model(NamedTuple):
    """The calibrated model of some legs."""

    layout: Layout
    discounts: Discounts
    deviations: Floats  # of the state: (exercises, scenarios)


def _widened(values: Floats, scenarios: int) -> Floats:
    """Give (rows, scenarios) in one layout of memory, so that each kernel is compiled once."""
    return np.ascontiguousarray(values) if values.shape[1] == scenarios else values.repeat(scenarios, axis=1)


def _survival(legs: Legs, levels: Levels, layout: Layout, by_date: Legs) -> Floats:
    """Give the discount for the issuer's spread on each date.

    A priced bond has one spread at all dates, and its curve's moves on top. The leg's `spread` is that one
    less today's curve at the leg's own date, so the curve's slope from there is taken out.
    """
    today, leg, time = Levels(levels.market), layout.leg_of_date, layout.time
    slope = today.at(by_date, "spread", time)[:, 0] - today.at(legs, "spread", legs.time)[leg, 0]
    constant = by_date.spread - slope * legs.terms(ExerciseTerms).has_flat_spread[leg]
    return exp_in_place(levels.weighted_sum(by_date, [Reading("spread", time, -time)], -time * constant))


def _discounts(legs: Legs, levels: Levels, layout: Layout) -> Discounts:
    by_date, time = legs.take(layout.leg_of_date), layout.time
    rates = [Reading("discount", time, -time), Reading("basis", time, -time)]
    risk_free = exp_in_place(levels.weighted_sum(by_date, rates))
    risky = risk_free * _survival(legs, levels, layout, by_date)
    log_growth = np.diff(levels.weighted_sum(by_date, [Reading("projection", time, time)]), axis=0, prepend=0)
    log_growth[layout.date_edges[:-1]] = 0  # No period ends on a leg's first date.
    scenarios = max(risky.shape[1], log_growth.shape[1])
    return Discounts(*(_widened(part, scenarios) for part in (risk_free, risky, exp_in_place(log_growth))))


def _swaps(layout: Layout, discounts: Discounts) -> tuple[Floats, Floats]:
    """Give the co-terminal swaps' forward rates and strikes, as (exercises, scenarios) each."""
    from frtb_spark.pricing.models.early_exercise.calibration import co_terminal_swaps  # imports numba

    forwards, strikes = np.empty((2, len(layout.date), discounts.risky.shape[1]))
    co_terminal_swaps(layout, discounts, forwards, strikes)
    return forwards, strikes


def _tenors(legs: Legs, layout: Layout) -> Floats:
    """Give the underlying tenor at which each co-terminal swaption reads its volatility."""
    from frtb_spark.pricing.models.early_exercise.calibration import tenor_shares  # imports numba

    shares = np.empty(len(layout.date))
    tenor_shares(layout, shares)
    # Rounding keeps a level notional's share at exactly one.
    return (legs.end[layout.leg_of_exercise] - layout.time[layout.date]) * shares.round(6)


def _calibrated(legs: Legs, levels: Levels) -> _Model:
    from frtb_spark.pricing.models.early_exercise.calibration import calibrate  # imports numba

    layout = lay_out(legs)
    discounts = _discounts(legs, levels, layout)
    forwards, strikes = _swaps(layout, discounts)
    is_today = levels.shocked is None and not levels.bumps
    todays_strikes = (
        strikes if is_today else _swaps(layout, _discounts(legs, Levels(levels.market), layout))[1]
    )
    leg, is_normal = layout.leg_of_exercise, has_normal_volatility(legs, levels)
    strike = np.maximum(todays_strikes[:, 0], np.where(is_normal[leg], -np.inf, _LOWEST_STRIKE))
    swaptions = replace(legs.take(leg), surface_tenor=_tenors(legs, layout))
    volatility = implied_volatility(swaptions, levels, forwards, strike, layout.notice_time)

    scenarios = max(volatility.shape[1], forwards.shape[1])
    deviations = _widened(volatility * np.sqrt(layout.notice_time)[:, None], scenarios)
    discounts = Discounts(*(_widened(part, scenarios) for part in discounts))
    forwards, strikes = _widened(forwards, scenarios), _widened(strikes, scenarios)
    calibrate(
        layout, discounts, forwards, strikes, is_normal, deviations, np.empty((3, layout.series.shape[1]))
    )
    return _Model(layout, discounts, deviations)


def lattice_value(legs: Legs, levels: Levels, refinement: int = 1) -> Floats:
    """Give the legs' values. `refinement` multiplies the number of terms, to test convergence."""
    from frtb_spark.pricing.models.early_exercise.rollback import grid_of, roll_back  # imports numba

    layout, discounts, deviations = _calibrated(legs, levels)
    exercises = np.diff(layout.exercise_edges)
    # No scenario changes a leg's number of terms, so its value has no jumps.
    for_dates = np.where(exercises > 1, _TERMS[np.searchsorted(_MOST_EXERCISES, exercises)], 0)
    terms = np.maximum(for_dates, layout.order + -layout.order % 8) * refinement
    receives = -legs.terms(OptionTerms).call_sign
    values = np.empty((len(legs), deviations.shape[1]))
    for count in np.unique(terms):
        chosen, grid = np.flatnonzero(terms == count), grid_of(int(count))
        roll_back(layout, discounts, deviations, receives, chosen, grid, values, grid.room())
    values *= legs.amount[:, None]
    return values


def _surface_point(options: LegColumns) -> SurfacePoint:
    return SurfacePoint(options.years("end_date") - options.years("start_date"), options.numbers("strike"))


def _dates_per_leg(legs: Legs) -> Ints:
    """Count each date twice, for its several arrays."""
    return 2 * legs.terms(UnderlyingFlows).flow_times.count


def _needs_normal_volatility(legs: Legs, levels: Levels) -> Bools:
    """Say which legs have a lognormal volatility, and a swap rate that it cannot describe."""
    layout = lay_out(legs)
    forwards, _ = _swaps(layout, _discounts(legs, levels, layout))
    lowest = np.minimum.reduceat(forwards[:, 0], layout.exercise_edges[:-1])
    return (lowest <= 0) & ~has_normal_volatility(legs, levels)


def _is_too_volatile(legs: Legs, levels: Levels) -> Bools:
    """Say for which legs the calibration stopped at the most that the series can hold."""
    from frtb_spark.pricing.models.early_exercise.calibration import MOST_PRICE_DEVIATION  # imports numba

    layout, _, deviations = _calibrated(legs, levels)
    of_prices = deviations[:, 0] * layout.series[layout.date, 1]
    return np.maximum.reduceat(of_prices, layout.exercise_edges[:-1]) > 0.999 * MOST_PRICE_DEVIATION


LATTICE = LegKind(
    name="lattice",
    value=lattice_value,
    terms=(OptionTerms, UnderlyingFlows, ExerciseTerms),
    curves={"projection": PROJECTED_RATE, "volatility": curve_named_in("underlying", "rate_volatility")},
    surface_point=_surface_point,
    dates_per_leg=_dates_per_leg,
    faults={
        "has a forward rate of zero or below, which needs a normal volatility": _needs_normal_volatility,
        "has a rate volatility too high for the model over so long a life: check it, and mean_reversion": (
            _is_too_volatile
        ),
    },
)
