"""The rows of `runs`, which say what is published; and the lake's format."""

from collections.abc import Iterable
from typing import Any

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError

# Raise it when a lake that this version writes would mislead an older one.
# See docs/contributing/development.md.
FORMAT_VERSION = 3
FORMAT_WITHOUT_BATCHES = 2  # Only history that is stored once needs more.
BATCH_COLUMNS = ("market_batch", "market_base", "shocks_batch", "shocks_base")

Row = dict[str, Any]


def check_format(root: str, versions: Iterable[int | None]) -> None:
    """Refuse a lake whose runs have no format version, or a newer one than this release knows."""
    formats = set(versions)
    if None in formats:
        raise InputError(
            f"{root}: its runs table has no format version, so no release of frtb-spark wrote it"
        )
    newest = max(filter(None, formats), default=0)
    if newest > FORMAT_VERSION:
        raise InputError(
            f"{root}: is a lake of format {newest}, and this frtb-spark knows up to "
            f"{FORMAT_VERSION}: upgrade it"
        )


def _order_of_publishing(row: Row) -> tuple[Any, ...]:
    # A migration's row has the times of the run that it amends.
    return row["as_of"], row["published_at"], row["finished_at"], "migrate" in row["stages"]


def _with_inputs_of(ingest: Row, run: Row) -> Row:
    """Complete the row of a subsidiary that a stage job computed, whose inputs the group's ingest wrote."""
    if "ingest" in run["stages"] or run is ingest:
        return run
    shared = {name for name in ingest["table_versions"] if declaration(name).kept_by != "result"}
    maps = {
        name: {table: x for table, x in ingest[name].items() if table in shared} | run[name]
        for name in ("table_versions", "row_counts")
    }
    return {**run, **maps} | {name: run[name] or ingest[name] for name in ("market_batch", "market_base")}


def published_runs(log: Iterable[Row]) -> list[Row]:
    """Give one row for each run, date and rulebook that did not fail, merged over its stage jobs.

    They are in order of date, and then of publishing.
    """
    runs: dict[tuple[Any, ...], Row] = {}
    for row in sorted(log, key=_order_of_publishing):
        if row["status"] != "failed":
            earlier = runs.pop(key := (row["run_id"], row["as_of"], row["rulebook"]), {})
            maps = {
                name: earlier.get(name, {}) | dict(row[name]) for name in ("table_versions", "row_counts")
            }
            lists = {
                name: list(dict.fromkeys(earlier.get(name, []) + row[name]))
                for name in ("stages", "approaches", "warnings")
            }
            batches = {name: row.get(name) or earlier.get(name) for name in BATCH_COLUMNS}
            runs[key] = row | maps | lists | batches
    ingests = {(row["run_id"], row["as_of"]): row for row in runs.values() if "ingest" in row["stages"]}
    return [_with_inputs_of(ingests.get((row["run_id"], row["as_of"]), row), row) for row in runs.values()]


def stamps_of(run: Row, table: str, approach: str | None) -> dict[str, Any]:
    """Give the values that pick a run's rows of a table: under `approach`, or with None under all."""
    stamps = {
        "as_of": run["as_of"],
        "run_id": run["run_id"],
        "rulebook": run["rulebook"],
        "approach": approach,
    }
    return {key: value for key, value in stamps.items() if value and key in declaration(table).stamps}


def count_key(table: str, approach: str | None) -> str:
    """Give the key in `runs.row_counts` of a table's rows, or of those under one approach."""
    return f"{table}/{approach}" if approach else table


def rows_written(run: Row, table: str, approach: str | None) -> int:
    """Give the number of rows that a run wrote to a table: under `approach`, or with None under all."""
    return sum(
        count
        for key, count in run["row_counts"].items()
        if key in (table, count_key(table, approach)) or (not approach and key.startswith(f"{table}/"))
    )


def later_versions(run: Row, commits: Iterable[Row]) -> list[int | None]:
    """Give the versions that may hold a run's rows when its recorded one does not; None is the latest.

    A compaction moves rows to other files, where they stay until their date is written again. `commits` is
    the table's history.
    """
    predicates = {one["version"]: (one.get("operationParameters") or {}).get("predicate") for one in commits}
    writes = [
        version for version, text in predicates.items() if version and str(run["as_of"]) in (text or "")
    ]
    return [None, *(version - 1 for version in sorted(writes))]


def out_of_reach(root: str, run: Row, table: str) -> InputError:
    """Give the error for a run whose rows of a table have been replaced and deleted."""
    return InputError(
        f"{root}: a later run has replaced the {table} of run {run['run_id']}, and its version "
        f"{run['table_versions'][table]} is past the lake's retention"
    )
