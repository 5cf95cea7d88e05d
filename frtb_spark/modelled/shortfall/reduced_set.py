"""The 75% test of the reduced set of risk factors, and the choice of a set that passes it."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_one_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.scenarios.plan import TRIAL, Plan
from frtb_spark.modelled.scenarios.shocks import factor_shocks
from frtb_spark.modelled.shortfall.scaling import firm_stress_ratio, is_missed
from frtb_spark.modelled.shortfall.windows import class_shortfalls
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.results import FIRM

FactorSets = dict[str, frozenset[str]]  # factor ids, by the set's name
EVERY_FACTOR = "every factor"  # the name of the full set among the trials
_MOST_TRIALS = 24


@dataclass(frozen=True)
class ReducedSetProposal:
    """This is a reduced set that passes its test on the run date."""

    series: dict[str, bool]  # every series that the book uses: whether it is in the set
    share: float  # of the full set's current ES


def reduced_set_warnings(shortfall: pa.Table, rules: ShortfallRules) -> list[str]:
    """Warn if the firm's rows of `shortfall` fail the test, and name the classes that the set misses."""
    warnings = [
        f"the reduced set explains {row['reduced_share']:.1%} of current ES, less than "
        f"{rules.reduced_share:.0%}"
        for row in shortfall.filter(is_one_of(shortfall["scope"], FIRM)).to_pylist()
        if row["reduced_set_passes"] is False
    ]
    missed = shortfall.filter(is_missed(shortfall) & rules.is_expected_shortfall).to_pylist()
    if names := [f"'{row['factor_class']}' of {row['node']}" for row in missed if row["scope"] != "entity"]:
        warnings.append(
            "the reduced set has none of some classes' risk, so they are charged their current ES times the "
            f"firm's stress ratio of {firm_stress_ratio(shortfall):.2f}: {first_names(names)}"
        )
    return warnings


def require_reduced_set(rulebook: Rulebook) -> None:
    """Refuse a rulebook whose measure is VaR, which takes every factor in the stress period."""
    if not rulebook.shortfall.is_expected_shortfall:
        raise InputError(f"{rulebook.name} has no reduced set")


def has_long_history(factor: RiskFactor, history: pa.Table, plan: Plan, settings: Settings) -> bool:
    """Say whether the factor's history gives a shock in every scenario of the stress search."""
    try:
        factor_shocks(factor._replace(reduced_set=True), history, plan, settings)
    except InputError:
        return False
    return True


def full_set(plan: Plan) -> FactorSets:
    """Give the trial that moves every factor, against which the others are measured."""
    return {EVERY_FACTOR: frozenset(plan.factors)}


def candidate_curves(
    keys: Iterable[CurveKey], with_long_history: Set[str], plan: Plan, catalogue: Catalogue
) -> FactorSets:
    """Give each curve's factors that may join the set: the modellable ones with a long history."""
    usable = with_long_history - set(plan.non_modellable)
    by_curve = {
        ":".join(key): frozenset(factor.factor_id for factor in catalogue.curves[key].factors) & usable
        for key in keys
    }
    return {name: factors for name, factors in by_curve.items() if factors}


def trial_shortfalls(vectors: pa.Table, plan: Plan) -> dict[str, float]:
    """Give the current ES of each of the plan's trial sets, from the book's `VECTORS`."""
    shortfalls = class_shortfalls(vectors, plan, TRIAL, classes=list(plan.trials))[:, 0]
    return dict(zip(plan.trials, shortfalls, strict=True))


def nested_sets(curves: FactorSets, stand_alone_es: Mapping[str, float]) -> FactorSets:
    """Give ever larger sets, adding curves in the order of their ES. Each is named by its size."""
    order = sorted(curves, key=lambda name: (-stand_alone_es.get(name, 0.0), name))
    sizes = sorted({round(size) for size in np.geomspace(1, max(len(order), 1), _MOST_TRIALS)})
    return {str(size): frozenset().union(*(curves[name] for name in order[:size])) for size in sizes}


def smallest_passing(shares: Mapping[str, float], needed: float) -> str | None:
    """Name the first set whose share of ES passes, or give None. `shares` runs from the smallest set.

    A set that overstates by as much as the test lets one understate is no better: it has lost a hedge.
    It is taken only if no other passes.
    """
    passing = [name for name, share in shares.items() if share >= needed]
    if not passing:
        return None
    return next((name for name in passing if shares[name] * needed <= 1), passing[0])


def choose_reduced_set(
    curves: FactorSets, plan: Plan, current_es: Callable[[FactorSets], Mapping[str, float]]
) -> ReducedSetProposal:
    """Choose a small set of `curves` that passes the test, or refuse if there is none.

    `current_es` revalues the book under each of some sets. It is called twice.
    """
    sets = nested_sets(curves, current_es(full_set(plan) | curves))
    es_by_set = current_es(full_set(plan) | sets)
    full_es = es_by_set[EVERY_FACTOR]
    shares = {name: es_by_set[name] / full_es if full_es else 1.0 for name in sets}
    name = smallest_passing(shares, plan.rules.reduced_share)
    if name is None:
        raise InputError(
            f"no set of the factors with history back to {plan.rules.search_from} reaches "
            f"{plan.rules.reduced_share:.0%} of current ES: add proxies"
        )
    chosen = {series.factor_id for factor_id in sets[name] for series, _ in plan.factors[factor_id].series}
    used = sorted({series.factor_id for factor in plan.factors.values() for series, _ in factor.series})
    return ReducedSetProposal({series_id: series_id in chosen for series_id in used}, shares[name])
