"""The loops that most of a large revaluation is spent in, compiled so that each is one pass over memory.

Each does what a NumPy function beside it does, to the last digits of a float, at any size of shock. The
special functions are polynomials, so that the processor does several scenarios at once. A kernel allocates
nothing, and writes to its first arguments. Import this module only to call it: numba is slow to load.
"""

from math import log

import numpy as np
from scipy.special import erfcx, exprel

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.compiling import compiled, fitted_polynomial, inlined, inner

Terms = tuple[Ints, Floats]  # what `NodeSum.stacked` gives

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_ROUNDER = 1.5 * 2**_MANTISSA_BITS  # A sum with this is rounded to a whole number, which its last bits hold.
_LOG_2 = log(2)
_LOG_2_HEAD = float(np.float32(_LOG_2))  # It is short, so that its multiples are exact.
_LOG_2_TAIL = -1.904654299957768e-09
_ROOT_OF_HALF_BITS = int(np.float64(np.sqrt(0.5)).view(np.int64))
_SERIES_REACH = 0.35  # It is over half of log(2), which is the most that a power of two leaves.
_EXP_SERIES = fitted_polynomial(lambda x: exprel(_SERIES_REACH * x), 10) / _SERIES_REACH ** np.arange(
    10, -1, -1
)
_LOG_SERIES = np.array([2 / power for power in range(19, 0, -2)])
# The normal tail beyond z, over exp(-z**2 / 2) and times z + 4, in (z - 4) / (z + 4).
_TAIL = fitted_polynomial(lambda x: erfcx(4 * (1 + x) / (1 - x) / np.sqrt(2)) * 4 / (1 - x), 21)


@inlined
def _small_exp_less_one(small: float) -> float:
    """Give the exponential less one, of a number within `_SERIES_REACH` of zero."""
    series = _EXP_SERIES[0]
    for place in range(1, 11):
        series = series * small + _EXP_SERIES[place]
    return float(series * small)


@inlined
def _exp(exponent: float) -> float:
    """Give the exponential as a power of two, times a short series in what is left of the exponent."""
    # At these limits the power of two is zero or infinite. A NaN fails both tests, and so stays.
    exponent = -709.0 if exponent < -709.0 else exponent
    exponent = 710.0 if exponent > 710.0 else exponent
    rounded = exponent * (1 / _LOG_2) + _ROUNDER
    twos = rounded - _ROUNDER
    series = 1 + _small_exp_less_one(exponent - twos * _LOG_2_HEAD - twos * _LOG_2_TAIL)
    power_bits = (np.float64(rounded).view(np.int64) + _EXPONENT_BIAS) << _MANTISSA_BITS
    return float(series * np.int64(power_bits).view(np.float64))


@inlined
def _log(positive: float) -> float:
    """Give the logarithm as that of a power of two, plus a short series in a factor that is near one."""
    bits = np.float64(positive).view(np.int64)
    twos = (bits - _ROOT_OF_HALF_BITS) >> _MANTISSA_BITS
    factor = np.int64(bits - (twos << _MANTISSA_BITS)).view(np.float64)
    ratio, series = (factor - 1) / (factor + 1), _LOG_SERIES[0]
    for place in range(1, 10):
        series = series * (ratio * ratio) + _LOG_SERIES[place]
    return float(np.int32(twos) * _LOG_2 + series * ratio)


@inlined
def _tail_ratio(bound: float) -> float:
    """Give the normal tail beyond a `bound` of zero or more, over exp(-bound**2 / 2)."""
    inverse = 1 / (bound + 4)
    x, odd, even = 1 - 8 * inverse, _TAIL[0], _TAIL[1]
    for place in range(2, 22, 2):  # Neither half waits for the other.
        odd, even = odd * (x * x) + _TAIL[place], even * (x * x) + _TAIL[place + 1]
    return float((odd * x + even) * inverse)


