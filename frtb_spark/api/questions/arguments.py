"""Checking the arguments that several questions take."""

from collections.abc import Sequence
from datetime import date

from frtb_spark.api.sources import PathOrTable
from frtb_spark.common.errors import InputError

Day = date | str | None


def as_date(day: Day) -> date | None:
    """Give a date, or text in the form YYYY-MM-DD, as a date."""
    try:
        return None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"'{day}' is not a date in the form YYYY-MM-DD") from None


def checked_top(top: int) -> int:
    """Give a count of lines to show, which must be a whole number above zero."""
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top is {top!r}, which is not a whole number above zero")
    return top


def as_list(sources: PathOrTable | Sequence[PathOrTable]) -> list[PathOrTable]:
    """Give one source, or several, as a list."""
    return list(sources) if isinstance(sources, list | tuple) else [sources]
