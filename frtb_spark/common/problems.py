"""Faults of input rows, each with its file, line, column, value and reason."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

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
SHOWN = 10
_LONGEST_VALUE = 60


class Problems:
    """Collects the faults of `rows`, a table with `source_file` and `source_line`."""

    def __init__(self, rows: pa.Table) -> None:
        self.rows = rows
        self.bad = np.zeros(len(rows), dtype=bool)
        self._found: list[pa.Table] = []

    def add(self, mask: Bools, column: str | None, reason: str | Column, *, warning: bool = False) -> None:
        """`reason` is one text, or a column of them. A warning does not refuse its row."""
        if not mask.any():
            return
        rows = self.rows.filter(mask)
        is_shown = column in rows.column_names and not pa.types.is_nested(rows[column].type)
        value = rows[column].cast(pa.string()) if is_shown else None
        reason = reason if isinstance(reason, str) else reason.filter(mask)
        self._found.append(
            build_table(PROBLEMS, rows, column=column, value=value, reason=reason, warning=warning)
        )
        self.bad |= mask & (not warning)

    def check(
        self, column: str | None, why: Callable[..., str | None], *columns: Column, warning: bool = False
    ) -> None:
        """Ask `why` once for each distinct row of `columns`; an answer is a fault of rows still good."""
        reason = map_text(why, *columns)
        self.add(is_filled(reason) & ~self.bad, column, reason, warning=warning)

    def blame(self, row: Ints, column: str | None, reason: Column, *, warning: bool = False) -> None:
        """`reason` runs along `row`, where a row may stand many times. Rows still good get their first."""
        place = np.full(len(self.bad), -1)
        place[row[::-1]] = np.arange(len(row))[::-1]
        found = place >= 0
        self.add(found & ~self.bad, column, reason.take(pa.array(place, mask=~found)), warning=warning)

    def include(self, problems: pa.Table) -> None:
        self._found.append(problems)

    def table(self) -> pa.Table:
        return stack_tables(PROBLEMS, self._found)

    def first_fault(self) -> str:
        return describe(next(row for row in self.table().to_pylist() if not row["warning"]))


def problem(
    file: str,
    line: int | None,
    reason: str,
    column: str | None = None,
    value: Any = None,
    *,
    warning: bool = False,
) -> pa.Table:
    values = [file, line, column, None if value is None else str(value), reason, warning]
    return pa.table([[value] for value in values], schema=PROBLEMS)


def describe(row: Mapping[str, Any]) -> str:
    place = row["source_file"] + (f", line {row['source_line']}" if row["source_line"] else "")
    value = row["value"]
    if value is not None:
        value = repr(value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "...")
    return f"{place}: " + " ".join(part for part in (row["column"], value, row["reason"]) if part)


def refusal(first: Iterable[Mapping[str, Any]], count: int, advice: str = "") -> InputError:
    lines = [f"  {describe(row)}" for row in first]
    more = [f"  and {count - len(lines):,} more"] if count > len(lines) else []
    return InputError(
        "\n".join([f"the input has {count:,} fault{'s' * (count != 1)}{advice}", *lines, *more])
    )


def summarise_warning(first: Mapping[str, Any], count: int) -> str:
    """Give one line for `count` warnings of one kind, which shows the first."""
    if count == 1:
        return describe(first) + (" (1 trade)" if first["column"] == "trade_id" else "")
    in_all = f": {count:,} trades" if first["column"] == "trade_id" else ""
    return f"{describe(first)} (and {count - 1:,} more like it{in_all})"


def summarised(found: pa.Table) -> list[str]:
    """A line for each kind of problem."""
    kind = group_codes(found["column"], found["reason"])
    return [
        summarise_warning(*pair)
        for pair in zip(found.take(first_rows(kind)).to_pylist(), np.bincount(kind), strict=True)
    ]
