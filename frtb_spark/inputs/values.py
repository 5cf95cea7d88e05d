"""Text into typed values. Nothing ambiguous is guessed: it is refused, and the reason names the setting."""

import re
from collections.abc import Callable
from datetime import date, datetime
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, choose, distinct, flags, floats, given
from frtb_spark.common.declarations import ARROW_TYPES, ColumnDeclaration
from frtb_spark.inputs.problems import Problems
from frtb_spark.inputs.raw import header_key
from frtb_spark.inputs.settings import TextFormat
from frtb_spark.rules.ratings import parse_rating

_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_FORMULA = r"(?:[=+@\t\r]|-.*[^0-9.])"
_MIDNIGHT = re.compile(r"[ T]00:00(:00(\.0+)?)?(Z|\+00:?00)?$")
_DATE_FORMATS = ("%Y/%m/%d", "%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d.%m.%Y")
_YEARS = range(1900, 2200)
_PER_YEAR = {"": 1, "Y": 1, "M": 12, "W": 365 / 7, "D": 365}
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)


@lru_cache(maxsize=1 << 16)
def parse_date(text: str, date_format: str | None = None) -> date:
    text = _MIDNIGHT.sub("", text)
    day = None
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text) or (not date_format and re.fullmatch(r"\d{8}", text)):
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise ValueError("is no day of the calendar") from None
    for form in () if day else (date_format,) if date_format else _DATE_FORMATS:
        try:
            day = datetime.strptime(text, form).date()
            break
        except ValueError:
            continue
    if day is None:
        raise ValueError(
            "is not a date in a form that reads one way only: write YYYY-MM-DD, or set text.date_format"
        )
    if day.year not in _YEARS:
        raise ValueError(f"is outside the years {_YEARS[0]} to {_YEARS[-1]}")
    return day


def parse_tenor(text: str, decimal: str = ".") -> float:
    """Years, from a number or a label such as 6M."""
    match = re.fullmatch(
        r"((?:\d+\.?\d*|\.\d+)(?:E[+-]?\d\d?)?)\s*([YMWD]?)", text.upper().replace(decimal, ".")
    )
    if not match:
        raise ValueError(
            f"is not a tenor: write years (0{decimal}5, as text.decimal is set) or a label (6M, 1Y)"
        )
    return float(match[1]) / _PER_YEAR[match[2]]


def parse_number(text: str, decimal: str = ".") -> float:
    if not re.match(_NUMBER, plain := text.replace(decimal, ".")):
        raise ValueError("is not a number")
    return float(plain)


def _parse_boolean(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError("is neither true nor false")
    return _BOOLEANS[text.lower()]


def parse_choice(text: str, values: tuple[str, ...]) -> str:
    for value in values:
        if header_key(value) == header_key(text):
            return value
    raise ValueError(f"is not one of {', '.join(values)}")


def parsed(
    problems: Problems, name: str, parse: Callable[..., Any], kind: pa.DataType, *columns: Column
) -> Column:
    """Call `parse` once for each distinct row of `columns`. Its ValueError is a fault of column `name`."""
    keys, codes = distinct(*columns)
    values: list[Any] = [None] * len(keys)
    reasons: list[str | None] = [None] * len(keys)
    for place, key in enumerate(keys):
        try:
            values[place] = parse(*key)
        except ValueError as error:
            reasons[place] = str(error)
    if any(reasons):
        reason = pa.array(reasons, pa.string()).take(codes)
        problems.add(given(reason), name, reason)
    return pa.array(values, kind).take(codes)


def _numbers(problems: Problems, name: str, decimal: str) -> Column:
    column = written = problems.rows[name]
    if not pa.types.is_float64(column.type):
        column = column.cast(pa.string())
        if decimal == ",":
            # A point may then separate thousands, so it is made unreadable.
            column = pc.replace_substring(pc.replace_substring(column, ".", "?"), ",", ".")
        try:
            column = column.cast(pa.float64())
        except pa.ArrowInvalid:
            column = choose(flags(pc.match_substring_regex(column, _NUMBER)), column, None).cast(pa.float64())
    finite = np.isfinite(floats(column))
    reason = f"is not a plain number with '{decimal}' as its decimal mark (the text.decimal setting)"
    problems.add(given(written) & ~finite, name, reason)
    return pc.if_else(finite, column, None)


def as_spreadsheet_text(column: Column) -> Column:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return pc.replace_substring_regex(column, f"^('*{_FORMULA})", r"'\1")


def from_spreadsheet_text(column: Column) -> Column:
    if not pc.any(pc.starts_with(column, "'")).as_py():
        return column
    return pc.replace_substring_regex(column, f"^'('*{_FORMULA})", r"\1")


def _parser(declared: ColumnDeclaration, text_format: TextFormat) -> Callable[[str], Any] | None:
    parsers: dict[str, Callable[[str], Any]] = {
        "date": partial(parse_date, date_format=text_format.date_format),
        "tenor": partial(parse_tenor, decimal=text_format.decimal),
        "boolean": _parse_boolean,
        "rating": parse_rating,
    }
    return partial(parse_choice, values=declared.values) if declared.values else parsers.get(declared.type)


def typed_column(
    problems: Problems, name: str, declared: ColumnDeclaration, text_format: TextFormat
) -> Column:
    """Column `name` of `problems.rows` in its declared type; a value that cannot be read becomes null."""
    written = problems.rows[name]
    hint = f": {declared.hint}" if declared.hint else ""
    if declared.required:
        problems.add(~given(written), name, "is blank")
    if declared.type in ("number", "integer"):
        column = _numbers(problems, name, text_format.decimal)
    elif parse := _parser(declared, text_format):
        kind = ARROW_TYPES[declared.type]
        column = parsed(problems, name, lambda text: text and parse(text), kind, written.cast(pa.string()))
    else:
        column = written.cast(pa.string())
        column = pc.utf8_upper(column) if declared.type == "code" else from_spreadsheet_text(column)
    if declared.pattern:
        problems.add(
            flags(pc.invert(pc.match_substring_regex(column, declared.pattern))),
            name,
            f"has the wrong form{hint}",
        )
    if declared.min is not None:
        problems.add(floats(column) < declared.min, name, f"is below {declared.min:g}{hint}")
    if declared.max is not None:
        problems.add(floats(column) > declared.max, name, f"is above {declared.max:g}{hint}")
    if declared.type == "integer":
        whole = (floats(column, 0.0) % 1 == 0) & (np.abs(floats(column, 0.0)) < 2**53)
        problems.add(~whole, name, "is not a whole number")
        column = pc.if_else(whole, column, None).cast(pa.int64())
    return column
