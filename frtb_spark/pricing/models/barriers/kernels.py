"""The formulas of `knocks` and `paths` for continuous barriers, compiled for many scenarios.

NumPy spends its time in the normal distribution and in passes over memory. Here a leg's scenarios stay in
the cache, and the special functions are polynomials, so the processor does several scenarios at once.
The names and units are those of `paths`. An array with one axis runs along one leg's scenarios.
A kernel allocates nothing, and writes to its first argument.
"""

from math import factorial

import numpy as np
from scipy.special import erfcx

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.compiling import compiled, fitted_polynomial, inlined, inner
from frtb_spark.pricing.models.barriers.paths import SINES, WIDE

# The normal tail beyond z, over exp(-z**2 / 2) and times z + 4, in (z - 4) / (z + 4). It is right to 1e-13.
_TAIL = fitted_polynomial(lambda x: erfcx(4 * (1 + x) / (1 - x) / np.sqrt(2)) * 4 / (1 - x), 19)
_SINE = fitted_polynomial(lambda x: np.sin(np.pi / 2 * x), 15)
SCRATCH_ROWS = 7
_TAYLOR = np.array([1 / factorial(power) for power in range(8, -1, -1)])


@inlined
def _exp(exponent: float) -> float:
    """Give the exponential as the 64th power of a short series, to 1e-14 for an exponent below zero."""
    small, power = max(exponent, -45.0) / 64, 0.0
    for place in range(9):
        power = power * small + _TAYLOR[place]
    for _ in range(6):
        power *= power
    return power


@inlined
def _sine(quarters: float) -> float:
    """Give the sine of up to one right angle either way."""
    total = 0.0
    for place in range(0, 16, 2):
        total = total * quarters**2 + _SINE[place]
    return total * quarters


@inlined
def _tail(log_weight: float, bound: float) -> float:
    """Give `exp(log_weight) * ndtr(bound)`, where the weight is above one only if the bound is below zero."""
    inverse = 1 / (abs(bound) + 4)
    x, odd, even = 1 - 8 * inverse, 0.0, 0.0
    for place in range(0, 20, 2):  # Neither half waits for the other.
        odd, even = odd * (x * x) + _TAIL[place], even * (x * x) + _TAIL[place + 1]
    beyond = _exp(log_weight - bound * bound / 2) * (odd * x + even) * inverse
    whole = _exp(min(log_weight, 0.0))
    return beyond if bound < 0 else whole - beyond


@inner
def _add_above(total: Floats, size: Floats, start: Floats, drift: Floats, unit: Floats, level: float) -> None:
    """Add `size` times `paths.ends_above`. `level` is a log of the price, and `unit` is one of those."""
    for n in range(len(total)):
        mean = drift[n] - level * unit[n]
        image = _tail(-2 * drift[n] * start[n], mean - start[n])
        total[n] += size[n] * (_tail(0.0, mean + start[n]) - image)


@inner
def _by_sines(
    chance: Floats, start: Floats, drift: Floats, width: Floats, share: float, ends: Floats
) -> None:
    """Sum the sine series of the chance of ending below that `share` of the corridor, up to a constant."""
    end_sines, end_cosines = ends[:SINES], ends[SINES:]
    for number in range(SINES):
        end_sines[number] = np.sin((number + 1) * np.pi * share)
        end_cosines[number] = np.cos((number + 1) * np.pi * share)
    for n in range(len(start)):
        step, place = np.pi / width[n], start[n] / width[n]
        sine, last_sine, twice_cosine = _sine(1 - abs(1 - 2 * place)), 0.0, 2 * _sine(1 - 2 * place)
        decay = fall = _exp(-step * step / 2)
        first_decay, total = decay, 0.0
        for number in range(SINES):
            frequency = (number + 1) * step
            integral = drift[n] * end_sines[number] - frequency * end_cosines[number]
            total += decay * sine * integral / (drift[n] ** 2 + frequency**2)
            sine, last_sine = twice_cosine * sine - last_sine, sine
            fall *= first_decay**2
            decay *= fall
        tilt = min(drift[n] * (share * width[n] - start[n] - drift[n] / 2), WIDE**2 / 2)
        chance[n] = total * _exp(tilt) * 2 / width[n]


