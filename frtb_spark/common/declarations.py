"""Table declarations from schemas/: the one source of schemas, checks, comments and the reference page."""

from collections.abc import Collection
from functools import cache
from typing import Literal

import pyarrow as pa

from frtb_spark.common.resources import SCHEMAS, Model, read_yaml, validated, yaml_names

ARROW_TYPES = {
    "text": pa.string(),
    "code": pa.string(),  # text whose letter case does not matter; stored in capitals
    "currency": pa.string(),  # in capitals, but for the small last letter of a minor unit, as in GBp
    "country": pa.string(),
    "rating": pa.string(),
    "period": pa.string(),
    "day_count": pa.string(),
    "business_day": pa.string(),
    "number": pa.float64(),
    "tenor": pa.float64(),
    "integer": pa.int64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us", "UTC"),
    "numbers": pa.list_(pa.float64()),
    "dates": pa.list_(pa.date32()),
    "texts": pa.list_(pa.string()),
    "text_map": pa.map_(pa.string(), pa.string()),
    "number_map": pa.map_(pa.string(), pa.float64()),
    "integer_map": pa.map_(pa.string(), pa.int64()),
}

_FOLDERS = ("inputs", "results", "log")

# The columns that say which run a row belongs to, and so which rows a rerun replaces.
_PARTITIONS = {"date": ("as_of",), "result": ("as_of", "rulebook", "approach"), "log": ()}
_STAMPS = {
    "date": ("as_of", "run_id"),
    "result": ("as_of", "rulebook", "approach", "currency", "run_id"),
    "log": (),
}


class ColumnDeclaration(Model):
    """One column's type, meaning and allowed values."""

    type: str
    doc: str
    required: bool = False
    values: tuple[str, ...] = ()
    pattern: str | None = None
    min: float | None = None
    max: float | None = None
    usual_max: float | None = None  # a larger size gets a warning
    hint: str | None = None  # added to the reason when a value is refused
    # Of a term of `trades`: an `amount` of its currency, or a `price` in it for one unit of the underlying.
    unit: Literal["amount", "price"] | None = None
    identifies: bool = False  # Trades that differ in such a term are different instruments.


class TableDeclaration(Model):
    """One table's grain, key and columns, and which of its rows a rerun replaces."""

    name: str
    doc: str
    grain: str
    kept_by: Literal["date", "result", "log"]
    key: tuple[str, ...] = ()
    is_input: bool = False
    is_rare: bool = False  # Such a table is made only when a run has rows for it, which saves a commit.
    like: str | None = None  # an input whose columns it has after its own, and whose cells it reads alike
    without: tuple[str, ...] = ()  # but for these
    only: tuple[str, ...] = ()  # or these alone
    columns: dict[str, ColumnDeclaration]

    @property
    def partition(self) -> tuple[str, ...]:
        """Name the columns that pick the rows which a rerun replaces."""
        return _PARTITIONS[self.kept_by]

    @property
    def stamps(self) -> tuple[str, ...]:
        """Name the columns that are added on writing, to say which run a row belongs to."""
        return _STAMPS[self.kept_by]

    @property
    def computed_columns(self) -> dict[str, ColumnDeclaration]:
        """Give the columns of a stage's frame: all but the stamps."""
        source_columns = ("source_file", "source_line") if self.is_input else ()
        return self.columns | {name: _shared_columns()[name] for name in source_columns}

    @property
    def stored_columns(self) -> dict[str, ColumnDeclaration]:
        """Give the columns of the table in the lake: the stamps, then the computed ones."""
        return {name: _shared_columns()[name] for name in self.stamps} | self.computed_columns


def arrow_schema(columns: dict[str, ColumnDeclaration]) -> pa.Schema:
    """Give the Arrow schema of declared columns, in their order."""
    return pa.schema([(name, ARROW_TYPES[column.type]) for name, column in columns.items()])


@cache
def _shared_columns() -> dict[str, ColumnDeclaration]:
    return {name: ColumnDeclaration(**column) for name, column in read_yaml(SCHEMAS / "_shared.yaml").items()}


@cache
def _table_folders() -> dict[str, str]:
    return {name: folder for folder in _FOLDERS for name in yaml_names(SCHEMAS / folder)}


@cache
def declaration(name: str) -> TableDeclaration:
    """Give the declaration of the table `name`, with its shared columns filled in."""
    folder = _table_folders().get(name, "results")
    content = read_yaml(SCHEMAS / folder / f"{name}.yaml")
    columns = {
        column_name: _shared_columns()[column_name] if column == "shared" else column
        for column_name, column in content["columns"].items()
    }
    if "like" in content:
        borrowed = declaration(content["like"]).columns
        names = content.get("only") or [key for key in borrowed if key not in content["without"]]
        columns |= {key: borrowed[key] for key in names}
    origin = f"schemas/{folder}/{name}.yaml"
    return validated(TableDeclaration, content | {"name": name, "columns": columns}, origin)


@cache
def schema_of(name: str) -> pa.Schema:
    """Give the Arrow schema of a table as a stage computes it, without the stamps."""
    return arrow_schema(declaration(name).computed_columns)


def terms_in_unit(unit: str) -> tuple[str, ...]:
    """Name the columns of `trades` that hold an `amount` of money, or a `price`."""
    return tuple(name for name, column in declaration("trades").columns.items() if column.unit == unit)


def columns_lacking(name: str, present: Collection[str]) -> pa.Schema:
    """Give the table's declared columns that are not `present`, because an earlier release wrote it."""
    stored = declaration(name).stored_columns
    return arrow_schema({key: column for key, column in stored.items() if key not in present})


def table_names() -> list[str]:
    """List every declared table, in alphabetical order."""
    return sorted(_table_folders())


@cache
def number_column_names() -> frozenset[str]:
    """Name the columns that some input declares as numbers, unlike ids and codes that only look so."""
    inputs = [table for table in map(declaration, table_names()) if table.is_input]
    return frozenset(
        name for table in inputs for name, column in table.columns.items() if column.type == "number"
    )
