"""Parcels give back the rows that their kernel gave, on either engine."""

from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_batches
from frtb_spark.engine.parcels import gathered, pack, pack_several, packed, without_blanks
from frtb_spark.engine.versions import to_arrow
from frtb_spark.pipeline import whole_trades
from tests.support import on_engine

ROWS = pa.schema(
    [
        ("x", pa.int64()),
        ("rare", pa.string()),
        ("never", pa.list_(pa.date32())),
        ("flows", pa.list_(pa.float64())),
    ]
)
COUNT = 70_000  # several batches


@pytest.fixture
def cache():
    yield (cache := Cache())
    cache.release()


def widened(batch):
    x = batch["id"].to_pylist()
    rare = ["é" if number == 5 else None for number in x]
    return pa.table([x, rare, [None] * len(x), [[number / 2] for number in x]], schema=ROWS)


def numbers(spark, count=COUNT):
    return partial(map_batches, spark.range(count))


def test_columns_that_are_blank_in_some_or_all_parcels_come_back_blank(spark, cache):
    rows, none = pack_several(
        spark, numbers(spark), lambda batch: (widened(batch), ROWS.empty_table()), [ROWS, ROWS], cache
    )
    assert (rows.count, rows.filled, none.count) == (COUNT, {"x", "rare", "flows"}, 0)
    for frame in (rows.frame(), (none + rows).frame(cache)):
        assert to_arrow(frame).cast(ROWS).sort_by("x") == widened(pa.table({"id": range(COUNT)}))
    assert to_arrow(none.frame()).cast(ROWS) == ROWS.empty_table()


def test_added_parcels_have_the_rows_of_both_and_take_constants(spark, cache):
    few, more = (pack(spark, numbers(spark, count), widened, ROWS, cache) for count in (2, 7))
    schema = pa.schema([("as_of", pa.date32()), *ROWS])
    rows = to_arrow((few + more).with_constants(schema, {"as_of": date(2024, 1, 16)}).frame())
    assert sorted(rows["x"].to_pylist()) == [0, 0, 1, 1, 2, 3, 4, 5, 6]
    assert rows["rare"].drop_null().to_pylist() == ["é"]
    assert set(rows["as_of"].to_pylist()) == {date(2024, 1, 16)}


def test_a_long_parcel_is_cut_between_trades(monkeypatch):
    monkeypatch.setattr(whole_trades, "_LEGS_PER_CALL", 50)
    trade = np.random.default_rng(1).integers(40, size=400)
    pieces = [
        set(piece["trade_id"].to_pylist()) for piece in whole_trades._pieces(pa.table({"trade_id": trade}))
    ]
    assert len(pieces) >= 8
    assert sorted(number for piece in pieces for number in piece) == list(range(40))


@on_engine("embedded", "only it keeps parcels in files")
def test_a_deleted_parcel_is_an_error_and_not_fewer_rows(spark, cache):
    rows = pack(spark, partial(map_batches, from_arrow(spark, pa.table({"id": [1]}))), widened, ROWS, cache)
    cache.release()
    with pytest.raises(Exception, match="was deleted while it was in use"):
        rows.frame().count()


def test_only_an_unchanged_frame_leads_back_to_its_parcels(spark, cache):
    rows = pack(spark, numbers(spark, 7), widened, ROWS, cache)
    frame = rows.frame()
    fewer = frame.filter("x > 1")
    assert packed(frame).table().sort_by("x") == widened(pa.table({"id": range(7)}))
    assert packed(fewer) is fewer
    assert without_blanks(fewer, frame, "x").columns == ["x", "rare", "flows"]
    assert without_blanks(fewer, frame, "never").columns == ROWS.names


def test_gathered_batches_keep_every_row_in_order():
    batches = [pa.table({"x": range(first, first + 3)}) for first in range(0, 15, 3)]
    assert [table["x"].to_pylist() for table in gathered(batches, 5)] == [
        [0, 1, 2, 3, 4, 5],
        [6, 7, 8, 9, 10, 11],
        [12, 13, 14],
    ]
