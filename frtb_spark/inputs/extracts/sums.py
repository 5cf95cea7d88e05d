"""A number that an extract spreads over several headers, such as Long and Short."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Floats, as_floats, is_filled
from frtb_spark.files.numbers import read_numbers
from frtb_spark.inputs.extracts.setting import Rule

_NO_NUMBER = (
    "is no number that can be added up: it takes no currency or percent sign, and may need text.decimal"
)
_TURNED_TWICE = "is negative, and minus would turn it again: if these cells have their signs, use plus"


class Term(NamedTuple):
    """One header's part in a sum, and the cells that cannot take part, by the reason."""

    header: str
    numbers: Floats  # with the sign that they are added with
    faults: dict[str, Bools]


def terms_of(rule: Rule, cells: Mapping[str, Column], decimal: str | None) -> Iterator[Term]:
    """Read the `cells` of each header that a rule adds up. A blank adds nothing."""
    for header in rule.value_headers:
        written = cells[header]
        typed, is_percent, _ = read_numbers(written.cast(pa.string()), _mark_of(written, decimal))
        numbers = as_floats(typed)
        is_number = np.isfinite(numbers) & ~is_percent
        is_taken_off = header in rule.minus
        faults = {_NO_NUMBER: is_filled(written) & ~is_number, _TURNED_TWICE: (numbers < 0) & is_taken_off}
        yield Term(header, np.where(is_number, -numbers if is_taken_off else numbers, 0.0), faults)


def _mark_of(cells: Column, decimal: str | None) -> str | None:
    """Give the decimal mark of a column as text. A float has a point, whatever the file's texts have."""
    return "." if pa.types.is_float64(cells.type) else decimal
