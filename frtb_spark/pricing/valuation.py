"""The one valuation. Prices, sensitivities, scenario matrices and historical P&L all come from here.

Every function gives (legs, scenarios), or (legs, 1) where nothing that it reads moves.
"""

from collections.abc import Callable, Iterator

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.formulas import bachelier, bachelier_delta, black, black_delta
from frtb_spark.pricing.legs.arrays import KINDS, Legs
from frtb_spark.pricing.levels import Levels, Term

_BLOCK_CELLS = 1 << 19  # legs times scenarios: a block's few arrays stay in the processor's cache
_SMALLEST_DEVIATION = 1e-14  # of a caplet that fixes on the run date
Formula = Callable[[Floats, Floats, Floats, Floats], Floats]


def _accumulated(legs: Legs, levels: Levels, role: str, time: Floats) -> Floats:
    return levels.combined(legs, [(role, time, time)])


def _exp(exponent: Floats) -> Floats:
    return np.exp(exponent, out=exponent)


def _survival(legs: Legs, levels: Levels, time: Floats, *discounting: Term) -> Floats:
    """Give the chance of surviving to `time`, discounted. For a bond the hazard rate is simply the spread."""
    terms = [("spread", time, -time / legs.loss_rate), *discounting]
    return _exp(levels.combined(legs, terms, -time * legs.spread))


def _discount(legs: Legs, levels: Levels, time: Floats) -> Floats:
    terms: list[Term] = [("discount", time, -time), ("basis", time, -time)]
    if legs.futures_delivery.any():
        # Margin pays a future's gain at once, so it is worth what a forward would be worth at delivery.
        terms.append(("discount", legs.futures_delivery, legs.futures_delivery))
    return _survival(legs, levels, time, *terms)


def _risk_free(legs: Legs, levels: Levels) -> Floats:
    return _exp(levels.combined(legs, [("discount", legs.time, -legs.time)]))


def _fixed(legs: Legs, levels: Levels) -> Floats:
    values = _discount(legs, levels, legs.time)
    values *= legs.amount[:, None]
    return values


def _floating(legs: Legs, levels: Levels) -> Floats:
    growth = levels.combined(
        legs, [("projection", legs.end, legs.end), ("projection", legs.start, -legs.start)]
    )
    return (legs.amount[:, None] * np.expm1(growth) + legs.margin[:, None]) * _discount(
        legs, levels, legs.time
    )


def _indexed(legs: Legs, levels: Levels) -> Floats:
    growth = (1 + levels.at(legs, "projection", legs.time)) ** legs.time[:, None]
    return (legs.amount[:, None] * growth + legs.margin[:, None]) * _discount(legs, levels, legs.time)


def forward_price(legs: Legs, levels: Levels) -> Floats:
    price = levels.at(legs, "price", legs.time) / levels.at(legs, "denominator", legs.time)
    years = legs.time * legs.grows
    return price * _exp(levels.combined(legs, [("discount", legs.time, years), ("carry", legs.time, -years)]))


def _holding(legs: Legs, levels: Levels) -> Floats:
    return _fixed(legs, levels) * forward_price(legs, levels)


def _by_model(
    legs: Legs, levels: Levels, forward: Floats, lognormal: Formula = black, normal: Formula = bachelier
) -> Floats:
    deviation = np.maximum(
        levels.combined(legs, [("volatility", legs.time, np.sqrt(legs.time))]), _SMALLEST_DEVIATION
    )
    terms = forward, legs.strike[:, None], deviation, legs.call_sign[:, None]
    if not legs.is_normal.any():
        return lognormal(*terms)
    result = np.empty(np.broadcast_shapes(forward.shape, deviation.shape))
    for chosen, formula in ((legs.is_normal, normal), (~legs.is_normal, lognormal)):
        result[chosen] = formula(*(term[chosen] for term in terms))
    return result


def _option(legs: Legs, levels: Levels) -> Floats:
    return _fixed(legs, levels) * _by_model(legs, levels, forward_price(legs, levels))


