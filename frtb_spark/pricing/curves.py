"""The curves that some legs need, as flat arrays, and interpolation on all of them at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.curves import Curve, RiskFactor
from frtb_spark.inputs.market.dependent_curves import todays_zero_rates
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.interpolation import curve_weights, log_linear_weight
from frtb_spark.inputs.market.stripping import bootstrap, bootstrap_cds
from frtb_spark.pricing.surfaces import Surfaces

# Two constant curves, for the roles that a leg does not use. They come first in a market of legs.
ZERO: CurveKey = ("constant", "0")
ONE: CurveKey = ("constant", "1")
ONE_NUMBER = 1


class Bracket(NamedTuple):
    """The places of the points on either side of some coordinates."""

    lower: Ints
    upper: Ints
    weight: Floats  # of the upper


class Axis:
    """Consecutive runs of rising points, searched together. Interpolation is linear, and flat outside.

    The runs that `is_log_linear` marks are tenors of rates, which are read as `log_linear_weight` says.
    """

    def __init__(self, run: Ints, points: Floats, is_log_linear: Bools | None = None) -> None:
        """Take the run of each of `points`, and for each point whether its run `is_log_linear`."""
        self._points = np.ascontiguousarray(points)
        self._keys = run + 1j * points  # complex numbers sort by run, then by point
        self._first = np.flatnonzero(np.diff(run, prepend=-1))
        self._last = np.append(self._first[1:], len(run)) - 1
        has_any = is_log_linear is not None and is_log_linear.any()
        self._is_log_linear = is_log_linear if has_any else None
        self.has_one_point_per_run = len(self._first) == len(points)  # Each run's number is then its point's.

    def _linear_bracket(self, run: Ints, coordinate: Floats) -> Bracket:
        first, last = self._first[run], self._last[run]
        if (first == last).all():
            return Bracket(first, first, np.zeros(len(run)))
        lower = np.maximum(np.searchsorted(self._keys, run + 1j * coordinate, side="right") - 1, first)
        upper = np.minimum(lower + 1, last)
        width = self._points[upper] - self._points[lower]
        weight = np.divide(coordinate - self._points[lower], width, out=np.zeros(len(run)), where=width > 0)
        return Bracket(lower, upper, np.maximum(weight, 0))

    def _compiled_bracket(self, run: Ints, coordinate: Floats) -> Bracket:
        from frtb_spark.pricing import fused

        found = np.empty(len(run), np.int64), np.empty(len(run), np.int64), np.empty(len(run))
        # numba would compile the kernel again for an array that is read-only or not in one piece.
        run, coordinate = np.require(run, np.int64, ["C", "W"]), np.full(len(run), coordinate, float)
        fused.bracket(found, (self._first, self._last, self._points), run, coordinate)
        return Bracket(*found)

    def bracket(self, run: Ints, coordinate: Floats, *, compiled: bool = False) -> Bracket:
        """Give the points on either side of each `coordinate`, within its `run`."""
        lower, upper, weight = (self._compiled_bracket if compiled else self._linear_bracket)(run, coordinate)
        if self._is_log_linear is not None and (is_log := self._is_log_linear[lower]).any():
            # Beyond the last point, the forward rate between the last two goes on.
            lower = np.where(is_log, np.maximum(upper - 1, self._first[run]), lower)
            log_weight = log_linear_weight(self._points[lower], self._points[upper], coordinate)
            weight = np.where(is_log, log_weight, weight)
        return Bracket(lower, upper, weight)


def curve_stripped_on(catalogue: Catalogue, spread_curve: str | None) -> CurveKey:
    """Give the rate curve that a curve of CDS spreads is bootstrapped on. Any other has `ZERO`."""
    curve = catalogue.curves.get(("spread", spread_curve or ""))
    return curve.stripped_on if curve and curve.stripped_on else ZERO


class CdsCurve(NamedTuple):
    """What a curve of CDS spreads is bootstrapped with."""

    rates: Curve
    discount: (
        int | None
    )  # the number of `rates`; None if the market does not move them, as for a pool's names
    loss_rate: float


def _cds_curves(catalogue: Catalogue, keys: Sequence[CurveKey], held: Sequence[bool]) -> dict[int, CdsCurve]:
    """Give the curves of CDS spreads that history moves, by their numbers."""
    moving = {key: number for number, key in enumerate(keys) if not held[number]}
    return {
        number: CdsCurve(
            catalogue.curves[curve.stripped_on], moving.get(curve.stripped_on), 1 - curve.recovery
        )
        for key, number in moving.items()
        if (curve := catalogue.curves.get(key)) and curve.stripped_on and curve.recovery is not None
    }


def _axes(curve_of_node: Ints, points: Floats, is_log_linear: Bools) -> list[Axis]:
    """Give the axes of `points`, (nodes, 3). Each narrows a curve's nodes, and the last to a single one."""
    axes, run = [], curve_of_node
    for number, coordinate in enumerate(points.T):
        is_new = (np.diff(run, prepend=-1) != 0) | (np.diff(coordinate, prepend=0) != 0)
        is_tenor = number == points.shape[1] - 1
        axes.append(Axis(run[is_new], coordinate[is_new], is_log_linear[is_new] & is_tenor))
        run = np.cumsum(is_new) - 1
    return axes


