"""A delimited text file into columns of text, with each row's line number."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.csv import ConvertOptions, InvalidRow, ParseOptions, ReadOptions, read_csv

from frtb_spark.common.arrays import Ints, as_flags, stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files import limits
from frtb_spark.files.cells import TOTAL, is_like
from frtb_spark.files.decoding import as_utf8
from frtb_spark.files.headings import Heading, history_heading, is_observation, table_heading
from frtb_spark.files.raw import IS_A_TOTAL, Line, RawRows, UnreadableFile
from frtb_spark.files.text_format import TextFormat

_BLOCK_BYTES = 1 << 24
_OPEN_QUOTE = re.compile(rb'(^|[,;\t|])"[^"]*$')
_TALLEST_CELL = 40  # lines, in a header or a description


class Layout(NamedTuple):
    """What the top of a file says of the rows below it."""

    heading: Heading
    delimiter: str
    heading_bytes: int  # as UTF-8 with Unix line ends


def _top_rows(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Give the first rows, each with its line's number. A quoted cell may span a few lines."""
    stream = io.BytesIO(content)
    line_number = 1
    for row in islice(stream, limits.HEADING_ROWS):
        if row.count(b'"') % 2 and _OPEN_QUOTE.search(row):
            row += _rest_of_quoted_cell(stream)
        yield line_number, row
        line_number += row.count(b"\n")


def _rest_of_quoted_cell(stream: io.BytesIO) -> bytes:
    """Read on to the line that closes an open quote. Read nothing if no line nearby does."""
    start = stream.tell()
    lines = []
    for line in islice(stream, _TALLEST_CELL):
        lines.append(line)
        if line.count(b'"') % 2:
            return b"".join(lines)
    stream.seek(start)
    return b""


def _commonest_delimiter(row: bytes) -> str:
    outside_quotes = "".join(row.decode().split('"')[::2])
    return max(",;\t|", key=outside_quotes.count)


def _split_row(number: int, row: bytes, delimiter: str) -> Line:
    text = row.decode().rstrip("\n")
    if text.count(delimiter) > limits.COLUMNS:
        raise UnreadableFile(f"has more than {limits.COLUMNS:,} columns", number)
    if text.lower().strip('"').startswith("sep="):  # Excel's hint of the delimiter is no row.
        return Line(number, [])
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise UnreadableFile(
            f"has more than {limits.FIELD_CHARACTERS:,} characters in one field", number
        ) from None
    return Line(number, [cell.strip() for cell in cells])


def _delimiter_of_observations(content: bytes) -> str | None:
    """Find the delimiter that leaves a date beside a number, since a decimal comma can outnumber it."""
    for number, row in _top_rows(content):
        for delimiter in "\t;|,":
            if delimiter.encode() in row and is_observation(_split_row(number, row, delimiter).cells):
                return delimiter
    return None


def _heading_and_delimiter(
    content: bytes, file: str, expected: Collection[str], is_history: bool
) -> tuple[Heading, str]:
    delimiter = _delimiter_of_observations(content) if is_history else None
    if delimiter:
        rows = (_split_row(number, row, delimiter) for number, row in _top_rows(content))
        if heading := history_heading(rows, expected, file):
            return heading, delimiter
    rows = (_split_row(number, row, _commonest_delimiter(row)) for number, row in _top_rows(content))
    heading = table_heading(rows, expected, file)
    header = next(row for number, row in _top_rows(content) if number == heading.header.number)
    return heading, _commonest_delimiter(header)


def _why_misshapen(row: Line, fields: int, width: int) -> str:
    if fields < width and row.filled and is_like(TOTAL, row.filled[0]):
        return IS_A_TOTAL
    return f"has {fields} fields, but the header has {width}"


def _parse_body(
    body: pa.Buffer, width: int, delimiter: str, has_quotes: bool
) -> tuple[pa.Table, list[InvalidRow]]:
    """Give the rows of `width` fields as columns of text, and the misshapen rows apart."""
    names = [str(place) for place in range(width)]
    misshapen: list[InvalidRow] = []
    if not body.size:
        return pa.schema([(name, pa.string()) for name in names]).empty_table(), misshapen

    def set_aside(row: InvalidRow) -> str:
        misshapen.append(row)
        return "skip"

    def parse(*, is_strict: bool) -> pa.Table:
        return read_csv(
            body,
            # Arrow knows a misshapen row's number only when it reads on one thread.
            ReadOptions(column_names=names, use_threads=is_strict, block_size=_BLOCK_BYTES),
            ParseOptions(
                delimiter=delimiter,
                newlines_in_values=has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=None if is_strict else set_aside,
            ),
            ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )

    with suppress(pa.ArrowInvalid):
        return parse(is_strict=True), misshapen
    try:
        return parse(is_strict=False), misshapen
    except pa.ArrowInvalid as error:
        if "straddl" in str(error):  # Arrow's word for a row that is longer than a block
            reason = f"has a row of more than {_BLOCK_BYTES:,} bytes, or a quote that is not closed"
        else:
            reason = f"is not readable as CSV: {error}"
        raise UnreadableFile(reason) from error


