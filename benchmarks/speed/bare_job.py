"""The least that Spark and Delta can do: read some CSV files, and write so many of their rows to one table.

Arguments: the table, the rows, then the files. With no files, it is a session that writes one row.
"""

import sys

from pyspark.sql import functions as F

from frtb_spark.engine.session import small_profile, spark_session


def main(table: str, rows: int, files: list[str]) -> None:
    """Read every file, and write about `rows` rows made from the last one to a Delta table."""
    with spark_session(None, {} if files else small_profile()) as spark:
        frame = spark.range(1)
        for file in files:  # the last one is written
            frame = spark.read.csv(file, header=True)
            frame.write.format("noop").mode("overwrite").save()
        if files:
            copies = F.explode(F.sequence(F.lit(1), F.lit(max(round(rows / frame.count()), 1))))
            frame = frame.select(*frame.columns[:12], copies.alias("copy"))
        frame.write.format("delta").save(table)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3:])
