"""Market history, long or wide, as publishers lay it out."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    build_table,
    distinct_rows,
    first_rows,
    group_codes,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    stack_tables,
)
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.files import cells
from frtb_spark.files.currency_signs import split_signs, why_sign_is_wrong
from frtb_spark.files.dates import is_overruled, parse_date
from frtb_spark.files.headings import described, is_description
from frtb_spark.files.raw import IS_A_TOTAL, IS_AN_ERROR, RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.factor_checks import UNITS
from frtb_spark.inputs.market.series_columns import (
    SeriesColumn,
    date_places_of,
    expected_columns,
    main_date_place,
    picked_rows,
    place_of,
    value_place,
    why_no_rows,
)
from frtb_spark.inputs.market.stated_units import SeriesCells, unit_columns, unit_faults
from frtb_spark.inputs.tables.unread import unread_history_warning
from frtb_spark.inputs.tables.values import Notation, notation_of, parsed, typed_column

__all__ = ["SeriesColumn", "expected_columns", "read_history"]

_UNLISTED = SeriesColumn("", "", None)  # a series of a long file that the catalogue lacks
_REPEATS = (
    "has a second value for {}. If the file holds several series, pick each one's rows with the "
    "catalogue's rows column, such as KEY=value"
)


def _without_notes(raw: RawRows, date_places: set[int]) -> RawRows:
    """Footnotes go, and so does a day that has only its date, as some publishers write a holiday."""
    if raw.header_line is None:
        return raw
    notes = list(takewhile(lambda row: is_description(row.cells, date_places), raw.rows_from_the_end()))
    bare = [row for row in raw.misshapen if len(row.filled) == 1 and cells.looks_like_date(row.cells[0])]
    last_line = raw.lines.max(initial=0)  # a bare date after it may be a download that was cut short
    holidays = [row for row in bare if row.number < last_line]
    notes += [row for row in bare if row.number > last_line]
    return raw.without([*notes, *holidays], [described(raw.file, row) for row in notes])


def _observed(rows: pa.Table) -> pa.Table:
    """The rows that have a value, with any currency sign moved to the column `sign`."""
    value = rows["value"]
    if cells.is_all_plain(value):
        return rows.filter(is_filled(value))
    rows = rows.filter(is_filled(value) & ~cells.are_like(cells.NO_VALUE, value))
    if cells.is_all_plain(value := rows["value"].combine_chunks()):
        return rows
    numbers, signs = split_signs(value)
    return rows.drop_columns("value").append_column("value", numbers).append_column("sign", signs)


def _check_signs(problems: Problems, series: Mapping[str, SeriesColumn]) -> None:
    ids, signs = problems.rows["factor_id"], problems.rows["sign"]

    def why(name: str, sign: str | None) -> str | None:
        return why_sign_is_wrong(sign, series[name].currency) if name in series else None

    problems.check("value", why, ids, signs)
    first: dict[str, str] = {}
    for name, sign in distinct_rows(ids.filter(~problems.bad), signs.filter(~problems.bad))[0]:
        if sign is not None:
            first.setdefault(name, sign)

    def why_mixed(name: str, sign: str | None) -> str | None:
        if sign in (None, first.get(name, sign)):
            return None
        return f"is marked {sign}, and others of {name} {first[name]}: check that they are one currency"

    problems.check("value", why_mixed, ids, signs, warning=True)


def _days(problems: Problems, series: Mapping[str, SeriesColumn], notation: Notation) -> Column:
    def parse(text: str | None, own_format: str | None) -> date:
        if text is None:
            raise ValueError("is blank")
        if cells.is_like(cells.TOTAL, text):
            raise ValueError(IS_A_TOTAL)
        return parse_date(text, own_format or notation.date_format, notation.day_first, is_past=True)

    formats = map_text(lambda name: series.get(name, _UNLISTED).date_format, problems.rows["factor_id"])
    return parsed(problems, "date", parse, pa.date32(), problems.rows["date"].cast(pa.string()), formats)


def _observations(
    rows: pa.Table, notation: Notation, series: Mapping[str, SeriesColumn], as_of: date
) -> tuple[pa.Table, pa.Table]:
    problems, declared = Problems(rows), declaration("market").columns
    if cells.may_hold(rows["factor_id"], b"#"):
        problems.add(cells.are_like(cells.SHEET_ERROR, rows["factor_id"]), "factor_id", IS_AN_ERROR)
    if "sign" in rows.column_names:
        _check_signs(problems, series)
    # 4.5% is 4.5 in a series whose unit is percent.
    whole = map_values(lambda name: 1 / UNITS[series.get(name, _UNLISTED).unit], rows["factor_id"])
    table = build_table(
        schema_of("market"),
        rows,
        factor_id=typed_column(problems, "factor_id", declared["factor_id"], notation),
        date=_days(problems, series, notation),
        value=typed_column(problems, "value", declared["value"], notation, whole),
    )
    return table.filter(pc.fill_null(pc.less_equal(table["date"], as_of), True)), problems.table()


def _advice_on_repeats(observations: pa.Table) -> pa.Table:
    """Every copy is refused later, across files. This says, once for each series, what to do about it."""
    dated = observations.filter(is_filled(observations["date"]))
    is_repeat = np.ones(len(dated), dtype=bool)
    is_repeat[first_rows(group_codes(dated["factor_id"], dated["date"]))] = False
    repeats = dated.filter(is_repeat)
    problems = Problems(repeats.take(first_rows(group_codes(repeats["factor_id"]))))
    problems.check("date", _REPEATS.format, problems.rows["factor_id"])
    return problems.table()


def _own_rows(
    raw: RawRows, series: Sequence[SeriesColumn], date_places: Sequence[int], is_whole: bool
) -> tuple[list[pa.Table], list[pa.Table]]:
    """The rows of series that have their own columns or their own `rows`; and those that pick nothing."""
    parts, faults = [], []
    value_places = [value_place(raw, one) for one in series]
    stating_units = unit_columns(raw)
    shares_rows = len(set(value_places)) > 1
    for one, days, values in zip(series, date_places, value_places, strict=True):
        own = raw.keeping(picked_rows(raw, one)) if one.rows else raw
        if one.rows and is_whole and not len(own.lines):
            faults.append(problem(raw.file, None, why_no_rows(raw, one), "rows", one.rows))
        faults += unit_faults(SeriesCells(one, own, days, values), stating_units, shares_rows)
        value = own.columns[values]
        parts.append(own.placed(factor_id=one.factor_id, date=own.columns[days], value=value))
    if parts and all(part.schema == parts[0].schema for part in parts):
        parts = [pa.concat_tables(parts)]  # so that each date is parsed once
    return parts, faults


def read_history(
    raw: RawRows, series: Sequence[SeriesColumn], text_format: TextFormat, as_of: date, is_whole: bool = True
) -> tuple[pa.Table, pa.Table]:
    """Give the observations up to `as_of`, and faults. A file with a `factor_id` column names its own series.

    Unless `is_whole`, these rows are only part of their source, and a series' `rows` may match elsewhere.
    """
    is_long = raw.find("factor_id") is not None
    placed = [one for one in series if one.rows or not is_long]
    date_places = date_places_of(raw, placed)
    raw = _without_notes(raw, set(date_places) or {main_date_place(raw)})
    parts, faults = _own_rows(raw, placed, date_places, is_whole)
    own_parts = len(parts)
    if is_long and (len(placed) < len(series) or not series):
        ids, days, values = (raw.columns[place_of(raw, name)] for name in ("factor_id", "date", "value"))
        rows = raw.placed(factor_id=cells.as_names(ids), date=days, value=values)
        parts.append(rows.filter(~is_one_of(rows["factor_id"], *(one.factor_id for one in placed))))
    days = [part["date"] for part in parts]
    parts = [_observed(part) for part in parts]
    notation = notation_of(raw, [part["value"] for part in parts], days, text_format)
    if is_overruled(notation.date_format, days):
        notation = notation._replace(date_format=None)
    results = [_observations(part, notation, {one.factor_id: one for one in series}, as_of) for part in parts]
    faults += [_advice_on_repeats(rows) for rows, _ in results[:own_parts]]
    return (
        stack_tables(schema_of("market"), (rows for rows, _ in results)),
        stack_tables(
            PROBLEMS,
            [raw.problems, unread_history_warning(raw), *faults, *(problems for _, problems in results)],
        ),
    )
