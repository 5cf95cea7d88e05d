"""Filling the engine's columns from an extract's cells, rule by rule."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    choose_text,
    is_filled,
    is_one_of,
    stack_tables,
)
from frtb_spark.common.declarations import ColumnDeclaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files.cells import are_like, as_names, has_lost_digits, header_key
from frtb_spark.files.numbers import without_decimal_mark
from frtb_spark.files.raw import HAS_LOST_DIGITS, RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.extracts.codes import as_listed
from frtb_spark.inputs.extracts.headers import check_headers, declared_by_place
from frtb_spark.inputs.extracts.setting import Extract, Rule, Side, columns_of
from frtb_spark.inputs.extracts.sums import terms_of
from frtb_spark.inputs.tables.declared import column_places, written_rows
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.values import NUMBER_TYPES, cells_of_all_dates, notation_of, parse_number

ZERO = r"[^\d]*0[0.,]*[^\d]*"  # under either decimal mark, and with any sign beside it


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


class Mapper:
    """Applies one input's rules to a file, and keeps account of the cells that they read."""

    def __init__(self, raw: RawRows, table: str, extract: Extract, text_format: TextFormat) -> None:
        self.raw, self.table, self.extract, self.text_format = raw, table, extract, text_format
        self.declared, self.ignored = columns_of(table), set(map(header_key, extract.ignore))
        self.size = len(raw.lines)
        self.places = check_headers(raw, table, extract)
        self.texts = {place: as_names(raw.columns[place]) for place in set(self.places.values())}
        listed: dict[int, set[str]] = {}
        for _, rule in extract.each_rule():
            for header, codes in rule.listed_codes():
                listed.setdefault(self.places[header], set()).update(filter(None, codes))
        self.codes = {place: as_listed(self.texts[place], codes) for place, codes in listed.items()}
        self.is_read = {place: np.zeros(self.size, dtype=bool) for place in self.texts}
        self._findings: list[tuple[Bools, str, Column, str, bool]] = []  # as `report` takes them
        self.scalings: dict[str, Scaling] = {}
        self.cells_as_written: list[Column] = []
        self.rules_used: list[Column] = []
        self.takers: dict[str, Ints] = {}  # by column, the number of the rule that filled each row, or -1

    def text(self, header: str) -> Column:
        """Give a header's cells as text."""
        return self.texts[self.places[header]]

    def code(self, header: str) -> Column:
        """Give a header's cells, spelt as the codes that the rules list for it."""
        return self.codes[self.places[header]]

    def _has_cell(self, rule: Rule) -> Bools:
        """Say in which rows a rule has something to read. A constant always has."""
        filled = [is_filled(self.text(header)) for header in rule.value_headers]
        return np.asarray(np.logical_or.reduce(filled or [np.ones(self.size, dtype=bool)]))

    def is_zero(self, rule: Rule) -> Bools:
        """Say in which rows a rule reads nothing but zeros and blanks."""
        if rule.codes or not rule.header:
            return np.zeros(self.size, dtype=bool)
        texts = map(self.text, rule.value_headers)
        return np.asarray(np.logical_and.reduce([are_like(ZERO, text) | ~is_filled(text) for text in texts]))

    def report(self, mask: Bools, label: str, cells: Column, reason: str, *, warning: bool = False) -> None:
        """Record a fault or a warning for the rows that `mask` picks."""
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

    def rows_for(self, rule: Rule) -> Bools:
        """Say which rows a rule's `when` picks."""
        applies = np.ones(self.size, dtype=bool)
        for header, cells in rule.when.items():
            applies &= is_one_of(self.code(header), *cells)
        return applies

    @cached_property
    def _decimal_mark(self) -> str | None:
        declared = declared_by_place(self.raw, self.table, self.extract)
        places = [place for place, column in declared.items() if column.type in NUMBER_TYPES]
        numbers = [self.raw.columns[place] for place in places] + cells_of_all_dates(self.raw, places)
        return notation_of(self.raw, numbers, [], self.text_format).decimal

    def _sum(self, name: str, rule: Rule, applies: Bools) -> Column:
        cells = {header: self.raw.columns[self.places[header]] for header in rule.value_headers}
        total = np.zeros(self.size)
        for header, numbers, faults in terms_of(rule, cells, self._decimal_mark):
            total += numbers
            for reason, is_faulty in faults.items():
                self.report(applies & is_faulty, f"{header} ({name})", self.text(header), reason)
        return pa.array(total)

    def _values(self, name: str, rule: Rule, applies: Bools) -> tuple[Column, Bools]:
        """Give what a rule makes of every row, and say which have a code that it does not list."""
        declared, no_rows = self.declared[name], np.zeros(self.size, dtype=bool)
        if not rule.header:
            return pa.repeat(_constants([rule.value], declared)[0], self.size), no_rows
        if rule.is_sum:
            return self._sum(name, rule, applies), no_rows
        cells = self.raw.columns[self.places[rule.header]]
        if declared.type not in NUMBER_TYPES:
            self.report(applies & has_lost_digits(cells), name, cells, HAS_LOST_DIGITS)
        if not rule.codes:
            return cells, no_rows
        written = self.text(rule.header)
        place = pc.index_in(self.code(rule.header), pa.array(list(rule.codes), pa.string()))
        is_unlisted = applies & ~is_filled(place)
        self.report(
            is_unlisted, name, written, "is not among the codes that the columns setting lists for it"
        )
        values = _constants(list(rule.codes.values()), declared).take(place)
        # Such a code stays as it is, since it may show that its row is a total.
        is_text = pa.types.is_string(values.type)
        return choose_text(is_unlisted, written, values) if is_text else values, is_unlisted

    def _signs(self, name: str, side: Side, is_taken: Bools, is_zero: Bools) -> Floats:
        codes = self.code(side.header)
        is_negative = is_one_of(codes, *side.negative)
        is_unknown = is_taken & ~is_negative & ~is_one_of(codes, *side.positive)
        label, known = f"{side.header} (the sign of {name})", ", ".join((*side.positive, *side.negative))
        self.report(is_unknown & is_filled(codes), label, codes, f"is not one of {known}")
        is_lacking = is_unknown & ~is_filled(codes) & ~is_zero  # A closed position has no side.
        self.report(is_lacking, label, codes, f"is blank: write one of {known}")
        return np.where(is_negative, -1.0, 1.0)

    def column(self, name: str) -> Column:
        """Fill one of the engine's columns, each row by the first rule that gives it a value."""
        rules = self.extract.rules[name]
        used, is_open = np.full(self.size, len(rules), dtype=np.int32), np.ones(self.size, dtype=bool)
        scales, signs = np.ones(self.size), np.zeros(self.size)
        parts, written = [], pa.nulls(self.size, pa.string())
        self.takers[name] = np.full(self.size, -1)
        for number, rule in enumerate(rules):
            is_tried = self.rows_for(rule) & is_open
            used[is_tried] = number  # Even with a blank, since a message then names the header to fill.
            applies = is_tried & self._has_cell(rule)
            values, is_unlisted = self._values(name, rule, applies)
            is_taken = applies & (is_filled(values) | is_unlisted)
            for header in rule.headers:
                self.is_read[self.places[header]] |= applies
            is_open[is_taken], scales[is_taken] = False, rule.scale
            self.takers[name][is_taken] = number
            if rule.sign:
                signs = np.where(is_taken, self._signs(name, rule.sign, is_taken, self.is_zero(rule)), signs)
            blanks = pa.nulls(len(values), values.type)  # A scalar would not do: see `choose_text`.
            parts.append(pc.if_else(is_taken, values, blanks))
            shown = self.text(rule.header) if rule.header else rule.value
            if rule.is_sum:
                shown = choose_text(applies, as_names(values), None)
            written = choose_text(is_tried, shown, written)
        self.cells_as_written.append(written)
        self.rules_used.append(pa.array(used))
        if any(rule.scale != 1 or rule.sign for rule in rules):
            self.scalings[name] = Scaling(self.raw.lines, scales, signs)
        return _joined(parts, self.declared[name])

    def notation_shown(self, name: str) -> Column:
        """Give the texts that show how a column's figures are written, in rows that it did not take too."""
        rules, source = self.extract.rules[name], self.raw.of_all_dates or self.raw.columns
        if not self.raw.of_all_dates and len(rules) == 1 and not (rules[0].when or rules[0].is_sum):
            rules = ()  # The column has them all itself.
        columns = (
            source[self.places[header]] for rule in rules if not rule.codes for header in rule.value_headers
        )
        texts = (pa.chunked_array(column) for column in columns if pa.types.is_string(column.type))
        return pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())
