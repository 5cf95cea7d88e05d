"""Whether a workbook shows a number as a percentage (ECMA-376, part 1, 18.8.31)."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

# Quoted text, an escaped character, a gap as wide as a character, a fill, a bracket, or any one character.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class _Section(NamedTuple):
    """One of a format's parts between semicolons, which applies to some range of numbers."""

    condition: tuple[str, float] | None
    has_digits: bool
    multiplies: bool  # by 100, as only a bare percent sign does
    shows_percent: bool


def _parse_section(tokens: list[str]) -> _Section:
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(
        (condition[1], float(condition[2])) if condition else None,
        any(token in "0#?Gg" for token in tokens),
        "%" in tokens,
        any(token.strip('"\\ ').startswith(("%", "[$%")) for token in tokens),
    )


@lru_cache(maxsize=1024)
def _parse_format(number_format: str) -> list[_Section]:
    """Give a format's sections for numbers. A fourth is for text, and so is any but the first with @."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_parse_section(tokens) for tokens in parts[:3] if "@" not in tokens or tokens is parts[0]]


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Choose a value's section. With no conditions, they are for positives, negatives and zero."""
    default_conditions = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)]
    for section, default in zip(sections[:-1], default_conditions, strict=False):
        comparison, bound = section.condition or default
        if _COMPARISONS[comparison](value, bound):
            return section
    return sections[-1]


def shown_percentage(value: float, number_format: str) -> str | None:
    """Give the unrounded number before the percent sign that the sheet shows, or None if it shows none."""
    if "%" not in number_format:
        return None
    sections = _parse_format(number_format)
    section = _section_for(value, sections)
    if not section.has_digits:  # the number is hidden, and is in the unit of the others
        section = sections[0]
    if not section.shows_percent:
        return None
    held = Decimal(f"{value:.15g}")  # A spreadsheet keeps fifteen digits.
    return f"{held.scaleb(2 if section.multiplies else 0):f}"
