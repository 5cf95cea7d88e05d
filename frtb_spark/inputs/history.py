"""Market history, long or wide, as publishers lay it out."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import among, choose, given, map_values, shaped, stacked
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.inputs.factor_checks import UNITS
from frtb_spark.inputs.problems import PROBLEMS, Problems
from frtb_spark.inputs.raw import RawRows
from frtb_spark.inputs.settings import TextFormat
from frtb_spark.inputs.values import Notation, notation_of, typed_column

# How publishers write "no observation that day".
_NO_OBSERVATION = (".", "N/A", "NA", "#N/A", "ND", "n/a", "null")


class SeriesColumn(NamedTuple):
    factor_id: str
    column: str
    date_column: str | None
    unit: str = "decimal"


def expected_columns(series: Sequence[SeriesColumn]) -> list[str]:
    return [
        *declaration("market").columns,
        *(name for one in series for name in (one.column, one.date_column) if name),
    ]


def _place(raw: RawRows, name: str) -> int:
    if name.startswith("#") and name[1:].isdigit() and 0 < int(name[1:]) <= len(raw.header):
        return int(name[1:]) - 1
    place = raw.header.index(name) if raw.header.count(name) == 1 else raw.find(name)
    if place is None:
        raise raw.lacks([name])
    return place


def _observations(
    rows: pa.Table, notation: Notation, units: dict[str, str], as_of: date
) -> tuple[pa.Table, pa.Table]:
    if pa.types.is_string(rows["value"].type):
        value = choose(among(rows["value"], *_NO_OBSERVATION), None, rows["value"])
        rows = rows.filter(given(value))
    problems = Problems(rows.filter(given(rows["value"])))
    declared = declaration("market").columns
    # 4.5% is 4.5 in a series whose unit is percent.
    whole = map_values(lambda name: 1 / UNITS[units.get(name, "decimal")], problems.rows["factor_id"])
    columns = {name: typed_column(problems, name, declared[name], notation, whole) for name in declared}
    table = shaped(schema_of("market"), problems.rows, **columns)
    return table.filter(pc.fill_null(pc.less_equal(table["date"], as_of), True)), problems.table()


def read_history(
    raw: RawRows, series: Sequence[SeriesColumn], text_format: TextFormat, as_of: date
) -> tuple[pa.Table, pa.Table]:
    """Observations up to `as_of`, and faults. A file with a `factor_id` column is long; any other is wide."""
    if raw.find("factor_id") is not None:
        parts = [
            raw.placed(**{name: raw.columns[_place(raw, name)] for name in declaration("market").columns})
        ]
    else:
        parts = [
            raw.placed(
                factor_id=one.factor_id,
                date=raw.columns[_place(raw, one.date_column) if one.date_column else raw.find("date") or 0],
                value=raw.columns[_place(raw, one.column)],
            )
            for one in series
        ]
        if parts and all(part.schema == parts[0].schema for part in parts):
            parts = [pa.concat_tables(parts)]  # so that each date is parsed once
    values, days = ([part[name] for part in parts] for name in ("value", "date"))
    notation = notation_of(raw, values, days, text_format)
    results = [
        _observations(part, notation, {one.factor_id: one.unit for one in series}, as_of) for part in parts
    ]
    return (
        stacked(schema_of("market"), (rows for rows, _ in results)),
        stacked(PROBLEMS, [raw.problems, *(problems for _, problems in results)]),
    )
