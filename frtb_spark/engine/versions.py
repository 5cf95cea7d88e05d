"""What differs between Spark 3.5, 4.0 and 4.1. The rest of the package calls these, and tests no version."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyspark
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import to_arrow_schema

from frtb_spark.common.arrays import split_by
from frtb_spark.common.errors import SetupError

SPARK_LINE = ".".join(pyspark.__version__.split(".")[:2])
HAS_ARROW_TABLES = SPARK_LINE != "3.5"  # `toArrow`, `applyInArrow`, and a frame made from a table
_DELTA_BY_LINE = {
    "3.5": ("delta-spark_2.12", "3.3.3"),
    "4.0": ("delta-spark_2.13", "4.0.1"),
    "4.1": ("delta-spark_4.1_2.13", "4.4.1"),
}


def delta_artifact() -> tuple[str, str]:
    """Give the name and the version of the Delta jar that a local session takes."""
    if SPARK_LINE not in _DELTA_BY_LINE:
        raise SetupError(
            f"frtb starts Spark {', '.join(_DELTA_BY_LINE)}, and pyspark is {pyspark.__version__}"
        )
    return _DELTA_BY_LINE[SPARK_LINE]


def error_condition(error: PySparkException) -> str | None:
    """Give the name of a Spark error's kind, such as PATH_NOT_FOUND."""
    return error.getErrorClass() if SPARK_LINE == "3.5" else error.getCondition()


def to_arrow(frame: DataFrame) -> pa.Table:
    """Bring a frame to the driver. On Spark 3.5 its batches come as cells of bytes."""
    if HAS_ARROW_TABLES:
        return frame.toArrow()
    schema = to_arrow_schema(frame.schema)

    def packed(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            content = batch.rename_columns(schema.names).cast(schema).serialize().to_pybytes()
            yield pa.record_batch({"batch": [content]})

    cells = frame.mapInArrow(packed, "batch binary").collect()
    return pa.Table.from_batches(
        [pa.ipc.read_record_batch(pa.py_buffer(row[0]), schema) for row in cells], schema
    )


def sorted_groups(batches: Iterable[pa.RecordBatch], keys: Sequence[str]) -> Iterator[pa.Table]:
    """Give the rows of each distinct `keys`, from batches in which a group's rows follow each other."""
    open_key: tuple[object, ...] = ()  # of the group that the next batch may continue
    open_parts: list[pa.Table] = []
    for batch in filter(len, batches):
        last_key = tuple(batch[key][-1].as_py() for key in keys)
        groups = dict(split_by(pa.Table.from_batches([batch]), *keys))
        if open_key in groups:
            open_parts.append(groups.pop(open_key))
        if open_key != last_key:
            if open_parts:
                yield pa.concat_tables(open_parts)
            open_key, open_parts = last_key, [groups.pop(last_key)]
        yield from groups.values()
    if open_parts:
        yield pa.concat_tables(open_parts)
