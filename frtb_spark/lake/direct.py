"""Committing a small table from the driver: Spark takes most of a second, however few the rows."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyarrow as pa
from deltalake import CommitProperties, DeltaTable, Transaction, write_deltalake

from frtb_spark.common.declarations import arrow_schema, declaration


class Fence(NamedTuple):
    """Delta records the highest `number` written under `name`, and passes over a write with no higher."""

    name: str
    number: int


def commit_directly(
    path: str,
    name: str,
    rows: pa.Table,
    predicate: str | None,
    mark: str,
    fence: Fence | None,
    properties: Mapping[str, str],
) -> int | None:
    """The new version; None if the fence forbids it. The caller holds the table's lock."""
    stored = declaration(name).stored_columns
    schema = pa.schema([f.with_metadata({"comment": stored[f.name].doc}) for f in arrow_schema(stored)])
    # Written through this handle, the commit conflicts with any made since the fence was read.
    table = DeltaTable(path) if DeltaTable.is_deltatable(path) else None
    if fence and table and (table.transaction_version(fence.name) or 0) >= fence.number:
        return None
    options: dict[str, Any] = {"mode": "error", "configuration": properties}
    if table:
        options = {"mode": "overwrite" if predicate else "append", "predicate": predicate}
    write_deltalake(
        table or path,
        rows.cast(schema),
        partition_by=list(declaration(name).partition) or None,
        commit_properties=CommitProperties(
            custom_metadata={"userMetadata": mark}, app_transactions=[Transaction(*fence)] if fence else None
        ),
        **options,
    )
    return (table or DeltaTable(path, version=0)).version()
