"""The terms of lattice legs, and the flat arrays in which the compiled kernels take them.

The model is Hull and White's, in its linear Gauss-Markov form, with the bond that matures on a leg's last
date as numeraire. Its state is a driftless normal variable, with a deviation `s` on each notice date. In
that numeraire, a payment that is worth `p` today is then worth

    p exp(h s z - (h s)^2 / 2)  =  p sum over n of (h s)^n / sqrt(n!) He_n(z),

where `z` is a standard normal that rises with rates, `h` is the loading of the payment's date, and `He_n`
are the Hermite polynomials, scaled to a variance of one. Every value is held as such a series.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, as_flags
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.options import UnderlyingFlows

_HIGH_VOLATILITY = 0.025  # normal, a year: series are cut where they would converge at this
_NEGLIGIBLE_TERM = 1e-8
_MOST_TERMS = 40
_LEAST_WEIGHT = 1e-8  # so that a swap which has been repaid in full still has a rate
_LEG_APART = 1000.0  # more years than any date, so that leg and date sort as one number


@dataclass(frozen=True)
class ExerciseTerms(Terms):
    """The rest of a lattice leg's underlying, besides its `UnderlyingFlows`, and its rights of exercise."""

    columns = (
        *("flow_notionals", "flow_accruals", "flow_weights", "notice_dates", "exercise_dates"),
        *("exercise_amounts", "mean_reversion", "has_flat_spread"),
    )

    flow_notionals: Ragged
    flow_accruals: Ragged
    flow_weights: Ragged
    notice_times: Ragged
    exercise_times: Ragged
    exercise_amounts: Ragged
    mean_reversion: Floats
    has_flat_spread: Bools

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's lists."""
        return cls(
            flow_notionals=columns.number_lists("flow_notionals"),
            flow_accruals=columns.number_lists("flow_accruals"),
            flow_weights=columns.number_lists("flow_weights"),
            notice_times=columns.year_lists("notice_dates"),
            exercise_times=columns.year_lists("exercise_dates"),
            exercise_amounts=columns.number_lists("exercise_amounts"),
            mean_reversion=columns.numbers("mean_reversion"),
            has_flat_spread=as_flags(columns.table["has_flat_spread"]),
        )


class Layout(NamedTuple):
    """What no scenario changes. Dates and exercises are each in order of leg, and then of time."""

    date_edges: Ints  # (legs + 1,): where each leg's dates begin
    exercise_edges: Ints  # (legs + 1,)
    order: Ints  # (legs,): the number of terms that a payment's series needs

    leg_of_date: Ints
    time: Floats
    cash: Floats  # for one of notional, as the receiver of the fixed coupons has it
    floating: Floats  # the notional on which the rate since the date before is received
    weight: Floats  # the co-terminal swap's notional since the date before
    accrual: Floats  # the years that its fixed leg pays for, times that notional
    series: Floats  # (dates, terms): h^n / sqrt(n!)

    leg_of_exercise: Ints
    notice_time: Floats
    date: Ints  # the place of the date from which the exercise has effect
    price: Floats  # paid on that date for all that follows it
    next_coupon: Ints  # the place of the first later date that has an accrual
    earned: Floats  # the part of that accrual that lies before the exercise


class Discounts(NamedTuple):
    """What the curves say of the dates of a `Layout`, each as (dates, scenarios)."""

    risk_free: Floats
    risky: Floats  # with the issuer's spread
    growth: Floats  # of one unit on the projection curve, since the date before


def _decayed(rate: Floats, years: Floats) -> Floats:
    """Give the integral of exp(rate t) from zero to `years`."""
    return np.divide(np.expm1(rate * years), rate, out=years.copy(), where=rate != 0)


def _series(loading: Floats, terms: int) -> Floats:
    """Give loading^n / sqrt(n!), as (loadings, terms)."""
    factors = np.ones((len(loading), terms))
    factors[:, 1:] = loading[:, None] / np.sqrt(np.arange(1, terms))
    return np.cumprod(factors, axis=1, dtype=np.float64)


def _orders(reversion: Floats, notice: Floats, last: Floats, first_exercises: Ints) -> Ints:
    """Give the terms that each leg needs, from the most that its numeraire's price is likely to vary."""
    deviation = (
        _HIGH_VOLATILITY * _decayed(-reversion, last - notice) * _decayed(-2 * reversion, notice) ** 0.5
    )
    terms = _series(np.maximum.reduceat(deviation, first_exercises), _MOST_TERMS)
    return np.asarray(np.maximum((terms > _NEGLIGIBLE_TERM).sum(axis=1), 4), dtype=np.int64)


def lay_out(legs: Legs) -> Layout:
    """Give the `Layout` of some lattice legs."""
    flows, terms = legs.terms(UnderlyingFlows), legs.terms(ExerciseTerms)
    leg_of_date, time = flows.flow_times.flat()
    leg_of_exercise, exercise_time = terms.exercise_times.flat()
    weight = np.maximum(terms.flow_weights.flat()[1], _LEAST_WEIGHT)
    notice_time, accrual = terms.notice_times.flat()[1], terms.flow_accruals.flat()[1] * weight
    date_edges = np.append(0, np.cumsum(flows.flow_times.count))
    exercise_edges = np.append(0, np.cumsum(terms.exercise_times.count))
    last, reversion = time[date_edges[1:] - 1], terms.mean_reversion
    order = _orders(reversion[leg_of_exercise], notice_time, last[leg_of_exercise], exercise_edges[:-1])
    # A leg's loadings may have any common scale. This one keeps their powers within range.
    scale = np.exp(-reversion * last / 2)
    loading = _decayed(reversion[leg_of_date], last[leg_of_date] - time) * scale[leg_of_date]

    date = np.searchsorted(leg_of_date * _LEG_APART + time, leg_of_exercise * _LEG_APART + exercise_time)
    is_edge = accrual > 0
    is_edge[date_edges[:-1]] = is_edge[date_edges[1:] - 1] = True
    edges = np.flatnonzero(is_edge)
    following = np.searchsorted(edges, date, side="right")
    before, after = edges[following - 1], edges[following]
    return Layout(
        date_edges=date_edges,
        exercise_edges=exercise_edges,
        order=order,
        leg_of_date=leg_of_date,
        time=time,
        cash=flows.flow_amounts.flat()[1],
        floating=terms.flow_notionals.flat()[1],
        weight=weight,
        accrual=accrual,
        series=_series(loading, int(order.max())),
        leg_of_exercise=leg_of_exercise,
        notice_time=notice_time,
        date=date,
        price=terms.exercise_amounts.flat()[1],
        next_coupon=after,
        earned=accrual[after] * (exercise_time - time[before]) / (time[after] - time[before]),
    )
