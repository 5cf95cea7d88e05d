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
from frtb_spark.conventions.currency_signs import split_signs, why_sign_is_wrong
from frtb_spark.files import cells
from frtb_spark.files.dates import is_format_overruled, parse_date
from frtb_spark.files.headings import description_warning, is_description
from frtb_spark.files.raw import IS_A_TOTAL, IS_AN_ERROR, RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.kinds import UNITS
from frtb_spark.inputs.market.series_columns import (
    SeriesColumn,
    date_places_of,
    main_date_place,
    picked_rows,
    place_of,
    value_place,
    why_no_rows,
)
from frtb_spark.inputs.market.stated_units import SeriesCells, unit_columns, unit_faults
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.unread import unread_history_warning
from frtb_spark.inputs.tables.values import (
    Notation,
    cells_of_all_dates,
    notation_of,
    parse_column,
    typed_column,
)

_UNLISTED = SeriesColumn("", "", None)  # a series of a long file that the catalogue lacks
_REPEATS = (
    "has a second value for {}. If the file holds several series, pick each one's rows with the "
    "catalogue's rows column, such as KEY=value"
)


def without_footnotes(raw: RawRows, date_places: set[int]) -> RawRows:
    """Drop footnotes, and any day that has only its date, as some publishers write a holiday."""
    if raw.header_line is None:
        return raw
    notes = list(takewhile(lambda row: is_description(row.cells, date_places), raw.rows_from_the_end()))
    bare_dates = [
        row for row in raw.misshapen if len(row.filled) == 1 and cells.looks_like_date(row.cells[0])
    ]
    last_line = raw.lines.max(initial=0)
    holidays = [row for row in bare_dates if row.number < last_line]
    # A bare date after the last whole row may be a download that was cut short, so it gets a warning.
    notes += [row for row in bare_dates if row.number > last_line]
    return raw.without([*notes, *holidays], [description_warning(raw.file, row) for row in notes])


def _rows_with_values(rows: pa.Table) -> pa.Table:
    """Give the rows that have a value, with any currency sign moved to the column `sign`."""
    value = rows["value"]
    if cells.is_all_plain(value):
        return rows.filter(is_filled(value))
    rows = rows.filter(is_filled(value) & ~cells.are_like(cells.NO_VALUE, value))
    value = rows["value"].combine_chunks()
    if cells.is_all_plain(value):
        return rows
    numbers, signs = split_signs(value)
    return rows.drop_columns("value").append_column("value", numbers).append_column("sign", signs)


def _check_currency_signs(problems: Problems, series_by_id: Mapping[str, SeriesColumn]) -> None:
    """Refuse a sign that is not of its series' currency, and warn of a series with two signs."""
    factor_ids, signs = problems.rows["factor_id"], problems.rows["sign"]

    def why_wrong(factor_id: str, sign: str | None) -> str | None:
        series = series_by_id.get(factor_id)
        return why_sign_is_wrong(sign, series.currency) if series else None

    problems.check("value", why_wrong, factor_ids, signs)
    first_signs: dict[str, str] = {}
    signs_in_use, _ = distinct_rows(factor_ids.filter(~problems.bad), signs.filter(~problems.bad))
    for factor_id, sign in signs_in_use:
        if sign is not None:
            first_signs.setdefault(factor_id, sign)

    def why_mixed(factor_id: str, sign: str | None) -> str | None:
        first_sign = first_signs.get(factor_id, sign)
        if sign in (None, first_sign):
            return None
        return f"is marked {sign}, and others of {factor_id} {first_sign}: check that they are one currency"

    problems.check("value", why_mixed, factor_ids, signs, warning=True)


def _parse_days(problems: Problems, series_by_id: Mapping[str, SeriesColumn], notation: Notation) -> Column:
    def parse(text: str | None, series_format: str | None) -> date:
        if text is None:
            raise ValueError("is blank")
        if cells.is_like(cells.TOTAL, text):
            raise ValueError(IS_A_TOTAL)
        return parse_date(text, series_format or notation.date_format, notation.day_first, is_past=True)

    formats = map_text(lambda name: series_by_id.get(name, _UNLISTED).date_format, problems.rows["factor_id"])
    return parse_column(
        problems, "date", parse, pa.date32(), problems.rows["date"].cast(pa.string()), formats
    )


def _typed_observations(
    rows: pa.Table,
    notation: Notation,
    series_by_id: Mapping[str, SeriesColumn],
    as_of: date,
    scaling: Scaling | None,
) -> tuple[pa.Table, pa.Table]:
    """Give the rows up to `as_of` as `market`, and the `PROBLEMS` of all rows."""
    problems = Problems(rows)
    declared = declaration("market").columns
    if cells.may_hold(rows["factor_id"], b"#"):
        problems.add(cells.are_like(cells.SHEET_ERROR, rows["factor_id"]), "factor_id", IS_AN_ERROR)
    if "sign" in rows.column_names:
        _check_currency_signs(problems, series_by_id)
    # 4.5% is 4.5 in a series whose unit is percent.
    units_per_whole = map_values(
        lambda factor_id: 1 / UNITS[series_by_id.get(factor_id, _UNLISTED).unit], rows["factor_id"]
    )
    observations = build_table(
        schema_of("market"),
        rows,
        factor_id=typed_column(problems, "factor_id", declared["factor_id"], notation),
        date=_parse_days(problems, series_by_id, notation),
        value=typed_column(problems, "value", declared["value"], notation, units_per_whole, scaling),
    )
    is_not_later = pc.fill_null(pc.less_equal(observations["date"], as_of), True)
    return observations.filter(is_not_later), problems.table()


