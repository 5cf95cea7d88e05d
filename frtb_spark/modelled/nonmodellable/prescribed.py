"""The prescribed stress scenario measure, from losses on a grid (CRR 325bk; Regulation 2024/397)."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    first_rows,
    group_codes,
    group_count,
    is_one_of,
    ratio_or_zero,
    split_by,
    stack_tables,
)
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.modelled.nonmodellable.calibration import METHODS, SIMILAR, STANDARDISED, Calibration
from frtb_spark.modelled.nonmodellable.grid import GRID_SHAPE, grid_shocks
from frtb_spark.modelled.nonmodellable.stress_capital import STRESS_PARTS
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.rules.models import PrescribedMeasure
from frtb_spark.standardised.results import FIRM

_INNER, _SHOCK, _OUTER = range(3)  # the points of the grid in one direction


class Measure(NamedTuple):
    """This is one factor's measure, before it is scaled to its horizon. Each is (entries,) but `weights`."""

    direction: Ints  # of the worst loss: 0 is down
    point: Ints
    loss: Floats  # SS
    kappa: Floats
    # In `GRID_SHAPE`: the slope of max(0, SS x kappa) in each loss. It grows in proportion to the losses,
    # so the weighted losses add up to it, and a desk's weighted losses are its Euler share.
    weights: Floats


def stress_measure(losses: Floats, calibration: Calibration, rules: PrescribedMeasure) -> Measure:
    """Give the worst of four losses, and its correction for curvature. `losses` is in `GRID_SHAPE`."""
    entry = np.arange(losses.shape[-1])
    # The outer points only measure curvature. Of equal losses the first is taken, which is an inner one.
    point, direction = np.divmod(losses[:, :_OUTER].swapaxes(0, 1).reshape(-1, len(entry)).argmax(axis=0), 2)
    along = losses[direction, :, entry]  # (entries, points)
    worst = along[entry, point]
    phi = np.array([calibration.phi_down, calibration.phi_up])[direction, entry]
    curvature_weights = np.outer((phi - 1) / (2 * rules.grid_step**2), [1, -2, 1])
    curvature_weights[(point == _INNER) | (worst <= 0)] = 0
    unbounded = 1 + ratio_or_zero((curvature_weights * along).sum(axis=1), worst)
    kappa = np.clip(unbounded, *rules.kappa_range)

    is_bounded = kappa != unbounded
    slopes = curvature_weights * ~is_bounded[:, None]
    slopes[entry, point] += np.where(is_bounded, kappa, 1.0)
    weights = np.zeros_like(losses)
    weights[direction, :, entry] = slopes * (worst > 0)[:, None]
    return Measure(direction, point, worst, kappa, weights)


class _Factor:
    """This is one node's measure of one factor, in every stress period."""

    def __init__(self, rows: pa.Table, plan: Plan) -> None:
        assert plan.prescribed
        desk = group_codes(rows["desk"])
        self._desks, self._plan = rows.take(first_rows(desk)), plan
        self._calibration = Calibration.from_vector(np.asarray(rows["calibration"][0].values))
        by_row = as_matrix(rows["loss"])
        sums = np.zeros((group_count(desk), by_row.shape[1]))
        np.add.at(sums, desk, by_row)
        by_desk = sums.reshape(len(sums), *GRID_SHAPE)
        with np.errstate(invalid="ignore"):  # What is not finite reaches `ses`, and is refused there.
            self._measure = stress_measure(by_desk.sum(axis=0), self._calibration, plan.prescribed)
            unscaled = (by_desk * self._measure.weights).sum(axis=(1, 2))
        self._rss = unscaled * plan.stress_scale(rows["horizon"][0].as_py())  # (desks, entries)
        self._entry = self._calibration.entry_of_periods(len(plan.window_starts))

    def rss_by_period(self) -> Floats:
        return np.asarray(self._rss.sum(axis=0)[self._entry])

    def parts(self, period: int) -> pa.Table:
        assert self._plan.prescribed
        entry, calibration, measure = self._entry[period], self._calibration, self._measure
        shocks = grid_shocks(calibration, self._plan.prescribed)
        return build_table(
            STRESS_PARTS,
            self._desks,
            window_start=self._plan.window_starts[period].item(),
            ses=self._rss[:, entry],
            calibration=METHODS[int(calibration.method[entry])],
            returns=int(calibration.returns[entry]),
            shock_down=calibration.down[entry],
            shock_up=calibration.up[entry],
            worst_shock=shocks[measure.direction[entry], measure.point[entry], entry],
            worst_loss=measure.loss[entry],
            kappa=measure.kappa[entry],
        )


def prescribed_stress_parts(losses: pa.Table, plan: Plan) -> pa.Table:
    """Turn one node's `GRID_LOSSES` of one class, with `scope` and `node`, into `STRESS_PARTS`.

    The factors share the twelve months of their largest total RSS, or the earliest of several such.
    """
    factors = [_Factor(rows, plan) for _, rows in split_by(losses.sort_by("factor_id"), "factor_id")]
    total = np.zeros(len(plan.window_starts))
    for factor in factors:
        total += factor.rss_by_period()
    period = int(np.where(np.isfinite(total), total, np.inf).argmax())
    return stack_tables(STRESS_PARTS, (factor.parts(period) for factor in factors))


def refuse_non_finite_parts(parts: pa.Table) -> None:
    """Refuse a book that cannot be valued on the grid behind some of its `STRESS_PARTS`."""
    faulty = parts.filter(~np.isfinite(as_floats(parts["ses"])))
    if len(faulty):
        row = faulty.sort_by([("factor_id", "ascending"), ("desk", "ascending")]).to_pylist()[0]
        raise InputError(
            f"desk {row['desk']} has no finite value under the stress shocks of {row['factor_id']}, which "
            f"are {-row['shock_down']:+g} and {row['shock_up']:+g} in the twelve months from "
            f"{row['window_start']}: check its history then"
        )


def fall_back_warnings(stress_capital: pa.Table) -> list[str]:
    """Name the firm's factors in rows of `stress_capital` whose shocks are not from their own returns."""
    is_borrowed = is_one_of(stress_capital["calibration"], METHODS[STANDARDISED], METHODS[SIMILAR])
    names = stress_capital["factor_id"].filter(is_borrowed & is_one_of(stress_capital["scope"], FIRM))
    if not len(names):
        return []
    return [
        f"{len(names)} non-modellable factor(s) have too few returns in their stress period, and are shocked "
        f"by their standardised weight or as their proxy is: {first_names(sorted(names.to_pylist()))}"
    ]
