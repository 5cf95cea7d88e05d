"""Dates as people write them.

Day and month have one order in a file: the setting's, or the one its dates show.
"""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column

_YEARS = range(1900, 2200)
_LATEST_SHORT_YEAR = 69  # 31-Jan-70 could be a bond's start, or its end
_TIME = re.compile(
    r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?$|[ T]00:00(:00(\.0+)?)?(Z|\+00:?00)$", re.IGNORECASE
)
_EITHER_ORDER = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_ONE_WAY = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?(?P<y>\d{4})",
        r"(?:[a-z]+, )?(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<m>[a-z]+)\.?,?[- /]?(?P<y>\d{4}|\d\d)",
        r"(?:[a-z]+, )?(?P<m>[a-z]+)\.?[- /](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- /](?P<y>\d{4})",
    )
]


def is_day_first(columns: Sequence[Column]) -> bool | None:
    """None if no date such as 31/01/2024 settles it, or if they disagree."""
    texts = (
        text
        for column in columns
        if pa.types.is_string(column.type)
        for text in pc.unique(column).drop_null().to_pylist()
    )
    found = filter(None, (_EITHER_ORDER.match(text) for text in texts))
    shown = {int(match[1]) > 12 for match in found if max(int(match[1]), int(match[2])) > 12}
    return shown.pop() if len(shown) == 1 else None


def _parts(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if match := _EITHER_ORDER.fullmatch(text):
        first, second, year = map(int, match.groups())
        if day_first is None and first != second:
            raise ValueError(
                "could have its day or its month first, and the file's dates do not settle it: "
                "set text.date_format, such as %d/%m/%Y"
            )
        return (year, second, first) if day_first else (year, first, second)
    for match in filter(None, (pattern.fullmatch(text.lower()) for pattern in _ONE_WAY)):
        year, month = (
            int(match["y"]),
            int(match["m"]) if match["m"].isdigit() else _MONTH_NUMBERS.get(match["m"]),
        )
        if month is not None and (len(match["y"]) == 4 or year <= _LATEST_SHORT_YEAR):
            return year + 2000 * (len(match["y"]) == 2), month, int(match["d"])
    if re.fullmatch(r"\d{5}", text):
        raise ValueError(
            "looks like a spreadsheet's day number: format the column as dates, and save it again"
        )
    raise ValueError(
        "is not a date in a form that reads one way only: write YYYY-MM-DD, or set text.date_format"
    )


@lru_cache(maxsize=1 << 16)
def parse_date(text: str, date_format: str | None = None, day_first: bool | None = None) -> date:
    """A time of day is dropped, unless a time zone could make it another day."""
    plain = _TIME.sub("", text)
    if date_format and not re.fullmatch(r"\d{4}-\d\d-\d\d", plain):
        try:
            parts = datetime.strptime(text if "%H" in date_format else plain, date_format).timetuple()[:3]
        except ValueError:
            raise ValueError(f"is not a date in the form of text.date_format, {date_format}") from None
    else:
        parts = _parts(plain, day_first)
    if parts[0] not in _YEARS:
        raise ValueError(f"is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    try:
        return date(*parts)
    except ValueError:
        raise ValueError("is no day of the calendar") from None
