"""The kernel that rolls a right of exercise back through its notice dates.

The right's value is a series of Hermite polynomials in the state, as `layout` describes. Its expectation on
an earlier date only shrinks each term. Exercise adds the gain over the states in which that is positive:
the nodes bracket the boundaries of those states, Newton's method finds them, and the integrals between them
are exact. No value depends on where a boundary lies among the nodes, so a bump meets no noise.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.compiling import compiled, inner
from frtb_spark.pricing.models.early_exercise.layout import Discounts, Layout

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_WIDTH = 4.5  # deviations to the last node; beyond it a cut series is unreliable, so the gain is extended
_NO_CHANCE = 10.0  # deviations
_NODE_SPACING = 1.2  # over the root of the number of terms: five nodes to the series' shortest wave
_NEWTON_STEPS = 60
_TOLERANCE = 1e-7  # of a boundary; the value's error is about its square


class Grid(NamedTuple):
    """The nodes and tables for series of some number of terms."""

    nodes: Floats
    polynomials: Floats  # (terms, nodes)
    roots: Floats  # (terms,): sqrt(n)
    inverse_roots: Floats  # (terms,)
    inverse_gaps: Floats  # (terms, terms): 1 / (column - row), and zero where they are equal

    def room(self) -> Floats:
        """Give the working memory of one call."""
        return np.empty((8, max(self.polynomials.shape)))


@cache
def grid_of(terms: int) -> Grid:
    """Give the grid for series of so many terms."""
    nodes = np.linspace(-_WIDTH, _WIDTH, 4 * math.ceil(_WIDTH * math.sqrt(terms) / _NODE_SPACING / 2))
    roots = np.sqrt(np.arange(terms))
    polynomials = np.zeros((terms, len(nodes)))
    polynomials[0] = 1
    for n in range(1, terms):
        polynomials[n] = (nodes * polynomials[n - 1] - roots[n - 1] * polynomials[n - 2]) / roots[n]
    gaps = np.arange(terms) - np.arange(terms)[:, None]
    inverse_gaps = np.divide(1, gaps, out=np.zeros(gaps.shape), where=gaps != 0)
    return Grid(nodes, polynomials, roots, 1 / np.maximum(roots, 1), inverse_gaps)


@inner
def _at(series: Floats, terms: int, z: float, roots: Floats, inverse_roots: Floats) -> tuple[float, float]:
    """Give a series' value and slope at the state `z`."""
    value, slope, before, polynomial = series[0], 0.0, 0.0, 1.0
    for n in range(1, terms):
        slope += series[n] * roots[n] * polynomial
        following = z * inverse_roots[n] * polynomial - roots[n - 1] * inverse_roots[n] * before
        before, polynomial = polynomial, following
        value += series[n] * polynomial
    return value, slope


@inner
def _zero(
    series: Floats, terms: int, ends: tuple[float, float, float, float], roots: Floats, inverse_roots: Floats
) -> float:
    """Give the state at which a series is zero. `ends` are a state and its value on each side of it."""
    low, at_low, high, at_high = ends
    z = low + (high - low) * at_low / (at_low - at_high)
    for _ in range(_NEWTON_STEPS):
        value, slope = _at(series, terms, z, roots, inverse_roots)
        if (value > 0) == (at_low > 0):
            low = z
        else:
            high = z
        step = -value / slope
        is_newton = low <= z + step <= high
        z = z + step if is_newton else (low + high) / 2
        if (is_newton and step * step < _TOLERANCE) or high - low < _TOLERANCE:
            break
    return z


@inner
def _sample(gain: Floats, terms: int, grid: Grid, states: Floats, values: Floats, slopes: Floats) -> None:
    """Fill in a state near each node, and the `gain` there. `slopes` is working memory."""
    nodes, polynomials, roots, inverse_roots, _ = grid
    last = len(nodes) - 1
    for k in range(last + 1):
        states[k], values[k] = nodes[k], gain[0]
    for n in range(1, terms):
        term = gain[n]
        for k in range(last + 1):
            values[k] += term * polynomials[n, k]

    # Two boundaries may hide between nodes, so a node near a turn that is close to zero moves to the turn.
    for k in range(1, last):
        left, here, right = values[k - 1], values[k], values[k + 1]
        if (here - left) * (right - here) < 0 and abs(here) < abs(left + right - 2 * here) / 2:
            for n in range(1, terms):
                slopes[n - 1] = gain[n] * roots[n]
            at_low = _at(gain, terms, states[k - 1], roots, inverse_roots)[1]
            at_high = _at(gain, terms, states[k + 1], roots, inverse_roots)[1]
            if at_low * at_high < 0:
                ends = states[k - 1], at_low, states[k + 1], at_high
                states[k] = _zero(slopes, terms - 1, ends, roots, inverse_roots)
                values[k] = _at(gain, terms, states[k], roots, inverse_roots)[0]


