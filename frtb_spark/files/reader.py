"""The one reader of a saved file, whatever it holds: it goes by the content, and not by the name."""

import gzip
import io
import sys
import zlib
from collections.abc import Collection, Iterator
from typing import BinaryIO

from frtb_spark.files import limits
from frtb_spark.files.delimited import read_delimited
from frtb_spark.files.raw import RawRows, TooLargeToHold, UnreadableFile
from frtb_spark.files.text_format import TextFormat

_STEP_BYTES = 1 << 24
# Each kind of file opens with these bytes.
GZIP = b"\x1f\x8b"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"


def _gunzip(content: bytes) -> bytes:
    unpacked = io.BytesIO()
    for block in unpacked_blocks(io.BytesIO(content), len(content)):
        unpacked.write(block)
        if unpacked.tell() > limits.TEXT_BYTES:
            raise TooLargeToHold(f"unpacks to more than {limits.TEXT_BYTES:,} bytes")
    return unpacked.getvalue()


def unpacked_blocks(packed: BinaryIO, packed_bytes: int) -> Iterator[bytes]:
    """Give the content of a gzip file of that size, a block at a time."""
    most_bytes = limits.unpacked_bytes(packed_bytes, sys.maxsize)
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while block := stream.read(_STEP_BYTES):
                yield block
                if stream.tell() > most_bytes:
                    raise UnreadableFile(
                        f"unpacks to more than {most_bytes:,} bytes, "
                        "the limit for a file of its size: split it"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise UnreadableFile(f"is a damaged gzip file: {error}") from error


def is_plain_text(opening: bytes) -> bool:
    """Say whether a file that opens with these bytes is neither packed nor a workbook."""
    return not opening.startswith((GZIP, _OLD_OFFICE, _ZIP))


def read_file(
    content: bytes,
    file: str,
    text_format: TextFormat,
    expected: Collection[str] = (),
    is_history: bool = False,
) -> RawRows:
    """Give the rows below a file's header, or raise `UnreadableFile`.

    `file` is its name in messages. The `expected` column names tell the header from titles. A history is
    a file of dated numbers, and may have several header rows.
    """
    if content.startswith(GZIP):
        content = _gunzip(content)
    if content.startswith(_OLD_OFFICE):
        raise UnreadableFile("is an .xls workbook, or has a password: save it as .xlsx or CSV")
    if content.startswith(_ZIP):
        from frtb_spark.files.workbook.reader import read_workbook  # Few commands need it.

        return read_workbook(content, file, text_format, expected, is_history)
    return read_delimited(content, file, text_format, expected, is_history)
