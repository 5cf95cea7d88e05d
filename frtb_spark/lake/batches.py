"""History that is stored once: which batches make up what a run knew.

A run adds one batch to `market_history` or `shocks_history`, with the rows that differ from an earlier run's.
`runs` names the batch and its base. A batch is never changed, so no later run can alter what an earlier one
saw, and a dead run's batch is in no one's chain.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from frtb_spark.common.errors import InputError
from frtb_spark.lake.run_log import Row, rows_written

HISTORY_TABLES = {"market": "market_history", "shocks": "shocks_history"}  # by the table that each relieves
OBSERVATION_KEY = ("factor_id", "date")


class Batch(NamedTuple):
    """One run's addition to a history."""

    name: str
    base: str | None
    rows: int = 0


def batch_of(run: Row, table: str) -> Batch | None:
    """Give the batch that a run added in place of `market` or `shocks`; None if it stored them whole."""
    if not (name := run.get(f"{table}_batch")):
        return None
    counts = {"row_counts": dict(run["row_counts"])}
    return Batch(name, run[f"{table}_base"], rows_written(counts, HISTORY_TABLES[table], None))


def batch_columns(batches: dict[str, Batch]) -> Row:
    """Give the cells of `runs` that name the batches of those tables."""
    names = {f"{table}_batch": batch.name for table, batch in batches.items()}
    return names | {f"{table}_base": batch.base for table, batch in batches.items()}


def chain_of(batch: Batch, log: Iterable[Row], table: str) -> list[Batch]:
    """Give a batch with all that it builds on, oldest first. Of two rows with one key, the later counts."""
    by_name = {other.name: other for row in log if (other := batch_of(row, table))}
    chain = [batch]
    while base := chain[-1].base:
        if base not in by_name:
            raise InputError(f"the lake's runs table has lost the row of the {table} batch {base}")
        chain.append(by_name[base])
    return chain[::-1]


def require_whole(place: str, chain: Sequence[Batch], rows_found: int) -> None:
    """Refuse a history that has lost or gained rows since its batches were written."""
    if rows_found != (written := sum(batch.rows for batch in chain)):
        raise InputError(
            f"{place}: has {rows_found:,} rows of this run's history, and {written:,} were written: "
            "restore the table as it was before another tool changed it"
        )


def nearest_date(days: Iterable[date], day: date) -> date | None:
    """Give the date whose history differs least from that of `day`: the last up to it, or else the next."""
    return min(days, key=lambda other: (other > day, abs(other - day)), default=None)
