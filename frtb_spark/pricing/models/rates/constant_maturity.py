"""A swap rate that fixes on `pay_date` and is paid once, on `coupon_date`, and options on it.

`amount` is the notional times the coupon's years of accrual. The model is the linear terminal swap rate model
with no mean reversion: the payment's discount factor over the annuity is taken as linear in the swap rate S.
A payoff f then has the expectation E[f(S)] + slope * Cov[f(S), S], both under the annuity's measure. The
covariance is taken at the volatility at the money, so that a cap less a floor is a swap on any smile.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.discounting import discount_factor
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.rate_option import RATE_OPTION
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.rates.quoted import by_model, deviation_at, quoted_payoff
from frtb_spark.pricing.models.rates.swap_rates import ForwardSwap, forward_swaps
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows, has_normal_volatility

# A lognormal rate's variance grows without bound, and a large shock must not make a coupon absurd.
_LARGEST_LOG_VARIANCE = 4.0
_TINY_RATE = 1e-100
UNFIT_FOR_LOGNORMAL = (
    "is on a swap rate of zero or below, or of too wide a spread for a lognormal convexity adjustment: "
    "give a normal volatility"
)


@dataclass(frozen=True)
class CouponDate(Terms):
    """When a swap rate is paid."""

    columns = ("coupon_date",)

    time: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's date of payment."""
        return cls(time=columns.years("coupon_date"))


class PaidRate(NamedTuple):
    """A swap rate that is paid on one date. Each is (legs, scenarios) or (legs, 1)."""

    forward: Floats
    deviation: Floats  # at the money, as quoted
    slope: Floats  # the relative change in the payment's discount factor over the annuity, per unit of rate
    expected: Floats  # the forward with its convexity adjustment


def _slope(legs: Legs, swap: ForwardSwap) -> Floats:
    """Give the slope that a parallel shift of the curve implies, on the day of the fixing."""
    fixing, payment = legs.time[:, None], legs.terms(CouponDate).time[:, None]
    floating_leg_duration = swap.last_discount * (legs.end[:, None] - fixing) / swap.annuity
    rate_per_shift = floating_leg_duration + swap.rate * (swap.annuity_time - fixing)
    return np.asarray((swap.annuity_time - payment) / rate_per_shift)


def _limited(deviation: Floats) -> Floats:
    return np.asarray(np.minimum(deviation, np.sqrt(_LARGEST_LOG_VARIANCE)))


def _normal_variance(_forward: Floats, deviation: Floats) -> Floats:
    return deviation**2


def _lognormal_variance(forward: Floats, deviation: Floats) -> Floats:
    return np.asarray(np.maximum(forward, 0) ** 2 * np.expm1(_limited(deviation) ** 2))


def paid_rates(legs: Legs, levels: Levels, *ends: Floats) -> list[PaidRate]:
    """Give the rate of each leg's swap, cut off at each of `ends`, which are (legs,) in years.

    The money is where today's forward is, so every scenario reads one point of the smile, by either rule.
    """
    swaps = forward_swaps(legs, levels, *ends)
    is_today = levels.shocked is None and not levels.bumps
    swaps_today = swaps if is_today else forward_swaps(legs, Levels(levels.market), *ends)
    is_normal = has_normal_volatility(legs, levels)
    rates = []
    for end, swap, today in zip(ends, swaps, swaps_today, strict=True):
        on_swap = replace(legs, end=end, surface_tenor=end - legs.start)
        deviation = deviation_at(on_swap, levels, today.rate, today.rate[:, 0], legs.time)
        slope = _slope(on_swap, swap)
        variance = by_model(is_normal, _normal_variance, _lognormal_variance, swap.rate, deviation)
        rates.append(PaidRate(swap.rate, deviation, slope, swap.rate + slope * variance))
    return rates


def value_of_coupon(legs: Legs, levels: Levels, rate: Floats) -> Floats:
    """Give the value of each leg's coupon, if it is expected to pay `rate`."""
    return legs.amount[:, None] * rate * discount_factor(legs, levels, legs.terms(CouponDate).time)


def _rate_value(legs: Legs, levels: Levels) -> Floats:
    (rate,) = paid_rates(legs, levels, legs.end)
    return value_of_coupon(legs, levels, rate.expected)


def _normal_covariance(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the covariance of an option's payoff with its normal underlying."""
    return call_sign * deviation**2 * ndtr(call_sign * (forward - strike) / deviation)


def _lognormal_covariance(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the same for a lognormal underlying, which stays where it is once shocked to zero or below."""
    forward, strike_or_tiny = np.maximum(forward, _TINY_RATE), np.maximum(strike, _TINY_RATE)
    deviation = _limited(deviation)
    d1 = np.log(forward / strike_or_tiny) / deviation + deviation / 2
    of_square = forward * np.exp(deviation**2) * ndtr(call_sign * (d1 + deviation))
    of_rest = strike * ndtr(call_sign * (d1 - deviation)) - (forward + strike) * ndtr(call_sign * d1)
    return np.asarray(call_sign * forward * (of_square + of_rest))


def _option_value(legs: Legs, levels: Levels) -> Floats:
    (rate,) = paid_rates(legs, levels, legs.end)
    terms, is_normal = legs.terms(OptionTerms), has_normal_volatility(legs, levels)
    strike, call_sign = terms.strike[:, None], terms.call_sign[:, None]
    at_strike = deviation_at(legs, levels, rate.forward, terms.strike, legs.time)
    swaption = quoted_payoff(is_normal, rate.forward, strike, at_strike, call_sign)
    covariance = by_model(
        is_normal, _normal_covariance, _lognormal_covariance, rate.forward, strike, rate.deviation, call_sign
    )
    return value_of_coupon(legs, levels, swaption + rate.slope * covariance)


def is_unfit_for_lognormal(legs: Legs, levels: Levels, *ends: Floats) -> Bools:
    """Say which legs have a lognormal volatility that cannot describe a rate, or that doubles it."""
    is_lognormal = ~has_normal_volatility(legs, levels)
    is_unfit = np.zeros(len(legs), dtype=bool)
    if is_lognormal.any():
        for rate in paid_rates(legs.take(is_lognormal), levels, *(end[is_lognormal] for end in ends)):
            is_too_wide = (rate.expected > 2 * rate.forward) | (rate.deviation**2 > _LARGEST_LOG_VARIANCE)
            is_unfit[is_lognormal] |= ((rate.forward <= 0) | is_too_wide)[:, 0]
    return is_unfit


def _dates_per_leg(legs: Legs) -> Ints:
    # Legs share their dates, and share more of them in a larger block.
    return legs.terms(UnderlyingFlows).flow_times.count // 2 + 4


CMS_RATE = replace(
    RATE_OPTION,
    name="cms_rate",
    value=_rate_value,
    terms=(*RATE_OPTION.terms, CouponDate),
    forward=None,
    dates_per_leg=_dates_per_leg,
    faults={UNFIT_FOR_LOGNORMAL: lambda legs, levels: is_unfit_for_lognormal(legs, levels, legs.end)},
)
CMS_OPTION = replace(CMS_RATE, name="cms_option", value=_option_value)
