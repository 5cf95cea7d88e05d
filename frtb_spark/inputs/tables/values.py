"""Text into typed values. Nothing ambiguous is guessed: it is refused, and the reason names the setting."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column, Floats, as_flags, as_floats, distinct_rows, is_filled
from frtb_spark.common.declarations import ARROW_TYPES, ColumnDeclaration
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.countries import parse_country
from frtb_spark.conventions.currencies import parse_currency, why_unknown_currency
from frtb_spark.conventions.currency_signs import split_signs
from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.conventions.spellings import CONVENTION_PARSERS
from frtb_spark.files.cells import header_key, may_hold
from frtb_spark.files.dates import is_day_first, parse_date
from frtb_spark.files.numbers import PLAIN_NUMBER, decimal_mark, read_numbers
from frtb_spark.files.raw import RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.tables.scaling import Scaling, scaled

NUMBER_TYPES = ("number", "integer")
FIGURE_TYPES = (*NUMBER_TYPES, "date", "tenor")
_LARGEST_EXACT_INTEGER = 2**53  # that a float holds
_FORMULA = r"(?:[=+@\t\r]|-.*[^0-9.])"
_PER_YEAR = {"": 1, "Y": 1, "M": 12, "W": 365 / 7, "D": 365}
_BOOLEANS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)


class Notation(NamedTuple):
    """How one file writes numbers and dates. None is what neither the settings nor the file settle."""

    decimal: str | None
    date_format: str | None
    day_first: bool | None


def cells_of_all_dates(raw: RawRows, places: Iterable[int]) -> list[Column]:
    """Give those columns' distinct texts on all dates, without currency signs; none if no date was picked."""
    columns = [raw.of_all_dates[place] for place in set(places)] if raw.of_all_dates else []
    return [split_signs(pc.unique(column))[0] for column in columns if pa.types.is_string(column.type)]


def notation_of(
    raw: RawRows, numbers: Sequence[Column], days: Sequence[Column], text_format: TextFormat
) -> Notation:
    """Give a file's notation: as the settings have it, or else as its `numbers` and `days` show it."""
    return Notation(
        text_format.decimal or decimal_mark(numbers, raw.point_is_plain),
        text_format.date_format,
        is_day_first(days),
    )


def parse_tenor(text: str) -> float:
    """Read years from a number or a label such as 6M. It has no thousands, so either mark is decimal."""
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:E[+-]?\d\d?)?)\s*([YMWD]?)", text.upper().replace(",", "."))
    if not match:
        raise ValueError("is not a tenor: write years (0.5) or a label (6M, 1Y)")
    return float(match[1]) / _PER_YEAR[match[2]]


def parse_number(text: str) -> float:
    """Read a bucket, direction or weight. It has no thousands, so either mark is decimal."""
    plain = re.sub(r"^\((.*)\)$", r"-\1", text).replace("\N{MINUS SIGN}", "-").replace(",", ".")
    plain = re.sub(r"\s*%$", "e-2", plain)
    if not re.match(PLAIN_NUMBER, plain):
        raise ValueError("is not a number")
    return float(plain)


def _parse_boolean(text: str) -> bool:
    word = re.sub(r"(?<=\d)[.,]0+$", "", text.lower())  # pandas writes 1.0 in a column that has blanks.
    if word not in _BOOLEANS:
        raise ValueError("is neither true nor false")
    return _BOOLEANS[word]


def parse_choice(text: str, values: tuple[str, ...]) -> str:
    """Give the one of `values` that the text spells, in any letter case and spacing."""
    for value in values:
        if header_key(value) == header_key(text):
            return value
    raise ValueError(f"is not one of {', '.join(values)}")


def parse_column(
    problems: Problems, name: str, parse: Callable[..., Any], arrow_type: pa.DataType, *columns: Column
) -> Column:
    """Call `parse` once for each distinct row of `columns`. Its ValueError is a fault of column `name`."""
    keys, codes = distinct_rows(*columns)
    values: list[Any] = [None] * len(keys)
    reasons: list[str | None] = [None] * len(keys)
    for place, key in enumerate(keys):
        try:
            values[place] = parse(*key)
        except ValueError as error:
            reasons[place] = str(error)
    if any(reasons):
        reason = pa.array(reasons, pa.string()).take(codes)
        problems.add(is_filled(reason), name, reason)
    return pa.array(values, arrow_type).take(codes)


def _parse_numbers(
    problems: Problems, name: str, decimal: str | None, units_per_whole: Floats | None
) -> Column:
    written = problems.rows[name]
    numbers = written
    is_ambiguous = np.zeros(len(written), dtype=bool)
    if not pa.types.is_float64(written.type):
        numbers, is_percent, is_ambiguous = read_numbers(written.cast(pa.string()), decimal)
        if units_per_whole is not None and is_percent.any():
            numbers = pc.multiply(numbers, np.where(is_percent, units_per_whole, 1))
    is_finite = np.isfinite(as_floats(numbers))
    problems.add(
        is_ambiguous,
        name,
        "could have a decimal mark or a thousands separator, and the file's numbers do not "
        "settle it: set text.decimal",
    )
    mark = f"'{decimal}' as its decimal mark" if decimal else "the decimal mark of the file's others"
    problems.add(
        is_filled(written) & ~is_finite & ~is_ambiguous,
        name,
        f"is not a number with {mark} (the text.decimal setting)",
    )
    return pc.if_else(is_finite, numbers, None)


