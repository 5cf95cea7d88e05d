"""A delimited text file into columns of text, with each row's line number."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.common.arrays import Ints, as_flags, stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.files import limits
from frtb_spark.files.cells import TOTAL, is_like
from frtb_spark.files.headings import Heading, history_heading, is_observation, table_heading
from frtb_spark.files.raw import IS_A_TOTAL, Line, RawRows, UnreadableFile
from frtb_spark.files.text_format import TextFormat

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLOCK_BYTES = 1 << 24
_OPEN_QUOTE = re.compile(rb'(^|[,;\t|])"[^"]*$')
_TALLEST_CELL = 40  # lines, in a header or a description


def _encoding(content: bytes, given: str | None) -> str:
    marked = (name for mark, name in _MARKS if content.startswith(mark))
    # With no mark, UTF-16 shows in the zero byte beside each letter of the header.
    unmarked = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(
        (content[:8:2] == bytes(4), content[1:8:2] == bytes(4))
    )
    return next(marked, given or unmarked or "utf-8")


def _as_utf8(content: bytes, file: str, given: str | None, is_history: bool) -> tuple[bytes, list[pa.Table]]:
    encoding, warnings = _encoding(content, given), []
    if encoding != "utf-8" or not content.isascii():
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            # Part of a file in UTF-8 means damage, or two files joined: one name would be read two ways.
            is_legacy = encoding == "utf-8" and not given and content.decode(errors="ignore").isascii()
            text = content.decode("cp1252", errors="replace")
            # What follows a history's last digit is a footnote, whose script does not matter.
            has_foreign_footnote = is_history and not re.search(rb"\d", content[error.start :])
            # No Western word has four accented letters in a row, and other scripts do.
            is_foreign = not is_legacy or re.search("\ufffd|[^\x00-\x7f]{4}", text)
            if is_foreign and not (has_foreign_footnote and encoding == "utf-8"):
                raise UnreadableFile(
                    f"is not {encoding} text: set text.encoding, such as cp1250", line
                ) from error
            reason = "is not UTF-8, and was read as Windows-1252: for another code page, set text.encoding"
            warnings.append(problem(file, line, reason, warning=True))
        content = text.encode()
    if b"\0" in content:
        raise UnreadableFile("holds NUL bytes: if it is text, set text.encoding, such as utf-16-le")
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content
    return content.removesuffix(b"\x1a"), warnings


def _top_rows(content: bytes) -> Iterator[tuple[int, bytes]]:
    """The first rows, each with its line's number. A quoted cell may span a few lines."""
    stream, number = io.BytesIO(content), 1
    for _ in range(limits.HEADING_ROWS):
        if not (row := stream.readline()):
            return
        if row.count(b'"') % 2 and _OPEN_QUOTE.search(row):
            start, below = stream.tell(), list(islice(stream, _TALLEST_CELL))
            height = next((n for n, line in enumerate(below, start=1) if line.count(b'"') % 2), 0)
            rest = b"".join(below[:height])
            stream.seek(start + len(rest))
            row += rest
        yield number, row
        number += row.count(b"\n")


def _commonest_delimiter(row: bytes) -> str:
    return max(",;\t|", key="".join(row.decode().split('"')[::2]).count)


def _split(number: int, row: bytes, delimiter: str) -> Line:
    text = row.decode().rstrip("\n")
    if text.count(delimiter) > limits.COLUMNS:
        raise UnreadableFile(f"has more than {limits.COLUMNS:,} columns", number)
    try:
        cells = (
            []
            if text.lower().strip('"').startswith("sep=")
            else next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        )
    except csv.Error:
        raise UnreadableFile(
            f"has more than {limits.FIELD_CHARACTERS:,} characters in one field", number
        ) from None
    return Line(number, [cell.strip() for cell in cells])


def _delimiter_of_observations(content: bytes) -> str | None:
    """A decimal comma can outnumber the delimiter, so it is the one that leaves a date beside a number."""
    for number, row in _top_rows(content):
        for delimiter in "\t;|,":
            if delimiter.encode() in row and is_observation(_split(number, row, delimiter).cells):
                return delimiter
    return None


def _heading(content: bytes, file: str, expected: Collection[str], is_history: bool) -> tuple[Heading, str]:
    if is_history and (delimiter := _delimiter_of_observations(content)):
        rows = (_split(number, row, delimiter) for number, row in _top_rows(content))
        if heading := history_heading(rows, expected, file):
            return heading, delimiter
    rows = (_split(number, row, _commonest_delimiter(row)) for number, row in _top_rows(content))
    heading = table_heading(rows, expected, file)
    header = next(row for number, row in _top_rows(content) if number == heading.header.number)
    return heading, _commonest_delimiter(header)


