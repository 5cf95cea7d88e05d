"""Grouping a large frame through temporary files, since Sail holds every group in memory at once."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import split_by
from frtb_spark.engine.scratch import deleted_in_use

_PILE = "_pile"
_MOST_PILES = 1021  # Groups whose keys hash alike share a pile, and are parted as it is read.
_PIECES = "pile long, file string, batch long"


class Piece(NamedTuple):
    """One record batch of an Arrow file, all of whose rows are of one pile."""

    file: str
    batch: int


def spill(frame: DataFrame, keys: Sequence[str], folder: Path) -> list[list[Piece]]:
    """Write a frame into `folder` now, and give its piles. All the rows of a group are in one pile."""

    def write(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in filter(len, batches):
            file, piles = str(folder / f"{uuid.uuid4().hex}.arrow"), []
            schema = batch.drop_columns([_PILE]).schema
            options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
            with pa.ipc.new_file(file, schema, options=options) as writer:
                for (pile,), rows in split_by(pa.Table.from_batches([batch]), _PILE):
                    for piece in rows.drop_columns(_PILE).to_batches():
                        writer.write_batch(piece)
                        piles.append(pile)
            yield pa.record_batch({"pile": piles, "file": [file] * len(piles), "batch": range(len(piles))})

    piled = frame.withColumn(_PILE, F.pmod(F.xxhash64(*keys), F.lit(_MOST_PILES)))
    pieces = piled.mapInArrow(write, _PIECES).toArrow()
    return [
        [Piece(*piece) for piece in zip(rows["file"].to_pylist(), rows["batch"].to_pylist(), strict=True)]
        for _, rows in split_by(pieces, "pile")
    ]


def _read(piece: Piece) -> pa.RecordBatch:
    try:
        with pa.OSFile(piece.file) as file:
            return pa.ipc.open_file(file).get_batch(piece.batch)
    except FileNotFoundError:
        raise deleted_in_use(piece.file) from None


def groups_in(pile: Sequence[Piece], keys: Sequence[str]) -> Iterator[pa.Table]:
    """Read a pile, and give the rows of each distinct `keys` in it."""
    rows = pa.Table.from_batches(map(_read, pile)).combine_chunks()
    if all(len(rows[key].unique()) == 1 for key in keys):
        yield rows
    else:
        yield from (group for _, group in split_by(rows, *keys))
