"""Market levels under a matrix of shocks: historical moves of nodes, or regulatory bumps along a tenor."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.pricing.curves import ONE_NUMBER, Market
from frtb_spark.pricing.leg_arrays import Legs


class Reading(NamedTuple):
    """One term of a weighted sum: the level of each leg's curve in `role`, at `tenor`, times `weight`."""

    role: str
    tenor: Floats  # (legs,), in years
    weight: Floats | float


class NodeSum(NamedTuple):
    """A sum for each leg that is linear in the market's nodes, so that it holds in every scenario."""

    constant: Floats  # (legs, 1), or under bumps (legs, scenarios)
    nodes: list[Ints]  # each (legs,)
    weights: list[Floats]  # of those nodes

    def stacked(self) -> tuple[Ints, Floats]:
        """Give the nodes and the weights as (terms, legs) each, with an even number of terms."""
        odd = len(self.nodes) % 2
        padding = [np.zeros(len(self.constant))] * odd
        return np.stack(self.nodes + self.nodes[:odd]), np.stack(self.weights + padding, dtype=float)


@dataclass(frozen=True)
class Bump:
    """A move, for each leg, of the curve that plays `role`, in every role in which that leg reads it."""

    role: str
    size: Callable[[Floats], Floats]  # tenors (legs,) -> (legs or 1, scenarios)
    relative: bool = False
    scaled: bool = True  # by Legs.scale
    whole_currency: bool = False  # every rate curve of that curve's currency
    # What the size is a multiple of, (legs, 1): from a reader of the curve at any tenors, and the tenors.
    base: Callable[[Callable[[Floats], Floats], Floats], Floats] | None = None
    # A further multiple, as `size`, from the underlying tenors at which legs read a volatility surface.
    by_underlying: Callable[[Floats], Floats] | None = None


def in_every_scenario(values: Floats, scenarios: int) -> Floats:
    """Give (legs, scenarios) or (legs, 1) as the former, in one piece of memory, as compiled loops need."""
    return np.ascontiguousarray(values) if values.shape[1] == scenarios else values.repeat(scenarios, axis=1)


def parallel(*sizes: float) -> Callable[[Floats], Floats]:
    """Give the `size` of a bump that is the same at every tenor, with a scenario for each of `sizes`."""
    return lambda _: np.array([sizes])


