"""Numbers as people write them.

A file has one decimal mark: the setting's, or the one that its numbers show.
"""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, as_flags, choose_text

PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_SPACES = "[ '\u00a0\u202f\u2009\u2019]"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


def _matches(column: Column, pattern: str) -> Bools:
    return as_flags(pc.match_substring_regex(column, pattern))


def _signed(column: Column) -> Column:
    """With the sign in front and no percent sign: (5), 5- and a typographic minus are all -5."""
    for pattern, replacement in (
        (rf"{_SPACES}*%(\)?)$", r"\1"),
        ("^[-\u2212\u2013] *", "-"),
        (r"^\( *([^-+].*?) *\)$", r"-\1"),
        (r"^([^-+].*)-$", r"-\1"),
    ):
        column = pc.replace_substring_regex(column, pattern, replacement)
    return column


def _form(decimal: str) -> str:
    """Groups of three, or of two as in India, before the last three."""
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = "|".join(rf"[1-9]\d{{0,2}}({mark}\d{{2,3}})*{mark}\d{{3}}" for mark in (group, _SPACES))
    return rf"^[+-]?(({grouped}|\d+)({point}\d*)?|{point}\d+)([eE][+-]?\d+)?$"


def decimal_mark(columns: Sequence[Column], point_is_plain: bool) -> str | None:
    """None if no number reads one way only, or if they disagree. Under `point_is_plain`, 1.234 does."""
    texts = [column for column in columns if pa.types.is_string(column.type)]
    if point_is_plain and not any(pc.any(pc.match_substring(column, ",")).as_py() for column in texts):
        return "."
    shown = set()
    for column in (_signed(pc.unique(column)) for column in texts):
        point, comma = _matches(column, _form(".")), _matches(column, _form(","))
        shown |= {mark for mark, alone in ((".", point & ~comma), (",", comma & ~point)) if alone.any()}
    return shown.pop() if len(shown) == 1 else None


def read_numbers(written: Column, decimal: str | None) -> tuple[Column, Bools, Bools]:
    """From text: the numbers, blank where unreadable; which had a percent sign; and which read two ways."""
    none = as_flags(pa.nulls(len(written), pa.bool_()))
    if decimal == ".":
        try:
            return written.cast(pa.float64()), none, none
        except pa.ArrowInvalid:
            pass
    text, is_percent = _signed(written), _matches(written, r"%\)?$")
    is_ambiguous = _matches(text, _EITHER_WAY) if decimal is None else none
    text = choose_text(_matches(text, _form(decimal or ".")) & ~is_ambiguous, text, None)
    text = pc.replace_substring_regex(text, f"{_SPACES}|{'[.]' if decimal == ',' else ','}", "")
    text = pc.replace_substring(text, ",", ".")
    # The exponent divides by a hundred with one rounding, so that 5.1% is the very number that 0.051 is.
    text = choose_text(is_percent, pc.binary_join_element_wise(text, "e-2", ""), text)
    return choose_text(_matches(text, PLAIN), text, None).cast(pa.float64()), is_percent, is_ambiguous
