"""The one reader of a saved file, whatever it holds: it goes by the content, and not by the name."""

import gzip
import io
import zlib
from collections.abc import Collection

from frtb_spark.files import limits
from frtb_spark.files.delimited import read_delimited
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.text_format import TextFormat
from frtb_spark.files.workbook import read_workbook

_STEP_BYTES = 1 << 24


def _unpacked(content: bytes) -> bytes:
    most, parts = limits.unpacked_bytes(len(content), limits.TEXT_BYTES), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while parts.write(stream.read(_STEP_BYTES)):
                if parts.tell() > most:
                    raise UnreadableFile(
                        f"unpacks to more than {most:,} bytes, the limit for a file of its size: split it"
                    )
    except (OSError, EOFError, zlib.error) as error:
        raise UnreadableFile(f"is a damaged gzip file: {error}") from error
    return parts.getvalue()


def read_file(
    content: bytes,
    file: str,
    text_format: TextFormat,
    expected: Collection[str] = (),
    is_history: bool = False,
) -> RawRows:
    """Give a file's rows. `expected` names tell the header from titles. A history may have several."""
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableFile("is an .xls workbook, or has a password: save it as .xlsx or CSV")
    read = read_workbook if content.startswith(b"PK\x03\x04") else read_delimited
    return read(content, file, text_format, expected, is_history)
