"""Bounds on input, far above real use. They turn a runaway file into a quick refusal.

See docs/reference/inputs.md.
"""

FIELD_CHARACTERS = 10_000
COLUMNS = 50_000
HEADING_ROWS = 2_000  # the header is among these
TEXT_BYTES = 2**31 - 1  # that are parsed at once, since Arrow counts a column's bytes in 32 bits
PIECE_BYTES = 2**26  # A text file of twice as many is read in pieces of about this size.
WORKBOOK_BYTES = 2**29  # unpacked
WORKBOOK_CELLS = 50_000_000
PACKING_RATIO = 500  # real files shrink some 5 to 50 times
ALWAYS_UNPACKED_BYTES = 2**26


def unpacked_bytes(packed: int, most: int) -> int:
    """Give the size to which a file of `packed` bytes may unpack. It is never above `most`."""
    return min(max(PACKING_RATIO * packed, ALWAYS_UNPACKED_BYTES), most)
