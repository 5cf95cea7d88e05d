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
from frtb_spark.inputs.market.entries import CatalogueRow

_VALUE_COLUMNS = ("value", "obs_value")  # of a long file; the second is SDMX's
_SDMX_DATE = "time_period"
_CHOICES_SHOWN = 8
_PRICES = ("equity_price", "commodity_price", "fx_rate")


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


def _currencies(row: CatalogueRow) -> tuple[str | None, str | None]:
    """Give the `currency` and the `other_currency` of a `SeriesColumn`."""
    if row["kind"] not in _PRICES:
        return None, row["currency"]
    if row["quote"] == "indirect":
        return row["name"], row["currency"]
    return row["currency"], row["name"] if row["kind"] == "fx_rate" else None


def series_column(row: CatalogueRow) -> SeriesColumn:
    """Give the reading instructions in a row of the catalogue."""
    currency, other_currency = _currencies(row)
    return SeriesColumn(
        factor_id=row["factor_id"],
        column=row["source_column"] or row["factor_id"],
        date_column=row["date_column"],
        unit=row["unit"],
        rows=row["rows"],
        date_format=row["date_format"],
        currency=currency,
        name=row["name"],
        other_currency=other_currency,
    )


def expected_columns(all_series: Sequence[SeriesColumn]) -> list[str]:
    """List the names that the header of a file with these series may have."""
    return [
        *declaration("market").columns,
        *(name for series in all_series for name in (series.column, series.date_column) if name),
        *(title for series in all_series for title, _ in series.conditions),
    ]


def _labels(raw: RawRows, place: int) -> list[str]:
    """List what the header rows say of one column."""
    return [row[place] for row in (raw.header, *raw.other_headers) if row[place]]


def _places_named(raw: RawRows, name: str) -> list[int]:
    """List the places that a name may mean.

    The header comes first. Then a name in any header row will do, or two of them, as in `Close AAPL`.
    """
    if name.startswith("#") and name[1:].isdigit() and 0 < int(name[1:]) <= len(raw.header):
        return [int(name[1:]) - 1]
    if raw.header.count(name) == 1:
        return [raw.header.index(name)]
    key = header_key(name)

    def is_labelled_so(place: int) -> bool:
        labels = [label for label in map(header_key, _labels(raw, place)) if label in key]
        return key in labels or key in map("".join, permutations(labels, 2))

    titled_so = [place for place, title in enumerate(raw.header) if header_key(title) == key]
    return titled_so or [place for place in range(len(raw.header)) if is_labelled_so(place)]


def place_of(raw: RawRows, name: str, series_names: Sequence[str | None] = ()) -> int:
    """Give the place of a column. Of several, it is the one that is labelled with any of `series_names`."""
    places = _places_named(raw, name)
    if not places:
        raise raw.missing_columns_error([name])
    if len(places) == 1:
        return places[0]
    series_keys = set(map(header_key, filter(None, series_names))) - {header_key(name)}
    of_series = [place for place in places if series_keys & set(map(header_key, _labels(raw, place)))]
    if len(of_series) == 1:
        return of_series[0]
    choices = ", ".join(
        f"'{' '.join(_labels(raw, place)[:2])}' (#{place + 1})" for place in places[:_CHOICES_SHOWN]
    )
    raise UnreadableFile(f"has two columns named '{name}', or more: name one of {choices}", raw.header_line)


def value_place(raw: RawRows, series: SeriesColumn) -> int:
    """Give the place of a series' values."""
    if series.rows and series.column == series.factor_id and not _places_named(raw, series.column):
        for name in _VALUE_COLUMNS:
            if (place := raw.find(name)) is not None:
                return place
    return place_of(raw, series.column, (series.factor_id, series.name))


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
    candidates = {name: _places_named(raw, name) if name else _date_columns(raw) for name in names}

    @cache
    def only_place(name: str | None) -> int:
        return place_of(raw, name) if name else main_date_place(raw)

    def date_place(series: SeriesColumn) -> int:
        places = candidates[series.date_column]
        if len(places) > 1:
            values_place = value_place(raw, series)
            if on_the_left := [place for place in places if place < values_place]:
                return on_the_left[-1]
        return only_place(series.date_column)

    return [date_place(series) for series in all_series]


def picked_rows(raw: RawRows, series: SeriesColumn) -> Bools:
    """Say which rows meet every condition of a series' `rows`."""
    picked = np.ones(len(raw.lines), dtype=bool)
    for title, value in series.conditions:
        picked &= is_one_of(as_names(raw.columns[place_of(raw, title)]), value or None)
    return picked


def why_no_rows(raw: RawRows, series: SeriesColumn) -> str:
    """Say that a series' `rows` picks nothing, and what its columns hold."""
    held = []
    for title, _ in series.conditions:
        values = pc.unique(as_names(raw.columns[place_of(raw, title)])).drop_null()
        more = ", ..." if len(values) > _CHOICES_SHOWN else ""
        held.append(f"{title} has {', '.join(values[:_CHOICES_SHOWN].to_pylist())}{more}")
    return f"matches no row, so {series.factor_id} has no history: {'; '.join(held)}"
