"""What every command that needs an engine does first. PySpark is imported only when a session is wanted."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.result import Result, result_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import CATALOG, Location, locate, refuse_secret_in_uri
from frtb_spark.engine.choice import chosen_engine, is_provided
from frtb_spark.engine.starting import session_on
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source, find_sources
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.registry import reads_supplied_sensitivities

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from frtb_spark.lake.earlier_runs import EarlierRuns
    from frtb_spark.lake.tables import Lake
    from frtb_spark.pipeline.runner import Run

Place = str | PathLike[str]


_SMALL_BYTES = 2**23
_PARQUET_PACKING = 8  # about how much larger its rows are as text


def _is_small(inputs: Place, settings: Settings) -> bool:
    sources = find_sources(locate(inputs), settings)[0].values()
    size = sum(source.size * (_PARQUET_PACKING if source.format == "parquet" else 1) for source in sources)
    return all(source.files for source in sources) and size < _SMALL_BYTES


def _refuse_unusable_lake(root: Place, spark: "SparkSession | None", settings: Settings) -> None:
    refuse_secret_in_uri(root)
    if Path(root).is_file():
        raise InputError(f"{root}: is a file, and a lake is a folder")
    if (
        str(root).startswith(CATALOG)
        and not is_provided(spark)
        and not any("catalog" in name for name in settings.spark)
    ):
        raise InputError(
            f"{root}: a local session forgets its catalog when it ends: use spark-submit or "
            "Spark Connect, or a path"
        )


@contextmanager
def opened_lake(
    root: Place, spark: "SparkSession | None", settings: Settings, *, small: bool = False
) -> Iterator["Lake"]:
    """Give the lake on a session of the chosen engine. A new Spark session is tuned for a `small` book."""
    _refuse_unusable_lake(root, spark, settings)
    engine = chosen_engine(settings, str(root), spark)
    with session_on(engine, spark, settings.spark, small=small) as session:
        from frtb_spark.lake.opening import lake_on

        yield lake_on(session, str(root))


@contextmanager
def earlier_runs_in(
    inputs: Place, lake: Place | None, settings: Settings, spark: "SparkSession | None" = None
) -> Iterator["EarlierRuns"]:
    """Start a session to suit the inputs, and give the lake's earlier runs; with no `lake`, none."""
    refuse_secret_in_uri(lake)
    with ExitStack() as stack:
        if chosen_engine(settings, str(lake or ""), spark) == "spark":
            from frtb_spark.pipeline.ingest.expectations import importing_expectations

            stack.enter_context(importing_expectations())  # while the JVM starts
        tables = stack.enter_context(
            opened_lake(lake or "", spark, settings, small=_is_small(inputs, settings))
        )
        from frtb_spark.lake.earlier_runs import EarlierRuns, read_log

        yield EarlierRuns(tables, read_log(tables) if lake else [])


def result_of_run(run: "Run") -> Result:
    """Give what a caller sees of a finished run."""
    tables = {approach: outputs.summaries for approach, outputs in run.results.items()}
    return result_of(tables, run.settings, run.rulebook.name, run.run_id, run.warnings, run.rejected_rows)


def result_of_runs(runs: Sequence["Run"]) -> Result:
    """Give the first run's result, with the capital and charges of the rest, its subsidiaries' runs."""
    results = [result_of_run(run) for run in runs]
    return replace(
        results[0],
        warnings=tuple(dict.fromkeys(text for result in results for text in result.warnings)),
        capital=pa.concat_tables(result.capital for result in results),
        charges=pa.concat_tables(result.charges for result in results),
        node_capital=pa.concat_tables(result.node_capital for result in results),
    )


def checked_rulebook(inputs: Place, settings: Settings) -> Rulebook:
    """Give the run's rulebook, having checked all that can be checked before Spark starts."""
    sources, _ = find_sources(locate(inputs), settings)
    rulebook = settings.rulebook_in_force()
    _ = settings.run_date  # This raises if there is none.
    if lacking := [name for name in settings.approach if name not in rulebook.approaches]:
        raise InputError(
            f"{rulebook.name} has no {lacking[0]}: use --approach {' or '.join(rulebook.approaches)}"
        )
    reads_sensitivities = reads_supplied_sensitivities(rulebook)
    if "sensitivities" in sources and (not reads_sensitivities or "ssa" in settings.approach):
        method = "ssa" if reads_sensitivities else rulebook.name
        raise InputError(
            f"{sources['sensitivities'].path}: {method} is computed from trades, not sensitivities"
        )
    return rulebook


def find_inputs(inputs: Place, settings: Settings) -> tuple[Location, dict[str, Source], list[str]]:
    """Give the input folder, the sources of the run's date, and the warnings on them and on the settings."""
    place = locate(inputs)
    sources, warnings = find_sources(place, settings)
    return place if place.is_dir() else place.parent, sources, settings.warnings + warnings


def ingest_files(inputs: Place, run: "Run", compared: tuple[Rulebook, ...] = ()) -> None:
    """Find the inputs of the run's date, and ingest them."""
    folder, sources, warnings = find_inputs(inputs, run.settings)
    run.warnings += warnings
    run.ingest(folder, sources, compared)
