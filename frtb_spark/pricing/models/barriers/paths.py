"""The chances that a lognormal price stays between barriers, and what a payment at the first hit is worth.

Everything is in the log of the price, measured from a barrier towards the side on which the price starts,
and in deviations to expiry. So the price is a Brownian motion that starts at `start`, and by expiry has
moved by `drift` on average, with a variance of one. A second barrier is at `width`.
"""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.formulas import ndtr

_LARGEST_EXPONENT = 300.0
# Between two barriers there are two series. At this width both have converged to 1e-10.
WIDE = 4.0
SINES = 10
# A price all but surely leaves a corridor of this width before expiry, and all but never moves this far.
_NARROWEST = 0.4
_REACH = 7.0


def _weighted_tail(log_weight: Floats, bound: Floats) -> Floats:
    """Give `exp(log_weight) * ndtr(bound)`. At a low volatility the first can overflow, though never both."""
    if log_weight.max(initial=0) < _LARGEST_EXPONENT:
        return np.exp(log_weight) * ndtr(bound)
    from scipy import special  # slow to import, and most quick commands price nothing

    return np.asarray(np.exp(log_weight + special.log_ndtr(bound)))


def ends_above(start: Floats, drift: Floats, level: Floats | float) -> Floats:
    """Give the chance of never hitting the one barrier, and ending above `level`, which is not below it."""
    mean = drift - level
    # A path that hits the barrier has a mirror image that starts as far behind it.
    return ndtr(mean + start) - _weighted_tail(-2 * drift * start, mean - start)


def _by_images(start: Floats, drift: Floats, width: Floats, low: Floats, high: Floats) -> Floats:
    """Sum the path's nearest reflections in the two barriers."""
    chance = ndtr(start + drift - low) - ndtr(start + drift - high)
    # Each image is integrated by its tail that faces the corridor, since its weight may be vast.
    for sign, image, facing in (
        (-1, -start, 1),
        (1, start - 2 * width, 1),
        (-1, 2 * width - start, -1),
        (1, start + 2 * width, -1),
    ):
        log_weight, mean = drift * (image - start), image + drift
        from_low, from_high = (_weighted_tail(log_weight, facing * (mean - end)) for end in (low, high))
        chance += sign * facing * (from_low - from_high)
    return chance


def _by_sines(start: Floats, drift: Floats, width: Floats, low: Floats, high: Floats) -> Floats:
    """Sum the corridor's modes, which die the faster the narrower it is."""
    step = np.pi / width
    turns = [np.exp(1j * step * place) for place in (start, low, high)]
    at_low, at_high = (np.exp(drift * (end - start - drift / 2)) + 0j for end in (low, high))
    at_start = np.ones_like(at_low)
    chance = np.zeros_like(start)
    for number in range(1, SINES + 1):
        for phase, turn in zip((at_start, at_low, at_high), turns, strict=True):
            phase *= turn
        frequency, change = number * step, at_high - at_low
        integral = (drift * change.imag - frequency * change.real) / (drift**2 + frequency**2)
        chance += np.exp(-(frequency**2) / 2) * at_start.imag * integral
    return chance * 2 / width


def ends_between(
    start: Floats, drift: Floats, width: Floats, low: Floats | float, high: Floats | float
) -> Floats:
    """Give the chance of hitting neither barrier, and ending between `low` and `high` in the corridor."""
    terms = np.broadcast_arrays(start, drift, width, low, high)
    is_wide = terms[2] > WIDE
    chance = np.empty(is_wide.shape)
    for chosen, series in ((is_wide, _by_images), (~is_wide, _by_sines)):
        if chosen.any():
            chance[chosen] = series(*(term[chosen] for term in terms))
    return chance


def _first_passage(start: Floats, distance: Floats, drift: Floats, interest: Floats) -> Floats:
    """Give the value of one paid when an image of the path, at `distance`, first reaches the barrier."""
    square = drift**2 + 2 * interest
    root, tilt = np.sqrt(np.abs(square)), -drift * start
    # At a low volatility the root and a negative drift are vast, and all but cancel.
    excess = np.divide(2 * interest, root - drift, out=root + drift, where=(drift < 0) & (square >= 0))
    value = _weighted_tail((start - distance) * root - start * excess, root - distance)
    value += _weighted_tail(tilt + distance * root, -root - distance)
    if (is_imaginary := square < 0).any():
        # Under a negative rate the root can be imaginary. The two terms are then conjugates.
        from scipy import special

        far, turn = distance[is_imaginary], 1j * root[is_imaginary]
        term = np.exp(tilt[is_imaginary] - far * turn + special.log_ndtr(turn - far))
        value[is_imaginary] = 2 * term.real
    return value


def paid_at_hit(start: Floats, drift: Floats, interest: Floats) -> Floats:
    """Give the value of one paid when the one barrier is hit. `interest` is the rate times the years."""
    start, drift, interest = np.broadcast_arrays(start, drift, interest)
    return _first_passage(start, start, drift, interest)


def paid_at_first_hit(start: Floats, drift: Floats, interest: Floats, width: Floats) -> Floats:
    """Give the value of one paid when the barrier is hit, unless the other at `width` was hit before."""
    # An earlier expiry changes nothing once no path is left, and it bounds the count of images.
    stretch = np.maximum(_NARROWEST / width, 1)
    start, drift, interest, width = np.broadcast_arrays(
        start * stretch, drift / stretch, interest / stretch**2, width * stretch
    )
    value = _first_passage(start, start, drift, interest)
    for number in range(1, int(_REACH / width.min(initial=np.inf)) + 3):
        distance = number * width + (width - start if number % 2 else start)
        near = distance**2 - start**2 < _REACH**2
        value[near] += (-1) ** number * _first_passage(*(x[near] for x in (start, distance, drift, interest)))
    return value
