"""A table's expectations give the same verdicts on the driver, where few rows are tested, as on an engine."""

import pyarrow as pa

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import from_arrow
from frtb_spark.pipeline.ingest.expectations import validate


def test_the_driver_and_the_engine_fail_the_same_expectations(spark):
    cells = {
        "trade_id": ["A", "A", "B"],
        "desk": ["Rates", None, "Rates"],
        "type": ["cash"] * 3,
        "currency": ["USD"] * 3,
        "option_type": ["call", None, "straddle"],
        "leverage": [1.0, None, -1.0],
    }
    trades = build_table(schema_of("trades"), pa.table(cells))
    on_driver, on_engine = (
        validate("trades", rows, set(cells), may_be_empty=False).sort_by(
            [("column", "ascending"), ("expectation", "ascending")]
        )
        for rows in (trades, from_arrow(spark, trades))
    )
    assert on_driver == on_engine
    failed = [row["column"] for row in on_driver.to_pylist() if not row["success"]]
    assert failed == ["desk", "leverage", "option_type", "trade_id"]
