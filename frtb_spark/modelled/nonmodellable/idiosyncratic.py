"""The own spread risk of issuers that share a curve, which has no prices of theirs (MAR31.20, 31.26(2)).

Each such issuer is a non-modellable factor: its spread moves alone, by the curve's own stress move.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, distinct_rows, with_columns
from frtb_spark.common.problems import first_names
from frtb_spark.conventions.ratings import is_investment_grade
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.reference.records import Reference
from frtb_spark.modelled.nonmodellable.stress_capital import SCENARIO_LOSSES
from frtb_spark.modelled.scenarios.plan import ALL, IDIOSYNCRATIC, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import Simulation, simulate

_SCENARIOS = ("down", "up")  # in the order of `shocks.stress_moves`


def issuer_terms(issuer: str, curve: str, plan: Plan, catalogue: Catalogue) -> dict[str, Any]:
    """Give the columns of `stress_capital` that describe an issuer's own spread on a shared curve."""
    factors = catalogue.curves["spread", curve].factors
    return {
        "factor_id": f"{issuer} idiosyncratic spread",
        "factor_class": "credit",
        "horizon": max(plan.shared_spreads.get(factor.factor_id, 0) for factor in factors),
        "idiosyncratic": all(factor.idiosyncratic for factor in factors),
    }


def shared_curves(plan: Plan) -> list[str]:
    """Name the spread curves of the plan that issuers share."""
    return sorted({plan.factors[factor_id].name for factor_id in plan.shared_spreads})


def idiosyncratic_losses(
    legs: pa.Table, stress_moves: Mapping[str, Floats], plan: Plan, catalogue: Catalogue
) -> pa.Table:
    """Revalue legs, which have their `issuer`, into `SCENARIO_LOSSES` for each desk and issuer."""
    positions, position_of_leg = distinct_rows(legs["desk"], legs["issuer"], legs["spread_curve"])
    simulation = Simulation(
        [RunType(IDIOSYNCRATIC, ALL, None)],
        len(_SCENARIOS),
        lambda factor, _: factor.factor_id in stress_moves,
        stress_moves,
    )
    # Each position stands as a desk, so that one revaluation of the curves serves every issuer.
    vectors = simulate(with_columns(legs, desk=position_of_leg.astype(str)), [simulation], catalogue)
    rows = []
    for position, pnl in zip(vectors["desk"].to_pylist(), vectors["pnl"].to_pylist(), strict=True):
        desk, issuer, curve = positions[int(position)]
        terms = issuer_terms(issuer, curve, plan, catalogue) | {"desk": desk}
        losses = -np.array(pnl) * plan.stress_scale(terms["horizon"])
        rows += [terms | {"scenario": name, "loss": x} for name, x in zip(_SCENARIOS, losses, strict=True)]
    return pa.Table.from_pylist(rows, SCENARIO_LOSSES)


def idiosyncratic_warnings(losses: pa.Table) -> list[str]:
    """Say which issuers the `SCENARIO_LOSSES` of `idiosyncratic_losses` are of."""
    names = np.unique(losses["factor_id"].to_pylist()).tolist()
    if not names:
        return []
    return [
        f"{len(names)} issuer(s) share a spread curve with others, so their own risk is charged as "
        f"non-modellable, at the curve's stress move: {first_names(names)}"
    ]


def issuers_without_spread(reference: Reference) -> list[str]:
    """Give the issuers that are said to have no spread, but for investment-grade sovereigns."""
    return [
        name
        for name, issuer in reference.issuers.items()
        if issuer.curve is None and not (issuer.sector == "sovereign" and is_investment_grade(issuer.rating))
    ]


def no_spread_warnings(debtors: Sequence[str]) -> list[str]:
    """Name those of `issuers_without_spread` whose debt the book holds."""
    if not debtors:
        return []
    return [
        f"{len(debtors)} issuer(s) have a spread_curve of none, so the spread risk of their debt is in no "
        f"model (MAR31.9): give each a curve, its own or a shared one: {first_names(sorted(debtors))}"
    ]