@inner
def _boundaries(gain: Floats, terms: int, grid: Grid, work: Floats, found: Floats) -> tuple[int, bool]:
    """Put in `found` the states at which `gain` changes sign. Give their count, and if it starts positive."""
    nodes, _, roots, inverse_roots, _ = grid
    states, values, last = work[0], work[1], len(nodes) - 1
    _sample(gain, terms, grid, states, values, work[2])
    count, starts_positive = 0, values[0] > 0
    for k in range(last):
        low, at_low, high, at_high = states[k], values[k], states[k + 1], values[k + 1]
        if (at_low > 0) != (at_high > 0):
            found[count] = _zero(gain, terms, (low, at_low, high, at_high), roots, inverse_roots)
            count += 1
        elif k == 0 or k == last - 1:
            # Beyond the nodes, the gain goes on in a straight line.
            z = low + (high - low) * at_low / (at_low - at_high)
            if (-_NO_CHANCE < z <= low) if k == 0 else (high <= z < _NO_CHANCE):
                found[count] = z
                count += 1
                starts_positive ^= k == 0
    return count, starts_positive


@inner
def _add_above(  # noqa: PLR0913
    total: Floats, kept: int, gain: Floats, terms: int, z: float, sign: float, grid: Grid, work: Floats
) -> None:
    """Add to the first `kept` terms of `total` those of `sign` times `gain` over the states above `z`.

    Above z, He_m He_n integrates against the density to density(z) (He_m He_n' - He_m' He_n) / (n - m).
    """
    _, _, roots, inverse_roots, inverse_gaps = grid
    values, slopes, by_value, by_slope = work[0], work[1], work[2], work[3]
    values[0], slopes[0] = 1.0, 0.0
    before, polynomial = 0.0, 1.0
    for n in range(1, max(terms, kept)):
        following = z * inverse_roots[n] * polynomial - roots[n - 1] * inverse_roots[n] * before
        before, polynomial = polynomial, following
        values[n], slopes[n] = polynomial, roots[n] * before
    for n in range(kept):
        by_value[n] = by_slope[n] = 0.0
    for m in range(terms):
        value, slope = gain[m] * values[m], gain[m] * slopes[m]
        for n in range(kept):
            by_value[n] += value * inverse_gaps[m, n]
            by_slope[n] += slope * inverse_gaps[m, n]
    density = math.exp(-z * z / 2) / _ROOT_TWO_PI
    square = math.erfc(z / math.sqrt(2.0)) / 2  # the integral of He_n He_n
    for n in range(kept):
        if n:
            square += density * values[n] * values[n - 1] * inverse_roots[n]
        total[n] += sign * (density * (slopes[n] * by_value[n] - values[n] * by_slope[n]) + square * gain[n])


@inner
def _exercise(right: Floats, kept: int, gain: Floats, terms: int, grid: Grid, work: Floats) -> None:
    """Add to the first `kept` terms of `right` those of the positive part of `gain`."""
    found = work[4]
    count, is_positive = _boundaries(gain, terms, grid, work, found)
    for n in range(kept):
        right[n] += gain[n] * is_positive
    for k in range(count):
        _add_above(right, kept, gain, terms, found[k], -1.0 if is_positive else 1.0, grid, work)
        is_positive = not is_positive


@compiled
def roll_back(  # noqa: PLR0913 - a kernel is handed its working memory
    layout: Layout,
    discounts: Discounts,
    deviations: Floats,
    receives: Floats,
    chosen: Ints,
    grid: Grid,
    values: Floats,
    work: Floats,
) -> None:
    """Fill in the `values`, (legs, scenarios), of the `chosen` legs, for one of notional.

    `receives` is 1 for a right to receive the underlying, and -1 for a right to pay it. `work` is the
    grid's `room`.
    """
    _, risky, growth = discounts
    series, size = layout.series, len(grid.roots)
    underlying, right, gain = work[5], work[6], work[7]  # `_exercise` uses the rows before.
    for leg in chosen:
        order, first, end = layout.order[leg], layout.exercise_edges[leg], layout.exercise_edges[leg + 1]
        for scenario in range(risky.shape[1]):
            for n in range(size):
                underlying[n] = right[n] = gain[n] = 0.0
            j = layout.date_edges[leg + 1] - 1
            for i in range(end - 1, first - 1, -1):
                while j > layout.date[i]:
                    at_end = (layout.cash[j] - layout.floating[j]) * risky[j, scenario]
                    at_start = layout.floating[j] * growth[j, scenario] * risky[j, scenario]
                    for n in range(order):
                        underlying[n] += at_end * series[j, n] + at_start * series[j - 1, n]
                    j -= 1
                deviation, price = deviations[i, scenario], layout.price[i] * risky[j, scenario]
                terms = order
                if i < end - 1:
                    terms, later, power = size, deviations[i + 1, scenario], 1.0
                    shrink = deviation / later if later != 0 else 0.0
                    for n in range(size):
                        right[n] *= power
                        gain[n] = -right[n]
                        power *= shrink
                power = receives[leg]
                for n in range(order):
                    gain[n] += (underlying[n] - price * series[j, n]) * power
                    power *= deviation
                kept = 1 if i == first else size  # Today's value is the first term alone.
                _exercise(right, kept, gain, terms, grid, work)
            values[leg, scenario] = right[0] + 0 * gain[1]  # A gain that is no number must show.
