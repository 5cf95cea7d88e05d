"""American options on a lognormal price, with a constant rate, carry yield and volatility.

The value is the European one, plus the interest net of yield that is earned wherever the option would have
been exercised. That region's edge is the fixed point of an integral equation (the method of Andersen, Lake
and Offengenden). The grid and the count of iterations are fixed, so the value is continuous in every input,
and no bump meets the noise of a lattice.

A call is a put with spot and strike swapped, and rate and yield too. So all below `american` is about a put
of strike one, with time as a share of its life: `rate` and `carry` are times the years, and `deviation` is
volatility times their root.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.formulas import black, ndtr

_SMALLEST_DEVIATION = 1e-6
_TINY = 1e-100
_DEEPEST = 12.0  # a boundary lies no further than this below its start, in the log of the price
_FADE = 0.05  # of a deviation


class Grid(NamedTuple):
    """How finely the exercise boundary is found."""

    nodes: int = 5  # times at which the boundary is solved for
    points: int = 5  # of the integral at each of them
    iterations: int = 6
    premium_points: int = 24  # of the integral that gives the value


USUAL_GRID = Grid()
# For `dates_per_leg`: one value takes about as much memory as this many European ones.
CELLS_PER_VALUE = 100


class _Put(NamedTuple):
    """Puts of strike one, as flat arrays."""

    rate: Floats
    carry: Floats
    deviation: Floats


class _Integral(NamedTuple):
    """A quadrature over the wait until exercise, from each of some times to expiry."""

    wait: Floats  # (times, points, 1)
    weight: Floats  # likewise
    from_nodes: Floats  # (times, points, nodes): interpolates the boundary at the end of each wait


def _node_times(nodes: int) -> Floats:
    """Give times to expiry whose roots are Chebyshev's points, since a boundary moves as that root."""
    return np.sin(np.pi / 2 * np.arange(1, nodes + 1) / nodes) ** 4


@cache
def _integral(nodes: int, points: int, from_today: bool) -> _Integral:
    """Give Gauss's rule in an angle whose squared sine is the wait, which smooths the roots at both ends."""
    chebyshev = np.polynomial.chebyshev.chebvander
    times = np.ones((1, 1)) if from_today else _node_times(nodes)[:, None]
    abscissa, weight = np.polynomial.legendre.leggauss(points)
    angle = np.pi / 4 * (abscissa + 1)
    wait = times * np.sin(angle) ** 2
    known = chebyshev(2 * np.sqrt(np.append(0, _node_times(nodes))) - 1, nodes)
    # At expiry the boundary is at its start, so that node has no weight.
    from_nodes = (chebyshev(2 * np.sqrt(times - wait) - 1, nodes) @ np.linalg.inv(known))[..., 1:]
    weight = weight * np.sin(2 * angle)
    return _Integral(wait[..., None], (times * weight / weight.sum())[..., None], from_nodes)


def _interpolated(depth: Floats, integral: _Integral) -> Floats:
    """Give (times, points, puts) from a boundary's distance from its start, (nodes, puts)."""
    return np.sqrt(np.maximum(integral.from_nodes @ depth**2, 0))


class _Earnings:
    """The interest on the strike and the yield on the asset, over the waits of an integral."""

    def __init__(self, put: _Put, integral: _Integral) -> None:
        self._deviation = put.deviation * np.sqrt(integral.wait)
        self._drift = (put.rate - put.carry + put.deviation**2 / 2) * integral.wait
        self._interest = put.rate * integral.weight * np.exp(-put.rate * integral.wait)
        self._yield = put.carry * integral.weight * np.exp(-put.carry * integral.wait)

    def while_on(self, side: int, height: Floats) -> tuple[Floats, Floats]:
        """Give both as (times, puts), earned only above a boundary (`side` 1) or below it (-1).

        `height` is the log of today's price over the boundary at the end of each wait.
        """
        d1 = (height + self._drift) / self._deviation
        interest = self._interest * ndtr(side * (d1 - self._deviation))
        return interest.sum(axis=1), (self._yield * ndtr(side * d1)).sum(axis=1)


def _upper_depth(put: _Put, start: Floats, deepest: Floats, grid: Grid) -> Floats:
    """Give how far below its `start` lies the log of the highest price of exercise, as (nodes, puts)."""
    integral, times = _integral(grid.nodes, grid.points, False), _node_times(grid.nodes)[:, None]
    earnings = _Earnings(put, integral)
    deviation, growth = put.deviation * np.sqrt(times), (put.rate - put.carry) * times
    discount, carry_discount = np.exp(-put.rate * times), np.exp(-put.carry * times)
    depth = np.minimum(_first_guess(put, start, deviation), deepest)
    for _ in range(grid.iterations):
        # On the boundary, exercise is worth what waiting is.
        interest, lost_yield = earnings.while_on(1, _interpolated(depth, integral) - depth[:, None])
        d1 = (start - depth + growth) / deviation + deviation / 2
        strike_side = np.maximum(discount * ndtr(d1 - deviation) + interest, _TINY**2)
        asset_side = np.maximum(carry_discount * ndtr(d1) + lost_yield, _TINY)
        depth = np.clip(start - np.log(strike_side / asset_side), 0, deepest)
    return depth


