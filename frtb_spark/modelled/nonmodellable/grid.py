"""Full revaluation on the grid of each non-modellable factor's shocks, with all else unchanged."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, distinct_rows, map_values, split_by, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.modelled.nonmodellable.calibration import Calibration, unobserved
from frtb_spark.modelled.nonmodellable.fall_back import in_terms_of, spread_weight, weight_as_shock
from frtb_spark.modelled.nonmodellable.idiosyncratic import issuer_terms
from frtb_spark.modelled.nonmodellable.stress_capital import FACTOR_TERMS
from frtb_spark.modelled.scenarios.plan import ALL, NON_MODELLABLE, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate
from frtb_spark.rules.models import PrescribedMeasure

# `loss` is a desk's on the `grid_shocks` of the `calibration`, and both are flattened.
GRID_LOSSES = pa.schema(
    [*FACTOR_TERMS, ("calibration", pa.list_(pa.float64())), ("loss", pa.list_(pa.float64()))]
)
GRID_SHAPE = (2, 3, -1)  # down and up; the inner point, the shock and the outer point; the entries
_DEEPEST_FALL = -(1 - 1e-9)  # A scaled return can pass -100%, and a price or a volatility cannot.


def grid_shocks(calibration: Calibration, rules: PrescribedMeasure) -> Floats:
    """Give the signed shocks at which the book is revalued, in `GRID_SHAPE`."""
    multiples = np.array([1 - rules.grid_step, 1, 1 + rules.grid_step])
    return np.asarray(np.array([-calibration.down, calibration.up])[:, None] * multiples[:, None])


def _simulation(name: str, shocks: Mapping[str, Floats], plan: Plan) -> Simulation:
    """Move those factors together, each by its flattened grid."""
    applied = {
        factor_id: np.maximum(grid, _DEEPEST_FALL) if plan.factors[factor_id].relative else grid
        for factor_id, grid in shocks.items()
    }
    scenarios = len(next(iter(applied.values())))
    run = RunType(NON_MODELLABLE, name, None)
    return Simulation([run], scenarios, lambda factor, _: factor.factor_id in applied, applied)


def _losses(vectors: pa.Table) -> list[tuple[str, str, Floats]]:
    """Give the desk, the run's name and the losses of each row of `VECTORS` that moves."""
    rows = zip(vectors["desk"].to_pylist(), vectors["factor_class"].to_pylist(), vectors["pnl"], strict=True)
    losses = [(desk, name, -np.asarray(pnl.values)) for desk, name, pnl in rows]
    return [row for row in losses if row[-1].any()]


def factor_grid_losses(
    legs: pa.Table, calibrations: Mapping[str, Floats], plan: Plan, catalogue: Catalogue
) -> pa.Table:
    """Revalue rows of `legs` into `GRID_LOSSES`. `calibrations` has each factor's, as a vector."""
    rules = plan.prescribed
    assert rules
    simulations = (
        _simulation(name, {name: grid_shocks(Calibration.from_vector(vector), rules).ravel()}, plan)
        for name, vector in calibrations.items()
    )
    rows = [
        {
            "desk": desk,
            "factor_id": name,
            "factor_class": plan.factors[name].factor_class,
            "horizon": plan.horizons[name],
            "idiosyncratic": plan.factors[name].idiosyncratic,
            "calibration": calibrations[name],
            "loss": loss,
        }
        for desk, name, loss in (_losses(simulate(legs, simulations, catalogue)) if calibrations else ())
    ]
    return pa.Table.from_pylist(rows, GRID_LOSSES)


def issuer_grid_losses(legs: pa.Table, plan: Plan, context: Context) -> pa.Table:
    """Revalue legs on shared curves, which have their `issuer`, into `GRID_LOSSES` for each issuer.

    An issuer's own spread is never observed, so it moves in parallel by its standardised shock.
    """
    ses, rules, catalogue = plan.ses, plan.prescribed, context.catalogue
    assert ses and rules

    def shock_of(issuer: str, curve: str) -> float:
        weight = spread_weight(issuer, context, is_covered=plan.covered_curves.get(curve, False))
        return weight_as_shock(weight, issuer_terms(issuer, curve, plan, catalogue)["horizon"], ses)

    positions, position_of_leg = distinct_rows(legs["desk"], legs["issuer"], legs["spread_curve"])
    # Each position stands as a desk, so that one revaluation serves every issuer of one weight.
    by_position = with_columns(
        legs,
        desk=position_of_leg.astype(str),
        shock=map_values(shock_of, legs["issuer"], legs["spread_curve"]),
    )
    rows = []
    for (shock,), of_shock in split_by(by_position, "shock"):
        calibration = unobserved(shock, rules)
        grid = grid_shocks(calibration, rules).ravel()
        shocks = {name: grid * in_terms_of(plan.factors[name], 1.0) for name in plan.shared_spreads}
        for position, _, loss in _losses(simulate(of_shock, [_simulation(ALL, shocks, plan)], catalogue)):
            desk, issuer, curve = positions[int(position)]
            terms = issuer_terms(issuer, curve, plan, catalogue)
            rows.append(terms | {"desk": desk, "calibration": calibration.as_vector(), "loss": loss})
    return pa.Table.from_pylist(rows, GRID_LOSSES)
