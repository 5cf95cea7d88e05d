"""Telling a file's header from the titles and descriptions around it."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files import limits
from frtb_spark.files.cells import NO_VALUE, header_key, is_like, looks_like_date, looks_like_number
from frtb_spark.files.raw import Line, UnreadableFile

TITLE_ROWS = 30  # so many are always searched for the header
_NAMES_OF_A_SURE_HEADER = 3
_LOOKS_LIKE_A_ROW = "stands above the header, and looks like a row"
# Only under these labels is a row with numbers a description. Under any other it has a bad date.
_DESCRIPTION_LABEL = re.compile(
    r"\D+:|(unit )?multiplier|decimals|dezimalstellen|dimension|units?|einheit|scale|scaling|magnitude"
    r"|ticker|symbol|(series )?(id|code|key|name)|series|sourcekey|title|description|frequency"
    r"|maturity|tenor|term|months|years|(source|note|comment)s?\b.*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Titles(Collection[str]):
    """The names that a header may have, where it is known which of them head numbers."""

    names: tuple[str, ...]
    of_numbers: tuple[str, ...]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __add__(self, other: "Titles") -> "Titles":
        return Titles(self.names + other.names, self.of_numbers + other.of_numbers)


class Heading(NamedTuple):
    """What stands above a file's data."""

    header: Line
    height: int  # in rows, the header's included
    problems: pa.Table
    other_headers: Sequence[Sequence[str]] = ()  # further rows that name the columns


def count_expected(row: Sequence[str], expected: Collection[str]) -> int:
    """Count the `expected` names that a row has."""
    return len(set(map(header_key, row)) & set(map(header_key, expected)))


def _has_figures(row: Line) -> bool:
    return any(looks_like_number(cell) or looks_like_date(cell) for cell in row.filled)


def _top_rows_with_scores(rows: Iterator[Line], expected: Collection[str]) -> tuple[list[Line], list[int]]:
    """Read rows until one is surely the header, and count the `expected` names in each."""
    top: list[Line] = []
    scores: list[int] = []
    while batch := list(islice(rows, TITLE_ROWS)):
        top += batch
        scores += [count_expected(row.cells, expected) for row in batch]
        if not expected or max(scores) >= _NAMES_OF_A_SURE_HEADER or len(top) >= limits.HEADING_ROWS:
            break
    return top, scores


def _problem_above_header(file: str, row: Line, header: Line, data_has_figures: bool) -> pa.Table:
    """Give a warning for a title, and a fault for a row that could be data."""
    is_wide = len(row.filled) > max(len(header.filled) / 2, 2)
    has_ids = any(re.fullmatch(r"\S*\d\S*", cell) for cell in row.filled)
    if is_wide and (_has_figures(row) or has_ids or not data_has_figures):
        return problem(file, row.number, _LOOKS_LIKE_A_ROW, None, row.text)
    reason = "stands above the header, and was taken for a title"
    return problem(file, row.number, reason, None, row.text, warning=True)


def table_heading(rows: Iterable[Line], expected: Collection[str], file: str) -> Heading:
    """Find the header of a table: the first of its top rows with the most `expected` names."""
    top, scores = _top_rows_with_scores(iter(rows), expected)
    filled_places = [place for place, row in enumerate(top) if row.filled]
    if not filled_places:
        raise UnreadableFile("is empty")
    header_place = max(filled_places, key=lambda place: scores[place])
    header = top[header_place]
    data_has_figures = any(map(_has_figures, top[header_place + 1 :]))
    problems = [
        _problem_above_header(file, row, header, data_has_figures) for row in top[:header_place] if row.filled
    ]
    return Heading(header, header_place + 1, stack_tables(PROBLEMS, problems))


def is_observation(cells: Sequence[str]) -> bool:
    """Say whether a row has a date and a number, or opens with a date and has a mark for no value."""
    if not any(map(looks_like_date, cells)):
        return False
    has_mark = any(is_like(NO_VALUE, cell) for cell in cells[1:])
    return any(map(looks_like_number, cells)) or (has_mark and looks_like_date(cells[0]))


def is_description(cells: Sequence[str], date_places: Collection[int]) -> bool:
    """Say whether a row of a history cannot be an observation, not even one with a bad date."""
    days = [cells[place] for place in date_places if place < len(cells)]
    if is_observation(cells) or any(looks_like_date(day) or re.match(r"\d\d\S*$", day) for day in days):
        return False
    return not any(map(looks_like_number, cells)) or bool(_DESCRIPTION_LABEL.fullmatch(cells[0]))


