"""The currency and scale that a history file states, in a column or a header row, against the catalogue's."""

import re
from collections.abc import Iterator, Sequence
from math import isclose
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, is_filled, map_text
from frtb_spark.common.problems import problem
from frtb_spark.conventions.currencies import Unit, parse_currency, unit_of, why_unknown_currency
from frtb_spark.files import cells
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.market.kinds import UNITS
from frtb_spark.inputs.market.series_columns import SeriesColumn
from frtb_spark.inputs.tables.unread import title_letters

# Titles are matched as `title_letters` spells them.
_CURRENCY_TITLE = re.compile(r"(price|quote)?(currency|ccy|curr?|crncy)(code)?")
_SCALE_TITLE = re.compile(
    r"units?|unit(of)?measure|uom|einheit|(unit)?mult(iplier)?|scal(e|ing)(factor)?|dimension|magnitude"
)
_POWER_OF_TEN_TITLES = ("unitmult", "unitmultiplier")  # SDMX writes thousands as 3.
_UNIT_WORDS = {
    "percent": r"(in )?(%|per ?cent|prozent|pct\b|pc(pa)?\b).*",
    "basis_points": r"(in )?(bps?\b|basis.?points?).*",
    "decimal": r"decimals?",
}
_MULTIPLES = r"(in )?(thousand|million|billion)s?( of .*)?"
_MINOR_UNITS = r"(in |u\.?s\.? )?(pence|cents)\b.*"


class Contradiction(NamedTuple):
    """How a file's statement differs from the catalogue, and whether the values are surely misread."""

    reason: str
    is_certain: bool = True


class SeriesCells(NamedTuple):
    """One series' rows of a file, with the places of its dates and its values."""

    series: SeriesColumn
    raw: RawRows
    date_place: int
    value_place: int


def _states_units(title: str) -> bool:
    return any(pattern.fullmatch(title_letters(title)) for pattern in (_CURRENCY_TITLE, _SCALE_TITLE))


def _known_unit(code: str | None) -> Unit | None:
    try:
        stored = parse_currency(code or "")
    except ValueError:
        return None
    return None if why_unknown_currency(stored) else unit_of(stored)


def _currency_contradiction(stated: Unit, series: SeriesColumn) -> Contradiction | None:
    """Compare currencies. Publishers label an FX rate with either of its two."""
    codes = [code for code in (series.currency, series.other_currency) if code]
    if not codes:
        return None
    for unit in filter(None, map(_known_unit, codes)):
        sizes = (unit.size, unit.size * UNITS[series.unit])
        if unit.currency == stated.currency and (stated.size in sizes or not series.currency):
            return None
    reason = f"contradicts the catalogue, where {series.factor_id} is in {' and '.join(codes)}"
    # One currency's rates may stand in for another's, but its prices cannot.
    return Contradiction(f"{reason}: correct the currency", is_certain=series.currency is not None)


def _scale_contradiction(title: str, text: str, series: SeriesColumn) -> Contradiction | None:
    scaled = f"would change the size of {series.factor_id}, and is not applied: give its values in full"
    for unit, words in _UNIT_WORDS.items():
        if cells.is_like(words, text) and unit != series.unit:
            reason = f"contradicts the catalogue, where the unit of {series.factor_id} is {series.unit}"
            return Contradiction(f"{reason}: correct the unit")
    price_unit = _known_unit(series.currency)
    if price_unit and cells.is_like(_MINOR_UNITS, text) and price_unit.size * UNITS[series.unit] == 1:
        reason = f"contradicts the catalogue, where {series.factor_id} is in {series.currency}"
        return Contradiction(f"{reason}: name the minor unit, as in GBp")
    if cells.is_like(_MULTIPLES, text):
        return Contradiction(scaled)
    number = re.fullmatch(r"(-?\d{1,12}(\.\d+)?)(:.*)?", text)
    if not number:
        return None
    is_power = title_letters(title) in _POWER_OF_TEN_TITLES and abs(float(number[1])) < 100
    scale = 10 ** float(number[1]) if is_power else float(number[1])
    # A rate for 100 yen is rightly read with the unit percent.
    agreeing = (1, UNITS[series.unit]) if is_power else (1, UNITS[series.unit], 1 / UNITS[series.unit])
    if any(isclose(scale, size) for size in agreeing):
        return None
    # Any other multiplier may be the size of a contract, which leaves its price alone.
    return Contradiction(scaled, is_certain=is_power)


def _contradiction(title: str, text: str | None, series: SeriesColumn) -> Contradiction | None:
    if stated := _known_unit(text):
        return _currency_contradiction(stated, series)
    if text and _SCALE_TITLE.fullmatch(title_letters(title)):
        return _scale_contradiction(title, text, series)
    return None


def unit_columns(raw: RawRows) -> list[list[int]]:
    """List the places of the columns that state a currency or a scale, with those of one title together."""
    places: dict[str, list[int]] = {}
    for place, title in enumerate(raw.header):
        if _states_units(title):
            places.setdefault(title_letters(title), []).append(place)
    return list(places.values())


def _contradicting_rows(raw: RawRows, place: int, series: SeriesColumn) -> Bools:
    def reason(text: str | None) -> str | None:
        contradiction = _contradiction(raw.header[place], text, series)
        return contradiction.reason if contradiction else None

    return is_filled(map_text(reason, cells.as_names(raw.columns[place])))


def unit_faults(
    located: SeriesCells, columns: Sequence[Sequence[int]], shares_rows: bool
) -> Iterator[pa.Table]:
    """Yield a problem for each header row, and each of `unit_columns`, that contradicts the catalogue.

    Where the series `shares_rows` with others, a column may speak of those, so it only gets a warning.
    """
    series, raw, date_place, value_place = located
    headings = [row for row in (raw.header, *raw.other_headers) if _states_units(row[date_place])]
    if not headings and not columns:
        return
    values = raw.columns[value_place]
    # A value with its own percent sign is converted into the catalogue's unit.
    is_bare = is_filled(values) & ~cells.are_like(f"{cells.NO_VALUE}|.*%.*", values)
    for row in headings:
        title, text = row[date_place], row[value_place]
        if is_bare.any() and (fault := _contradiction(title, text, series)):
            yield problem(raw.file, None, fault.reason, title, text, warning=not fault.is_certain)
    for twins in columns:
        if value_place in twins:
            continue
        # Of columns with one title, any may be this series' own, so all must contradict it.
        contradicting = [_contradicting_rows(raw, place, series) for place in twins]
        is_wrong = is_bare & np.logical_and.reduce(contradicting)
        if not is_wrong.any():
            continue
        first = int(is_wrong.argmax())
        title = raw.header[twins[0]]
        text = cells.as_names(raw.columns[twins[0]])[first].as_py()
        if fault := _contradiction(title, text, series):
            is_doubt = shares_rows or not fault.is_certain
            yield problem(raw.file, int(raw.lines[first]), fault.reason, title, text, warning=is_doubt)
