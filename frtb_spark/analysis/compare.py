"""One book under several rulebooks and approaches, side by side."""

from collections.abc import Sequence

import pyarrow as pa

from frtb_spark.analysis.classes import TOTAL, charges_by_class, in_class_order
from frtb_spark.analysis.result import Result
from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.results import NODE

_KEYS = ("as_of", "rulebook", "approach", "currency", *NODE)


def capital_by_class(capital: pa.Table, charges: pa.Table) -> pa.Table:
    """Give an `amount` for each rulebook, approach, node and `broad_class`.

    It takes one date's rows of `capital` and `charges`. A node's classes add up to its total.
    """
    classes = charges_by_class(charges, *_KEYS)
    totals = build_table(classes.schema, capital, broad_class=TOTAL, amount=capital["capital"])
    return in_class_order(stack_tables(classes.schema, [totals, classes]), "rulebook", "approach")


def compare_runs(runs: Sequence[PublishedRun]) -> pa.Table:
    """Give `capital_by_class` of published runs."""
    capital = pa.concat_tables(run.table("capital") for run in runs)
    charges = pa.concat_tables(run.table("charges") for run in runs)
    return capital_by_class(capital, charges)


def compare_results(results: Sequence[Result]) -> pa.Table:
    """Give `capital_by_class` of runs that have just been computed."""
    capital = pa.concat_tables(result.capital for result in results)
    charges = pa.concat_tables(result.charges for result in results)
    return capital_by_class(capital, charges)
