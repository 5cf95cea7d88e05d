import pyarrow as pa

from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.frames import from_arrow
from frtb_spark.lake.opening import lake_on
from frtb_spark.lake.tables import stamped


def test_each_append_to_a_catalogs_log_finds_its_own_version(spark, tmp_path):
    spark.sql(f"CREATE SCHEMA fresh LOCATION '{tmp_path}'")
    try:
        lake, written = lake_on(spark, "catalog:fresh"), []
        for run_id in ("first", "second"):
            row = build_table(schema_of("runs"), pa.table({"run_id": [run_id]}))
            version = lake.write("runs", stamped(from_arrow(spark, row), "runs", {}), [], run_id)
            written.append(run_id)
            assert sorted(lake.read("runs", version).toArrow()["run_id"].to_pylist()) == written
    finally:
        spark.sql("DROP SCHEMA fresh CASCADE")
