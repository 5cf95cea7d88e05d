"""What the kinds of option share: a strike and a side, the choice of model, and an underlying's flows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, is_one_of
from frtb_spark.pricing.discounting import discount_factor, product_in_place
from frtb_spark.pricing.formulas import bachelier, bachelier_delta, black, black_delta
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.levels import Levels, in_every_scenario
from frtb_spark.pricing.smiles import volatility_on_smile

_SMALLEST_DEVIATION = 1e-14  # of a caplet that fixes on the run date
_Formula = Callable[[Floats, Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class OptionTerms(Terms):
    """The strike and side of European options. A leg that is no option has 1 for both."""

    columns = ("strike", "option_type")

    strike: Floats
    call_sign: Floats  # 1 for a call and -1 for a put

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's strike and side."""
        is_put = is_one_of(columns.table["option_type"], "put")
        return cls(strike=columns.numbers("strike", 1.0), call_sign=np.where(is_put, -1.0, 1.0))


@dataclass(frozen=True)
class UnderlyingFlows(Terms):
    """The payments of the bond, or of the swap's fixed leg, that an option is on."""

    columns = ("flow_dates", "flow_amounts")

    flow_times: Ragged
    flow_amounts: Ragged  # for one of notional; for a fixed leg, its accrual fractions

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's list of payments."""
        return cls(
            flow_times=columns.year_lists("flow_dates"), flow_amounts=columns.number_lists("flow_amounts")
        )


def underlying_flows_value(legs: Legs, levels: Levels) -> Floats:
    """Give the present value of each leg's `UnderlyingFlows`, as (legs, scenarios) or (legs, 1)."""
    flows = legs.terms(UnderlyingFlows)
    row, time = flows.flow_times.flat()
    _, amount = flows.flow_amounts.flat()
    values = amount[:, None] * discount_factor(legs.take(row), levels, time)
    return np.add.reduceat(values, np.searchsorted(row, np.arange(len(legs))))


def has_normal_volatility(legs: Legs, levels: Levels) -> Bools:
    """Say which legs read a volatility that is quoted for Bachelier's model, and not for Black's."""
    return levels.market.is_normal[legs.curves["volatility"]]


def implied_volatility(
    legs: Legs,
    levels: Levels,
    forward: Floats,
    strike: Floats | None = None,
    expiry: Floats | None = None,
    role: str = "volatility",
) -> Floats:
    """Give each leg's volatility as its surface quotes it, in a new array: (legs, scenarios) or (legs, 1).

    `forward` is the underlying's, in the same scenarios, for a surface by moneyness or delta. `strike` and
    `expiry` are (legs,), and by default the leg's own. The underlying tenor is `legs.surface_tenor`.
    """
    if strike is not None:
        quoted = np.divide(1, strike, out=strike.astype(float), where=legs.surface_is_inverted)
        legs = replace(legs, surface_strike=quoted)
    volatility = volatility_on_smile(legs, levels, role, legs.time if expiry is None else expiry, forward)
    if levels.on_volatility:
        levels.on_volatility(role, legs.row, volatility.copy())
    return volatility


def _by_quoted_model(
    legs: Legs, levels: Levels, forward: Floats, lognormal: _Formula, normal: _Formula
) -> Floats:
    """Apply to each leg the formula of the model that its volatility is quoted in."""
    deviation = product_in_place(implied_volatility(legs, levels, forward), np.sqrt(legs.time)[:, None])
    np.maximum(deviation, _SMALLEST_DEVIATION, out=deviation)
    terms = legs.terms(OptionTerms)
    arguments = forward, terms.strike[:, None], deviation, terms.call_sign[:, None]
    is_normal = has_normal_volatility(legs, levels)
    if not is_normal.any():
        return lognormal(*arguments)
    result = np.empty(np.broadcast_shapes(forward.shape, deviation.shape))
    result[is_normal] = normal(*(argument[is_normal] for argument in arguments))
    result[~is_normal] = lognormal(*(argument[~is_normal] for argument in arguments))
    return result


def _compiled_black(forward: Floats, strike: Floats, deviation: Floats, call_sign: Floats) -> Floats:
    from frtb_spark.pricing import fused

    scenarios = max(forward.shape[1], deviation.shape[1])
    forward, deviation = in_every_scenario(forward, scenarios), in_every_scenario(deviation, scenarios)
    values = np.empty(forward.shape)
    fused.black(values, forward, strike.flatten(), deviation, call_sign.flatten())
    return values


def expected_payoff(legs: Legs, levels: Levels, forward: Floats) -> Floats:
    """Give the undiscounted value of one option on `forward`, as (legs, scenarios) or (legs, 1)."""
    return _by_quoted_model(legs, levels, forward, _compiled_black if levels.compiled else black, bachelier)


def forward_delta(legs: Legs, levels: Levels, forward: Floats) -> Floats:
    """Give the derivative of `expected_payoff` with respect to `forward`."""
    return _by_quoted_model(legs, levels, forward, black_delta, bachelier_delta)


def option_value(legs: Legs, levels: Levels, forward: Floats, numeraire: Floats) -> Floats:
    """Give the value of `amount` options on `forward`, where a payoff of one is worth `numeraire`."""
    return legs.amount[:, None] * numeraire * expected_payoff(legs, levels, forward)
