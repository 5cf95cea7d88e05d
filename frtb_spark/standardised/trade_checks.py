"""What a run's methods ask of each trade beyond a value, and the approximations that they warn of."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    approximations_of_internal_models,
    approximations_of_valuation,
    unchecked_resecuritisations,
)


def _rulebooks_and_approaches(context: Context) -> Iterator[tuple[Rulebook, str]]:
    for rulebook in (context.rulebook, *context.compared):
        for approach in context.settings.approaches_under(rulebook):
            yield rulebook, approach


def _approximations(legs: CheckedLegs) -> Iterator[Approximation]:
    yield from approximations_of_valuation(legs)
    for rulebook, approach in _rulebooks_and_approaches(legs.context):
        if approach == "ima":
            yield from approximations_of_internal_models(legs)
        else:
            yield from method_of(rulebook, approach).find_approximations(legs)
        if rulebook.securitisation.ratings_based:
            yield unchecked_resecuritisations(legs)


def _warn_of_approximations(legs: CheckedLegs, problems: Problems) -> None:
    """Warn of each trade once for each approximation, however many methods make it."""
    touched_legs: dict[str, Bools] = {}
    for touches, warning in _approximations(legs):
        touched_legs[warning] = touches | touched_legs.get(warning, False)
    for warning, touches in touched_legs.items():
        is_touched = np.bincount(legs.trade_row[touches], minlength=len(problems.bad)) > 0
        problems.add(is_touched & ~problems.bad, "trade_id", warning, warning=True)


def check_trades(legs: pa.Table, problems: Problems, context: Context) -> None:
    """Add to `problems` what any of the run's methods refuses, doubts or only approximates.

    `legs` has the columns of `legs`, and the `row` of each one's trade in `problems`.
    """
    checked_rules: list[object] = []
    for rulebook, approach in _rulebooks_and_approaches(context):
        if approach == "ima":
            continue
        method = method_of(rulebook, approach)
        # Rulebooks may share rules, and a warning must not come twice.
        if method.checked_rules is None or method.checked_rules not in checked_rules:
            checked_rules.append(method.checked_rules)
            method.check_trades(legs, problems, context)
    _warn_of_approximations(CheckedLegs(legs, problems.rows, context), problems)
