"""Kernels that fit the model to the co-terminal swaptions, one for each notice date, in every scenario.

A swaption's value depends on the state's deviation at its own expiry only, so each is solved alone.
"""

import math

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.compiling import compiled, inner
from frtb_spark.pricing.models.early_exercise.layout import Discounts, Layout

_ROOTS = np.sqrt(np.arange(64.0))
_INVERSE_ROOTS = 1 / np.maximum(_ROOTS, 1)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_SMALLEST = 1e-12  # of an annuity, a rate or its deviation
# A swaption further from the money has no time value to fit, so its strike is brought in.
_FURTHEST_DEVIATIONS = 5.0
_FURTHEST_BELOW_ZERO = 0.02  # the same for a strike below both zero and the forward
# The deviation of the numeraire's log price, beyond which a payment's series would not converge.
MOST_PRICE_DEVIATION = 2.5
_NEWTON_STEPS = 40
_TOLERANCE = 1e-6  # of a last step, which leaves an error of about its square


@compiled
def co_terminal_swaps(layout: Layout, discounts: Discounts, forwards: Floats, strikes: Floats) -> None:
    """Fill in each co-terminal swap's rate, and the strike at which it is as far in the money as the leg.

    Both are (exercises, scenarios). For a plain swap that strike is its fixed rate.
    """
    risk_free, risky, growth = discounts
    for leg in range(len(layout.order)):
        for scenario in range(risky.shape[1]):
            annuity = risky_annuity = floating_leg = underlying = 0.0
            j = layout.date_edges[leg + 1] - 1
            for i in range(layout.exercise_edges[leg + 1] - 1, layout.exercise_edges[leg] - 1, -1):
                while j > layout.date[i]:
                    interest = growth[j, scenario] - 1
                    annuity += layout.accrual[j] * risk_free[j, scenario]
                    risky_annuity += layout.accrual[j] * risky[j, scenario]
                    floating_leg += layout.weight[j] * interest * risk_free[j, scenario]
                    underlying += (layout.cash[j] + layout.floating[j] * interest) * risky[j, scenario]
                    j -= 1
                coupon, earned = layout.next_coupon[i], layout.earned[i]
                forward = floating_leg / max(annuity - earned * risk_free[coupon, scenario], _SMALLEST)
                gain = underlying - layout.price[i] * risky[j, scenario]
                gain /= max(risky_annuity - earned * risky[coupon, scenario], _SMALLEST)
                forwards[i, scenario], strikes[i, scenario] = forward, forward + gain


@compiled
def tenor_shares(layout: Layout, shares: Floats) -> None:
    """Fill in the share of each co-terminal swap's length at which its volatility is read: (exercises,).

    It is that of the swap with a level notional whose rate risk has the same mean date.
    """
    time = layout.time
    for leg in range(len(layout.order)):
        last = j = layout.date_edges[leg + 1] - 1
        risk = dated_risk = 0.0
        for i in range(layout.exercise_edges[leg + 1] - 1, layout.exercise_edges[leg] - 1, -1):
            while j > layout.date[i]:
                of_period = layout.weight[j] * (time[j] - time[j - 1])
                risk += of_period
                dated_risk += of_period * (time[j] + time[j - 1]) / 2
                j -= 1
            shares[i] = 2 * (dated_risk / risk - time[j]) / (time[last] - time[j])


@inner
def _tail(z: float) -> float:
    return math.erfc(z / math.sqrt(2.0)) / 2


@inner
def _quoted(forward: float, strike: float, deviation: float, is_normal: bool) -> tuple[float, float, float]:
    """Give the strike to fit at, its time value for an annuity of one, and about its normal deviation."""
    if is_normal:
        reach = _FURTHEST_DEVIATIONS * deviation
        lowest = max(forward - reach, min(forward, 0.0) - _FURTHEST_BELOW_ZERO)
        strike = min(max(strike, lowest), forward + reach)
        distance = abs(strike - forward) / deviation
        density = math.exp(-distance * distance / 2) / _ROOT_TWO_PI
        return strike, deviation * (density - distance * _tail(distance)), deviation
    reach = math.exp(_FURTHEST_DEVIATIONS * deviation)
    strike = min(max(strike, forward / reach), forward * reach)
    low, high = min(forward, strike), max(forward, strike)
    log_ratio = math.log(high / low)
    distance = log_ratio / deviation
    time_value = low * _tail(distance - deviation / 2) - high * _tail(distance + deviation / 2)
    level = (high - low) / log_ratio if log_ratio > 1e-6 else forward
    return strike, time_value, level * deviation / (1 + deviation * deviation / 24)


