"""The date on which a file's sensitivities were computed, set against the run date."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, is_filled, is_one_of, map_text
from frtb_spark.common.problems import Problems
from frtb_spark.files import cells
from frtb_spark.files.dates import parse_date
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.settings import Settings

# Titles as `header_key` spells them. A value date is a day of settlement, and is not among them.
_VALUATION_DATE = re.compile(r"(valuation|val|business|reporting|position)date|(asof|cob)(date)?")


def _day_named(text: str | None, settings: Settings) -> str | None:
    """Give a cell's day in ISO form, or else its text. Of two readings, the run date is the one meant."""
    if text is None or cells.is_like(cells.NO_VALUE, text):
        return None
    readings: list[date] = []
    for day_first in (True, False):
        with suppress(ValueError):
            readings.append(parse_date(text, settings.text.date_format, day_first))
    if settings.as_of in readings:
        return str(settings.as_of)
    return str(readings[0]) if readings else text


def _date_columns(raw: RawRows, settings: Settings) -> Iterator[tuple[str, Column, Column]]:
    """Give each column of valuation dates: its title, its cells as written, and the days that they name."""
    for title, column in zip(raw.header, raw.columns, strict=True):
        if _VALUATION_DATE.fullmatch(cells.header_key(title)):
            written = cells.as_names(column)
            yield title, written, map_text(lambda text: _day_named(text, settings), written)


def valuation_day(raw: RawRows, settings: Settings) -> str | None:
    """Give the day of a file whose rows all name one valuation date, and otherwise None."""
    named = {
        day for _, _, days in _date_columns(raw, settings) for day in pc.unique(days).drop_null().to_pylist()
    }
    return named.pop() if len(named) == 1 else None


def check_valuation_dates(raw: RawRows, problems: Problems, settings: Settings) -> None:
    """Refuse rows of other days in a file that has several, and warn of a whole file of another day."""
    for title, written, days in _date_columns(raw, settings):
        is_dated = is_filled(days) & ~problems.bad
        is_other_day = is_dated & ~is_one_of(days, str(settings.as_of))
        findings = Problems(raw.with_source_lines(**{title: written}))
        if len(pc.unique(days.filter(is_dated))) > 1:
            remedy = f"keep only those of {settings.as_of}" if settings.as_of else "keep one day's"
            reason = f"is one of several in the file, whose rows would be added together: {remedy}"
            findings.add(is_other_day, title, reason)
        elif settings.as_of:
            reason = f"is not the run date, {settings.as_of}: check that this is the right file"
            findings.add(is_other_day, title, reason, warning=True)
        problems.include(findings.table())
        problems.bad |= findings.bad
