"""What a cell looks like, before its column has a meaning: a number, a date, a mark or an error."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, as_flags, as_floats, choose_text, is_one_of

# These patterns match whole cells in any letter case, in Python and in Arrow alike.
NO_VALUE = (
    "[-.:_\u2013\u2014\u2212\u2026]+"
    r"|n[./]? ?[acd]\.?|-?nan|nat|null|none|nil|<na>|\\n|x|\(na\)|#n/?a( .*)?|#nv|#n/[db]"
    r"|((bank|public|market) )?(holiday|closed)|missing|unavailable|not (available|applicable|published)"
    r"|no (data|quote|fixing|value)( available)?|kein wert vorhanden"
)
# Spreadsheets translate their errors, but keep the shape: #REF!, #BEZUG!, #¿NOMBRE?.
SHEET_ERROR = r"#[^ #]+[!?]|#n/?a( .*)?|#nv|#n/[db]|#getting_data|###+|err:\d{3}"
TOTAL = r"(.*[ (])?((grand|sub)[ _-]?)?totals?([ :)].*)?|(sum|summe|zwischensumme|gesamt|gesamtergebnis):?"
# Total is an oil company too, and a desk may trade total returns.
PROBABLY_TOTAL = r"(.* )?totals?:?|totals? (for|of) .*|sum|summe|gesamt"
# A pivot table's margins. ALL is a ticker and a currency too, so the word alone proves nothing.
MARGIN = r"\(?(all|overall)\)?:?|all (desks|books|portfolios)"

_NUMBER = re.compile(
    r"[-+\u2212(]? ?([A-Z]{0,3}[^\w\s]?|[A-Z]{3} ) ?-?\d[\d.,'\s]*([eE][-+]?\d+)? ?[^\d\s]{0,4}"
)
_DATE = re.compile(
    r"([a-z]+,? )?("
    r"[shr]?\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|(19|20)\d{6}"
    r"|\d\d?(st|nd|rd|th|\.)?[- /]?[a-z]{3,9}\.?,?[- /]?\d{2,4}"
    r"|[a-z]{3,9}\.?[- /]\d\d?(st|nd|rd|th)?,?[- /]\d{2,4}"
    r")(,?[ t]\d\d?:\d\d.*)?",
    re.IGNORECASE,
)
_DURATION = re.compile(r"\d+ ?(d|w|m|y|mo|yr|wk|day|year)s?", re.IGNORECASE)
_LARGEST_EXACT = 2.0**53


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """Give a name without what does not matter in it: letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\ufeff\u200b]", "", name).lower()


def looks_like_date(cell: str) -> bool:
    """Say whether a cell has the shape of a date, be it a day of the calendar or not."""
    return bool(_DATE.fullmatch(cell))


def looks_like_number(cell: str) -> bool:
    """Say whether a cell has the shape of a number, with any sign or unit beside it."""
    return bool(_NUMBER.fullmatch(cell)) and not _DURATION.fullmatch(cell) and not looks_like_date(cell)


def is_like(pattern: str, cell: str) -> bool:
    """Say whether a whole cell matches one of this module's patterns."""
    return bool(re.fullmatch(pattern, cell, re.IGNORECASE))


def are_like(pattern: str, column: Column) -> Bools:
    """Say which cells wholly match one of this module's patterns. No number or date does."""
    if not pa.types.is_string(column.type):
        return np.zeros(len(column), dtype=bool)
    return as_flags(pc.match_substring_regex(column, f"^({pattern})$", ignore_case=True))


def _text_buffers(column: Column) -> Iterator[bytes]:
    """Give the bytes of a text column's cells, end to end, one chunk at a time."""
    if pa.types.is_string(column.type) and column.null_count < len(column):
        for chunk in pa.chunked_array(column).chunks:
            yield bytes(chunk.buffers()[2] or b"")


def _has_letters(text: bytes, word: bytes) -> bool:
    """Say whether each letter of `word` is in `text`. One byte is found many times faster than a word."""
    return all(small in text or capital in text for small, capital in zip(word, word.upper(), strict=True))


def may_hold(column: Column, *words: bytes) -> bool:
    """Say whether any cell may hold one of the lower-case `words`. It is far quicker than a pattern."""
    return any(
        _has_letters(text, word) and word in text.lower() for text in _text_buffers(column) for word in words
    )


def is_all_plain(column: Column) -> bool:
    """Say whether a column has only numbers with no sign of a currency, and no mark for no value."""
    if any(text.translate(None, b"0123456789.,+-eE") for text in _text_buffers(column)):
        return False
    if not pa.types.is_string(column.type):
        return True
    return not is_one_of(column, "-", "--", "---", ".", "..", "...").any()


def has_lost_digits(column: Column) -> Bools:
    """Say which ids, in a column of floats, are too long for a float to have kept."""
    if not pa.types.is_float64(column.type):
        return np.zeros(len(column), dtype=bool)
    return np.abs(as_floats(column, 0.0)) > _LARGEST_EXACT


def as_names(column: Column) -> Column:
    """Give a column as text. Ids that pandas has turned into floats get all their digits, and no point."""
    text = column.cast(pa.string())
    if not pa.types.is_float64(column.type):
        return text
    numbers = as_floats(column)
    is_whole = (np.floor(numbers) == numbers) & ~has_lost_digits(column)
    digits = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
    return choose_text(is_whole, digits, text)
