"""Raw rows into a declared input table."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, build_table, group_codes, is_filled, join_texts, map_text
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.files.raw import RawRows, header_key
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.tables.crif import (
    HARMLESS_COLUMNS,
    SUPPLIED,
    refuse_initial_margin,
    warn_of_repeated_ids,
    with_usd_amounts,
)
from frtb_spark.inputs.tables.unread import heed_unread_columns
from frtb_spark.inputs.tables.values import notation_of, typed_column

_KEPT = "other_columns"  # a table that declares this keeps its unknown columns there


def _as_map(names: list[str], columns: list[Column], length: int) -> Column:
    by_row = np.arange(length)[:, None] + length * np.arange(len(names))
    items = pa.chunked_array(
        [part for c in columns for part in pa.chunked_array(c.cast(pa.string())).chunks], pa.string()
    )
    keys = pa.array(names).take(np.tile(np.arange(len(names)), length))
    offsets = np.arange(length + 1, dtype=np.int32) * len(names)
    return pa.MapArray.from_arrays(offsets, keys, items.take(by_row.ravel()).combine_chunks())


def read_table(
    raw: RawRows, name: str, text_format: TextFormat, reporting_currency: str | None = None
) -> tuple[pa.Table, Problems]:
    """Return every row in its declared types, the faulty ones too, and their faults."""
    declared = {key: column for key, column in declaration(name).columns.items() if key != _KEPT}
    places = {key: place for key in declared if (place := raw.find(key)) is not None}
    if name == SUPPLIED:
        refuse_initial_margin(raw, declared["risk_type"].values)
    if "amount_usd" in places:
        declared["amount"] = declared["amount"].model_copy(update={"required": False})
    if missing := [key for key, column in declared.items() if column.required and key not in places]:
        raise raw.lacks(missing)
    problems = Problems(raw.placed(**{key: raw.columns[place] for key, place in places.items()}))
    problems.include(raw.problems)
    numbers, days = (
        [raw.columns[at] for key, at in places.items() if declared[key].type in kinds]
        for kinds in (("number", "integer"), ("date",))
    )
    notation = notation_of(raw, numbers, days, text_format)
    columns = {key: typed_column(problems, key, declared[key], notation) for key in places}

    unknown = {
        title if title and raw.header.count(title) == 1 else f"#{place + 1}": column
        for place, (title, column) in enumerate(zip(raw.header, raw.columns, strict=True))
        if place not in places.values()
        and title not in declaration(name).stored_columns
        and is_filled(column).any()
    }
    if unknown and _KEPT in declaration(name).columns:
        columns[_KEPT] = _as_map(list(unknown), list(unknown.values()), len(raw.lines))
    rows = build_table(schema_of(name), raw.placed(), **columns)
    if "amount_usd" in places:
        rows = with_usd_amounts(rows, problems)
    rows, unused = heed_unread_columns(name, rows, unknown, problems, reporting_currency)
    if name == SUPPLIED:
        warn_of_repeated_ids(rows, problems)
        unused = [title for title in unused if header_key(title) not in HARMLESS_COLUMNS]
    if unused:
        reason = f"has columns that are no part of {name}, and were not read: {', '.join(unused)}"
        problems.include(problem(raw.file, None, reason, warning=True))
    return rows, problems


def duplicate_keys(name: str, rows: pa.Table) -> pa.Table:
    """Every copy is refused, since nothing says which is right."""
    key = declaration(name).key
    codes, shown = (
        group_codes(*(rows[column] for column in key)),
        join_texts(*(rows[column].cast(pa.string()) for column in key)),
    )
    copies = np.bincount(codes)[codes]
    reason = map_text("is a duplicate: it appears {} times".format, pa.array(copies))
    faults = build_table(PROBLEMS, rows, column=", ".join(key), value=shown, reason=reason, warning=False)
    return faults.filter((copies > 1) & is_filled(rows[key[0]]))
