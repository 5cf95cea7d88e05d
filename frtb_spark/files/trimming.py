"""Trimming a text column, without copying the cells of one that needs none."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Column

_SPACE = ord(" ")


def _is_trimmed(cells: pa.StringArray) -> bool:
    """Say whether the buffer surely holds these cells alone, in ASCII and with no white space around any."""
    _, offsets, content = cells.buffers()
    edges = np.frombuffer(offsets, np.int32, len(cells) + 1)
    # As signed bytes, all that is not ASCII is negative.
    text = np.frombuffer(content or b"", np.int8)
    if cells.offset or cells.null_count or (edges[0], edges[-1]) != (0, len(text)):
        return False  # Other bytes may lie around a slice or under a null, where searches would find them.
    lowest = text.min(initial=_SPACE + 1)
    if lowest != _SPACE:
        return bool(lowest > _SPACE)
    # An empty cell shows a neighbour's byte here, which at worst costs a needless trim.
    return all((text.take(places, mode="clip") != _SPACE).all() for places in (edges[:-1], edges[1:] - 1))


def _tidy_chunk(cells: pa.StringArray) -> pa.StringArray:
    if not len(cells):
        return cells
    if not _is_trimmed(cells):
        cells = pc.utf8_trim_whitespace(cells)
    has_text = pc.fill_null(pc.greater(pc.binary_length(cells), 0), False)
    if has_text.true_count == len(cells) - cells.null_count:
        return cells
    # Only the bitmap of filled cells is new: the text is shared.
    return pa.Array.from_buffers(pa.string(), len(cells), [has_text.buffers()[1], *cells.buffers()[1:]])


def trimmed_or_blank(column: Column) -> Column:
    """Give a text column without white space around its cells, and with null for each that is then empty."""
    if isinstance(column, pa.Array):
        return _tidy_chunk(column)
    return pa.chunked_array([_tidy_chunk(chunk) for chunk in column.chunks], pa.string())