def _why_misshapen(row: Line, fields: int, width: int) -> str:
    if fields < width and row.filled and is_like(TOTAL, row.filled[0]):
        return IS_A_TOTAL
    return f"has {fields} fields, but the header has {width}"


def _parse(
    body: pa.Buffer, width: int, delimiter: str, has_quotes: bool, misshapen: list[Any] | None
) -> pa.Table:
    def set_aside(row: Any) -> str:
        assert misshapen is not None
        misshapen.append(row)
        return "skip"

    names = [str(place) for place in range(width)]
    if not body.size:
        return pa.schema([(name, pa.string()) for name in names]).empty_table()
    return pyarrow.csv.read_csv(
        body,
        # Arrow knows a misshapen row's number only when it reads on one thread.
        pyarrow.csv.ReadOptions(column_names=names, use_threads=misshapen is None, block_size=_BLOCK_BYTES),
        pyarrow.csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=has_quotes,
            ignore_empty_lines=False,
            invalid_row_handler=None if misshapen is None else set_aside,
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )


def _line_numbers(cells: pa.Table, misshapen: list[Any], has_quotes: bool, first: int) -> tuple[Ints, Ints]:
    """The first lines of the parsed rows, and of the misshapen ones. A quoted value may span lines."""
    skipped = np.zeros(len(cells) + len(misshapen), dtype=bool)
    skipped[[row.number - 1 for row in misshapen]] = True
    height = np.ones(len(skipped), dtype=np.int64)
    if has_quotes:
        height[~skipped] += sum(np.asarray(pc.count_substring(column, "\n")) for column in cells.columns)
        height[skipped] += np.array([row.text.count("\n") for row in misshapen], dtype=np.int64)
    lines = first + np.cumsum(height) - height
    return lines[~skipped], lines[skipped]


def _refuse_open_quote(cells: pa.Table, lines: Ints, delimiter: str) -> None:
    """A stray quote turns the rows below it into one value. Refuse that, or they would be lost."""
    swallowed_row = "\n" + f"[^\n]*[{delimiter}]" * (cells.num_columns - 1)
    for column in cells.columns:
        if (hit := as_flags(pc.match_substring_regex(column, swallowed_row))).any():
            raise UnreadableFile("has a quote that is not closed before the next row", int(lines[hit][0]))


def read_delimited(
    content: bytes,
    file: str,
    text_format: TextFormat,
    expected: Collection[str] = (),
    is_history: bool = False,
) -> RawRows:
    """Give the rows below a text file's header."""
    content, warnings = _as_utf8(content, file, text_format.encoding, is_history)
    heading, delimiter = _heading(content, file, expected, is_history)
    header = heading.header.cells
    offset = sum(len(row) for _, row in islice(_top_rows(content), heading.height))
    body, has_quotes = pa.py_buffer(content)[offset:], content.find(b'"', offset) >= 0
    misshapen: list[Any] = []
    try:
        cells = _parse(body, len(header), delimiter, has_quotes, None)
    except pa.ArrowInvalid:
        try:
            cells = _parse(body, len(header), delimiter, has_quotes, misshapen)
        except pa.ArrowInvalid as error:
            too_long = f"has a row of more than {_BLOCK_BYTES:,} bytes, or a quote that is not closed"
            raise UnreadableFile(
                too_long if "straddl" in str(error) else f"is not readable as CSV: {error}"
            ) from error
    lines, misshapen_lines = _line_numbers(cells, misshapen, has_quotes, content.count(b"\n", 0, offset) + 1)
    if has_quotes:
        _refuse_open_quote(cells, lines, delimiter)
    odd_rows, problems = [], [*warnings, heading.problems]
    for row, line in zip(misshapen, misshapen_lines.tolist(), strict=True):
        if row.text.strip(" \t\x1a" + delimiter):
            odd_rows.append(_split(line, row.text.replace("\n", " ").encode(), delimiter))
            reason = _why_misshapen(odd_rows[-1], row.actual_columns, len(header))
            problems.append(problem(file, line, reason, None, row.text))
    return RawRows(
        file,
        header,
        heading.header.number or 1,
        cells.columns,
        lines,
        stack_tables(PROBLEMS, problems),
        delimiter == ",",
        heading.other_headers,
        odd_rows,
    )
