"""An input's rows, read in this process."""

from collections.abc import Collection, Iterator

import pyarrow as pa

from frtb_spark.common.errors import InputError
from frtb_spark.files.parquet import arrow_rows, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.sources import Source


def table_rows(name: str, table: pa.Table) -> RawRows:
    try:
        return arrow_rows(name, table)
    except UnreadableFile as error:
        raise InputError(f"{name}: {error}") from None


def _stored_table(source: Source, versions: dict[str, str]) -> pa.Table:
    if source.format == "catalog":
        raise UnreadableFile("is in a catalog, which only frtb run can read")
    from deltalake import DeltaTable, QueryBuilder  # slow to import, and seldom needed
    from deltalake.exceptions import DeltaError

    try:
        versions[str(source.path)] = f"Delta version {(table := DeltaTable(source.path)).version()}"
        return pa.table(QueryBuilder().register("t", table).execute("SELECT * FROM t").read_all())
    except DeltaError as error:
        raise UnreadableFile(str(error)) from error


def source_rows(
    source: Source, text_format: TextFormat, expected: Collection[str], versions: dict[str, str]
) -> Iterator[RawRows]:
    """The source's version goes into `versions`."""
    name = str(source.path)
    versions |= {name: source.fingerprint()} if source.files else {}
    try:
        if source.format == "parquet":
            parts = [read_parquet(str(source.path), name := str(file)) for file in source.files]
            yield from [part for part in parts if len(part.lines)] or parts[:1]
        elif source.format != "text":
            yield table_rows(name, _stored_table(source, versions))
        for file in source.files if source.format == "text" else ():
            yield read_file(file.read_bytes(), name := str(file), text_format, expected)
    except (UnreadableFile, OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{name}: {error}") from None
