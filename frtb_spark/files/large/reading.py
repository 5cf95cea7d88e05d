"""Reading a text file of any size: by many tasks where it can be cut, and else as a stream by one."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.locations import Location
from frtb_spark.common.problems import PROBLEMS
from frtb_spark.files import limits
from frtb_spark.files.decoding import detect_encoding
from frtb_spark.files.large.cutting import WINDOW_BYTES, row_end, whole_rows
from frtb_spark.files.large.pieces import PiecedFile, PieceSurvey
from frtb_spark.files.raw import RawRows, TooLargeToHold, UnreadableFile
from frtb_spark.files.reader import GZIP, is_plain_text, read_file, unpacked_blocks
from frtb_spark.files.text_format import Reading

_TOP_BYTES = 2**24  # The header is among these.
_MARKS = '\n\r",;\t|'  # A file can be cut as bytes only if its encoding writes these as ASCII does.
# It makes each of some calls, perhaps on a task of its own, and gives their outcomes in order.
CallAll = Callable[[Sequence[Callable[[], PieceSurvey]]], Sequence[PieceSurvey]]


class TextPiece(NamedTuple):
    """Some whole rows of a file, which one task can read by itself."""

    file: Location
    span: tuple[int, int]  # in bytes
    whole: PiecedFile
    number: int

    def read(self) -> RawRows:
        """Give the piece's rows, beside the file's witnesses."""
        return self.whole.read(_bytes_at(self.file, *self.span), self.number)


def is_large(file: Location) -> bool:
    """Say whether a text file is worth several tasks."""
    return file.stat().st_size >= 2 * limits.PIECE_BYTES


def _bytes_at(file: Location, start: int, end: int) -> bytes:
    with file.open("rb") as stream:
        stream.seek(start)
        return stream.read(end - start)


def _can_be_cut(encoding: str) -> bool:
    return _MARKS.encode(encoding).endswith(_MARKS.encode()) and "2022" not in encoding


def _settled_encoding(top: bytes, reading: Reading) -> str | None:
    """Give the encoding of every piece, since only the first has a byte-order mark. None leaves a guess."""
    encoding = detect_encoding(top, reading.text_format.encoding)
    return reading.text_format.encoding if encoding == "utf-8" else encoding


def _survey(file: Location, span: tuple[int, int], whole: PiecedFile) -> PieceSurvey:
    return whole.survey(_bytes_at(file, *span), is_first=span[0] == 0)


def text_pieces(file: Location, name: str, reading: Reading, call_all: CallAll) -> list[TextPiece]:
    """Cut a large file into pieces and survey them. Give none if one task must read it all."""
    size, step = file.stat().st_size, limits.PIECE_BYTES
    top = _bytes_at(file, 0, min(_TOP_BYTES, step))
    encoding = _settled_encoding(top, reading)
    if not is_plain_text(top) or not _can_be_cut(encoding or "utf-8"):
        return []
    try:
        whole = PiecedFile.with_top(top, name, reading, encoding)
    except UnreadableFile:
        return []  # That task names the fault.
    cuts = {0, size}
    for start in range(step, size - step // 2, step):
        window = _bytes_at(file, start, start + min(WINDOW_BYTES, step // 2))
        if (end := row_end(window, whole.layout.delimiter)) is not None:
            cuts.add(start + end)
    spans = list(pairwise(sorted(cuts)))
    surveys = call_all([partial(_survey, file, span, whole) for span in spans])
    if size <= limits.TEXT_BYTES and any(survey.may_have_totals for survey in surveys):
        return []
    whole = whole.after(surveys)
    return [TextPiece(file, span, whole, number) for number, span in enumerate(spans)]


def _blocks(file: Location) -> Iterator[bytes]:
    with file.open("rb") as stream:
        is_packed = stream.read(len(GZIP)) == GZIP
        stream.seek(0)
        if is_packed:
            yield from unpacked_blocks(stream, file.stat().st_size)
        else:
            yield from iter(partial(stream.read, _TOP_BYTES), b"")


def _recoded(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from (text.encode() for text in codecs.iterdecode(blocks, encoding))
    except UnicodeDecodeError:
        raise UnreadableFile(f"is not {encoding} text: set text.encoding, such as cp1250") from None


def _streamed(
    file: Location, name: str, reading: Reading
) -> tuple[PiecedFile, Callable[[], Iterator[bytes]]]:
    """Give a file as its top shows it, and the means to go through its pieces."""
    encoding = _settled_encoding(next(_blocks(file)), reading)
    wide_encoding = encoding if encoding and not _can_be_cut(encoding) else None

    def blocks() -> Iterator[bytes]:
        return _recoded(_blocks(file), wide_encoding) if wide_encoding else _blocks(file)

    whole = PiecedFile.with_top(next(blocks()), name, reading, "utf-8" if wide_encoding else encoding)
    return whole, lambda: whole_rows(blocks(), whole.layout.delimiter, limits.PIECE_BYTES)


def _read_at_once(file: Location, name: str, reading: Reading) -> RawRows | None:
    if file.stat().st_size <= limits.TEXT_BYTES or _bytes_at(file, 0, 2) == b"PK":
        with suppress(TooLargeToHold):
            return read_file(file.read_bytes(), name, *reading)
    return None


def _in_two_passes(file: Location, name: str, reading: Reading) -> Iterator[RawRows]:
    whole, pieces = _streamed(file, name, reading)
    whole = whole.after([whole.survey(piece, is_first=not number) for number, piece in enumerate(pieces())])
    return (whole.read(piece, number) for number, piece in enumerate(pieces()))


def parts_of_text(file: Location, name: str, reading: Reading) -> Iterable[RawRows]:
    """Give a file's rows: all at once, or if that is too much to hold, piece by piece."""
    rows = _read_at_once(file, name, reading)
    return [rows] if rows else _in_two_passes(file, name, reading)


def all_of_text(file: Location, name: str, reading: Reading) -> RawRows:
    """Give all of a file's rows in this process, however large it is."""
    if rows := _read_at_once(file, name, reading):
        return rows
    parts = list(_in_two_passes(file, name, reading))
    own_rows = [part.keeping(part.are_own(part.lines)) for part in parts]
    columns = [
        pa.chunked_array([chunk for column in same for chunk in column.chunks], pa.string())
        for same in zip(*(part.columns for part in own_rows), strict=True)
    ]
    rows = parts[0].with_cells(
        columns, stack_tables(PROBLEMS, (part.own_part(part.problems) for part in parts))
    )
    rows.lines, rows.own_lines = np.concatenate([part.lines for part in own_rows]), None
    rows.misshapen = [row for part in parts for row in part.misshapen]
    return rows