def as_spreadsheet_text(column: Column) -> Column:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return pc.replace_substring_regex(column, f"^('*{_FORMULA})", r"'\1")


def from_spreadsheet_text(column: Column) -> Column:
    """Remove the apostrophe that `as_spreadsheet_text` adds."""
    if not may_hold(column, b"'") or not pc.any(pc.starts_with(column, "'")).as_py():
        return column
    return pc.replace_substring_regex(column, f"^'('*{_FORMULA})", r"\1")


def _parser(declared: ColumnDeclaration, notation: Notation) -> Callable[[str], Any] | None:
    if declared.type in CONVENTION_PARSERS:
        return CONVENTION_PARSERS[declared.type]
    parsers: dict[str, Callable[[str], Any]] = {
        "date": partial(parse_date, date_format=notation.date_format, day_first=notation.day_first),
        "tenor": parse_tenor,
        "boolean": _parse_boolean,
        "rating": parse_rating,
        "currency": parse_currency,
        "country": parse_country,
    }
    return partial(parse_choice, values=declared.values) if declared.values else parsers.get(declared.type)


def _check_limits(problems: Problems, name: str, declared: ColumnDeclaration, column: Column) -> None:
    """Check typed values against the form and the range that their declaration allows."""
    hint = f": {declared.hint}" if declared.hint else ""
    if declared.type == "currency":
        # The code may be newer than the library's list, or the bank's own, so it is not refused.
        problems.check(name, lambda code: code and why_unknown_currency(code), column, warning=True)
    if declared.pattern:
        has_wrong_form = as_flags(pc.invert(pc.match_substring_regex(column, declared.pattern)))
        problems.add(has_wrong_form, name, f"has the wrong form{hint}")
    if declared.min is not None:
        problems.add(as_floats(column) < declared.min, name, f"is below {declared.min:g}{hint}")
    if declared.max is not None:
        problems.add(as_floats(column) > declared.max, name, f"is above {declared.max:g}{hint}")
    if declared.usual_max is not None:
        is_unusual = (np.abs(as_floats(column)) > declared.usual_max) & ~problems.bad
        problems.add(is_unusual, name, f"is unusually large{hint}", warning=True)


def _as_integers(problems: Problems, name: str, column: Column) -> Column:
    numbers = as_floats(column, 0.0)
    is_whole = (numbers % 1 == 0) & (np.abs(numbers) < _LARGEST_EXACT_INTEGER)
    problems.add(~is_whole, name, "is not a whole number")
    return pc.if_else(is_whole, column, None).cast(pa.int64())


def typed_column(
    problems: Problems,
    name: str,
    declared: ColumnDeclaration,
    notation: Notation,
    units_per_whole: Floats | None = None,
    scaling: Scaling | None = None,
) -> Column:
    """Give column `name` of `problems.rows` in its declared type. A value that cannot be read becomes null.

    `units_per_whole` has, for each row, what a whole (100%) is in its unit.
    """
    written = problems.rows[name]
    if declared.required:
        problems.add(~is_filled(written), name, "is blank")
    if declared.type in NUMBER_TYPES:
        column = _parse_numbers(problems, name, notation.decimal, units_per_whole)
        column = scaled(problems, name, column, scaling) if scaling else column
    elif parse := _parser(declared, notation):
        texts = written.cast(pa.string())
        column = parse_column(
            problems, name, lambda text: text and parse(text), ARROW_TYPES[declared.type], texts
        )
    elif declared.type == "code":
        column = pc.utf8_upper(written.cast(pa.string()))
    else:
        column = from_spreadsheet_text(written.cast(pa.string()))
    _check_limits(problems, name, declared, column)
    return _as_integers(problems, name, column) if declared.type == "integer" else column


def why_not_a_constant(text: str, declared: ColumnDeclaration) -> str | None:
    """Say why a setting cannot give a column that value. It must read alike whatever a file's notation."""
    if declared.type in NUMBER_TYPES and not re.match(PLAIN_NUMBER, text):
        return "is no plain number, such as 0.05 or 1000000"
    if declared.type == "date" and not re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return "is no date in the form YYYY-MM-DD"
    if declared.type == "text" and not (declared.values or declared.pattern):
        return None
    problems = Problems(pa.table({"value": [text]}))
    typed_column(problems, "value", declared, Notation(".", None, None))
    return next((row["reason"] for row in problems.table().to_pylist() if not row["warning"]), None)
