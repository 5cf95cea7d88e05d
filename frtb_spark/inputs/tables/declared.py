"""Raw rows into a declared input table."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, build_table, group_codes, is_filled, join_texts, map_text
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.tables.crif import (
    HARMLESS_COLUMNS,
    SUPPLIED,
    refuse_initial_margin,
    warn_of_repeated_ids,
    with_usd_amounts,
)
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.unread import heed_unread_columns
from frtb_spark.inputs.tables.values import cells_of_all_dates, notation_of, typed_column

PORTFOLIO = "portfolio"
_OTHER_COLUMNS = "other_columns"  # A table that declares this keeps its unknown columns there.


def column_places(raw: RawRows, names: Iterable[str]) -> dict[str, int]:
    """Give the place in the file of each of the named columns that it has."""
    # No charge rests on a portfolio, so two columns of that name are both left unread, with a warning.
    has_two_portfolios = sum(header_key(title) == PORTFOLIO for title in raw.header) > 1
    places = {name: raw.find(name) for name in names if not (name == PORTFOLIO and has_two_portfolios)}
    return {name: place for name, place in places.items() if place is not None}


def written_rows(raw: RawRows, places: Mapping[str, int]) -> pa.Table:
    """Give the columns at `places` as they are written, under their declared names."""
    return raw.with_source_lines(**{name: raw.columns[place] for name, place in places.items()})


def _unread_columns(raw: RawRows, table: str, places: Mapping[str, int]) -> dict[str, Column]:
    """Give the filled columns that are no part of the table, by title, or else by place."""
    stored_columns = declaration(table).stored_columns
    unread = {}
    for place, (title, column) in enumerate(zip(raw.header, raw.columns, strict=True)):
        if place not in places.values() and title not in stored_columns and is_filled(column).any():
            is_unique = title and raw.header.count(title) == 1
            unread[title if is_unique else f"#{place + 1}"] = column
    return unread


def _columns_at(raw: RawRows, places: Sequence[int]) -> list[Column]:
    return [raw.columns[place] for place in places] + cells_of_all_dates(raw, places)


def _as_text_map(columns: Mapping[str, Column], row_count: int) -> Column:
    """Give one map for each row, from the columns' titles to its cells."""
    width = len(columns)
    texts = [pa.chunked_array(column.cast(pa.string())) for column in columns.values()]
    by_column = pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())
    row_order = np.arange(row_count)[:, None] + row_count * np.arange(width)
    titles = pa.array(list(columns)).take(np.tile(np.arange(width), row_count))
    offsets = np.arange(row_count + 1, dtype=np.int32) * width
    return pa.MapArray.from_arrays(offsets, titles, by_column.take(row_order.ravel()).combine_chunks())


def unknown_columns_reason(table: str, titles: Sequence[str]) -> str:
    """Word the warning for a file's columns that were not read."""
    return f"has columns that are no part of {table}, and were not read: {', '.join(titles)}"


def read_table(
    raw: RawRows,
    table: str,
    text_format: TextFormat,
    reporting_currency: str | None = None,
    scalings: Mapping[str, Scaling] | None = None,
) -> tuple[pa.Table, Problems]:
    """Give every row in the declared types of the input `table`, the faulty ones too, and their faults."""
    declared = {name: column for name, column in declaration(table).columns.items() if name != _OTHER_COLUMNS}
    places = column_places(raw, declared)
    if table == SUPPLIED:
        refuse_initial_margin(raw, declared["risk_type"].values)
    if "amount_usd" in places:
        declared["amount"] = declared["amount"].model_copy(update={"required": False})
    if missing := [name for name, column in declared.items() if column.required and name not in places]:
        raise raw.missing_columns_error(missing, ". To read other headers, map them in the columns setting")

    problems = Problems(written_rows(raw, places))
    problems.include(raw.problems)
    numbers, days = (
        _columns_at(raw, [place for name, place in places.items() if declared[name].type in types])
        for types in (("number", "integer"), ("date",))
    )
    notation = notation_of(raw, numbers, days, text_format)
    columns = {
        name: typed_column(problems, name, declared[name], notation, scaling=(scalings or {}).get(name))
        for name in places
    }

    unread = _unread_columns(raw, table, places)
    if unread and _OTHER_COLUMNS in declaration(table).columns:
        columns[_OTHER_COLUMNS] = _as_text_map(unread, len(raw.lines))
    rows = build_table(schema_of(table), raw.with_source_lines(), **columns)
    if "amount_usd" in places:
        rows = with_usd_amounts(rows, problems)
    rows, unused_titles = heed_unread_columns(table, rows, unread, problems, reporting_currency)
    if table == SUPPLIED:
        warn_of_repeated_ids(rows, problems)
        unused_titles = [title for title in unused_titles if header_key(title) not in HARMLESS_COLUMNS]
    if unused_titles:
        problems.include(problem(raw.file, None, unknown_columns_reason(table, unused_titles), warning=True))
    return rows, problems


def duplicate_keys(table: str, rows: pa.Table) -> pa.Table:
    """Refuse every row whose key is repeated, as `PROBLEMS`, since nothing says which copy is right."""
    if not (key := declaration(table).key):
        return PROBLEMS.empty_table()
    codes = group_codes(*(rows[column] for column in key))
    shown = join_texts(*(rows[column].cast(pa.string()) for column in key))
    copies = np.bincount(codes)[codes]
    reason = map_text("is a duplicate: it appears {} times".format, pa.array(copies))
    faults = build_table(PROBLEMS, rows, column=", ".join(key), value=shown, reason=reason, warning=False)
    return faults.filter((copies > 1) & is_filled(rows[key[0]]))
