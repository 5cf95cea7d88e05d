"""Committing a small table from the driver: Spark takes most of a second, however few the rows."""

import re
from pathlib import Path
from typing import Any

import pyarrow as pa
from deltalake import CommitProperties, DeltaTable, Schema, Transaction, write_deltalake
from deltalake.exceptions import TableNotFoundError

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import RunError
from frtb_spark.lake.commits import PROPERTIES, RETENTION, Fence, lacks_retention


def can_commit_directly(path: str) -> bool:
    """Say whether delta-rs can write under a local path. It panics on some characters, and decodes others."""
    return not re.search(r"[\[\]|\\%]", path)


def _opened(path: str) -> DeltaTable | None:
    """Give the table, or None: a rival that is creating it may have made its folders, and no commit yet."""
    try:
        return DeltaTable(path) if DeltaTable.is_deltatable(path) else None
    except TableNotFoundError:
        return None


def repair_directly(path: str) -> None:
    """Give the table, if it exists, the properties that keep its old versions."""
    if (table := _opened(path)) and lacks_retention(table.metadata().configuration):
        table.alter.set_table_properties(RETENTION)


def _add_new_columns(table: DeltaTable, schema: pa.Schema) -> None:
    """Give a table that an earlier release made the columns that have been declared since."""
    present = {field.name for field in table.schema().fields}
    if lacking := [field for field in schema if field.name not in present]:
        table.alter.add_columns(Schema.from_arrow(pa.schema(lacking)).fields)


def commit_directly(
    path: str, name: str, rows: pa.Table, predicate: str | None, mark: str, fence: Fence | None
) -> int | None:
    """Give the version of the commit, which `mark` alone must name; or None if the fence forbids it.

    It raises if any other commit comes between its reading of the table and its own.
    """
    stored = declaration(name).stored_columns
    schema = pa.schema([f.with_metadata({"comment": stored[f.name].doc}) for f in arrow_schema(stored)])
    if table := _opened(path):
        _add_new_columns(table, schema)
    if fence and table and (table.transaction_version(fence.name) or 0) >= fence.number:
        return None
    version = table.version() + 1 if table else 0
    options: dict[str, Any] = {"mode": "error", "configuration": PROPERTIES}
    if table:
        options = {"mode": "overwrite" if predicate else "append", "predicate": predicate}
        # The table keeps its own comments: delta-rs refuses rows whose comments have been reworded.
        schema = arrow_schema(stored)
    write_deltalake(
        table or path,
        rows.cast(schema),
        partition_by=list(declaration(name).partition) or None,
        commit_properties=CommitProperties(
            custom_metadata={"userMetadata": mark},
            app_transactions=[Transaction(*fence)] if fence else None,
            # Left to try again by itself, delta-rs would take a later version, and not look at the fence.
            max_commit_retries=0,
        ),
        **options,
    )
    if mark not in Path(path, "_delta_log", f"{version:020}.json").read_text(encoding="utf-8"):
        raise RunError(f"{path}: another writer took version {version}, so nothing was published: run again")
    return version
