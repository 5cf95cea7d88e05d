"""A delimited text file into columns of text, with each row's line number."""

import codecs
import csv
import gzip
import io
import zlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.common.arrays import Ints, flags, stacked
from frtb_spark.inputs.problems import PROBLEMS, problem
from frtb_spark.inputs.raw import RawRows, UnreadableFile
from frtb_spark.inputs.settings import TextFormat

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLOCK_BYTES = 1 << 24


def _as_utf8(content: bytes, encoding: str | None) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.decompress(content)
        except (OSError, EOFError, zlib.error) as error:
            raise UnreadableFile(f"is a damaged gzip file: {error}") from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UnreadableFile("is a workbook or an archive: save it as CSV")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding or "utf-8")
    if encoding != "utf-8" or not content.isascii():
        try:
            content = content.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise UnreadableFile(
                f"is not {encoding} text: set text.encoding, such as cp1252", line
            ) from error
    if b"\0" in content:
        raise UnreadableFile("holds NUL bytes: if it is text, set text.encoding, such as utf-16-le")
    return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _header(content: bytes) -> tuple[list[str], str, int, int]:
    """The header's names, the delimiter, the header's line, and the offset of the rows below it."""
    stream = io.BytesIO(content)
    for number, line in enumerate(stream, start=1):
        text = line.decode().rstrip("\n")
        if text.strip(" \t,;|") and not text.lower().startswith("sep="):
            unquoted = "".join(text.split('"')[::2])
            delimiter = max(",;\t|", key=unquoted.count)
            try:
                names = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise UnreadableFile(f"has no readable header: {error}", number) from error
            return [name.strip() for name in names], delimiter, number, stream.tell()
    raise UnreadableFile("is empty")


def _parse(body: pa.Buffer, width: int, delimiter: str, misshapen: list[Any] | None) -> pa.Table:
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
            newlines_in_values=True,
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


def read_delimited(content: bytes, file: str, text_format: TextFormat) -> RawRows:
    content = _as_utf8(content, text_format.encoding)
    header, delimiter, header_line, offset = _header(content)
    body = pa.py_buffer(content)[offset:]
    misshapen: list[Any] = []
    try:
        cells = _parse(body, len(header), delimiter, None)
    except pa.ArrowInvalid:
        try:
            cells = _parse(body, len(header), delimiter, misshapen)
        except pa.ArrowInvalid as error:
            raise UnreadableFile(f"is not readable as CSV: {error}") from error
    has_quotes = content.find(b'"', offset) >= 0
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
    return RawRows(file, header, header_line, cells.columns, lines, stacked(PROBLEMS, problems))
