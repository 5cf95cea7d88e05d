"""What a run's methods ask of each trade beyond a value, and the approximations that they warn of."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, stack_tables
from frtb_spark.common.problems import PROBLEMS, Problems, distinct_problems
from frtb_spark.inputs.context import Context
from frtb_spark.standardised.comparing import faults_leaving_out
from frtb_spark.standardised.fund_checks import approximations_of_funds, check_funds
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    approximations_of_internal_models,
    approximations_of_valuation,
    unchecked_resecuritisations,
)


def _approximations(legs: CheckedLegs) -> Iterator[Approximation]:
    rulebook = legs.context.rulebook
    for approach in legs.context.approaches:
        if approach == "ima":
            yield from approximations_of_internal_models(legs)
        else:
            yield from method_of(rulebook, approach).find_approximations(legs)
    if legs.context.reference.funds:
        yield from approximations_of_funds(legs, rulebook)
    if rulebook.securitisation.ratings_based:
        yield unchecked_resecuritisations(legs)


def _warn_of_approximations(legs: pa.Table, problems: Problems, contexts: Sequence[Context]) -> None:
    """Warn of each trade once for each approximation, however many methods make it."""
    checked = [CheckedLegs(legs, problems.rows, context) for context in contexts]
    touched_legs: dict[str, Bools] = {}
    for touches, warning in chain(approximations_of_valuation(checked[0]), *map(_approximations, checked)):
        touched_legs[warning] = touches | touched_legs.get(warning, False)
    for warning, touches in touched_legs.items():
        is_touched = np.bincount(checked[0].trade_row[touches], minlength=len(problems.bad)) > 0
        problems.add(is_touched & ~problems.bad, "trade_id", warning, warning=True)


def _check_for_approach(legs: pa.Table, problems: Problems, context: Context, approach: str) -> None:
    method = method_of(context.rulebook, approach)
    method.check_trades(legs, problems, context)
    if context.reference.funds:
        check_funds(legs, problems, context, method)


def check_trades(legs: pa.Table, problems: Problems, context: Context) -> None:
    """Add to `problems` what any of the run's methods refuses, doubts or only approximates.

    `legs` has the columns of `legs`, and the `row` of each one's trade in `problems`. In a comparison, only
    the run's own first approach can refuse a trade. Any other gives a warning that leaves it out.
    """
    contexts = [context, *map(context.under, context.compared)]
    checks = [(one, approach) for one in contexts for approach in one.approaches if approach != "ima"]
    tables = []
    for place, (one, approach) in enumerate(checks):
        is_compared = bool(context.compared) and (place > 0 or one is not context)
        found = Problems(problems.rows)
        found.bad = problems.bad.copy() if is_compared else problems.bad
        _check_for_approach(legs, found, one, approach)
        tables.append(
            faults_leaving_out(found.table(), one.rulebook.name, approach) if is_compared else found.table()
        )
    # Methods may share a doubt, and a warning must not come twice.
    problems.include(distinct_problems(stack_tables(PROBLEMS, tables)))
    _warn_of_approximations(legs, problems, contexts)
