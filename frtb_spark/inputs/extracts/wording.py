"""Problems in an extract's own words: its header in place of the engine's column, and its cell as written."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    is_filled,
    is_one_of,
    map_text,
    matching_rows,
    with_columns,
)
from frtb_spark.common.problems import PLACE, PROBLEMS
from frtb_spark.files.cells import header_key
from frtb_spark.inputs.extracts.setting import Extract, Rule

# Each list has an item for every mapped column. A rule's number is past the last where none was for the row.
ORIGIN = pa.schema([("cells_as_written", pa.list_(pa.string())), ("rules_used", pa.list_(pa.int32()))])


# The advice of a column's hint is for numbers in the engine's units.
_ADVICE_ON_UNITS = re.compile(
    r": write [\d.]+(%| basis points| points)( of par)? as [\d.]+(, and [a-z ]+\b(?= \(|$))?"
)


def _source(rule: Rule) -> str:
    return " - ".join([" + ".join([rule.header or "", *rule.plus]), *rule.minus])


def _label(name: str, rules: Sequence[Rule]) -> str:
    """Name a column by the headers that those of its rules read, and then as the engine does."""
    headers = " or ".join(dict.fromkeys(_source(rule) for rule in rules if rule.header))
    if not headers:
        return f"{name} (set under columns)"
    return headers if header_key(headers) == header_key(name) else f"{headers} ({name})"


def column_label(name: str, extract: Extract | None) -> str:
    """Name one of the engine's columns in a message about no row in particular."""
    return _label(name, extract.rules[name]) if extract and name in extract.rules else name


def _with_remark(rules: Sequence[Rule], reason: str, number: int, code: str | None, is_warning: bool) -> str:
    """Add to a reason what the mapping made of the cell. `number` is that of the rule which was used."""
    remark = ""
    if number == len(rules):
        remark = " (no rule of the columns setting is for this row)"
    elif rules[number].scale != 1:
        remark = f" (its scale is {rules[number].scale:g})"
        reason = reason if abs(rules[number].scale) == 1 else _ADVICE_ON_UNITS.sub("", reason)
    elif code and rules[number].codes and reason.startswith("is blank"):
        return reason.replace("is blank", "is made a blank by its codes, and a value is needed", 1)
    elif not is_warning and (value := (rules[number].codes or {}).get(code or "")):
        remark = f" (read as '{value}')"  # Not of a warning, since those are counted by their reason.
    return reason if remark in reason else reason + remark


def _with_labels(extract: Extract, reason: str) -> str:
    """Label the other columns that a reason names. Only a name with an underscore is surely no plain word."""
    return re.sub(
        r"(?<![^ (])[a-z]+(_[a-z]+)+(?![^ ,:])", lambda name: column_label(name[0], extract), reason
    )


def _about_one_column(problems: pa.Table, title: str, name: str, extract: Extract) -> pa.Table:
    rules, place = extract.rules[name], list(extract.rules).index(name)
    written, used = (pc.list_element(problems[field.name], place) for field in ORIGIN)
    is_about = is_one_of(problems["column"], title) & is_filled(used)
    used = pc.fill_null(used, 0)
    labels = pa.array([*(_label(name, [rule]) for rule in rules), _label(name, rules)]).take(used)
    codes = written if any(rule.codes for rule in rules) else pa.nulls(len(problems), pa.string())
    reasons = map_text(partial(_with_remark, rules), problems["reason"], used, codes, problems["warning"])
    return with_columns(
        problems,
        column=choose_text(is_about, labels, problems["column"]),
        value=choose_text(is_about & is_filled(written), written, problems["value"]),
        reason=choose_text(is_about, reasons, problems["reason"]),
    )


def reworded(problems: pa.Table, extract: Extract) -> pa.Table:
    """Give `PROBLEMS` in an extract's words, from those with their rows' `ORIGIN`, blank for other files'.

    Doing it again changes nothing.
    """
    is_mapped = is_filled(problems["rules_used"])
    if not is_mapped.any():
        return problems.select(PROBLEMS.names)
    reasons = map_text(partial(_with_labels, extract), problems["reason"])
    problems = with_columns(problems, reason=choose_text(is_mapped, reasons, problems["reason"]))
    names = {header_key(name): name for name in extract.rules}
    for title in pc.unique(problems["column"].filter(is_mapped)).drop_null().to_pylist():
        if name := names.get(header_key(title)):
            problems = _about_one_column(problems, title, name, extract)
        elif ", " in title:  # A repeated key is of several columns.
            label = ", ".join(column_label(part, extract) for part in title.split(", "))
            is_about = is_mapped & is_one_of(problems["column"], title)
            problems = with_columns(problems, column=choose_text(is_about, label, problems["column"]))
    return problems.select(PROBLEMS.names)


class Origins(NamedTuple):
    """What a mapped file's rows were made from."""

    extract: Extract
    rows: pa.Table  # the `PLACE` and the `ORIGIN` of each

    def _beside(self, table: pa.Table, *, once: bool = False) -> pa.Table:
        row = matching_rows(self.rows, table, PLACE.names) if len(table) else np.zeros(0, np.int64)
        is_blank = row < 0
        if once and len(table):
            is_repeat = np.ones(len(table), dtype=bool)
            is_repeat[first_rows(group_codes(row))] = False
            is_blank |= is_repeat
        origin = self.rows.select(ORIGIN.names).take(pa.array(row, mask=is_blank))
        return with_columns(table, **{name: origin[name] for name in ORIGIN.names})

    def carried_by(self, rows: pa.Table) -> pa.Table:
        """Give the first of `rows` from each line its `ORIGIN`, for the problems that are found later."""
        if rows.select(PLACE.names).equals(self.rows.select(PLACE.names)):
            return with_columns(rows, **{name: self.rows[name] for name in ORIGIN.names})
        return self._beside(rows, once=True)

    def reworded(self, problems: pa.Table) -> pa.Table:
        """Put those of the `PROBLEMS` that are of these rows in the extract's words."""
        return reworded(self._beside(problems), self.extract)


def all_reworded(problems: pa.Table, origins: Iterable[Origins]) -> pa.Table:
    """Put `PROBLEMS` in the words of the extracts that their rows came from."""
    for of_one_file in origins:
        problems = of_one_file.reworded(problems)
    return problems


def _as_lists(columns: Sequence[Column], row_count: int, item_type: pa.DataType) -> Column:
    """Give each row the list of its cells in `columns`."""
    chunks = [chunk for column in columns for chunk in pa.chunked_array(column).chunks]
    row_order = np.arange(row_count)[:, None] + row_count * np.arange(len(columns))
    items = pa.chunked_array(chunks, item_type).take(row_order.ravel()).combine_chunks()
    return pa.ListArray.from_arrays(np.arange(row_count + 1, dtype=np.int32) * len(columns), items)


def origins_of(
    extract: Extract, places: pa.Table, cells: Sequence[Column], rules_used: Sequence[Column]
) -> Origins:
    """Gather the rows' origins, from the cells as written and the rule used for each mapped column."""
    rows = build_table(
        pa.schema([*PLACE, *ORIGIN]),
        places,
        cells_as_written=_as_lists(cells, len(places), pa.string()),
        rules_used=_as_lists(rules_used, len(places), pa.int32()),
    )
    return Origins(extract, rows)
