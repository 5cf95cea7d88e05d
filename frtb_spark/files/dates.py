"""Dates as people write them.

A date that reads one way only needs no format. Day and month have one order in a file: the format's, or
the one its dates show.
"""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column

_YearMonthDay = tuple[int, int, int]

_YEARS = range(1900, 2200)
_LATEST_SHORT_YEAR = 69  # 31-Jan-70 could be in the past, or in the future
_TIME = re.compile(
    r"[ T](?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d(\.\d+)?))?( ?(?P<half>[AP]M))?"
    r" ?(?P<zone>Z|UTC|GMT|(?P<hours>[+-]\d\d):?(?P<minutes>\d\d)?)?$",
    re.IGNORECASE,
)
_FIRST_EASTERN_MIDNIGHT = 10 * 60  # in minutes of the UTC day: that of UTC+14
_EITHER_ORDER = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)(?!\d)")
_DATES_THAT_OVERRULE = 3  # fewer could be slips of the pen
_ERA = re.compile(r"([SHR])(\d\d?)\.(\d\d?)\.(\d\d?)")
_YEAR_BEFORE_ERA = {"S": 1925, "H": 1988, "R": 2018}  # Japan's Showa, Heisei and Reiwa
_SET_A_FORMAT = "set text.date_format, or a series' date_format in the catalogue"
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_ONE_WAY = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4})",
        r"(?:[a-z]+, )?(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<m>[a-z]+)\.?,?[- /]?(?P<y>\d{4}|\d\d)",
        r"(?:[a-z]+, )?(?P<m>[a-z]+)\.?[- /](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- /](?P<y>\d{4}|\d\d)",
        r"(?P<y>\d{4})[- /](?P<m>[a-z]+)[- /](?P<d>\d\d?)",
        r"(?P<y>\d{4})年(?P<m>\d\d?)月(?P<d>\d\d?)日",
    )
]


def _day_first_votes(columns: Sequence[Column]) -> list[bool]:
    """Say, for each distinct date that shows its order as 31/01/2024 does, whether the day is first."""
    texts = (
        text
        for column in columns
        if pa.types.is_string(column.type)
        for text in pc.unique(column).drop_null().to_pylist()
    )
    matches = filter(None, map(_EITHER_ORDER.match, texts))
    leading_numbers = {match[0]: (int(match[1]), int(match[2])) for match in matches}
    return [first > 12 for first, second in leading_numbers.values() if max(first, second) > 12]


def is_day_first(columns: Sequence[Column]) -> bool | None:
    """Say whether a file has the day first. None if no date such as 31/01/2024 settles it, or they differ."""
    shown = set(_day_first_votes(columns))
    return shown.pop() if len(shown) == 1 else None


def _format_has_day_first(date_format: str | None) -> bool | None:
    match = re.match(r"%([dm])[/-]%[dm]", date_format or "")
    return match[1] == "d" if match else None


def is_format_overruled(date_format: str | None, columns: Sequence[Column]) -> bool:
    """Say whether a file's dates show beyond doubt that the format is some other file's."""
    day_first = _format_has_day_first(date_format)
    if day_first is None:
        return False
    shown = _day_first_votes(columns)
    return len(shown) >= _DATES_THAT_OVERRULE and day_first not in shown


def _full_year(digits: str, is_past: bool) -> int:
    if len(digits) == 4:
        return int(digits)
    if int(digits) <= _LATEST_SHORT_YEAR:
        return 2000 + int(digits)
    if is_past:
        return 1900 + int(digits)
    raise ValueError(f"could be in either century: write the year in four digits, or {_SET_A_FORMAT}")


def _read_in_files_order(match: re.Match[str], day_first: bool | None, is_past: bool) -> _YearMonthDay:
    """Read a date such as 03/04/2024, in the order of day and month that its file shows."""
    first, second = int(match[1]), int(match[2])
    if len(match[3]) == 2 and day_first is not False:  # 18/12/25 could be Christmas of 2018
        raise ValueError(f"could have its day, month or year first: {_SET_A_FORMAT}, such as %d/%m/%y")
    if day_first is None and first != second:
        raise ValueError(
            "could have its day or its month first, and the file's dates do not settle it: "
            f"{_SET_A_FORMAT}, such as %d/%m/%Y"
        )
    year = _full_year(match[3], is_past)
    return (year, second, first) if day_first else (year, first, second)


