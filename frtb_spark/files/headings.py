"""Telling a file's header from the titles and descriptions around it."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files import limits
from frtb_spark.files.cells import NO_VALUE, header_key, is_like, looks_like_date, looks_like_number
from frtb_spark.files.raw import Line, UnreadableFile

TITLE_ROWS = 30  # so many are always searched for the header
_LOOKS_LIKE_A_ROW = "stands above the header, and looks like a row"
# Only under these labels is a row with numbers a description. Under any other it has a bad date.
_LABEL = re.compile(
    r"\D+:|(unit )?multiplier|decimals|dezimalstellen|dimension|units?|einheit|scale|scaling|magnitude"
    r"|ticker|symbol|(series )?(id|code|key|name)|series|sourcekey|title|description|frequency"
    r"|maturity|tenor|term|months|years|(source|note|comment)s?\b.*",
    re.IGNORECASE,
)


class Heading(NamedTuple):
    """What stands above a file's data."""

    header: Line
    height: int  # in rows, the header's included
    problems: pa.Table
    other_headers: Sequence[Sequence[str]] = ()  # further rows that name the columns


def matches(row: Sequence[str], expected: Collection[str]) -> int:
    """Count the `expected` names that a row has."""
    return len(set(map(header_key, row)) & set(map(header_key, expected)))


def _has_figures(row: Line) -> bool:
    return any(looks_like_number(cell) or looks_like_date(cell) for cell in row.filled)


def table_heading(rows: Iterable[Line], expected: Collection[str], file: str) -> Heading:
    """Find the header of a table: the first of its top rows with the most `expected` names."""
    rows = iter(rows)
    top = list(islice(rows, TITLE_ROWS))
    scores = [matches(row.cells, expected) for row in top]
    while expected and max(scores, default=0) < 3 and len(top) < limits.HEADING_ROWS:
        if not (more := list(islice(rows, TITLE_ROWS))):
            break
        top += more
        scores += [matches(row.cells, expected) for row in more]
    if not (filled := [place for place, row in enumerate(top) if row.filled]):
        raise UnreadableFile("is empty")
    place = max(filled, key=scores.__getitem__)
    header, data_has_figures = top[place], any(map(_has_figures, top[place + 1 :]))

    def remark(row: Line) -> pa.Table:
        is_wide = len(row.filled) > max(len(header.filled) / 2, 2)
        has_ids = any(re.fullmatch(r"\S*\d\S*", cell) for cell in row.filled)
        if is_wide and (_has_figures(row) or has_ids or not data_has_figures):
            return problem(file, row.number, _LOOKS_LIKE_A_ROW, None, row.text)
        reason = "stands above the header, and was taken for a title"
        return problem(file, row.number, reason, None, row.text, warning=True)

    return Heading(
        header, place + 1, stack_tables(PROBLEMS, (remark(row) for row in top[:place] if row.filled))
    )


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
    return not any(map(looks_like_number, cells)) or bool(_LABEL.fullmatch(cells[0]))


def described(file: str, row: Line) -> pa.Table:
    """Give the warning for a row that was passed over as a description or a footnote."""
    reason = "was taken for a description, and not for data"
    return problem(file, row.number, reason, None, row.text, warning=True)


def _up_to_first_observation(rows: Iterable[Line], expected: Collection[str]) -> list[Line] | None:
    """A title may hold a date and a number too, so one that follows an expected name is preferred."""
    top: list[Line] = []
    first, has_names = None, False
    for row in islice(rows, limits.HEADING_ROWS):
        top.append(row)
        if not is_observation(row.cells):
            has_names = has_names or matches(row.cells, expected) > 0
        elif has_names:
            return top
        elif first is None:
            first = len(top)
        elif len(top) > first + TITLE_ROWS:
            break
    return None if first is None else top[:first]


def _below_legend(rows: list[Line]) -> list[Line]:
    """A legend has a row for each series, which opens with its name. Its other cells head no column."""
    names: set[str] = set()
    for place in reversed(range(len(rows))):
        if rows[place].cells[0] in names and not _LABEL.fullmatch(rows[place].cells[0]):
            return rows[place + 1 :]
        names.update(filter(None, rows[place].cells[1:]))
    return rows


def _unmerged(rows: list[Line]) -> list[Line]:
    """A merged cell names its first column only, above a row whose names come round again."""
    result = []
    for row, below in zip(rows, chain(rows[1:], [None]), strict=False):
        names = below.cells[1:] if below else []
        if all(names) and 1 < len(set(names)) < len(names) and len(set(filter(None, row.cells[1:]))) > 1:
            spread = row.cells[:2]
            for cell in row.cells[2:]:
                spread.append(cell or spread[-1])
            result.append(Line(row.number, spread))
        else:
            result.append(row)
    return result


def history_heading(rows: Iterable[Line], expected: Collection[str], file: str) -> Heading | None:
    """Find the header rows of a history, above its first observation. None if no row looks like one."""
    if (top := _up_to_first_observation(rows, expected)) is None:
        return None
    *above, first = top
    days = [place for place, cell in enumerate(first.cells) if looks_like_date(cell)]
    block = _unmerged(_below_legend([row for row in above if row.filled and not is_observation(row.cells)]))
    widest = max((len(row.filled) for row in block), default=0)
    candidates = [row for row in block if len(row.filled) > widest / 2 or matches(row.cells, expected) > 1]
    header = max(
        candidates,
        key=lambda row: (
            matches(row.cells[1:], expected) > 0,
            len(row.cells) == len(first.cells),
            matches(row.cells, expected),
            is_description(row.cells, days),
        ),
        default=Line(0, [""] * len(first.cells)),
    )
    if not matches(header.cells, expected) and header.cells[0][:1].isdigit():
        header = Line(0, [""] * len(first.cells))  # it is an observation with a bad date
    height = next(
        place
        for place, row in enumerate(top)
        if row.number > header.number and row.filled and not is_description(row.cells, days)
    )
    remarks = [
        problem(file, row.number, _LOOKS_LIKE_A_ROW, None, row.text)
        if is_observation(row.cells) and any(looks_like_date(cell) for cell in row.cells[days[0] :][:1])
        else described(file, row)
        for row in top[:height]
        if row.filled and row.number != header.number
    ]
    others = [
        row.cells
        for row in block
        if len(row.cells) == len(header.cells)
        and row.number != header.number
        and row.number < top[height].number
        and (row.number > header.number or all(row.cells[1 : len(header.filled)]))
    ]
    return Heading(header, height, stack_tables(PROBLEMS, remarks), others)
