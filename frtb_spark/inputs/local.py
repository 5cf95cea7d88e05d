"""An input's rows, read in this process."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

import pyarrow as pa

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location
from frtb_spark.common.stores.failures import store_failures
from frtb_spark.files.large.reading import all_of_text
from frtb_spark.files.parquet import arrow_rows, read_parquet
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.text_format import Reading, TextFormat
from frtb_spark.inputs.sources import Source


def table_rows(name: str, table: pa.Table) -> RawRows:
    """Give an Arrow table's rows as if from a file of that `name`."""
    try:
        return arrow_rows(name, table)
    except UnreadableFile as error:
        raise InputError(f"{name}: {error}") from None


def _stored_table(source: Source, versions: dict[str, str]) -> pa.Table:
    if source.format == "catalog":
        raise UnreadableFile("is in a catalog, which only frtb run can read")
    # It is slow to import, and seldom needed.
    from deltalake import QueryBuilder
    from deltalake.exceptions import DeltaError

    from frtb_spark.files.delta import delta_table

    try:
        table = delta_table(source.path)
        versions[str(source.path)] = f"Delta version {table.version()}"
        with store_failures(source.path):
            return pa.table(QueryBuilder().register("t", table).execute("SELECT * FROM t").read_all())
    except DeltaError as error:
        raise UnreadableFile(str(error)) from error


@contextmanager
def _blaming(path: Location) -> Iterator[None]:
    """Turn a failure to read into an `InputError` that names the file."""
    try:
        yield
    except (UnreadableFile, OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{path}: {error}") from None


def _parquet_rows(source: Source) -> list[RawRows]:
    """Give the files that have rows, or else the first, so that its header is still checked."""
    parts = []
    for file in source.files:
        with _blaming(file):
            parts.append(read_parquet(source.path, file))
    return [part for part in parts if len(part.lines)] or parts[:1]


def source_rows(
    source: Source, text_format: TextFormat, expected: Collection[str], versions: dict[str, str]
) -> Iterator[RawRows]:
    """Yield the rows of each of a source's files, and record its version in `versions`.

    `expected` are the names by which a text file's header is found.
    """
    if source.files:
        versions[str(source.path)] = source.fingerprint()
    if source.format == "parquet":
        yield from _parquet_rows(source)
    elif source.format == "text":
        for file in source.files:
            with _blaming(file):
                yield all_of_text(file, str(file), Reading(text_format, expected))
    else:
        with _blaming(source.path):
            yield table_rows(str(source.path), _stored_table(source, versions))
