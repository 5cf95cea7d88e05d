"""Where a history file holds one series of the catalogue: in which columns, and in which rows."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, is_one_of
from frtb_spark.common.declarations import declaration
from frtb_spark.files.cells import as_names, header_key, looks_like_date
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.market.factor_checks import Row

_VALUE_COLUMNS = ("value", "obs_value")  # of a long file; the second is SDMX's
_SDMX_DATE = "time_period"
_SHOWN = 8


class SeriesColumn(NamedTuple):
    """What the catalogue says of how to read one series."""

    factor_id: str
    column: str
    date_column: str | None
    unit: str = "decimal"
    rows: str | None = None
    date_format: str | None = None
    currency: str | None = None  # of its values, if they are prices
    name: str | None = None
    other_currency: str | None = None  # of a curve, or the other side of an FX rate

    @property
    def conditions(self) -> list[tuple[str, str]]:
        """Give each header and value of `rows`."""
        pairs = (part.partition("=") for part in (self.rows or "").split(";") if part.strip())
        return [(title.strip(), value.strip()) for title, _, value in pairs]


def series_column(row: Row) -> SeriesColumn:
    """Give the reading instructions in a row of the catalogue."""
    is_price = row["kind"] in ("equity_price", "commodity_price", "fx_rate")
    currency = row["name"] if row["quote"] == "indirect" else row["currency"]
    is_direct = row["quote"] == "direct"
    other_currency = row["name"] if is_direct else row["currency"]
    return SeriesColumn(
        row["factor_id"],
        row["source_column"] or row["factor_id"],
        row["date_column"],
        row["unit"],
        row["rows"],
        row["date_format"],
        currency if is_price else None,
        row["name"],
        other_currency if row["quote"] or not is_price else None,
    )


def expected_columns(series: Sequence[SeriesColumn]) -> list[str]:
    """List the names that the header of a file with these series may have."""
    return [
        *declaration("market").columns,
        *(name for one in series for name in (one.column, one.date_column) if name),
        *(title for one in series for title, _ in one.conditions),
    ]


def _labels(raw: RawRows, place: int) -> list[str]:
    return [row[place] for row in (raw.header, *raw.other_headers) if row[place]]


def _places(raw: RawRows, name: str) -> list[int]:
    """The header comes first. Then a name in any header row will do, or two of them, as in `Close AAPL`."""
    if name.startswith("#") and name[1:].isdigit() and 0 < int(name[1:]) <= len(raw.header):
        return [int(name[1:]) - 1]
    if raw.header.count(name) == 1:
        return [raw.header.index(name)]
    key, every = header_key(name), range(len(raw.header))

    def is_named(place: int) -> bool:
        labels = [label for label in map(header_key, _labels(raw, place)) if label in key]
        return key in labels or key in map("".join, permutations(labels, 2))

    return [at for at in every if header_key(raw.header[at]) == key] or [at for at in every if is_named(at)]


def place_of(raw: RawRows, name: str, own_names: Sequence[str | None] = ()) -> int:
    """Give the place of a column. Of several, it is the one that also has one of a series' `own_names`."""
    if not (places := _places(raw, name)):
        raise raw.lacks([name])
    if len(places) == 1:
        return places[0]
    own = {header_key(one) for one in own_names if one} - {header_key(name)}
    if len(named := [at for at in places if own & set(map(header_key, _labels(raw, at)))]) == 1:
        return named[0]
    choices = ", ".join(f"'{' '.join(_labels(raw, at)[:2])}' (#{at + 1})" for at in places[:_SHOWN])
    raise UnreadableFile(f"has two columns named '{name}', or more: name one of {choices}", raw.header_line)


def value_place(raw: RawRows, one: SeriesColumn) -> int:
    """Give the place of a series' values."""
    if one.rows and one.column == one.factor_id and not _places(raw, one.column):
        for name in _VALUE_COLUMNS:
            if (place := raw.find(name)) is not None:
                return place
    return place_of(raw, one.column, (one.factor_id, one.name))


def _opens_with_date(raw: RawRows, place: int) -> bool:
    return len(raw.lines) > 0 and looks_like_date(str(raw.columns[place][0].as_py()))


def _title_stem(title: str) -> str:
    """Give a title without the number that tells it from its twin, as in `Date.1`."""
    return re.sub(r"[.:]?\d+$", "", header_key(title))


def _date_columns(raw: RawRows) -> list[int]:
    """List the places of the columns of observation dates. One of other dates, as of expiry, is left out."""
    first_stem = _title_stem(raw.header[0])
    is_dated_first = _opens_with_date(raw, 0)
    places = []
    for place, title in enumerate(raw.header):
        stem = _title_stem(title)
        next_key = header_key("".join(raw.header[place + 1 : place + 2]))
        is_named = stem == "date" or header_key(title) in (f"{next_key}date", f"date{next_key}")
        is_like_first = is_dated_first and stem in (first_stem, "", "unnamed")
        if is_named or (is_like_first and _opens_with_date(raw, place)):
            places.append(place)
    return places


def main_date_place(raw: RawRows) -> int:
    """Give the place of the dates in a file that has one column of them."""
    if (place := raw.find("date")) is not None:
        return place
    if _opens_with_date(raw, 0):
        return 0
    return raw.find(_SDMX_DATE) or 0


def date_places_of(raw: RawRows, all_series: Sequence[SeriesColumn]) -> list[int]:
    """Give the place of each series' dates: of several columns of dates, the nearest on its left.

    Where a series has a `date_column`, the choice is among the columns of that name.
    """
    names = {series.date_column for series in all_series}
    choices = {name: _places(raw, name) if name else _date_columns(raw) for name in names}

    @cache
    def only_place(name: str | None) -> int:
        return place_of(raw, name) if name else main_date_place(raw)

    def date_place(series: SeriesColumn) -> int:
        if len(choices[series.date_column]) > 1:
            values = value_place(raw, series)
            if on_the_left := [place for place in choices[series.date_column] if place < values]:
                return on_the_left[-1]
        return only_place(series.date_column)

    return [date_place(series) for series in all_series]


def picked_rows(raw: RawRows, one: SeriesColumn) -> Bools:
    """Say which rows meet every condition of a series' `rows`."""
    picked = np.ones(len(raw.lines), dtype=bool)
    for title, value in one.conditions:
        picked &= is_one_of(as_names(raw.columns[place_of(raw, title)]), value or None)
    return picked


def why_no_rows(raw: RawRows, one: SeriesColumn) -> str:
    """Say that a series' `rows` picks nothing, and what its columns hold."""
    held = []
    for title, _ in one.conditions:
        values = pc.unique(as_names(raw.columns[place_of(raw, title)])).drop_null()
        more = ", ..." if len(values) > _SHOWN else ""
        held.append(f"{title} has {', '.join(values[:_SHOWN].to_pylist())}{more}")
    return f"matches no row, so {one.factor_id} has no history: {'; '.join(held)}"