def _currency_groups(keys: Sequence[CurveKey], curves: Sequence[Curve]) -> Ints:
    """Give each curve a number, which the rate curves of one currency share, to be shifted together."""
    groups = [
        ("rates", curve.currency) if key[0] == "rate" else key
        for key, curve in zip(keys, curves, strict=True)
    ]
    numbers = {group: number for number, group in enumerate(groups)}
    return np.array([numbers[group] for group in groups], dtype=np.int64)


class Market:
    """Curves numbered in the order of `keys`. A node is one point of one curve.

    `quotes`, (nodes,), are as catalogued. `levels`, (nodes, 1), have zero rates in place of par yields,
    and zero spreads in place of CDS spreads.
    """

    def __init__(self, catalogue: Catalogue, keys: Sequence[CurveKey], held: Sequence[bool]) -> None:
        """Gather the curves of `keys`. History does not move those that are `held`."""
        self.keys = list(keys)
        curves = [Curve(None, ()) if key in (ZERO, ONE) else catalogue.curves[key] for key in keys]
        # A constant curve, like the FX rate of the reporting currency, has one node and no risk factor.
        nodes = [
            (number, factor) for number, curve in enumerate(curves) for factor in curve.factors or [None]
        ]
        self.factors: list[RiskFactor | None] = [None if held[number] else factor for number, factor in nodes]
        self.quotes = np.array(
            [factor.level if factor else float(keys[number] != ZERO) for number, factor in nodes]
        )
        self.par_curves = {
            number: curve.coupons_per_year for number, curve in enumerate(curves) if curve.coupons_per_year
        }
        self.cds_curves = _cds_curves(catalogue, keys, held)
        self.is_normal = np.array([curve.normal for curve in curves])
        self.is_log_linear = np.array([curve.log_linear for curve in curves])
        self.currency_group = _currency_groups(keys, curves)

        curve_of_node = np.array([number for number, _ in nodes], dtype=np.int64)
        self._first_nodes = np.searchsorted(curve_of_node, np.arange(len(keys) + 1))
        points = np.array(
            [
                (factor.underlying_tenor, factor.place_on_smile * curves[number].strike_unit, factor.tenor)
                if factor
                else (0.0, 0.0, 0.0)
                for number, factor in nodes
            ]
        )
        self.tenor = points[:, 2]
        self.axes = _axes(curve_of_node, points, self.is_log_linear[curve_of_node])

        self.levels = self.quotes[:, None].copy()
        for number in self.par_curves:
            self.levels[self.nodes(number)] = self.zero_rates(number, self.levels[self.nodes(number)])
        for number, curve in enumerate(curves):
            if curve.zero_spreads:
                self.levels[self.nodes(number), 0] = curve.zero_spreads

        self.surfaces = Surfaces(curves, self._first_nodes, points, is_sticky_delta=catalogue.is_sticky_delta)
        self.delta_distances = self.surfaces.delta_distances(self.levels)

    def nodes(self, curve: int) -> slice:
        """Give the places of a curve's nodes."""
        return slice(self._first_nodes[curve], self._first_nodes[curve + 1])

    def zero_rates(self, curve: int, par_yields: Floats) -> Floats:
        """Bootstrap one of the `par_curves` from its yields, (nodes, scenarios), into continuous rates."""
        tenors = self.tenor[self.nodes(curve)]
        return bootstrap(tenors, par_yields, self.par_curves[curve], log_linear=self.is_log_linear[curve])

    def zero_spreads(self, curve: int, levels: Floats) -> Floats:
        """Bootstrap one of the `cds_curves`, where `levels` has its quotes and its currency's zero rates."""
        rates, discount, loss_rate = self.cds_curves[curve]
        nodes = self.nodes(curve)

        def zero_rates(times: Floats) -> Floats:
            if discount is None:
                return todays_zero_rates(rates, times)
            rate_nodes = self.nodes(discount)
            weights = curve_weights(times, self.tenor[rate_nodes], log_linear=rates.log_linear)
            return weights @ levels[rate_nodes]

        log_linear = self.is_log_linear[curve]
        return bootstrap_cds(self.tenor[nodes], levels[nodes], loss_rate, zero_rates, log_linear=log_linear)[
            0
        ]