@inner
def _by_images(chance: Floats, start: Floats, drift: Floats, width: Floats, share: float) -> None:
    """Sum the same as `_by_sines`, by the path's nearest reflections."""
    for n in range(len(start)):
        chance[n] = 0.0
    # Each image is at so many starts and so many widths, and counts with the sign of the first.
    for starts, widths, facing in ((1, 0, -1), (-1, 0, 1), (1, -2, 1), (-1, 2, -1), (1, 2, -1)):
        for n in range(len(start)):
            image = starts * start[n] + widths * width[n]
            bound = facing * (image + drift[n] - share * width[n])
            chance[n] -= starts * facing * _tail(drift[n] * (image - start[n]), bound)


@inner
def _add_between(total: Floats, scratch: Floats, low: float, high: float) -> None:
    """Add `size` times `paths.ends_between`, with the ends as shares of the corridor."""
    size, start, drift, width, below = scratch[0], scratch[1], scratch[2], scratch[4], scratch[5]
    wide = 0
    for n in range(len(total)):
        wide += width[n] > WIDE
    for is_wide in (True, False):
        if wide != (0 if is_wide else len(total)):
            for sign, share in ((-1, low), (1, high)):
                if is_wide:
                    _by_images(below, start, drift, width, share)
                else:
                    _by_sines(below, start, drift, width, share, scratch[6])
                for n in range(len(total)):
                    total[n] += sign * size[n] * below[n] if (width[n] > WIDE) == is_wide else 0.0


@compiled
def unless_hit(  # noqa: PLR0913
    values: Floats,
    scratch: Floats,
    height: Floats,
    growth: Floats,
    deviation: Floats,
    forward: Floats,
    side: Floats,
    width: Floats,
    ends: Floats,
    payment: Floats,
) -> None:
    """Add the undiscounted value of a payment that needs no hit, and an end between two levels.

    `height`, the log of the spot over the barrier, and the next three are (legs, scenarios). `width` is the
    corridor's, or infinite, and `ends`, (legs, 2), are the levels' distances from the barrier, all in logs of
    the price. `payment`, (legs, 2), has the cash and the units of the asset.
    """
    count = height.shape[1]
    size, start, drift, unit, across = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for leg in range(len(values)):
        low, high = ends[leg, 0], ends[leg, 1]
        if low >= high:
            continue
        for n in range(count):
            unit[n] = 1 / deviation[leg, n]
            start[n] = min(max(side[leg] * height[leg, n], 0.0), width[leg]) * unit[n]
            across[n] = width[leg] * unit[n]
        for in_asset in range(2):
            paid = payment[leg, in_asset]
            if not paid:
                continue
            for n in range(count):
                drift[n] = side[leg] * (growth[leg, n] * unit[n] + (in_asset - 0.5) * deviation[leg, n])
                size[n] = paid * (forward[leg, n] if in_asset else 1.0)
            if width[leg] < np.inf:
                _add_between(values[leg], scratch, low / width[leg], high / width[leg])
                continue
            _add_above(values[leg], size, start, drift, unit, low)
            if high < np.inf:
                for n in range(count):
                    size[n] = -size[n]
                _add_above(values[leg], size, start, drift, unit, high)


@compiled
def knock_in(
    values: Floats, chosen: Bools, moneyness: Floats, deviation: Floats, forward: Floats, payment: Floats
) -> None:
    """Turn the `chosen` legs' knock-outs into knock-ins. `moneyness` is the log of forward over strike."""
    for leg in range(len(values)):
        if chosen[leg]:
            cash, sign = payment[leg, 0], payment[leg, 1]
            for n in range(values.shape[1]):
                d1 = moneyness[leg, n] / deviation[leg, n] + deviation[leg, n] / 2
                asset = sign * forward[leg, n] * _tail(0.0, sign * d1)
                values[leg, n] = asset + cash * _tail(0.0, sign * (d1 - deviation[leg, n])) - values[leg, n]


@compiled
def paid_at_hit(
    values: Floats, height: Floats, growth: Floats, deviation: Floats, interest: Floats, side: Floats
) -> None:
    """Write `paths.paid_at_hit`, where no rate is negative."""
    for leg in range(len(values)):
        for n in range(height.shape[1]):
            unit = 1 / deviation[leg, n]
            start = max(side[leg] * height[leg, n], 0.0) * unit
            drift = side[leg] * (growth[leg, n] * unit - deviation[leg, n] / 2)
            root = np.sqrt(drift * drift + 2 * interest[leg, n])
            excess = 2 * interest[leg, n] / (root - drift) if drift < 0 else root + drift
            near = _tail(-start * excess, root - start)
            values[leg, n] = near + _tail(-start * (drift - root), -root - start)
