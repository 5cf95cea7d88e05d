"""What is still to be filled in, where an ingest has stopped short of the book.

A new folder lacks much at once, and its owner should not learn of it one check at a time.
"""

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import is_filled, is_one_of
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.engine.frames import from_arrow
from frtb_spark.inputs.extracts.wording import all_reworded
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.pipeline.ingest.market import history_sources, market_reader
from frtb_spark.pipeline.ingest.reading import read_and_keep
from frtb_spark.pipeline.ingest.stage import Ingest


def blank_market_caps(ingest: Ingest, factors: list[CatalogueRow]) -> pa.Table:
    """Warn, as `PROBLEMS`, of each company that has a share price and no size."""
    issuers = ingest.reference["issuers"]
    priced = (row["name"] for row in factors if row["kind"] == "equity_price")
    is_company = is_one_of(issuers["issuer_id"], *priced) & ~is_one_of(issuers["sector"], "index")
    problems = Problems(issuers)
    reason = "is blank, and a trade in the issuer's shares may need it for its equity bucket"
    problems.add(is_company & ~is_filled(issuers["market_cap_usd"]), "market_cap_usd", reason, warning=True)
    return all_reworded(problems.table(), ingest.admission.reference_origins)


def unchecked_history(ingest: Ingest, factors: list[CatalogueRow]) -> DataFrame | None:
    """Give the observations that the catalogue's sources hold, or None if any file cannot be read."""
    spark, settings, market = ingest.admission.spark, ingest.settings, ingest.sources.get("market")
    sourced = [row for row in factors if market or row["source"]]
    if not (series := history_sources(sourced, settings.market_folder or ingest.folder, market)):
        return from_arrow(spark, schema_of("market").empty_table())
    reader = market_reader(series, set(), settings, market)
    read = read_and_keep(spark, list(series), reader, {}, ingest.admission.cache)
    is_whole = read.problems.filter("source_line IS NULL AND NOT warning").isEmpty()
    return read.rows.dropna(subset=["factor_id", "date", "value"]) if is_whole else None
