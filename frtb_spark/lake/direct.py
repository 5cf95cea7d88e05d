"""Committing Parquet files to a table on this machine with delta-rs, which needs no JVM."""

import json
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet
from deltalake import CommitProperties, DeltaTable, Schema, Transaction
from deltalake.exceptions import DeltaError, TableNotFoundError
from deltalake.transaction import AddAction, RemoveAction, create_table_with_add_actions

from frtb_spark.common.arrays import split_by
from frtb_spark.common.declarations import arrow_schema, columns_lacking, declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.lake.commits import PROPERTIES, RETENTION, Commit, lacks_retention

_HIDES_ROWS = {"deletionVectors", "columnMapping"}  # With these, a table's files are not simply its rows.


class DataFile(NamedTuple):
    """A file that a version of a table holds."""

    path: str  # from the table's folder
    size: int  # in bytes
    partition: dict[str, object]


def opened(path: str, version: int | None = None) -> DeltaTable | None:
    """Give the table, or None: a rival that is creating it may have made its folders, and no commit yet."""
    try:
        return DeltaTable(path, version=version) if DeltaTable.is_deltatable(path) else None
    except TableNotFoundError:
        return None


def has_plain_files(table: DeltaTable) -> bool:
    """Say whether the table's files can be read as they stand: with no deletion vector or column mapping."""
    is_mapped = table.metadata().configuration.get("delta.columnMapping.mode", "none") != "none"
    return not is_mapped and not _HIDES_ROWS & set(table.protocol().reader_features or ())


def data_files(table: DeltaTable) -> list[DataFile]:
    """List the files of the version that was opened, in order of their paths."""
    actions = pa.table(table.get_add_actions())
    columns = [name for name in ("path", "size_bytes", "partition") if name in actions.column_names]
    return [
        DataFile(unquote(action["path"]), action["size_bytes"], action.get("partition") or {})
        for action in actions.select(columns).sort_by("path").to_pylist()
    ]


def repair_directly(path: str) -> None:
    """Give the table, if it exists, the properties that keep its old versions."""
    if (table := opened(path)) and lacks_retention(table.metadata().configuration):
        table.alter.set_table_properties(RETENTION)


def stage_rows(name: str, rows: pa.Table, staging: Path) -> None:
    """Write a table's stored rows into the folder `staging`, with a subfolder for each partition."""
    keys = declaration(name).partition
    rows = rows.cast(arrow_schema(declaration(name).stored_columns))
    for values, part in split_by(rows, *keys) if keys else [((), rows)]:
        folder = staging.joinpath(*(f"{key}={value}" for key, value in zip(keys, values, strict=True)))
        folder.mkdir(parents=True, exist_ok=True)
        pyarrow.parquet.write_table(part.drop_columns(list(keys)), folder / "rows.parquet")


def _moved_files(staging: Path, path: str, commit: Commit) -> Iterator[AddAction]:
    for staged in sorted(staging.rglob("*.parquet")):
        folders = staged.relative_to(staging).parts[:-1]
        partition = dict(folder.split("=", 1) for folder in folders)
        if commit.predicate and not commit.replaces(partition):
            raise RuntimeError(f"{path}: rows of {'/'.join(folders)} are outside {commit.predicate}")
        statistics = json.dumps({"numRecords": pyarrow.parquet.read_metadata(staged).num_rows})
        size, relative = staged.stat().st_size, "/".join([*folders, f"part-{uuid.uuid4()}.parquet"])
        Path(path, relative).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staged, Path(path, relative))
        yield AddAction(relative, size, partition, time.time_ns() // 10**6, True, statistics)


def place_files(staging: Path, path: str, commit: Commit) -> list[AddAction]:
    """Move staged files into the table's folder, where no reader sees them until they are committed."""
    Path(path).mkdir(parents=True, exist_ok=True)
    return list(_moved_files(staging, path, commit))


def _removals(table: DeltaTable, commit: Commit) -> list[RemoveAction]:
    if not commit.predicate:
        return []
    now = time.time_ns() // 10**6
    return [
        RemoveAction(file.path, True, now, file.size, {key: str(x) for key, x in file.partition.items()})
        for file in data_files(table)
        if commit.replaces(file.partition)
    ]


def _commented(name: str, columns: pa.Schema) -> Schema:
    stored = declaration(name).stored_columns
    return Schema.from_arrow(pa.schema([f.with_metadata({"comment": stored[f.name].doc}) for f in columns]))


def _properties(commit: Commit) -> CommitProperties:
    # `later_versions` finds the commits that replaced a date by their predicate.
    replacing = {"operationParameters": {"predicate": commit.predicate}} if commit.predicate else {}
    return CommitProperties(
        custom_metadata={"userMetadata": commit.mark} | replacing,
        app_transactions=[Transaction(*commit.fence)] if commit.fence else None,
        # Left to try again by itself, delta-rs would take a later version, and not look at the fence.
        max_commit_retries=0,
    )


def commit_files(path: str, files: list[AddAction], commit: Commit) -> int | None:
    """Commit placed files, and give the version; or None if the fence forbids it.

    It raises if any other commit comes between its reading of the table and its own.
    """
    name, fence, partition = commit.table, commit.fence, list(commit.partition)
    if table := opened(path):
        # A table that an earlier release made gains the columns that have been declared since.
        if lacking := columns_lacking(name, [field.name for field in table.schema().fields]):
            table.alter.add_columns(_commented(name, lacking).fields)
        if fence and (table.transaction_version(fence.name) or 0) >= fence.number:
            return None
        version = table.version() + 1
        actions: list[AddAction | RemoveAction] = [*_removals(table, commit), *files]
        table.create_write_transaction(
            actions, "append", table.schema(), partition, commit_properties=_properties(commit)
        )
    else:
        version, schema = 0, _commented(name, arrow_schema(declaration(name).stored_columns))
        create_table_with_add_actions(
            path,
            schema,
            files,
            partition_by=partition,
            configuration=PROPERTIES,
            commit_properties=_properties(commit),
        )
    if commit.mark not in Path(path, "_delta_log", f"{version:020}.json").read_text(encoding="utf-8"):
        raise RunError(f"{path}: another writer took version {version}, so nothing was published: run again")
    return version


def readable(path: str, version: int | None = None) -> DeltaTable | None:
    """Give a lake's table, or None if it is absent. Refuse one whose log or files cannot be read."""
    try:
        table = opened(path, version)
    except DeltaError as error:
        raise InputError(f"{path} cannot be read: {str(error).splitlines()[0]}") from error
    if table and not has_plain_files(table):
        raise InputError(f"{path} has been given deletion vectors or column mapping: use --engine spark")
    return table