@dataclass(frozen=True)
class Levels:
    """A market in some scenarios. With no bumps and no shocks it is today's, in one scenario."""

    market: Market
    bumps: Sequence[Bump] = ()
    shocked: Floats | None = None  # (nodes, scenarios)
    moved: Bools | None = None  # (curves,): which differ in `shocked`
    only: str | None = None  # a role: for each leg, no curve but the one that plays it is shocked
    has_today_first: bool = False  # `shocked` has a first scenario that is today's, and bumps pass it over
    # Told of every volatility that a model reads: the role, the legs' `row`, and the levels.
    on_volatility: Callable[[str, Ints, Floats], None] | None = None
    compiled: bool = False  # whether the work is large enough to repay loading the loops of `fused`

    @property
    def is_historical(self) -> bool:
        """Whether the scenarios are just `shocked`, for every leg and every role."""
        return self.shocked is not None and not (self.bumps or self.only)

    @property
    def scenarios(self) -> int:
        """The number of scenarios."""
        if self.shocked is not None:
            return int(self.shocked.shape[1])
        return max((bump.size(np.zeros(1)).shape[1] for bump in self.bumps), default=1) + self.has_today_first

    @property
    def starts_with_today(self) -> bool:
        """Whether the first scenario is today's market."""
        return self.has_today_first or (self.shocked is None and not self.bumps)

    @cached_property
    def after_today(self) -> "Levels":
        """The same scenarios, after one more that is today's market."""
        shocked = None if self.shocked is None else np.hstack([self.market.levels, self.shocked])
        return replace(self, shocked=shocked, has_today_first=True)

    @cached_property
    def node_moves(self) -> tuple[Floats, Floats]:
        """Each node's change from today in `shocked`, (nodes, scenarios), and its largest size, (nodes,)."""
        assert self.shocked is not None
        changes = self.shocked - self.market.levels
        return changes, np.abs(changes).max(axis=1)

    def at(self, legs: Legs, role: str, tenor: Floats) -> Floats:
        """Give each leg's curve in `role` at its `tenor`: (legs, scenarios), or (legs, 1) if none moves."""
        curve = legs.curves[role]
        nodes = self.market.levels
        is_shocked = curve == legs.curves[self.only or role]
        if self.shocked is not None and self.moved is not None and (self.moved[curve] & is_shocked).any():
            nodes = self.shocked

        def read(tenors: Floats) -> Floats:
            return self._interpolated(nodes, curve, legs.surface_tenor, legs.surface_strike, tenors)

        level = read(tenor)
        if nodes is self.shocked and not is_shocked.all():
            level = np.where(is_shocked[:, None], level, Levels(self.market).at(legs, role, tenor))
        for bump in self.bumps:
            is_bumped = self._is_bumped(legs, role, bump)
            if is_bumped.any():
                multiple = is_bumped * legs.scale if bump.scaled else is_bumped
                change = bump.size(tenor) * multiple[:, None]
                if bump.by_underlying:
                    change = change * bump.by_underlying(legs.surface_tenor)
                if bump.base:
                    change = change * bump.base(read, tenor)
                if self.has_today_first:
                    change = np.pad(
                        np.broadcast_to(change, (len(legs), self.scenarios - 1)), ((0, 0), (1, 0))
                    )
                level = level * (1 + change) if bump.relative else level + change
        return level

    def delta_distance(self, legs: Legs, role: str, expiry: Floats) -> Floats:
        """Read `Surfaces.delta_distances` as `at` reads volatilities.

        Under sticky delta, a quoted delta's strike follows the history of its volatility. No bump moves it.
        """
        curve, market = legs.curves[role], self.market
        point = legs.surface_tenor, legs.surface_strike, expiry
        todays = self._interpolated(market.delta_distances, curve, *point)
        if self.shocked is None or self.moved is None or not market.surfaces.is_sticky_delta:
            return todays
        if not (is_shocked := self.moved[curve] & (curve == legs.curves[self.only or role])).any():
            return todays
        return np.where(
            is_shocked[:, None], self._interpolated(self._shocked_distances, curve, *point), todays
        )

    @cached_property
    def _shocked_distances(self) -> Floats:
        assert self.shocked is not None
        distances = self.market.surfaces.delta_distances(self.shocked)
        # At a very high volatility no call has a large premium-adjusted delta, so its point stays put.
        return np.where(np.isnan(distances), self.market.delta_distances, distances)

    def node_sum(self, legs: Legs, readings: Sequence[Reading], constant: Floats | float = 0.0) -> NodeSum:
        """Give `constant` plus the sum of `readings`, with what history moves left as weights on nodes."""
        total: Floats = np.zeros((len(legs), 1)) + np.reshape(constant, (-1, 1))
        node_weights: list[tuple[Ints, Floats]] = []
        for role, tenor, multiple in readings:
            curve = legs.curves[role]
            weight = np.broadcast_to(multiple, len(legs))
            if self.is_historical and self.moved is not None and self.moved[curve].any():
                node_weights += self._node_weights(
                    curve, weight, legs.surface_tenor, legs.surface_strike, tenor
                )
            elif curve.any() or any(bump.role == role for bump in self.bumps):  # curve 0 is zero
                total = total + self.at(legs, role, tenor) * weight[:, None]
        return NodeSum(total, [node for node, _ in node_weights], [weight for _, weight in node_weights])

    def weighted_sum(self, legs: Legs, readings: Sequence[Reading], constant: Floats | float = 0.0) -> Floats:
        """Give `constant` plus the sum of `readings`, in a new array of the shape that `at` gives."""
        terms = self.node_sum(legs, readings, constant)
        if not terms.nodes:
            return terms.constant
        return self._compiled_sum(terms) if self.compiled else self._sparse_sum(terms)

    def _is_bumped(self, legs: Legs, role: str, bump: Bump) -> Bools:
        """Say for which legs `bump` moves the curve that they read in `role`."""
        curve, target = legs.curves[role], legs.curves[bump.role]
        group = self.market.currency_group
        is_target: Bools = group[curve] == group[target] if bump.whole_currency else curve == target
        # The constant curves stand in for many roles, and only the one named is meant.
        return is_target & ((curve > ONE_NUMBER) | (role == bump.role))

    def _interpolated(self, nodes: Floats, run: Ints, *point: Floats) -> Floats:
        """Interpolate `nodes` at `point`, which has a coordinate for each of the market's last axes."""
        if not point:
            return nodes[run]
        if (axis := self.market.axes[-len(point)]).has_one_point_per_run:
            return self._interpolated(nodes, run, *point[1:])
        lower, upper, weight = axis.bracket(run, point[0], compiled=self.compiled)
        result = self._interpolated(nodes, lower, *point[1:])
        if weight.any():
            step = self._interpolated(nodes, upper, *point[1:])
            step -= result
            step *= weight[:, None]
            result += step
        return result

    def _node_weights(self, run: Ints, share: Floats, *point: Floats) -> list[tuple[Ints, Floats]]:
        """Give the nodes that `_interpolated` reads, each with its weight times `share`."""
        if not point:
            return [(run, share)]
        if (axis := self.market.axes[-len(point)]).has_one_point_per_run:
            return self._node_weights(run, share, *point[1:])
        lower, upper, weight = axis.bracket(run, point[0], compiled=self.compiled)
        if not weight.any():
            return self._node_weights(lower, share, *point[1:])
        below = self._node_weights(lower, share * (1 - weight), *point[1:])
        return below + self._node_weights(upper, share * weight, *point[1:])

    def _sparse_sum(self, terms: NodeSum) -> Floats:
        """Give a sum in every scenario, (legs, scenarios), as one sparse product."""
        from scipy.sparse import csr_array  # slow to import, and only history needs it

        assert self.shocked is not None
        # What does not move joins the product as a weight on the constant curve ONE.
        node_of_one = np.full(len(terms.constant), self.market.nodes(ONE_NUMBER).start)
        nodes = np.column_stack([*terms.nodes, node_of_one])
        weights = np.column_stack([*terms.weights, terms.constant])
        row_starts = np.arange(0, nodes.size + 1, nodes.shape[1])
        matrix = csr_array((weights.ravel(), nodes.ravel(), row_starts), (len(nodes), len(self.shocked)))
        return np.asarray(matrix @ self.shocked)

    def _compiled_sum(self, terms: NodeSum) -> Floats:
        from frtb_spark.pricing import fused

        assert self.shocked is not None
        sums = np.empty((len(terms.constant), self.scenarios))
        fused.sum_nodes(sums, terms.constant[:, 0], terms.stacked(), self.shocked)
        return sums
