"""Numbers as people write them.

A file has one decimal mark: the setting's, or the one that its numbers show.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    as_flags,
    as_floats,
    choose_text,
    first_rows,
    group_codes,
)
from frtb_spark.files.cells import may_hold

PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_SPACES = "[ '\u00a0\u202f\u2009\u2019]"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


def _matches(column: Column, pattern: str) -> Bools:
    return as_flags(pc.match_substring_regex(column, pattern))


def _with_leading_sign(column: Column) -> Column:
    """Put the sign in front and drop a percent sign: (5), 5- and a typographic minus are all -5."""
    for pattern, replacement in (
        (rf"{_SPACES}*%(\)?)$", r"\1"),
        ("^[-\u2212\u2013] *", "-"),
        (r"^\( *([^-+].*?) *\)$", r"-\1"),
        (r"^([^-+].*)-$", r"-\1"),
    ):
        column = pc.replace_substring_regex(column, pattern, replacement)
    return column


def _number_pattern(decimal: str) -> str:
    """Give the pattern of a number in groups of three, or of two as in India before the last three."""
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = "|".join(rf"[1-9]\d{{0,2}}({mark}\d{{2,3}})*{mark}\d{{3}}" for mark in (group, _SPACES))
    return rf"^[+-]?(({grouped}|\d+)({point}\d*)?|{point}\d+)([eE][+-]?\d+)?$"


def marks_shown(written: Column) -> dict[str, Bools]:
    """Say, for each decimal mark, which texts are numbers under that mark alone."""
    text = _with_leading_sign(written)
    fits_point, fits_comma = (_matches(text, _number_pattern(mark)) for mark in ".,")
    return {".": fits_point & ~fits_comma, ",": fits_comma & ~fits_point}


def decimal_mark(columns: Sequence[Column], point_is_plain: bool) -> str | None:
    """Give the decimal mark that the numbers show, or None if none settles it or they disagree.

    Under `point_is_plain`, 1.234 settles it, as long as no number has a comma.
    """
    texts = [column for column in columns if pa.types.is_string(column.type)]
    suspects = (column for column in texts if may_hold(column, b","))
    if point_is_plain and not any(pc.any(pc.match_substring(column, ",")).as_py() for column in suspects):
        return "."
    shown = {
        mark for column in texts for mark, cells in marks_shown(pc.unique(column)).items() if cells.any()
    }
    return shown.pop() if len(shown) == 1 else None


def read_numbers(written: Column, decimal: str | None) -> tuple[Column, Bools, Bools]:
    """Read texts as floats, and say which had a percent sign and which could be read two ways.

    A text that is unreadable, or that reads two ways because `decimal` is None, gives a blank. 5% is 0.05.
    """
    no_rows = as_flags(pa.nulls(len(written), pa.bool_()))
    if decimal == ".":
        try:
            return written.cast(pa.float64()), no_rows, no_rows
        except pa.ArrowInvalid:
            pass  # Some number is not plain, so all take the slower way.
    text = _with_leading_sign(written)
    is_percent = _matches(written, r"%\)?$")
    is_ambiguous = _matches(text, _EITHER_WAY) if decimal is None else no_rows
    text = choose_text(_matches(text, _number_pattern(decimal or ".")) & ~is_ambiguous, text, None)
    thousands_mark = "[.]" if decimal == "," else ","
    text = pc.replace_substring_regex(text, f"{_SPACES}|{thousands_mark}", "")
    text = pc.replace_substring(text, ",", ".")
    # The exponent divides by a hundred with one rounding, so that 5.1% is the very number that 0.051 is.
    text = choose_text(is_percent, pc.binary_join_element_wise(text, "e-2", ""), text)
    return choose_text(_matches(text, PLAIN_NUMBER), text, None).cast(pa.float64()), is_percent, is_ambiguous


def _digits_and_exponents(numbers: Column) -> tuple[Column, Column]:
    """Split each float's shortest spelling into a whole number and a power of ten. NaN and inf are blank."""
    spelling = r"^(?P<whole>-?\d+)\.?(?P<fraction>\d*)(?:e\+?(?P<power>-?\d+))?$"
    parts = pc.extract_regex(numbers.cast(pa.string()), spelling)
    whole, fraction, power = (pc.struct_field(parts, name) for name in ("whole", "fraction", "power"))
    exponents = pc.replace_substring_regex(power, "^$", "0").cast(pa.int64())
    digits = pc.binary_join_element_wise(whole, fraction, "").cast(pa.int64())
    return digits, pc.subtract(exponents, pc.utf8_length(fraction))


def _with_exponents(digits: Column, exponents: Column) -> Column:
    return pc.binary_join_element_wise(digits.cast(pa.string()), exponents.cast(pa.string()), "e")


def without_decimal_mark(numbers: Column) -> Column:
    """Write floats so that they read alike under either decimal mark, and show neither: 0.05 is 5e-2."""
    return pc.coalesce(_with_exponents(*_digits_and_exponents(numbers)), numbers.cast(pa.string()))


def exact_product(numbers: Floats, factors: Floats) -> Floats:
    """Multiply finite floats as the decimals that they were typed as, with one rounding at the end.

    So 4.35 times 0.01 is the very number that 0.0435 is, which the product of the two floats is not.
    """
    if (np.abs(factors) == 1).all():
        return numbers * factors + 0.0  # Adding zero turns -0.0 into 0.0.
    pairs = group_codes(numbers, factors)  # Rates and prices repeat, and each pair is spelt only once.
    first = first_rows(pairs)
    digits, exponents = _digits_and_exponents(pa.array(numbers[first]))
    factor_digits, factor_exponents = _digits_and_exponents(pa.array(factors[first]))
    whole = pa.decimal256(19, 0)  # It holds any 64-bit integer.
    product = pc.multiply(digits.cast(whole), factor_digits.cast(whole))
    spelt = _with_exponents(product, pc.add(exponents, factor_exponents))
    return as_floats(spelt)[pairs]