def _advice_on_repeats(observations: pa.Table) -> pa.Table:
    """Say once for each series what to do about its repeated dates. Every copy is refused later."""
    dated = observations.filter(is_filled(observations["date"]))
    is_repeat = np.ones(len(dated), dtype=bool)
    is_repeat[first_rows(group_codes(dated["factor_id"], dated["date"]))] = False
    repeats = dated.filter(is_repeat)
    problems = Problems(repeats.take(first_rows(group_codes(repeats["factor_id"]))))
    problems.check("date", _REPEATS.format, problems.rows["factor_id"])
    return problems.table()


def _rows_of_located_series(
    raw: RawRows, located: Sequence[SeriesColumn], date_places: Sequence[int], is_whole: bool
) -> tuple[list[pa.Table], list[pa.Table]]:
    """Give the untyped rows of series that have their own columns or their own `rows`, and faults."""
    parts, faults = [], []
    value_places = [value_place(raw, series) for series in located]
    stated_units = unit_columns(raw)
    shares_rows = len(set(value_places)) > 1
    for series, dates_place, values_place in zip(located, date_places, value_places, strict=True):
        picked = raw.keeping(picked_rows(raw, series)) if series.rows else raw
        if series.rows and is_whole and not len(picked.lines):
            faults.append(problem(raw.file, None, why_no_rows(raw, series), "rows", series.rows))
        series_cells = SeriesCells(series, picked, dates_place, values_place)
        faults.extend(unit_faults(series_cells, stated_units, shares_rows))
        days, values = picked.columns[dates_place], picked.columns[values_place]
        parts.append(picked.with_source_lines(factor_id=series.factor_id, date=days, value=values))
    if parts and all(part.schema == parts[0].schema for part in parts):
        parts = [pa.concat_tables(parts)]  # Then each date is parsed once.
    return parts, faults


def _rows_by_factor_id(raw: RawRows, located: Sequence[SeriesColumn]) -> pa.Table:
    """Give the untyped rows of a long file, but for the series that the catalogue has `located` itself."""
    ids, days, values = (raw.columns[place_of(raw, name)] for name in ("factor_id", "date", "value"))
    rows = raw.with_source_lines(factor_id=cells.as_names(ids), date=days, value=values)
    return rows.filter(~is_one_of(rows["factor_id"], *(series.factor_id for series in located)))


def _of_all_run_dates(
    raw: RawRows, located: Sequence[SeriesColumn], date_places: Sequence[int]
) -> tuple[list[Column], list[Column]]:
    """Give the values and the days as they were before `run_date_columns` picked rows, if it did."""
    if not raw.of_all_dates:
        return [], []
    value_places = [value_place(raw, series) for series in located]
    if raw.find("factor_id") is not None and (long_values := raw.find("value")) is not None:
        value_places.append(long_values)
    day_places = date_places or [main_date_place(raw)]
    return cells_of_all_dates(raw, value_places), cells_of_all_dates(raw, day_places)


def read_history(
    raw: RawRows,
    all_series: Sequence[SeriesColumn],
    text_format: TextFormat,
    as_of: date,
    is_whole: bool = True,
    scaling: Scaling | None = None,
) -> tuple[pa.Table, pa.Table]:
    """Give a file's observations up to `as_of` as `market`, and its `PROBLEMS`.

    A file with a `factor_id` column names its own series. Unless `is_whole`, these rows are only part of
    their source, and a series' `rows` may match elsewhere. `scaling` is that of a mapped `value`.
    """
    is_long = raw.find("factor_id") is not None
    located = [series for series in all_series if series.rows or not is_long]
    date_places = date_places_of(raw, located)
    raw = without_footnotes(raw, set(date_places) or {main_date_place(raw)})
    parts, faults = _rows_of_located_series(raw, located, date_places, is_whole)
    located_count = len(parts)
    if is_long and (len(located) < len(all_series) or not all_series):
        parts.append(_rows_by_factor_id(raw, located))

    # A day with no value still shows the order of day and month.
    days = [part["date"] for part in parts]
    parts = [_rows_with_values(part) for part in parts]
    all_values, all_days = _of_all_run_dates(raw, located, date_places)
    values = [part["value"] for part in parts]
    notation = notation_of(raw, values + all_values, days + all_days, text_format)
    if is_format_overruled(notation.date_format, days):
        notation = notation._replace(date_format=None)

    series_by_id = {series.factor_id: series for series in all_series}
    typed_parts = [_typed_observations(part, notation, series_by_id, as_of, scaling) for part in parts]
    observations = [rows for rows, _ in typed_parts]
    faults += [_advice_on_repeats(rows) for rows in observations[:located_count]]
    faults += [problems for _, problems in typed_parts]
    return (
        stack_tables(schema_of("market"), observations),
        stack_tables(PROBLEMS, [raw.problems, unread_history_warning(raw), *faults]),
    )