def _read_without_format(text: str, day_first: bool | None, is_past: bool) -> _YearMonthDay:
    if match := _EITHER_ORDER.fullmatch(text):
        return _read_in_files_order(match, day_first, is_past)
    for match in filter(None, (pattern.fullmatch(text.lower()) for pattern in _ONE_WAY)):
        month = int(match["m"]) if match["m"].isdigit() else _MONTH_NUMBERS.get(match["m"])
        if month is not None:
            return _full_year(match["y"], is_past), month, int(match["d"])
    if match := _ERA.fullmatch(text):
        return _YEAR_BEFORE_ERA[match[1]] + int(match[2]), int(match[3]), int(match[4])
    if re.fullmatch(r"\d{5}", text):
        raise ValueError(
            "looks like a spreadsheet's day number: format the column as dates, and save it again"
        )
    raise ValueError(f"is not a date in a form that reads one way only: write YYYY-MM-DD, or {_SET_A_FORMAT}")


def _could_be_another_day(time: re.Match[str]) -> bool:
    """Say whether a time leaves its day in doubt.

    Midnight in any zone stands for its day. Any other time must be on that day in UTC too.
    """
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"].upper() == "PM" else 0)
    minutes = 60 * hour + int(time["minute"]) + float(time["second"] or 0) / 60
    if not time["zone"] or minutes == 0:
        return False
    hours = time["hours"] or "+00"
    offset = 60 * int(hours) + int(hours[0] + (time["minutes"] or "0"))
    if offset == 0:  # 15:00 UTC is how a database stores the next day's midnight in Tokyo
        return minutes >= _FIRST_EASTERN_MIDNIGHT and minutes % 30 == 0
    return not 0 <= minutes - offset < 24 * 60


def _strptime(text: str, date_format: str) -> _YearMonthDay | None:
    try:
        return datetime.strptime(text, date_format).timetuple()[:3]
    except (ValueError, re.error):
        return None


def _shape(text: str) -> str:
    """Give a date with its numbers masked, so that 31/01/2024 and 1/2/2000 are alike."""
    return re.sub(r"\d+", lambda digits: "year" if len(digits[0]) > 2 else "n", text)


def _read_under_format(date_format: str, text: str, day_first: bool | None, is_past: bool) -> _YearMonthDay:
    """Let the format settle what reads two ways, unless the file's other dates contradict it."""
    format_day_first = _format_has_day_first(date_format)
    is_contradicted = None not in (day_first, format_day_first) and format_day_first != day_first
    if parts := _strptime(text, date_format):
        if is_contradicted and parts[1] != parts[2]:
            raise ValueError(
                f"could have its day or its month first, and the file's other dates contradict the format "
                f"{date_format}: {_SET_A_FORMAT}"
            )
        return parts
    # One that has the format's shape and does not fit it is a slip, or shows that the format is wrong.
    has_its_shape = not text.isdigit() and _shape(text) == _shape(format(date(2000, 1, 1), date_format))
    if has_its_shape and not is_contradicted:
        raise ValueError(f"is not a date in the form {date_format}: correct it, or {_SET_A_FORMAT}")
    return _read_without_format(text, day_first, is_past)


@lru_cache(maxsize=1 << 16)
def parse_date(
    text: str, date_format: str | None = None, day_first: bool | None = None, is_past: bool = False
) -> date:
    """Give the day that a text names. Its time is dropped, unless a time zone could make it another day.

    A date that `is_past`, as an observation's is, may have the two-digit year of the last century.
    `day_first` is the order that the file's other dates show. A ValueError gives the reason for a refusal.
    """
    time = _TIME.search(text)
    day_text = text[: time.start()] if time else text
    day_format = re.split(r"[ T]?%[HI]", date_format or "")[0]
    parts = _strptime(text, date_format) if date_format and date_format != day_format else None
    if time and not parts and _could_be_another_day(time):
        raise ValueError(
            "is not a date, but a time that falls on two days in different zones: write the day alone, "
            "or give a date_format with %H and %z to take the day as it is written"
        )
    if day_format and not re.fullmatch(r"\d{4}-\d\d-\d\d", day_text) and (time or not parts):
        parts = _read_under_format(day_format, day_text, day_first, is_past)
    parts = parts or _read_without_format(day_text, day_first, is_past)
    if parts[0] not in _YEARS:
        raise ValueError(f"is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    try:
        return date(*parts)
    except ValueError:
        raise ValueError("is no day of the calendar") from None
