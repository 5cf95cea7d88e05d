"""European options on a forward, undiscounted.

`deviation` is volatility times the root of time, and `call_sign` is 1 for a call and -1 for a put.
"""

import numpy as np

from frtb_spark.common.arrays import Floats


def ndtr(x: Floats) -> Floats:
    """Give the standard normal distribution function at `x`."""
    from scipy import special  # slow to import, and most quick commands price nothing

    return np.asarray(special.ndtr(x))


def _black_d1(forward: Floats, strike: Floats, deviation: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(forward / strike, 1e-300)) / deviation + deviation / 2)


def black(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the lognormal value. At a forward of zero or below, which a shock can reach, it is the payoff."""
    d1 = _black_d1(forward, strike, deviation)
    return call_sign * (forward * ndtr(call_sign * d1) - strike * ndtr(call_sign * (d1 - deviation)))


def black_delta(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the derivative of the lognormal value with respect to the forward."""
    return call_sign * ndtr(call_sign * _black_d1(forward, strike, deviation))


def bachelier(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the normal value, for which `deviation` is in the forward's own units."""
    moneyness = call_sign * (forward - strike) / deviation
    return np.asarray(
        deviation * (moneyness * ndtr(moneyness) + np.exp(-(moneyness**2) / 2) / np.sqrt(2 * np.pi))
    )


def bachelier_delta(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give the derivative of the normal value with respect to the forward."""
    return call_sign * ndtr(call_sign * (forward - strike) / deviation)
