"""Committing Parquet files to a table with delta-rs, on this machine or in an object store."""

import json
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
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
from frtb_spark.common.locations import Location, is_in_a_store, locate
from frtb_spark.common.stores.failures import store_failures
from frtb_spark.files.delta import address_of, delta_table
from frtb_spark.lake.commits import PROPERTIES, RETENTION, Commit, lacks_retention

_COMMITS_BETWEEN_CHECKPOINTS = 10  # as in Spark's Delta
_HIDES_ROWS = {"deletionVectors", "columnMapping"}  # With these, a table's files are not simply its rows.


class DataFile(NamedTuple):
    """A file that a version of a table holds."""

    path: str  # from the table's folder
    size: int  # in bytes
    partition: dict[str, object]


def opened(path: str, version: int | None = None) -> DeltaTable | None:
    """Give the table, or None: a rival that is creating it may have made its folders, and no commit yet."""
    if not is_in_a_store(path) and not Path(path, "_delta_log").is_dir():
        return None
    try:
        return delta_table(path, version)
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
        with store_failures(path):
            table.alter.set_table_properties(RETENTION)


def compact_directly(path: str, small_bytes: int | None = None) -> None:
    """Commit the rows of the table's files again, in fewer: of all, or of those below `small_bytes`."""
    with store_failures(path):
        delta_table(path).optimize.compact(target_size=small_bytes)


def _repeating(schema: pa.Schema) -> list[str]:
    """Give the Parquet paths of all but amounts. Amounts seldom repeat, so a dictionary only costs time."""
    paths = []
    for column in schema:
        is_list = pa.types.is_list(column.type)
        if (column.type.value_type if is_list else column.type) != pa.float64():
            paths.append(f"{column.name}.list.element" if is_list else column.name)
    return paths


def stage_rows(name: str, parts: Iterable[pa.Table], staging: Path) -> None:
    """Write a table's stored rows into the folder `staging`, with a subfolder for each partition."""
    keys, schema = declaration(name).partition, arrow_schema(declaration(name).stored_columns)
    writers: dict[tuple[object, ...], pyarrow.parquet.ParquetWriter] = {}
    with ExitStack() as files:
        for rows in (part.cast(schema) for part in parts):
            for values, partition in split_by(rows, *keys) if keys else [((), rows)]:
                stored = partition.drop_columns(list(keys))
                if values not in writers:
                    folder = staging.joinpath(*(f"{key}={x}" for key, x in zip(keys, values, strict=True)))
                    folder.mkdir(parents=True, exist_ok=True)
                    writer = pyarrow.parquet.ParquetWriter(
                        folder / f"{uuid.uuid4().hex}.parquet",
                        stored.schema,
                        use_dictionary=_repeating(stored.schema),
                    )
                    writers[values] = files.enter_context(writer)
                writers[values].write_table(stored)


def _move(staged: Path, target: Location) -> None:
    if isinstance(target, Path):
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staged, target)
    else:
        target.write_bytes(staged)
        staged.unlink()


def _moved_files(staging: Path, folder: Location, commit: Commit) -> Iterator[AddAction]:
    for staged in sorted(staging.rglob("*.parquet")):
        folders = staged.relative_to(staging).parts[:-1]
        partition = dict(name.split("=", 1) for name in folders)
        if commit.predicate and not commit.replaces(partition):
            raise RuntimeError(f"{folder}: rows of {'/'.join(folders)} are outside {commit.predicate}")
        statistics = json.dumps({"numRecords": pyarrow.parquet.read_metadata(staged).num_rows})
        size, relative = staged.stat().st_size, "/".join([*folders, f"part-{uuid.uuid4()}.parquet"])
        _move(staged, folder / relative)
        yield AddAction(relative, size, partition, time.time_ns() // 10**6, True, statistics)


def place_files(staging: Path, folder: Location, commit: Commit) -> list[AddAction]:
    """Move staged files into the table's folder, where no reader sees them until they are committed."""
    if isinstance(folder, Path):
        folder.mkdir(parents=True, exist_ok=True)
    return list(_moved_files(staging, folder, commit))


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


def _write_commit(path: str, table: DeltaTable | None, files: list[AddAction], commit: Commit) -> None:
    name, partition = commit.table, list(commit.partition)
    if table:
        actions: list[AddAction | RemoveAction] = [*_removals(table, commit), *files]
        table.create_write_transaction(
            actions, "append", table.schema(), partition, commit_properties=_properties(commit)
        )
    else:
        uri, options = address_of(path)
        create_table_with_add_actions(
            uri,
            _commented(name, arrow_schema(declaration(name).stored_columns)),
            files,
            partition_by=partition,
            configuration=PROPERTIES,
            storage_options=options,
            commit_properties=_properties(commit),
        )


def _has_made(path: str, version: int, commit: Commit) -> bool:
    with suppress(FileNotFoundError):
        return commit.mark.encode() in (locate(path) / "_delta_log" / f"{version:020}.json").read_bytes()
    return False


def _checkpoint_if_due(path: str, version: int) -> None:
    """Spare readers the replay of many commits. By itself, delta-rs lets a hundred gather."""
    if version and version % _COMMITS_BETWEEN_CHECKPOINTS == 0:
        with suppress(Exception):  # The commit stands, and only the speed of reading is at stake.
            delta_table(path, version).create_checkpoint()


def commit_files(path: str, files: list[AddAction], commit: Commit) -> int | None:
    """Commit placed files, and give the version; or None if the fence forbids it.

    It raises if any other commit comes between its reading of the table and its own.
    """
    name, fence = commit.table, commit.fence
    with store_failures(path):
        if table := opened(path):
            # A table that an earlier release made gains the columns that have been declared since.
            if lacking := columns_lacking(name, [field.name for field in table.schema().fields]):
                table.alter.add_columns(_commented(name, lacking).fields)
            if fence and (table.transaction_version(fence.name) or 0) >= fence.number:
                return None
        version = table.version() + 1 if table else 0
        try:
            _write_commit(path, table, files, commit)
        except Exception:
            # If a store's answer is lost, the request is sent again, and collides with its own first try.
            if _has_made(path, version, commit):
                return version
            raise
    if not _has_made(path, version, commit):
        raise RunError(f"{path}: another writer took version {version}, so nothing was published: run again")
    _checkpoint_if_due(path, version)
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
