"""European options on a forward, undiscounted. `deviation` is volatility times the root of time."""

import numpy as np

from frtb_spark.common.arrays import Floats


def ndtr(x: Floats) -> Floats:
    """The normal distribution function. SciPy is slow to import, and most quick commands price nothing."""
    from scipy import special

    return np.asarray(special.ndtr(x))


def _black_d1(forward: Floats, strike: Floats, deviation: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(forward / strike, 1e-300)) / deviation + deviation / 2)


def black(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """At a forward of zero or below, which a shock can reach, it is the payoff."""
    d1 = _black_d1(forward, strike, deviation)
    return call_sign * (forward * ndtr(call_sign * d1) - strike * ndtr(call_sign * (d1 - deviation)))


def black_delta(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    return call_sign * ndtr(call_sign * _black_d1(forward, strike, deviation))


def bachelier(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    d = call_sign * (forward - strike) / deviation
    return deviation * (d * ndtr(d) + np.exp(-(d**2) / 2) / np.sqrt(2 * np.pi))


def bachelier_delta(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    return call_sign * ndtr(call_sign * (forward - strike) / deviation)
