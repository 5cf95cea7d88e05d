"""What the rulebook and the currency of a subsidiary ask of its part of the book."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import is_one_of, map_text, matching_rows, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.book import priced_legs
from frtb_spark.standardised.comparing import supplied_problems_under
from frtb_spark.standardised.registry import reads_supplied_sensitivities
from frtb_spark.standardised.trade_checks import check_trades


def _beyond(known: pa.Table, found: pa.Table, subsidiary: Context) -> pa.Table:
    """Give the subsidiary's `PROBLEMS` that the group has not found too, each naming the subsidiary."""
    found = found.filter(matching_rows(known, found, ("source_file", "source_line", "reason")) < 0)
    return with_columns(
        found, reason=map_text(f"{{}} (for {subsidiary.rulebook.name})".format, found["reason"])
    )


def trade_problems(trades: pa.Table, checked: Problems, group: Context) -> Iterator[pa.Table]:
    """Give each subsidiary's further `PROBLEMS` of `trades`, which the group has `checked`."""
    for subsidiary in group.subsidiaries:
        problems = Problems(
            trades.filter(is_one_of(trades["desk"], *subsidiary.reference.entities) & ~checked.bad)
        )
        check_trades(priced_legs(problems, subsidiary), problems, subsidiary)
        yield _beyond(checked.table(), problems.table(), subsidiary)


def supplied_problems(checked: Problems, group: Context) -> Iterator[pa.Table]:
    """Give each subsidiary's further `PROBLEMS` of the sensitivities that the group has `checked`."""
    for subsidiary in group.subsidiaries:
        rows = checked.rows.filter(
            is_one_of(checked.rows["portfolio_id"], *subsidiary.reference.entities) & ~checked.bad
        )
        if all(reads_supplied_sensitivities(subsidiary.rulebook, name) for name in subsidiary.approaches):
            found = supplied_problems_under(rows, group, subsidiary)
        else:
            problems = Problems(rows)
            problems.add(np.ones(len(rows), dtype=bool), "portfolio_id", "needs trades, not sensitivities")
            found = problems.table()
        yield _beyond(checked.table(), found, subsidiary)