def _line_numbers(
    cells: pa.Table, misshapen: list[InvalidRow], has_quotes: bool, first_line: int
) -> tuple[Ints, Ints]:
    """Give the first line of each parsed row, and of each misshapen one. A quoted value may span lines."""
    if not misshapen and not has_quotes:
        return np.arange(first_line, first_line + len(cells)), np.zeros(0, dtype=np.int64)
    skipped = np.zeros(len(cells) + len(misshapen), dtype=bool)
    skipped[[row.number - 1 for row in misshapen]] = True
    height = np.ones(len(skipped), dtype=np.int64)
    if has_quotes:
        height[~skipped] += sum(np.asarray(pc.count_substring(column, "\n")) for column in cells.columns)
        height[skipped] += np.array([row.text.count("\n") for row in misshapen], dtype=np.int64)
    lines = first_line + np.cumsum(height) - height
    return lines[~skipped], lines[skipped]


def _refuse_open_quote(
    cells: pa.Table, lines: Ints, misshapen: dict[int, InvalidRow], delimiter: str
) -> None:
    """Refuse a stray quote, which turns the rows below it into one value, so that they would be lost.

    `misshapen` is by line. One value that is closed may be a footnote of several lines.
    """
    swallowed_row = "\n" + f"[^\n]*[{delimiter}]" * (cells.num_columns - 1)
    suspects = {
        line: row.text for line, row in misshapen.items() if row.actual_columns > 1 or row.text.count('"') % 2
    }
    texts = [(column, lines) for column in cells.columns]
    texts.append((pa.array(suspects.values(), pa.string()), np.array(list(suspects), dtype=np.int64)))
    for column, its_lines in texts:
        has_swallowed = as_flags(pc.match_substring_regex(column, swallowed_row))
        if has_swallowed.any():
            line = int(its_lines[has_swallowed][0])
            raise UnreadableFile("has a quote that is not closed before the next row", line)


def layout_of(content: bytes, file: str, expected: Collection[str], is_history: bool) -> Layout:
    """Find the header and the delimiter of a file, whose top is given as `as_utf8` gives it."""
    heading, delimiter = _heading_and_delimiter(content, file, expected, is_history)
    return Layout(heading, delimiter, sum(len(row) for _, row in islice(_top_rows(content), heading.height)))


def rows_of_text(
    content: bytes, file: str, layout: Layout, warnings: list[pa.Table], lines_before: int = 0
) -> RawRows:
    """Give the rows of a whole file in UTF-8; or of a later piece of it, which has `lines_before`."""
    heading, delimiter = layout.heading, layout.delimiter
    width, body_start = len(heading.header.cells), 0 if lines_before else layout.heading_bytes
    has_quotes = content.find(b'"', body_start) >= 0
    cells, misshapen = _parse_body(pa.py_buffer(content)[body_start:], width, delimiter, has_quotes)
    first_line = lines_before + content.count(b"\n", 0, body_start) + 1
    lines, misshapen_lines = _line_numbers(cells, misshapen, has_quotes, first_line)
    misshapen_by_line = dict(zip(misshapen_lines.tolist(), misshapen, strict=True))
    if has_quotes:
        _refuse_open_quote(cells, lines, misshapen_by_line, delimiter)

    problems = [*warnings, heading.problems]
    misshapen_rows = []
    for line, row in misshapen_by_line.items():
        if row.text.strip(" \t\x1a" + delimiter):
            split_row = _split_row(line, row.text.replace("\n", " ").encode(), delimiter)
            misshapen_rows.append(split_row)
            reason = _why_misshapen(split_row, row.actual_columns, width)
            problems.append(problem(file, line, reason, None, row.text))
    return RawRows(
        file=file,
        header=heading.header.cells,
        header_line=heading.header.number or 1,
        columns=cells.columns,
        lines=lines,
        problems=stack_tables(PROBLEMS, problems),
        point_is_plain=delimiter == ",",
        other_headers=heading.other_headers,
        misshapen=misshapen_rows,
    )


def read_delimited(
    content: bytes,
    file: str,
    text_format: TextFormat,
    expected: Collection[str] = (),
    is_history: bool = False,
) -> RawRows:
    """Give the rows below a text file's header. The arguments are those of `read_file`."""
    content, warnings = as_utf8(content, file, text_format.encoding, is_history)
    return rows_of_text(content, file, layout_of(content, file, expected, is_history), warnings)
