"""A lake of many dates, made in minutes by committing one run's rows again under each date."""

import tempfile
import uuid
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import with_columns
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.lake.commits import Commit, Fence
from frtb_spark.lake.direct import commit_files, compact_directly, place_files, stage_rows
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import SMALL_FILE_BYTES, is_due_for_compaction


def _write(lake: Path, name: str, rows: pa.Table, run: Row) -> int:
    """Commit the rows as a run does: with its fence, in place of its partition, and compacting when due."""
    partition = {key: (run | {"approach": "sa"})[key] for key in declaration(name).partition}
    fence = None if name == "runs" else Fence(f"frtb-spark {run['as_of']}", 1)
    commit = Commit(name, [partition], f"{run['run_id']} {uuid.uuid4().hex}", fence)
    with tempfile.TemporaryDirectory() as staging:
        stored = rows.select(list(declaration(name).stored_columns))
        stage_rows(name, [stored] if len(stored) else [], Path(staging))
        version = commit_files(str(lake / name), place_files(Path(staging), lake / name, commit), commit)
    assert version is not None
    if is_due_for_compaction(name, version):
        compact_directly(str(lake / name), SMALL_FILE_BYTES)
    return version


def publish_copies(original: PublishedRun, lake: Path, days: list[date]) -> None:
    """Publish an `sa` run under each of the days, each with that day's own batch of its market history."""
    tables = {name: original.table(name) for name in original.row["table_versions"]}
    market, base = original.whole_history("market"), None
    for day_before, day in zip([date.min, *days], days, strict=False):
        run_id, batch = str(uuid.uuid4()), str(uuid.uuid4())
        run: Row = original.row | {"run_id": run_id, "as_of": day, "market_batch": batch, "market_base": base}
        new_prices = market.filter((pc.field("date") > day_before) & (pc.field("date") <= day))
        tables["market_history"], base = with_columns(new_prices, batch=batch), batch
        run["row_counts"] = run["row_counts"] | {"market_history": len(new_prices)}
        run["table_versions"] = {
            name: _write(lake, name, with_columns(rows, as_of=day, run_id=run_id), run)
            for name, rows in tables.items()
        }
        schema = arrow_schema(declaration("runs").stored_columns)
        _write(lake, "runs", pa.Table.from_pylist([run], schema), run)