def _first_guess(put: _Put, start: Floats, deviation: Floats) -> Floats:
    """Give a depth that grows with the deviation, and levels off at that of a put that never expires."""
    variance = put.deviation**2
    drift = put.rate - put.carry - variance / 2
    power = (drift + np.sqrt(drift**2 + 2 * np.maximum(put.rate, 0) * variance)) / variance
    perpetual = np.maximum(start + np.log1p(1 / np.maximum(power, 1e-9)), 1e-12)
    return np.asarray(-perpetual * np.expm1(-2 * deviation / perpetual))


def _lower_height(put: _Put, start: Floats, grid: Grid) -> Floats:
    """Give how far above its `start` lies the log of the lowest price of exercise, as (nodes, puts)."""
    integral = _integral(grid.nodes, grid.points, False)
    earnings = _Earnings(put, integral)
    height = np.zeros((grid.nodes, len(start)))
    for _ in range(grid.iterations):
        interest, lost_yield = earnings.while_on(-1, height[:, None] - _interpolated(height, integral))
        # Both are negative, and vanish together with the volatility.
        level = np.log((interest - _TINY * np.exp(start)) / (lost_yield - _TINY))
        height = np.clip(level - start, 0, -2 * start)
    return height


def _early_exercise(put: _Put, log_spot: Floats, of_cell: Ints, grid: Grid) -> tuple[Floats, Floats]:
    """Give the premium of early exercise, and how far `log_spot` is inside today's region of exercise.

    A boundary does not depend on the spot, so each is found once: `of_cell` gives each spot's put.
    """
    # Where the yield is below a negative rate, cash costs more than the asset at low prices, so exercise
    # stops there too. The two boundaries then close in, and after they meet there is no exercise.
    is_band = put.rate < 0
    break_even = np.log(np.maximum(np.abs(put.rate), _TINY) / np.maximum(np.abs(put.carry), _TINY))
    start = np.where(put.carry > put.rate, break_even, 0.0)
    depth = _upper_depth(put, start, np.where(is_band, np.minimum(-break_even, _DEEPEST), _DEEPEST), grid)

    integral = _integral(grid.nodes, grid.premium_points, True)
    cells = _Put(*(term[of_cell] for term in put))
    upper = (start - _interpolated(depth, integral))[..., of_cell]
    interest, lost_yield = _Earnings(cells, integral).while_on(-1, log_spot - upper)
    inside = (start - depth[-1])[of_cell] - log_spot
    if is_band.any():
        height = _lower_height(_Put(*(term[is_band] for term in put)), break_even[is_band], grid)
        chosen = is_band[of_cell]
        height, floor = height[:, (np.cumsum(is_band) - 1)[of_cell[chosen]]], break_even[of_cell[chosen]]
        lower = np.minimum(floor + _interpolated(height, integral), upper[..., chosen])
        below = _Earnings(_Put(*(term[chosen] for term in cells)), integral)
        interest_below, yield_below = below.while_on(-1, log_spot[chosen] - lower)
        interest[:, chosen] -= interest_below
        lost_yield[:, chosen] -= yield_below
        inside[chosen] = np.minimum(inside[chosen], log_spot[chosen] - floor - height[-1])
    return np.maximum(interest[0] - np.exp(log_spot) * lost_yield[0], 0), inside


def american(  # noqa: PLR0913
    spot: Floats,
    strike: Floats,
    years: Floats,
    rate: Floats,
    carry: Floats,
    volatility: Floats,
    call_sign: Floats,
    grid: Grid = USUAL_GRID,
) -> Floats:
    """Give the present value of one American option, in the shape to which the arguments broadcast.

    `rate` and the yield `carry` are continuously compounded, and of any sign. For an option on a future,
    `spot` is the future's price and `carry` is `rate`. `strike` is above zero, and `spot` need not be.
    """
    is_call = call_sign > 0
    deviation = np.maximum(volatility * np.sqrt(years), _SMALLEST_DEVIATION)
    forward = spot * np.exp((rate - carry) * years)
    european = np.exp(-rate * years) * black(forward, strike, deviation, call_sign)

    received, given_up = np.where(is_call, carry, rate) * years, np.where(is_call, rate, carry) * years
    put = _Put(*np.broadcast_arrays(received, given_up, deviation))
    may_exercise = (put.rate > 0) | (put.carry < put.rate)
    number = np.cumsum(may_exercise).reshape(may_exercise.shape) - 1
    chosen = np.broadcast_to(may_exercise, european.shape)

    def of_chosen(values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, chosen.shape)[chosen]

    price = np.maximum(spot, _TINY * strike)
    premium, inside = _early_exercise(
        _Put(*(term[may_exercise] for term in put)),
        of_chosen(-call_sign * np.log(price / strike)),
        of_chosen(number),
        grid,
    )
    payoff = of_chosen(np.maximum(call_sign * (spot - strike), 0))
    time_value = european[chosen] + premium * of_chosen(np.where(is_call, price, strike)) - payoff
    # Inside the boundary any time value is the grid's error. It fades out, since a step would be a delta.
    share = np.clip(1 - inside / (_FADE * of_chosen(deviation)), 0, 1)
    european[chosen] = np.maximum(payoff + share * np.maximum(time_value, 0), european[chosen])
    return european