@inner
def _fitted(swap: Floats, order: int, time_value: float, deviation: float, most: float) -> float:
    """Give the state's deviation at which an option on a swap has `time_value`, from a guess at it.

    `swap` is the receiver's series for a deviation of one. Newton's method moves the deviation and the
    state `z` at which the swap is worth nothing, together.
    """
    side = 1.0 if swap[0] > 0 else -1.0  # the payer's option, or the receiver's: that out of the money
    z = min(max(-swap[0] / (swap[1] * deviation), -_FURTHEST_DEVIATIONS), _FURTHEST_DEVIATIONS)
    for _ in range(_NEWTON_STEPS):
        value, slope, by_log_deviation, beyond = swap[0], 0.0, 0.0, 0.0
        before, polynomial, power = 0.0, 1.0, 1.0
        for n in range(1, order):
            power *= deviation
            term = swap[n] * power
            slope += term * _ROOTS[n] * polynomial
            beyond += term * _INVERSE_ROOTS[n] * polynomial
            following = z * _INVERSE_ROOTS[n] * polynomial - _ROOTS[n - 1] * _INVERSE_ROOTS[n] * before
            before, polynomial = polynomial, following
            value += term * polynomial
            by_log_deviation += n * term * polynomial
        if slope >= 0:
            z /= 2  # So far out, the series has not converged.
            continue
        density = math.exp(-z * z / 2) / _ROOT_TWO_PI
        price = -side * swap[0] * _tail(side * z) - density * (beyond + value * value / (2 * slope))
        step = 0.0
        if price > 0 and abs(value) < -slope / 2:
            step = min(max(math.log(time_value / price) * price / (-slope * density), -0.5), 0.5)
            if deviation * (1 + step) > most:
                step = most / deviation - 1
        move = min(max(-(value + by_log_deviation * step) / slope, -1.0), 1.0)
        deviation *= 1 + step
        z += move
        if abs(step) < _TOLERANCE and abs(move) < 10 * _TOLERANCE:
            break
    return deviation


@compiled
def calibrate(  # noqa: PLR0913 - a kernel is handed its working memory
    layout: Layout,
    discounts: Discounts,
    forwards: Floats,
    strikes: Floats,
    is_normal: Bools,
    deviations: Floats,
    work: Floats,
) -> None:
    """Turn the `deviations` of the swap rates, as quoted, into the state's: (exercises, scenarios).

    `work` is room for three series.
    """
    risk_free, _, growth = discounts
    series = layout.series
    annuity, floating_leg, swap = work[0], work[1], work[2]
    for leg in range(len(layout.order)):
        order, first, end = layout.order[leg], layout.exercise_edges[leg], layout.exercise_edges[leg + 1]
        for scenario in range(risk_free.shape[1]):
            for n in range(order):
                annuity[n] = floating_leg[n] = 0.0
            j = layout.date_edges[leg + 1] - 1
            for i in range(end - 1, first - 1, -1):
                while j > layout.date[i]:
                    # A floating payment moves as one grown unit at its period's start, less one at its end.
                    discount = risk_free[j, scenario] * layout.weight[j]
                    grown, fixed = discount * growth[j, scenario], risk_free[j, scenario] * layout.accrual[j]
                    for n in range(order):
                        annuity[n] += fixed * series[j, n]
                        floating_leg[n] += grown * series[j - 1, n] - discount * series[j, n]
                    j -= 1
                coupon, forward, quote = layout.next_coupon[i], forwards[i, scenario], deviations[i, scenario]
                earned = layout.earned[i] * risk_free[coupon, scenario]
                level = annuity[0] - earned
                if quote < _SMALLEST or level < _SMALLEST or (forward < _SMALLEST and not is_normal[leg]):
                    deviations[i, scenario] = 0.0
                    continue
                strike, time_value, normal = _quoted(forward, strikes[i, scenario], quote, is_normal[leg])
                for n in range(order):
                    swap[n] = strike * (annuity[n] - earned * series[coupon, n]) - floating_leg[n]
                swap[0] = (strike - forward) * level
                most = MOST_PRICE_DEVIATION / series[j, 1]
                guess = min(level * normal / abs(swap[1]), most)
                deviations[i, scenario] = _fitted(swap, order, level * time_value, guess, most)
            # Variance cannot fall, so a swaption too cheap for the one before it is not matched.
            for i in range(first + 1, end):
                deviations[i, scenario] = np.maximum(deviations[i, scenario], deviations[i - 1, scenario])
