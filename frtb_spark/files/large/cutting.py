"""Finding where a row ends in the middle of a file, though a quoted cell may hold line ends."""

import re
from collections.abc import Iterable, Iterator

from frtb_spark.files import limits

WINDOW_BYTES = 2**22  # A row's end is looked for among so many.
_LINE_END = rb"(?:\r\n|\n|\r(?=[^\n]))"
_LONGEST_CELL = 4 * limits.FIELD_CHARACTERS  # in bytes
_TO_CLOSING_QUOTE = rb'(?:[^"]++|"")*+"'


def _row_ends(
    window: bytes, start: int, first_row: re.Pattern[bytes], row: re.Pattern[bytes]
) -> Iterator[int]:
    found = first_row.match(window, start)
    while found:
        yield found.end()
        found = row.match(window, found.end())


def row_end(window: bytes, delimiter: str) -> int | None:
    """Give a place in `window` at which a row surely ends, wherever in a file it starts; or None.

    A line end is either a row's or inside quotes. Both readings are followed until they agree on a row's end.
    """
    if not (line_end := re.search(_LINE_END, window)):
        return None
    start = line_end.end()
    plain = rb"[^%s\r\n]*+" % re.escape(delimiter.encode())
    cell = rb'(?:"%s|(?!"))%s' % (_TO_CLOSING_QUOTE, plain)
    other_cells = rb"(?:%s%s)*+%s" % (re.escape(delimiter.encode()), cell, _LINE_END)
    closing = re.compile(_TO_CLOSING_QUOTE).match(window, start, start + _LONGEST_CELL)
    if not closing:
        return start if len(window) >= start + _LONGEST_CELL else None
    row = re.compile(cell + other_cells)
    if_outside = _row_ends(window, start, row, row)
    if_inside = _row_ends(window, start, re.compile(_TO_CLOSING_QUOTE + plain + other_cells), row)
    outside, inside = start, next(if_inside, None)
    while inside is not None and inside != outside:
        if inside < outside:
            inside = next(if_inside, None)
        elif (following := next(if_outside, None)) is None:
            return None
        else:
            outside = following
    return inside


def whole_rows(blocks: Iterable[bytes], delimiter: str, piece_bytes: int) -> Iterator[bytes]:
    """Cut a stream into pieces of about `piece_bytes`, each of which ends with a row."""
    held, search_from = bytearray(), piece_bytes
    for block in blocks:
        held += block
        while len(held) >= search_from + piece_bytes // 2:  # The last piece keeps all the footnotes.
            if (end := row_end(bytes(held[search_from : search_from + WINDOW_BYTES]), delimiter)) is None:
                search_from += piece_bytes
            else:
                yield bytes(held[: search_from + end])
                del held[: search_from + end]
                search_from = piece_bytes
    if held:
        yield bytes(held)
