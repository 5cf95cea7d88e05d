"""SQL on a lake's tables, each at a stated version. At a path or URI it needs no JVM.

Queries are in the dialect that DataFusion and Spark share, with standard quotes on names and texts.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder
from deltalake.exceptions import DeltaError

from frtb_spark.common.declarations import columns_lacking
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import is_in_a_store, locate, refuse_secret_in_uri
from frtb_spark.common.stores.failures import store_failures
from frtb_spark.engine.choice import misread_by_deltalake
from frtb_spark.files.delta import delta_table
from frtb_spark.lake.run_log import Row

Versions = Mapping[str, int | None]  # by table; None is the latest

# In either dialect. The two spell lists and maps differently, and no query compares those.
_SQL_TYPES = {
    pa.string(): "STRING",
    pa.float64(): "DOUBLE",
    pa.int64(): "BIGINT",
    pa.bool_(): "BOOLEAN",
    pa.date32(): "DATE",
}


class Unreadable(OSError):
    """A table, one of its versions or one of its files is gone."""


class SqlTables(Protocol):
    """The tables of one lake."""

    @property
    def root(self) -> str:
        """The lake's path, URI or schema."""

    def query(self, sql: str, versions: Versions, views: Sequence[str] = ()) -> pa.Table:
        """Give the rows of `sql`, which may use `views`. Both call a table by its name, after an underscore.

        A table has blanks for the columns that it is too old to have.
        """

    def history(self, name: str) -> list[Row]:
        """Give a table's commits."""


def literal(value: object) -> str:
    """Give a value as SQL text, whatever it holds."""
    return str(value) if isinstance(value, bool) else "'" + str(value).replace("'", "''") + "'"


def matching(**equal: object) -> str:
    """Give the SQL condition that each column equals its value. A value of None sets no condition."""
    return " AND ".join([*(f'"{name}" = {literal(x)}' for name, x in equal.items() if x is not None), "true"])


def _blank(kind: pa.DataType) -> str:
    """Give SQL's blank of a type, so that a column which an older lake lacks compares as a newer one does."""
    return f"CAST(NULL AS {_SQL_TYPES[kind]})" if kind in _SQL_TYPES else "NULL"


def table_view(name: str, source: str, columns: Collection[str]) -> str:
    """Give the view by which a query knows a table that has those columns."""
    blanks = "".join(f', {_blank(field.type)} AS "{field.name}"' for field in columns_lacking(name, columns))
    return f"_{name} AS (SELECT *{blanks} FROM {source})"


@dataclass(frozen=True)
class DirectTables:
    """`SqlTables` at a path or URI, through delta-rs."""

    root: str
    _versions: dict[tuple[str, int], DeltaTable] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def at(cls, lake: object) -> "DirectTables":
        """Give the tables of the lake that a user names."""
        refuse_secret_in_uri(lake)
        if ":/" in str(lake):
            return cls(str(locate(lake)) if is_in_a_store(lake) else str(lake).rstrip("/"))
        folder = Path(str(lake)).expanduser().resolve()
        if misread := misread_by_deltalake(folder.as_posix()):
            raise InputError(f"{lake}: has {misread} in its path, which only Spark can read: rename it")
        return cls(str(folder))

    def _opened(self, name: str, version: int | None) -> DeltaTable:
        """Read each version's log once, since it never changes, and grows with the lake's dates."""
        if version is None:
            return delta_table(f"{self.root}/{name}")
        if (name, version) not in self._versions:
            self._versions[name, version] = delta_table(f"{self.root}/{name}", version)
        return self._versions[name, version]

    def _rows(self, sql: str, versions: Versions, views: Sequence[str]) -> pa.Table:
        builder, tables = QueryBuilder(), []
        for name, version in versions.items():
            table = self._opened(name, version)
            builder.register(f"stored_{name}", table)
            tables.append(table_view(name, f"stored_{name}", [one.name for one in table.schema().fields]))
        return pa.table(builder.execute(f"WITH {', '.join([*tables, *views])} {sql}").read_all())

    def query(self, sql: str, versions: Versions, views: Sequence[str] = ()) -> pa.Table:
        """Give the rows of `sql`, as `SqlTables.query` says."""
        try:
            with store_failures(self.root):
                rows = self._rows(sql, versions, views)
        except Exception as error:
            is_deleted = re.search(
                "Object at location .* not found", str(error)
            )  # It has no class of its own.
            if is_deleted or isinstance(error, DeltaError | OSError | pa.ArrowException):
                raise Unreadable(str(error)) from error
            raise
        return rows.cast(
            pa.schema([(f.name, pa.string() if f.type == pa.string_view() else f.type) for f in rows.schema])
        )

    def history(self, name: str) -> list[Row]:
        """Give a table's commits."""
        with store_failures(self.root):
            return list(delta_table(f"{self.root}/{name}").history())
