"""A text file's bytes, in whatever encoding and with whatever line ends, into plain UTF-8."""

import codecs
import re

import pyarrow as pa

from frtb_spark.common.problems import problem
from frtb_spark.files.raw import UnreadableFile

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_END_OF_FILE = b"\x1a"  # as DOS marks it


def detect_encoding(content: bytes, stated_encoding: str | None) -> str:
    """Name the encoding that a file's first bytes show, or else the stated one, or else UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    if stated_encoding:
        return stated_encoding
    # With no mark, UTF-16 shows in the zero byte beside each letter of the header.
    even_bytes_are_zero = content[:8:2] == bytes(4)
    odd_bytes_are_zero = content[1:8:2] == bytes(4)
    if even_bytes_are_zero == odd_bytes_are_zero:
        return "utf-8"
    return "utf-16-be" if even_bytes_are_zero else "utf-16-le"


def _is_windows_1252(content: bytes) -> bool:
    """Say whether bytes that are not UTF-8 read as Western text."""
    # Part of a file in UTF-8 means damage, or two files joined: one name would be read two ways.
    if not content.decode(errors="ignore").isascii():
        return False
    # No Western word has four accented letters in a row, and other scripts do.
    return not re.search("\ufffd|[^\x00-\x7f]{4}", content.decode("cp1252", errors="replace"))


def _decode(
    content: bytes, file: str, stated_encoding: str | None, is_history: bool, first_line: int
) -> tuple[bytes, list[pa.Table]]:
    encoding = detect_encoding(content, stated_encoding)
    if encoding == "utf-8" and content.isascii():
        return content, []
    try:
        return content.decode(encoding).encode(), []
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + first_line
        is_western = encoding == "utf-8" and not stated_encoding and _is_windows_1252(content)
        # What follows a history's last digit is a footnote, whose script does not matter.
        is_in_footnote = encoding == "utf-8" and is_history and not re.search(rb"\d", content[error.start :])
        if not (is_western or is_in_footnote):
            raise UnreadableFile(
                f"is not {encoding} text: set text.encoding, such as cp1250", line
            ) from error
        reason = "is not UTF-8, and was read as Windows-1252: for another code page, set text.encoding"
        warning = problem(file, line, reason, warning=True)
        return content.decode("cp1252", errors="replace").encode(), [warning]


def as_utf8(
    content: bytes, file: str, stated_encoding: str | None, is_history: bool, first_line: int = 1
) -> tuple[bytes, list[pa.Table]]:
    """Give a file as UTF-8 with Unix line ends, and a warning if its encoding was a guess."""
    content, warnings = _decode(content, file, stated_encoding, is_history, first_line)
    if b"\0" in content:
        raise UnreadableFile("holds NUL bytes: if it is text, set text.encoding, such as utf-16-le")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(_END_OF_FILE), warnings