def _flows_value(legs: Legs, levels: Levels) -> Floats:
    (row, time), amount = legs.flow_times.flat(), legs.flow_amounts.flat()[1]
    return np.add.reduceat(
        amount[:, None] * _discount(legs.take(row), levels, time), np.searchsorted(row, np.arange(len(legs)))
    )


def _swap_rate(legs: Legs, levels: Levels) -> tuple[Floats, Floats]:
    """The forward rate, and the annuity that it is paid on. A caplet is a swap of one period."""
    row, edge = legs.reset_times.flat()
    edges = legs.take(row)
    growth = np.diff(_accumulated(edges, levels, "projection", edge), axis=0)
    coupons = (np.expm1(growth) * _discount(edges, levels, edge)[1:])[row[1:] == row[:-1]]
    periods = legs.reset_times.count - 1
    annuity = _flows_value(legs, levels)
    return np.add.reduceat(coupons, np.cumsum(periods) - periods) / annuity, annuity


def _forward_bond_price(legs: Legs, levels: Levels) -> tuple[Floats, Floats]:
    """With accrued interest; and the discount factor to expiry."""
    discount = _risk_free(legs, levels)
    return _flows_value(legs, levels) / discount, discount


_UNDERLYINGS = {"rate_option": _swap_rate, "bond_option": _forward_bond_price}


def _option_on_flows(legs: Legs, levels: Levels) -> Floats:
    return value_at_forwards(legs, levels, lambda forward: forward)


def forward_and_delta(legs: Legs, levels: Levels) -> tuple[Floats, Floats]:
    """(legs,) each, for rate options or for bond options: the forward, and the delta to it of one option."""
    forward, _ = _UNDERLYINGS[KINDS[legs.kind[0]]](legs, levels)
    return forward[:, 0], _by_model(legs, levels, forward, black_delta, bachelier_delta)[:, 0]


def value_at_forwards(legs: Legs, levels: Levels, moved: Callable[[Floats], Floats]) -> Floats:
    """Rate options or bond options in leg currency, with only their (legs, 1) forwards `moved`."""
    forward, numeraire = _UNDERLYINGS[KINDS[legs.kind[0]]](legs, levels)
    return legs.amount[:, None] * numeraire * _by_model(legs, levels, moved(forward))


def _protection(legs: Legs, levels: Levels) -> Floats:
    before, after = (_survival(legs, levels, time) for time in (legs.start, legs.end))
    return legs.amount[:, None] * (before - after) * _risk_free(legs, levels)


_PRICERS: dict[str, Callable[[Legs, Levels], Floats]] = {
    "fixed": _fixed,
    "floating": _floating,
    "indexed": _indexed,
    "holding": _holding,
    "option": _option,
    "rate_option": _option_on_flows,
    "bond_option": _option_on_flows,
    "protection": _protection,
    "residual": lambda legs, _: np.zeros((len(legs), 1)),  # a notional for a charge, with no value of its own
}


def valued_blocks(legs: Legs, levels: Levels) -> Iterator[tuple[Ints, Legs, Floats]]:
    """Blocks of legs of one kind, in order within it: their places, the legs, and values in leg currency."""
    size = max(_BLOCK_CELLS // levels.scenarios, 1)
    rows = np.maximum(legs.flow_times.count + legs.reset_times.count, 1)
    # Futures get blocks of their own, so that no other leg pays for their further look at the curve.
    family = 2 * legs.kind + (legs.futures_delivery > 0)
    for code in np.unique(family):
        of_kind, kind = np.flatnonzero(family == code), code // 2
        for at in np.split(of_kind, np.flatnonzero(np.diff(np.cumsum(rows[of_kind]) // size)) + 1):
            block = legs.take(at)
            yield at, block, _PRICERS[KINDS[kind]](block, levels)


def value(legs: Legs, levels: Levels, *, converted: bool = True) -> Floats:
    """(legs, scenarios), in the reporting currency, or if not `converted` in each leg's own."""
    values = np.empty((len(legs), levels.scenarios))
    for at, block, local in valued_blocks(legs, levels):
        values[at] = local * levels.at(block, "fx", block.time) if converted else local
    return values
