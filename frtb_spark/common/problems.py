"""Faults of input rows, each with its file, line, column, value and reason."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Ints,
    build_table,
    first_rows,
    group_codes,
    is_filled,
    map_text,
    stack_tables,
)
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import CATALOG

PLACE = pa.schema([("source_file", pa.string()), ("source_line", pa.int64())])
PROBLEMS = pa.schema(
    [
        *PLACE,
        ("column", pa.string()),
        ("value", pa.string()),
        ("reason", pa.string()),
        ("warning", pa.bool_()),
    ]
)
FAULTS_SHOWN = 10  # in one message
_LONGEST_VALUE = 60
# The first of these that a table has names its rows.
_IDS = ("trade_id", "holding_id", "fund_id", "factor_id", "tranche_id", "issuer_id", "desk")


def first_names(names: Sequence[str]) -> str:
    """Join as many names as one message shows, and count the rest."""
    more = f" and {len(names) - FAULTS_SHOWN:,} more" if len(names) > FAULTS_SHOWN else ""
    return ", ".join(names[:FAULTS_SHOWN]) + more


def _naming_rows_of_views(rows: pa.Table, column: str | None, reason: str | Column) -> str | Column:
    """Add its id to the reason of each row from a catalog, since no query can find a row by its line."""
    key = next((name for name in _IDS if name in rows.column_names), None)
    if key in (None, column) or "source_file" not in rows.column_names:
        return reason
    is_of_a_view = pc.starts_with(rows["source_file"], CATALOG)
    if not pc.any(is_of_a_view).as_py():
        return reason
    named = pc.binary_join_element_wise(reason, f" ({key} '", rows[key].cast(pa.string()), "')", "")
    return pc.if_else(pc.and_(is_of_a_view, pc.is_valid(named)), named, reason)


class Problems:
    """The faults and warnings of `rows`, a table with `source_file` and `source_line`.

    `bad` says which rows have a fault so far.
    """

    def __init__(self, rows: pa.Table) -> None:
        self.rows = rows
        self.bad = np.zeros(len(rows), dtype=bool)
        self._tables: list[pa.Table] = []

    def add(self, mask: Bools, column: str | None, reason: str | Column, *, warning: bool = False) -> None:
        """Record a fault for each row that `mask` picks.

        `reason` is one text, or a column with one for each row. A warning does not refuse its row.
        """
        if not mask.any():
            return
        rows = self.rows.filter(mask)
        is_shown = column in rows.column_names and not pa.types.is_nested(rows[column].type)
        value = rows[column].cast(pa.string()) if is_shown else None
        reason = reason if isinstance(reason, str) else reason.filter(mask)
        if not warning:  # Warnings are counted by their reason.
            reason = _naming_rows_of_views(rows, column, reason)
        self._tables.append(
            build_table(PROBLEMS, rows, column=column, value=value, reason=reason, warning=warning)
        )
        if not warning:
            self.bad |= mask

    def check(
        self, column: str | None, why: Callable[..., str | None], *columns: Column, warning: bool = False
    ) -> None:
        """Ask `why` once for each distinct row of `columns`; an answer is a fault of rows still good."""
        reason = map_text(why, *columns)
        self.add(is_filled(reason) & ~self.bad, column, reason, warning=warning)

    def blame(self, row: Ints, column: str | None, reason: Column, *, warning: bool = False) -> None:
        """Give each row that is still good the first of its reasons.

        `reason` runs along `row`, which holds places in `rows` and may repeat them.
        """
        first_mention = np.full(len(self.bad), -1)
        first_mention[row[::-1]] = np.arange(len(row))[::-1]
        is_blamed = first_mention >= 0
        first_reason = reason.take(pa.array(first_mention, mask=~is_blamed))
        self.add(is_blamed & ~self.bad, column, first_reason, warning=warning)

    def include(self, problems: pa.Table) -> None:
        """Record a `PROBLEMS` table as it stands, without marking any row as bad."""
        self._tables.append(problems)

    def table(self) -> pa.Table:
        """Give all that was recorded, as a `PROBLEMS` table."""
        return stack_tables(PROBLEMS, self._tables)

    def first_fault(self) -> str:
        """Describe the first fault that is no warning. There must be one."""
        return describe_problem(next(row for row in self.table().to_pylist() if not row["warning"]))


def problem(
    file: str,
    line: int | None,
    reason: str,
    column: str | None = None,
    value: Any = None,
    *,
    warning: bool = False,
) -> pa.Table:
    """Give a `PROBLEMS` table of one row. A fault of the whole file has no line."""
    values = [file, line, column, None if value is None else str(value), reason, warning]
    return pa.table([[value] for value in values], schema=PROBLEMS)


def distinct_problems(problems: pa.Table) -> pa.Table:
    """Give the rows of a `PROBLEMS` table once each, in their order."""
    codes = group_codes(*(problems[name].cast(pa.string()) for name in PROBLEMS.names))
    return problems.take(np.sort(first_rows(codes)))


def describe_problem(row: Mapping[str, Any]) -> str:
    """Give a row of `PROBLEMS` as one line: its file, line, column, value and reason."""
    place = row["source_file"] + (f", line {row['source_line']}" if row["source_line"] else "")
    value = row["value"]
    if value is not None:
        value = repr(value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "...")
    return f"{place}: " + " ".join(part for part in (row["column"], value, row["reason"]) if part)


def refusal(first: Iterable[Mapping[str, Any]], count: int, advice: str = "") -> InputError:
    """Give the error for `count` faults, which lists the `first` of them. `advice` ends its first line."""
    lines = [f"  {describe_problem(row)}" for row in first]
    if count > len(lines):
        lines.append(f"  and {count - len(lines):,} more")
    noun = "fault" if count == 1 else "faults"
    return InputError("\n".join([f"the input has {count:,} {noun}{advice}", *lines]))


def summarise_warning(first: Mapping[str, Any], count: int) -> str:
    """Give one line for `count` warnings of one kind, which shows the first."""
    if count == 1:
        return describe_problem(first) + (" (1 trade)" if first["column"] == "trade_id" else "")
    in_all = f": {count:,} trades" if first["column"] == "trade_id" else ""
    return f"{describe_problem(first)} (and {count - 1:,} more like it{in_all})"


def summarise_warnings(problems: pa.Table) -> list[str]:
    """Give a line for each kind of problem, which is each distinct column and reason."""
    kinds = group_codes(problems["column"], problems["reason"])
    examples = problems.take(first_rows(kinds)).to_pylist()
    return [
        summarise_warning(first, count) for first, count in zip(examples, np.bincount(kinds), strict=True)
    ]
