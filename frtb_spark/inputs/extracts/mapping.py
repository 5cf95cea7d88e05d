"""An extract's rows under the engine's headers and codes, before any cell is typed."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    as_flags,
    choose_text,
    is_filled,
    is_one_of,
    map_values,
    matching_rows,
    stack_tables,
)
from frtb_spark.common.declarations import ColumnDeclaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files.cells import as_names, has_lost_digits, header_key
from frtb_spark.files.numbers import without_decimal_mark
from frtb_spark.files.raw import HAS_LOST_DIGITS, RawRows
from frtb_spark.inputs.extracts.headers import check_headers, places_taken
from frtb_spark.inputs.extracts.setting import Extract, Rule, Side, columns_of
from frtb_spark.inputs.extracts.wording import Origins, origins_of
from frtb_spark.inputs.tables.declared import column_places, written_rows
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.values import NUMBER_TYPES, parse_number


class Mapped(NamedTuple):
    """An extract's rows, ready to be read as any file's are."""

    raw: RawRows  # The headers that were taken are blank, so that the others keep their places.
    scalings: dict[str, Scaling]  # by column, for its numbers once they are read
    problems: pa.Table
    origins: Origins

    def worded(self, later_problems: pa.Table, lines_kept: Column) -> pa.Table:
        """Give the problems of the mapping and those of typing its cells, in the extract's own words.

        A row that is not among `lines_kept` is a total or the like, whose codes mean nothing.
        """
        own = self.problems.filter(pc.is_in(self.problems["source_line"], lines_kept))
        faults = own.filter(~as_flags(own["warning"]))
        own = own.filter(~as_flags(own["warning"]) | ~self.is_faulty(own["source_line"]))
        if len(faults) and len(later_problems):
            is_sequel = matching_rows(faults, later_problems, ("source_line", "column")) >= 0
            later_problems = later_problems.filter(~is_sequel)
        return self.origins.reworded(stack_tables(PROBLEMS, [own, later_problems]))

    def is_faulty(self, lines: Column) -> Bools:
        """Say which of the rows on those lines the mapping has refused."""
        faults = self.problems.filter(~as_flags(self.problems["warning"]))
        return as_flags(pc.is_in(lines, faults["source_line"].combine_chunks()))


def _constants(values: list[str | None], declared: ColumnDeclaration) -> Column:
    """Give the setting's values. Its numbers are floats, so that the file's decimal mark is not theirs."""
    if declared.type in NUMBER_TYPES:
        return pa.array([None if value is None else parse_number(value) for value in values], pa.float64())
    return pa.array(values, pa.string())


def _as_text(cells: Column, declared: ColumnDeclaration) -> Column:
    is_number = declared.type in NUMBER_TYPES and pa.types.is_float64(cells.type)
    return without_decimal_mark(cells) if is_number else as_names(cells)


def _joined(parts: list[Column], declared: ColumnDeclaration) -> Column:
    """Give the one column of several, of which each row fills at most one."""
    if len({part.type for part in parts}) > 1:
        parts = [_as_text(part, declared) for part in parts]
    return pc.coalesce(*parts)


class _Mapper:
    """Applies one input's rules to a file, and keeps account of the cells that they read."""

    def __init__(self, raw: RawRows, table: str, extract: Extract) -> None:
        self.raw, self.extract, self.declared = raw, extract, columns_of(table)
        self.size = len(raw.lines)
        self.places = check_headers(raw, table, extract)
        self.texts = {place: as_names(raw.columns[place]) for place in set(self.places.values())}
        self.is_read = {place: np.zeros(self.size, dtype=bool) for place in self.texts}
        self._findings: list[tuple[Bools, str, Column, str, bool]] = []  # as `_report` takes them
        self.scalings: dict[str, Scaling] = {}
        self.cells_as_written: list[Column] = []
        self.rules_used: list[Column] = []

    def _text(self, header: str) -> Column:
        return self.texts[self.places[header]]

    def _report(self, mask: Bools, label: str, cells: Column, reason: str, *, warning: bool = False) -> None:
        if mask.any():
            self._findings.append((mask, label, cells, reason, warning))

    def problems(self, mapped: RawRows) -> pa.Table:
        """Give all that was reported. A fault of a view's row is named by its id among the `mapped` rows."""
        rows = written_rows(mapped, column_places(mapped, self.declared))
        columns, tables = dict(zip(rows.column_names, rows.columns, strict=True)), []
        for mask, label, cells, reason, is_warning in self._findings:
            found = Problems(pa.table(columns | {label: cells}))
            found.add(mask, label, reason, warning=is_warning)
            tables.append(found.table())
        return stack_tables(PROBLEMS, tables)

    def _rows_for(self, rule: Rule) -> Bools:
        applies = np.ones(self.size, dtype=bool)
        for header, cells in rule.when.items():
            applies &= is_one_of(self._text(header), *cells)
        return applies

    def _values(self, name: str, rule: Rule, applies: Bools) -> tuple[Column, Bools]:
        """Give what a rule makes of every row, and say which have a code that it does not list."""
        declared, no_rows = self.declared[name], np.zeros(self.size, dtype=bool)
        if not rule.header:
            return pa.repeat(_constants([rule.value], declared)[0], self.size), no_rows
        cells = self.raw.columns[self.places[rule.header]]
        if declared.type not in NUMBER_TYPES:
            self._report(applies & has_lost_digits(cells), name, cells, HAS_LOST_DIGITS)
        if not rule.codes:
            return cells, no_rows
        written = self._text(rule.header)
        place = pc.index_in(written, pa.array(list(rule.codes), pa.string()))
        is_unlisted = applies & ~is_filled(place)
        self._report(
            is_unlisted, name, written, "is not among the codes that the columns setting lists for it"
        )
        values = _constants(list(rule.codes.values()), declared).take(place)
        # Such a code stays as it is, since it may show that its row is a total.
        is_text = pa.types.is_string(values.type)
        return choose_text(is_unlisted, written, values) if is_text else values, is_unlisted

    def _signs(self, name: str, side: Side, is_taken: Bools) -> Floats:
        codes = self._text(side.header)
        is_negative = is_one_of(codes, *side.negative)
        is_unknown = is_taken & ~is_negative & ~is_one_of(codes, *side.positive)
        label, known = f"{side.header} (the sign of {name})", ", ".join((*side.positive, *side.negative))
        self._report(is_unknown & is_filled(codes), label, codes, f"is not one of {known}")
        self._report(is_unknown & ~is_filled(codes), label, codes, f"is blank: write one of {known}")
        return np.where(is_negative, -1.0, 1.0)

    def column(self, name: str) -> Column:
        """Fill one of the engine's columns, each row by the first rule that gives it a value."""
        rules = self.extract.rules[name]
        used, is_open = np.full(self.size, len(rules), dtype=np.int32), np.ones(self.size, dtype=bool)
        scales, signs = np.ones(self.size), np.zeros(self.size)
        parts, written = [], pa.nulls(self.size, pa.string())
        for number, rule in enumerate(rules):
            applies = self._rows_for(rule) & is_open
            used[applies] = number  # Even with a blank, since a message then names the header to fill.
            applies &= is_filled(self._text(rule.header)) if rule.header else True
            values, is_unlisted = self._values(name, rule, applies)
            is_taken = applies & (is_filled(values) | is_unlisted)
            for header in rule.headers:
                self.is_read[self.places[header]] |= applies
            is_open[is_taken], scales[is_taken] = False, rule.scale
            if rule.sign:
                signs = np.where(is_taken, self._signs(name, rule.sign, is_taken), signs)
            parts.append(pc.if_else(is_taken, values, None))
            written = choose_text(is_taken, self._text(rule.header) if rule.header else rule.value, written)
        self.cells_as_written.append(written)
        self.rules_used.append(pa.array(used))
        if any(rule.scale != 1 or rule.sign for rule in rules):
            self.scalings[name] = Scaling(self.raw.lines, scales, signs)
        return _joined(parts, self.declared[name])

    def report_unread_cells(self) -> None:
        """Warn of the cells that no rule has read in their row. A negative side among them is a fault."""
        ignored = set(map(header_key, self.extract.ignore))
        for name, rule in self.extract.each_rule():
            if rule.sign and header_key(header := rule.sign.header) not in ignored:
                is_lost = is_one_of(self._text(header), *rule.sign.negative) & self._is_unread(header)
                reason = "gives no amount its sign in this row: add sign to its rule, or ignore the header"
                self._report(is_lost, f"{header} (the sign of {name})", self._text(header), reason)
                self.is_read[self.places[header]] |= is_lost
        for name, rule in self.extract.each_rule():
            if rule.header and header_key(rule.header) not in ignored:
                is_unread = self._is_unread(rule.header)
                reason = "was not read, since no rule of the columns setting takes it in this row"
                self._report(
                    is_unread, f"{rule.header} ({name})", self._text(rule.header), reason, warning=True
                )
                self.is_read[self.places[rule.header]] |= is_unread

    def _is_unread(self, header: str) -> Bools:
        return is_filled(self._text(header)) & ~self.is_read[self.places[header]]

    def report_near_misses(self) -> None:
        """Warn of a cell that a `when` would match, but for its letter case or spacing."""
        listed: dict[int, set[str]] = {}
        for _, rule in self.extract.each_rule():
            for header, cells in rule.when.items():
                listed.setdefault(self.places[header], set()).update(filter(None, cells))
        for place, codes in listed.items():
            cells, keys = self.texts[place], set(map(header_key, codes))
            is_alike = map_values(lambda cell, keys=keys: header_key(cell or "") in keys, cells, dtype=bool)
            reason = "is spelt nearly as a code of when in the columns setting, and did not match it"
            is_near = is_alike & is_filled(cells) & ~is_one_of(cells, *codes)
            self._report(is_near, f"{self.raw.header[place]} (when)", cells, reason, warning=True)

    def notation_shown(self, name: str) -> Column:
        """Give the texts that show how a column's figures are written, in rows that it did not take too."""
        rules, source = self.extract.rules[name], self.raw.of_all_dates or self.raw.columns
        if not self.raw.of_all_dates and len(rules) == 1 and not rules[0].when:
            rules = ()  # The column has them all itself.
        columns = (source[self.places[rule.header]] for rule in rules if rule.header and not rule.codes)
        texts = (pa.chunked_array(column) for column in columns if pa.types.is_string(column.type))
        return pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())


def mapped_rows(raw: RawRows, table: str, extract: Extract) -> Mapped:
    """Apply an input's mapping to a file's rows. Raise `UnreadableFile` if its header does not fit."""
    mapper, names = _Mapper(raw, table, extract), list(extract.rules)
    filled = [mapper.column(name) for name in names]
    mapper.report_unread_cells()
    mapper.report_near_misses()
    taken, blanks = places_taken(raw, table, extract), pa.nulls(len(raw.lines), pa.string())
    others = [blanks if place in taken else column for place, column in enumerate(raw.columns)]
    rows = raw.with_cells([*others, *filled], raw.problems)
    rows.header, *rows.other_headers = (
        [*("" if place in taken else title for place, title in enumerate(header)), *names]
        for header in (raw.header, *raw.other_headers)
    )
    rows.of_all_dates = [
        *(raw.of_all_dates or [blanks[:0]] * len(others)),
        *map(mapper.notation_shown, names),
    ]
    rows.misshapen = ()
    origins = origins_of(extract, raw.with_source_lines(), mapper.cells_as_written, mapper.rules_used)
    return Mapped(rows, mapper.scalings, mapper.problems(rows), origins)
