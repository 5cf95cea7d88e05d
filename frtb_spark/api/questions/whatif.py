"""`frtb whatif`: what a change would do to capital."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from frtb_spark.analysis.runs import (
    chosen_run,
)
from frtb_spark.analysis.whatif import what_if
from frtb_spark.api.proposals import proposal
from frtb_spark.api.questions.arguments import Day, as_date, as_list
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath, PathOrTable
from frtb_spark.common.errors import InputError
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.changes import impact_document
from frtb_spark.standardised.registry import method_of

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def whatif(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    add: PathOrTable | Sequence[PathOrTable] = (),
    subtract: PathOrTable | Sequence[PathOrTable] = (),
    remove: str | Sequence[str] = (),
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give the exact change in standardised capital from a change to the book. It writes nothing.

    `add` and `subtract` are files or Arrow tables of trades, their legs, steps or cash flows, or
    sensitivities.
    `remove` has trade ids.
    """
    added = as_list(add)
    subtracted = as_list(subtract)
    removed = [str(trade_id) for trade_id in as_list(remove)]
    if not (added or subtracted or removed):
        raise InputError("give something to add, subtract or remove")
    with published_in(lake, spark) as published:
        run = chosen_run(published, as_date(as_of), rulebook, approach)
        if run.approach == "ima":
            raise InputError("a what-if is of standardised capital: use the approach sa or ssa")
        method = method_of(run.rulebook, str(run.approach))
        context = run.context()
        impact = what_if(run, method, context, proposal(run, method, context, added, subtracted, removed))
    return Answer(impact.changes, impact.warnings, impact_document(impact))