def description_warning(file: str, row: Line) -> pa.Table:
    """Give the warning for a row that was passed over as a description or a footnote."""
    reason = "was taken for a description, and not for data"
    return problem(file, row.number, reason, None, row.text, warning=True)


def _up_to_first_observation(rows: Iterable[Line], expected: Collection[str]) -> list[Line] | None:
    """Give the rows down to the first observation and with it, or None if there is none.

    A title may hold a date and a number too, so one that follows an expected name is preferred.
    """
    top: list[Line] = []
    first_height = None  # of the rows down to the first observation
    has_names = False
    for row in islice(rows, limits.HEADING_ROWS):
        top.append(row)
        if not is_observation(row.cells):
            has_names = has_names or count_expected(row.cells, expected) > 0
        elif has_names:
            return top
        elif first_height is None:
            first_height = len(top)
        elif len(top) > first_height + TITLE_ROWS:
            break
    return None if first_height is None else top[:first_height]


def _below_legend(rows: list[Line]) -> list[Line]:
    """Drop a legend, which has a row for each series that opens with its name, and heads no column."""
    names: set[str] = set()
    for place in reversed(range(len(rows))):
        if rows[place].cells[0] in names and not _DESCRIPTION_LABEL.fullmatch(rows[place].cells[0]):
            return rows[place + 1 :]
        names.update(filter(None, rows[place].cells[1:]))
    return rows


def _spread_group_names(row: Line, row_below: Line | None) -> Line:
    """Copy each name into the blanks on its right, above a row whose names come round again.

    That is how a merged cell looks once it is saved as text.
    """
    names_below = row_below.cells[1:] if row_below else []
    names_come_round = all(names_below) and 1 < len(set(names_below)) < len(names_below)
    has_several_groups = len(set(filter(None, row.cells[1:]))) > 1
    if not (names_come_round and has_several_groups):
        return row
    cells = row.cells[:2]
    for cell in row.cells[2:]:
        cells.append(cell or cells[-1])
    return Line(row.number, cells)


def _naming_rows(rows_above_data: Sequence[Line]) -> list[Line]:
    """Give the rows that could name a history's columns."""
    rows = _below_legend([row for row in rows_above_data if row.filled and not is_observation(row.cells)])
    return [_spread_group_names(row, row_below) for row, row_below in zip_longest(rows, rows[1:])]


def _main_header(
    naming_rows: Sequence[Line], width: int, date_places: Collection[int], expected: Collection[str]
) -> Line:
    """Choose the row that best names the columns. With none, give `width` blanks on line 0."""
    no_header = Line(0, [""] * width)
    widest = max((len(row.filled) for row in naming_rows), default=0)
    candidates = [
        row for row in naming_rows if len(row.filled) > widest / 2 or count_expected(row.cells, expected) > 1
    ]
    header = max(
        candidates,
        key=lambda row: (
            count_expected(row.cells[1:], expected) > 0,
            len(row.cells) == width,
            count_expected(row.cells, expected),
            is_description(row.cells, date_places),
        ),
        default=no_header,
    )
    is_badly_dated_observation = not count_expected(header.cells, expected) and header.cells[0][:1].isdigit()
    return no_header if is_badly_dated_observation else header


def _problem_above_history(file: str, row: Line, date_place: int) -> pa.Table:
    """Give a warning for a description, and a fault for a row that could be an observation."""
    is_dated = date_place < len(row.cells) and looks_like_date(row.cells[date_place])
    if is_dated and is_observation(row.cells):
        return problem(file, row.number, _LOOKS_LIKE_A_ROW, None, row.text)
    return description_warning(file, row)


def history_heading(rows: Iterable[Line], expected: Collection[str], file: str) -> Heading | None:
    """Find the header rows of a history, above its first observation. Give None if no row looks like one."""
    top = _up_to_first_observation(rows, expected)
    if top is None:
        return None
    *rows_above, first_observation = top
    date_places = [place for place, cell in enumerate(first_observation.cells) if looks_like_date(cell)]
    naming_rows = _naming_rows(rows_above)
    header = _main_header(naming_rows, len(first_observation.cells), date_places, expected)
    height = next(
        place
        for place, row in enumerate(top)
        if row.number > header.number and row.filled and not is_description(row.cells, date_places)
    )
    problems = [
        _problem_above_history(file, row, date_places[0])
        for row in top[:height]
        if row.filled and row.number != header.number
    ]
    other_headers = [
        row.cells
        for row in naming_rows
        if len(row.cells) == len(header.cells)
        and row.number != header.number
        and row.number < top[height].number
        and (row.number > header.number or all(row.cells[1 : len(header.filled)]))
    ]
    return Heading(header, height, stack_tables(PROBLEMS, problems), other_headers)
