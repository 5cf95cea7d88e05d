"""Matching an extract's cells with the codes that the `columns` setting lists."""

import re
from collections.abc import Collection

import numpy as np

from frtb_spark.common.arrays import Bools, Column, is_filled, is_one_of, map_text, map_values
from frtb_spark.files.cells import header_key
from frtb_spark.files.numbers import PLAIN_NUMBER

# Three zeros are left out, since 1.000 may be a thousand.
_WHOLE_NUMBER = re.compile(r"(-?(?:0|[1-9]\d*))[.,](?!000$)0+")


def _plain_spelling(code: str) -> str:
    """Undo what a program does to a code that it takes for a number or a truth value."""
    if whole := _WHOLE_NUMBER.fullmatch(code):
        return whole[1]
    return code.lower() if code.lower() in ("true", "false") else code


def as_listed(cells: Column, codes: Collection[str]) -> Column:
    """Spell each cell as the one of `codes` that it surely is, as 1000.0 is 1000 and True is TRUE."""

    def listed(cell: str | None) -> str | None:
        if cell is None or cell in codes:
            return cell
        same = [code for code in codes if _plain_spelling(code) == _plain_spelling(cell)]
        return same[0] if len(same) == 1 else cell

    return map_text(listed, cells)


def _readings(code: str) -> set[str | float]:
    """Give a code without its case and spacing, and the number that it is under each decimal mark."""
    bare = re.sub(r"[\s']", "", code)
    # Only a mark before a group of three can be a thousands separator.
    numbers = [re.sub(rf"{mark}(?=\d{{3}}(\D|$))", "", bare).replace(",", ".") for mark in (",", r"\.")]
    return {header_key(code), *(float(text) for text in numbers if re.match(PLAIN_NUMBER, text))}


def is_near_miss(cells: Column, codes: Collection[str]) -> Bools:
    """Say which cells are none of `codes`, and may be one of them written another way."""
    readings = set().union(*map(_readings, codes))
    is_alike = map_values(lambda cell: bool(_readings(cell or "") & readings), cells, dtype=bool)
    return np.asarray(is_alike & is_filled(cells) & ~is_one_of(cells, *codes))
