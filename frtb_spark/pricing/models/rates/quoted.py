"""Options under the model that their volatility is quoted in, where the strike is not the leg's own."""

from collections.abc import Callable

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.pricing.formulas import bachelier, black
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import implied_volatility

SMALLEST_DEVIATION = 1e-14  # of a rate that fixes on the run date, or has no volatility
NEEDS_NORMAL_VOLATILITY = "has a forward rate or strike of zero or below, which needs a normal volatility"


def deviation_at(legs: Legs, levels: Levels, forward: Floats, strike: Floats, expiry: Floats) -> Floats:
    """Give volatility times the root of time, above zero. `strike` and `expiry` are (legs,)."""
    volatility = implied_volatility(legs, levels, forward, strike, expiry)
    return np.asarray(np.maximum(volatility * np.sqrt(expiry)[:, None], SMALLEST_DEVIATION))


def by_model(
    is_normal: Bools, normal: Callable[..., Floats], lognormal: Callable[..., Floats], *arguments: Floats
) -> Floats:
    """Apply to each leg its own formula. `arguments` are (legs, scenarios) or (legs, 1)."""
    if is_normal.all():
        return normal(*arguments)
    if not is_normal.any():
        return lognormal(*arguments)
    result = np.empty(np.broadcast_shapes(*(argument.shape for argument in arguments)))
    result[is_normal] = normal(*(argument[is_normal] for argument in arguments))
    result[~is_normal] = lognormal(*(argument[~is_normal] for argument in arguments))
    return result


def black_at_any_strike(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    """Give Black's value, or the payoff at a strike of zero or below, which no lognormal rate crosses."""
    is_positive = strike > 0
    if is_positive.all():
        return black(forward, strike, deviation, call_sign)
    lognormal = black(forward, np.where(is_positive, strike, 1.0), deviation, call_sign)
    return np.where(is_positive, lognormal, np.maximum(call_sign * (forward - strike), 0))


def quoted_payoff(
    is_normal: Bools, forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats
) -> Floats:
    """Give the expected payoff of one option. Arguments after the first are as for `by_model`."""
    return by_model(is_normal, bachelier, black_at_any_strike, forward, strike, deviation, call_sign)
