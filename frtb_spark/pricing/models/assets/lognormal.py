"""Black's formula for the models that find a forward and a variance of their own."""

import numpy as np

from frtb_spark.common.arrays import Floats
from frtb_spark.pricing.formulas import black
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import OptionTerms, implied_volatility

_SMALLEST_VARIANCE = 1e-28


def implied_variance(legs: Legs, levels: Levels, forward: Floats, strike: Floats | None = None) -> Floats:
    """Give the variance of the log price up to each leg's `time`, as (legs, scenarios) or (legs, 1)."""
    volatility = np.maximum(implied_volatility(legs, levels, forward, strike), 0)
    return np.asarray(volatility**2 * legs.time[:, None])


def deviation_of(variance: Floats) -> Floats:
    """Give the root of a variance, kept above zero so that it can divide."""
    return np.sqrt(np.maximum(variance, _SMALLEST_VARIANCE))


def lognormal_payoff(legs: Legs, mean: Floats, variance: Floats) -> Floats:
    """Give the expected payoff of one option on a price with that `mean`, whose log has that `variance`."""
    option = legs.terms(OptionTerms)
    return black(mean, option.strike[:, None], deviation_of(variance), option.call_sign[:, None])
