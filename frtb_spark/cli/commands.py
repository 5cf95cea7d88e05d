"""What each command does.

Each imports only what it needs, since imports are most of a quick command's time.
"""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from frtb_spark.analysis.answer import Answer, as_json
from frtb_spark.cli.logs import log
from frtb_spark.reports.export import (
    write_csv,
    write_reduced_set,
    write_sensitivities,
    write_shocks,
    write_table,
)

if TYPE_CHECKING:
    from frtb_spark.analysis.result import Result
    from frtb_spark.inputs.settings import Settings


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        log.warning("%s", warning)


def _show(result: "Result", output_format: str = "table", label: str | None = None) -> None:
    from frtb_spark.reports.text import format_result

    _warn(result.warnings)
    if output_format == "json":
        print(as_json({"capital": result.capital.to_pylist(), "charges": result.charges.to_pylist()}))
    elif text := format_result(result, label):
        print(text)


def _answer(answer: Answer, output_format: str) -> None:
    _warn(answer.warnings)
    if output_format == "csv":
        write_csv(answer.table, sys.stdout.buffer)
    else:
        print(as_json({"rows": answer.table.to_pylist()}) if output_format == "json" else answer)


def _named(arguments: Namespace, names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name, None) for name in names.split()}


def _settings(arguments: Namespace) -> "Settings":
    from frtb_spark.api.starting import settings_for

    return settings_for(
        arguments.input, **_named(arguments, "as_of rulebook reporting_currency config approach")
    )


def run(arguments: Namespace) -> None:
    from frtb_spark.api.on_spark import run_from_files

    settings = _settings(arguments)
    result = run_from_files(arguments.input, arguments.lake, settings, ingest_only=arguments.ingest_only)
    _show(result, arguments.format, settings.label)


def later_stage(arguments: Namespace) -> None:
    from frtb_spark.api.on_spark import run_later_stage

    _show(run_later_stage(arguments.stage, arguments.lake, arguments.as_of))


def _spark_settings(arguments: Namespace) -> "Settings":
    from frtb_spark.inputs.settings import load_settings

    return load_settings(None, arguments.config and Path(arguments.config))


def rerun(arguments: Namespace) -> None:
    from frtb_spark.api.upkeep import rerun

    results = rerun(arguments.run_id, arguments.lake, _spark_settings(arguments), restate=arguments.publish)
    for result in results:
        _show(result, arguments.format)
    log.info(
        f"published as run {results[0].run_id}" if arguments.publish else "reproduced; nothing was written"
    )


def maintain(arguments: Namespace) -> None:
    from frtb_spark.api.upkeep import maintain

    for name in maintain(
        arguments.lake, _spark_settings(arguments), arguments.table or (), arguments.retain_days
    ):
        print(f"{name}: vacuumed to {arguments.retain_days} day(s)", flush=True)


def bundle(arguments: Namespace) -> None:
    from frtb_spark.engine.bundle import write_bundle

    print(write_bundle(arguments.file))


def calc(arguments: Namespace) -> None:
    from frtb_spark.api.in_process import calc

    _show(
        calc(*arguments.files, **_named(arguments, "as_of rulebook reporting_currency config")),
        arguments.format,
    )


def demo(arguments: Namespace) -> None:
    from frtb_spark.demo.folder import write_demo

    write_demo(arguments.folder, arguments.trades, arguments.seed)
    print(
        f"Wrote a synthetic bank of {arguments.trades:,} trades. Next: frtb run "
        f"{arguments.folder} --lake LAKE"
    )


def compare(arguments: Namespace) -> None:
    from frtb_spark.analysis.compare import comparison
    from frtb_spark.api.analysis import compare
    from frtb_spark.api.on_spark import run_every_rulebook

    if arguments.input is None:
        return _answer(compare(arguments.lake, as_of=arguments.as_of), arguments.format)
    settings = _settings(arguments)
    if not arguments.approach:
        settings = settings.model_copy(
            update={"approach": tuple(dict.fromkeys(("sa", "ssa", *settings.approach)))}
        )
    results = run_every_rulebook(arguments.input, arguments.lake, settings)
    tables = (
        pa.concat_tables(getattr(result, name) for result in results) for name in ("capital", "charges")
    )
    _answer(
        comparison(next(tables), next(tables), (text for one in results for text in one.warnings)),
        arguments.format,
    )


def _asked(arguments: Namespace) -> None:
    """The flags are the function's keywords."""
    from frtb_spark.api import analysis

    keywords = {
        name: x
        for name, x in vars(arguments).items()
        if x is not None and name not in ("handler", "format", "log_format")
    }
    _answer(getattr(analysis, arguments.handler)(**keywords), arguments.format)


explain = diff = whatif = report = _asked


def calibrate(arguments: Namespace) -> None:
    from frtb_spark.api.studies import calibrate

    text, warnings = calibrate(arguments.input, _settings(arguments), arguments.first, arguments.horizon)
    _warn(warnings)
    print(text, end="")


def _published(arguments: Namespace, table: str) -> pa.Table:
    from frtb_spark.lake.published import Published

    found = Published(arguments.lake).latest(arguments.as_of, arguments.rulebook, table=table)
    _warn(found.cautions)
    return found.table(table)


def stress_search(arguments: Namespace) -> None:
    from frtb_spark.analysis.stress_search import format_windows, worst_windows

    worst = worst_windows(_published(arguments, "es_windows"), arguments.top)
    print(as_json({"es_windows": worst.to_pylist()}) if arguments.format == "json" else format_windows(worst))


def export(arguments: Namespace) -> None:
    write = {"shocks": write_shocks, "sensitivities": write_sensitivities}.get(arguments.table, write_table)
    write(_published(arguments, arguments.table), sys.stdout.buffer)


def backfill(arguments: Namespace) -> None:
    from frtb_spark.api.upkeep import BackfillRequest, run_dates
    from frtb_spark.reports.models_text import format_backtest

    settings = _settings(arguments)
    span = arguments.first, arguments.last or settings.run_date
    results, record = run_dates(
        arguments.input,
        arguments.lake,
        settings,
        BackfillRequest(*span, **_named(arguments, "batch redo backtest_only")),
    )
    if record is not None:
        _warn(warning for result in results for warning in result.warnings)
        print(format_backtest(record))
    elif results:
        earlier = dict.fromkeys(text for result in results[:-1] for text in result.warnings)
        _warn(f"on an earlier date: {text}" for text in earlier if text not in results[-1].warnings)
        _show(results[-1], label=settings.label)


def reduced_set(arguments: Namespace) -> None:
    from frtb_spark.api.studies import propose_reduced_set

    proposal = propose_reduced_set(arguments.input, _settings(arguments))
    chosen = sum(proposal.series.values())
    log.info("%d of %d series give %.1f%% of current ES", chosen, len(proposal.series), 100 * proposal.share)
    write_reduced_set(proposal.series, sys.stdout.buffer)
