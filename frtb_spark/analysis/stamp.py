"""What says whose figures a table holds."""

from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

Row: TypeAlias = dict[str, Any]  # of a declared table, as `to_pylist` gives it


@dataclass(frozen=True)
class Stamp:
    """The date, rulebook, approach and reporting currency of some figures."""

    as_of: date | None  # `calc` needs no date
    rulebook: str
    approach: str | None
    currency: str


def stamp_of(row: Row, approach: str | None = None) -> Stamp:
    """Give the stamp of a row of `runs` or of a result table."""
    return Stamp(row["as_of"], row["rulebook"], approach, row["currency"])
