"""The curves that some legs need, as flat arrays, and interpolation on all of them at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.inputs.market.catalogue import Catalogue, Curve, CurveKey, RiskFactor

# Two constant curves, for the roles that a leg does not use.
ZERO: CurveKey = ("constant", "0")
ONE: CurveKey = ("constant", "1")
_NEWTON_STEPS = 50


class Bracket(NamedTuple):
    lower: Ints
    upper: Ints
    weight: Floats  # of the upper


class Runs:
    """Consecutive runs of rising points, searched together. Interpolation is linear, and flat outside."""

    def __init__(self, run: Ints, points: Floats) -> None:
        self._points = points
        self._keys = run + 1j * points  # complex numbers sort by run, then by point
        self.first = np.flatnonzero(np.diff(run, prepend=-1))
        self.last = np.append(self.first[1:], len(run)) - 1

    def bracket(self, run: Ints, x: Floats) -> Bracket:
        if (self.first[run] == self.last[run]).all():
            return Bracket(self.first[run], self.first[run], np.zeros(len(run)))
        lower = np.maximum(np.searchsorted(self._keys, run + 1j * x, side="right") - 1, self.first[run])
        upper = np.minimum(lower + 1, self.last[run])
        width = self._points[upper] - self._points[lower]
        weight = np.divide(x - self._points[lower], width, out=np.zeros(len(x)), where=width > 0)
        return Bracket(lower, upper, np.maximum(weight, 0))


def bootstrap(tenors: Floats, par_yields: Floats, coupons_per_year: int) -> Floats:
    """Continuous zero rates, (tenors, scenarios), that price each par bond at 1; NaN where none does.

    Coupons run back from maturity, so a tenor within one period is simple interest.
    """
    zeros = np.zeros_like(par_yields)
    for point, (tenor, coupon) in enumerate(zip(tenors, par_yields, strict=True)):
        times = tenor - np.arange(np.ceil(tenor * coupons_per_year - 1e-9))[::-1] / coupons_per_year
        flows = np.diff(times, prepend=0)[:, None] * coupon
        flows[-1] += 1
        weights = np.column_stack([np.interp(times, tenors[: point + 1], unit) for unit in np.eye(point + 1)])
        flows *= np.exp(-times[:, None] * (weights[:, :point] @ zeros[:point]))
        exposure = (weights[:, point] * times)[:, None]
        zero = coupon.copy()
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                values = flows * np.exp(-exposure * zero)
                step = (values.sum(axis=0) - 1) / (exposure * values).sum(axis=0)
                zero += step
                if not (np.abs(step) > 1e-13).any():
                    break
        zeros[point] = np.where(np.abs(step) <= 1e-13, zero, np.nan)
    return zeros


class Market:
    """Curves numbered in the order of `keys`. A node is one point of one curve."""

    def __init__(self, catalogue: Catalogue, keys: Sequence[CurveKey], held: Sequence[bool]) -> None:
        """History does not move the curves that are `held`."""
        self.keys = list(keys)
        curves = [Curve(None, ()) if key in (ZERO, ONE) else catalogue.curves[key] for key in keys]
        nodes = [
            (number, factor) for number, curve in enumerate(curves) for factor in curve.factors or [None]
        ]
        self.factors: list[RiskFactor | None] = [None if held[number] else factor for number, factor in nodes]
        self.quotes = np.array([f.level if f else float(keys[number] != ZERO) for number, f in nodes])
        self.par_curves = {
            n: curve.coupons_per_year for n, curve in enumerate(curves) if curve.coupons_per_year
        }
        self.is_normal = np.array([curve.normal for curve in curves])

        # Each axis narrows a curve's nodes: by underlying tenor, then by strike, then to one tenor.
        owner = np.array([number for number, _ in nodes], dtype=np.int64)
        self._edges = np.searchsorted(owner, np.arange(len(keys) + 1))
        points = np.array([(f.underlying_tenor, f.strike, f.tenor) if f else (0.0,) * 3 for _, f in nodes])
        self.tenor, self.axes = points[:, 2], []
        for axis in points.T:
            is_new = (np.diff(owner, prepend=-1) != 0) | (np.diff(axis, prepend=0) != 0)
            self.axes.append(Runs(owner[is_new], axis[is_new]))
            owner = np.cumsum(is_new) - 1

        # Rate curves of one currency share a number here, to be shifted together.
        owners = [
            ("rates", c.currency) if key[0] == "rate" else key for key, c in zip(keys, curves, strict=True)
        ]
        numbers = {owner: number for number, owner in enumerate(owners)}
        self.currency_group = np.array([numbers[owner] for owner in owners], dtype=np.int64)

        self.levels = self.quotes[:, None].copy()
        for number in self.par_curves:
            self.levels[self.nodes(number)] = self.zero_rates(number, self.levels[self.nodes(number)])

    def nodes(self, curve: int) -> slice:
        return slice(self._edges[curve], self._edges[curve + 1])

    def zero_rates(self, curve: int, par_yields: Floats) -> Floats:
        return bootstrap(self.tenor[self.nodes(curve)], par_yields, self.par_curves[curve])
