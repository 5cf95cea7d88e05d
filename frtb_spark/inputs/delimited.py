"""A delimited text file into columns of text, with each row's line number."""

import codecs
import csv
import io
import re
from collections.abc import Collection
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.common.arrays import Ints, flags, stacked
from frtb_spark.inputs import limits
from frtb_spark.inputs.problems import PROBLEMS, problem
from frtb_spark.inputs.raw import TITLE_ROWS, RawRows, UnreadableFile, header_place
from frtb_spark.inputs.settings import TextFormat

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLOCK_BYTES = 1 << 24


def _encoding(content: bytes, given: str | None) -> str:
    marked = (name for mark, name in _MARKS if content.startswith(mark))
    # With no mark, UTF-16 shows in the zero byte beside each letter of the header.
    unmarked = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(
        (content[:8:2] == bytes(4), content[1:8:2] == bytes(4))
    )
    return next(marked, given or unmarked or "utf-8")


def _as_utf8(content: bytes, file: str, given: str | None) -> tuple[bytes, list[pa.Table]]:
    encoding, warnings = _encoding(content, given), []
    if encoding != "utf-8" or not content.isascii():
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            # Part of a file in UTF-8 means damage, or two files joined: one name would be read two ways.
            is_legacy = encoding == "utf-8" and not given and content.decode(errors="ignore").isascii()
            text = content.decode("cp1252", errors="replace")
            # No Western word has four accented letters in a row, and other scripts do.
            if not is_legacy or re.search("\ufffd|[^\x00-\x7f]{4}", text):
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


def _cells(line: bytes, number: int) -> tuple[list[str], str]:
    """A line's fields, by the delimiter that it has most of."""
    text = line.decode().rstrip("\n")
    delimiter = max(",;\t|", key="".join(text.split('"')[::2]).count)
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
    return cells, delimiter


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
        if (hit := flags(pc.match_substring_regex(column, swallowed_row))).any():
            raise UnreadableFile("has a quote that is not closed before the next row", int(lines[hit][0]))


def read_delimited(
    content: bytes, file: str, text_format: TextFormat, expected: Collection[str] = ()
) -> RawRows:
    content, warnings = _as_utf8(content, file, text_format.encoding)
    top = list(islice(io.BytesIO(content), TITLE_ROWS))
    rows = [_cells(line, number) for number, line in enumerate(top, start=1)]
    place, titles = header_place([cells for cells, _ in rows], expected, file)
    header, delimiter = [name.strip() for name in rows[place][0]], rows[place][1]
    header_line, offset = place + 1, sum(map(len, top[: place + 1]))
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
    lines, misshapen_lines = _line_numbers(cells, misshapen, has_quotes, header_line + 1)
    if has_quotes:
        _refuse_open_quote(cells, lines, delimiter)
    problems = (
        problem(
            file,
            int(line),
            f"has {row.actual_columns} fields, but the header has {len(header)}",
            None,
            row.text,
        )
        for row, line in zip(misshapen, misshapen_lines, strict=True)
        if row.text.strip(" \t\x1a" + delimiter)
    )
    return RawRows(
        file,
        header,
        header_line,
        cells.columns,
        lines,
        stacked(PROBLEMS, [*warnings, titles, *problems]),
        delimiter == ",",
    )