@compiled
def bracket(
    found: tuple[Ints, Ints, Floats], axis: tuple[Ints, Ints, Floats], run: Ints, coordinate: Floats
) -> None:
    """Find each coordinate in its run, as `Axis` does. `axis` has the runs' ends, and the points."""
    (lower, upper, weight), (first, last, points) = found, axis
    for leg in range(len(coordinate)):
        below, end = first[run[leg]], last[run[leg]]
        count = end - below + 1
        while count > 1:
            half = count // 2
            below += half * (points[below + half] <= coordinate[leg])
            count -= half
        above = min(below + 1, end)
        width = points[above] - points[below]
        lower[leg], upper[leg] = below, above
        weight[leg] = max(coordinate[leg] - points[below], 0.0) / width if width > 0 else 0.0


@inner
def _sum_nodes(total: Floats, leg: int, start: float, terms: Terms, levels: Floats) -> None:
    """Put in `total`, (scenarios,), `start` plus one leg's weighted nodes."""
    nodes, weights = terms
    for term in range(0, len(nodes), 2):
        first, second = levels[nodes[term, leg]], levels[nodes[term + 1, leg]]
        of_first, of_second = weights[term, leg], weights[term + 1, leg]
        for n in range(len(total)):
            total[n] = (total[n] if term else start) + of_first * first[n] + of_second * second[n]


@compiled
def sum_nodes(sums: Floats, constant: Floats, terms: Terms, shocked: Floats) -> None:
    """Fill `sums`, (legs, scenarios), from `constant`, (legs,), and `shocked`, (nodes, scenarios)."""
    for leg in range(len(sums)):
        _sum_nodes(sums[leg], leg, constant[leg], terms, shocked)


@compiled
def add_payments(
    pnl: Floats, scratch: Floats, payments: tuple[Ints, Floats], terms: Terms, moves: tuple[Floats, Floats]
) -> None:
    """Add to `pnl`, (desks, scenarios), the change in each payment's value. `scratch` is (scenarios,).

    `payments` has each one's desk and value today, and `terms` the log of its discount factor.
    `moves` has each node's change, (nodes, scenarios), and its largest size, (nodes,).
    """
    (desk, base_value), (nodes, weights), (changes, largest) = payments, terms, moves
    for leg in range(len(desk)):
        _sum_nodes(scratch, leg, 0.0, terms, changes)
        of_desk, base, reach = pnl[desk[leg]], base_value[leg], 0.0
        for term in range(len(nodes)):
            reach += abs(weights[term, leg]) * largest[nodes[term, leg]]
        if reach <= _SERIES_REACH:
            for n in range(len(scratch)):
                of_desk[n] += base * _small_exp_less_one(scratch[n])
        else:
            for n in range(len(scratch)):
                of_desk[n] += base * (_exp(scratch[n]) - 1)


@compiled
def add_changes(pnl: Floats, values: Floats, desk: Ints, base_value: Floats) -> None:
    """Add to `pnl`, (desks, scenarios), each leg's `values`, (legs, scenarios), less its `base_value`."""
    for leg in range(len(desk)):
        of_desk, value, base = pnl[desk[leg]], values[leg], base_value[leg]
        for n in range(len(value)):
            of_desk[n] += value[n] - base


@compiled
def black(values: Floats, forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> None:
    """Fill `values` with `formulas.black`. `strike` and `call_sign` are (legs,), and the rest as `values`."""
    for leg in range(len(values)):
        value, price, width = values[leg], forward[leg], deviation[leg]
        level, sign, per_strike = strike[leg], call_sign[leg], 1 / strike[leg]
        for n in range(len(value)):
            value[n] = _log(max(price[n] * per_strike, 1e-300)) / width[n] + width[n] / 2
        for n in range(len(value)):
            d1, d2 = sign * value[n], sign * (value[n] - width[n])
            # Both terms have this factor, since the forward times d1's density is the strike times d2's.
            density = price[n] * _exp(-d1 * d1 / 2)
            beyond_d1, beyond_d2 = density * _tail_ratio(abs(d1)), density * _tail_ratio(abs(d2))
            asset = beyond_d1 if d1 < 0 else price[n] - beyond_d1
            cash = beyond_d2 if d2 < 0 else level - beyond_d2
            value[n] = sign * (asset - cash)
