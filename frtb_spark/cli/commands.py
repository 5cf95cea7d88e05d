"""What each command does, given its flags and where its results go.

Each imports only what it needs, since imports are most of a quick command's time.
"""

import shlex
import sys
from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

import pyarrow as pa

import frtb_spark
from frtb_spark.cli.logs import log
from frtb_spark.cli.output import Output, warn
from frtb_spark.common.errors import InputError, StageNotNeeded
from frtb_spark.reports.export import (
    as_json,
    export_warnings,
    write_reduced_set,
    write_sensitivities,
    write_shocks,
    write_sorted_csv,
)

if TYPE_CHECKING:
    from frtb_spark.analysis.result import Result
    from frtb_spark.inputs.settings import Settings


def _run_settings(arguments: Namespace) -> "Settings":
    from frtb_spark.inputs.settings import load_settings

    return load_settings(
        arguments.input,
        config=arguments.config,
        as_of=arguments.as_of,
        rulebook=arguments.rulebook,
        reporting_currency=arguments.reporting_currency,
        approach=getattr(arguments, "approach", None),  # not every command has the flag
        engine=arguments.engine,
    )


def _engine_settings(arguments: Namespace) -> "Settings":
    from frtb_spark.inputs.settings import load_settings

    return load_settings(None, arguments.config, engine=arguments.engine)


def _published_table(arguments: Namespace, table: str) -> pa.Table:
    """Give the rows of the latest run that wrote a table, and log the cautions on that run."""
    from frtb_spark.api.reading import published_in
    from frtb_spark.lake.batches import HISTORY_TABLES

    with published_in(arguments.lake) as published:
        latest = published.latest(arguments.as_of, arguments.rulebook, table=table)
        warn(latest.cautions)
        return latest.whole_history(table) if table in HISTORY_TABLES else latest.table(table)


def _heed_breaches(arguments: Namespace, *results: "Result") -> None:
    """Take `--breach-status` as the exit status, if the published results do not keep a limit."""
    from frtb_spark.inputs.tree.limits import not_kept

    status = getattr(arguments, "breach_status", None)  # not every stage has the flag
    if status is None:
        return
    if any(len(not_kept(result.limit_use)) for result in results):
        arguments.status = status
    if not all(len(result.limit_use) for result in results):
        warn(["--breach-status was given, but no limit was checked on a date that was run"])


def init(arguments: Namespace, output: Output) -> None:
    """Write the smallest input folder that runs."""
    from frtb_spark.demo.starter import write_starter

    folder = arguments.folder
    write_starter(folder)
    print(f"Wrote three trades and what they need. Next: frtb run {shlex.quote(str(folder))} --lake LAKE")


def demo(arguments: Namespace, output: Output) -> None:
    """Write a synthetic bank's input folder."""
    from frtb_spark.demo.folder import write_demo

    folder, trades = arguments.folder, arguments.trades
    write_demo(folder, trades, arguments.seed)
    print(
        f"Wrote a synthetic bank of {trades:,} trades. Next: frtb run {shlex.quote(str(folder))} --lake LAKE"
    )


def check(arguments: Namespace, output: Output) -> None:
    """Print what is wrong with the inputs and what they hold. Any fault fails the command."""
    from frtb_spark.api.checking import check_files, refuse_faults

    answer = check_files(arguments.input, _run_settings(arguments))
    output.print_answer(replace(answer, warnings=()))  # They are in the answer's own table and text.
    refuse_faults(answer)


def import_trades(arguments: Namespace, output: Output) -> None:
    """Write other systems' trades as an input folder. Any refused trade fails the command."""
    from frtb_spark.api.importing import import_trades, refuse_incomplete

    keywords = {name: getattr(arguments, name) for name in ("source", "as_of", "output", "party")}
    answer = import_trades(*arguments.files, reference=arguments.reference or (), **keywords)
    output.print_answer(answer)
    refuse_incomplete(answer.table, arguments.output)


def run(arguments: Namespace, output: Output) -> None:
    """Ingest, compute and write the lake; or for `frtb stage ingest`, only ingest."""
    from frtb_spark.api.on_spark import run_from_files

    settings = _run_settings(arguments)
    day = settings.run_date if arguments.holiday_status is not None else None
    if day and not len(settings.days_between(day, day)):
        log.info("%s is no business day of the calendar %s: skipped", day, settings.calendar_name)
        arguments.status = arguments.holiday_status
        return
    result = run_from_files(arguments.input, arguments.lake, settings, ingest_only=arguments.ingest_only)
    output.print_result(result, settings.label)
    _heed_breaches(arguments, result)


def later_stage(arguments: Namespace, output: Output) -> None:
    """Run one stage after ingest, on what the lake has for the date."""
    from frtb_spark.analysis.stress_search import worst_windows
    from frtb_spark.api.on_spark import run_later_stage, run_stress_search
    from frtb_spark.reports.text.windows import windows_document

    settings = _engine_settings(arguments)
    try:
        if arguments.stage == "stress-search":
            windows, warnings = run_stress_search(arguments.lake, arguments.as_of, settings)
            warn(warnings)
            output.print_document(windows_document(worst_windows(windows, top=3)))
        else:
            result = run_later_stage(arguments.stage, arguments.lake, arguments.as_of, settings)
            output.print_result(result)
            _heed_breaches(arguments, result)
    except StageNotNeeded:
        if not arguments.if_needed:
            raise
        log.info("the approaches of this date's ingest do not need the %s stage", arguments.stage)


def calc(arguments: Namespace, output: Output) -> None:
    """Compute standardised capital from sensitivities, in this process."""
    from frtb_spark.api import in_process

    result = in_process.calc(
        *arguments.files,
        as_of=arguments.as_of,
        rulebook=arguments.rulebook,
        reporting_currency=arguments.reporting_currency,
        config=arguments.config,
    )
    # Loading rich would add to the time of a command that is nearly all start-up.
    replace(output, may_style=False).print_result(result)


def compare(arguments: Namespace, output: Output) -> None:
    """Set capital under every rulebook side by side: of an input folder, or as the lake has it."""
    from frtb_spark.api.on_spark import run_every_rulebook
    from frtb_spark.api.questions.compare import compare, compare_computed

    if arguments.input is None:
        output.print_answer(compare(arguments.lake, as_of=arguments.as_of))
        return
    settings = _run_settings(arguments)
    if not arguments.approach:
        approaches = tuple(dict.fromkeys(("sa", "ssa", *settings.approach)))
        settings = settings.model_copy(update={"approach": approaches})
    results = run_every_rulebook(arguments.input, arguments.lake, settings)
    output.print_answer(compare_computed(results))


def backfill(arguments: Namespace, output: Output) -> None:
    """Run a range of dates, and print the last one's capital, or the exceptions of a backtest."""
    from frtb_spark.analysis.backtest import exceptions_by_year
    from frtb_spark.api.upkeep import BackfillRequest, run_dates
    from frtb_spark.reports.text.models import backtest_document

    if arguments.backtest_only and arguments.breach_status is not None:
        raise InputError(
            "--backtest-only computes no capital, so it checks no limit: leave out --breach-status"
        )
    settings = _run_settings(arguments)
    request = BackfillRequest(
        first=arguments.first,
        last=arguments.last or settings.run_date,
        batch=arguments.batch,
        redo=arguments.redo,
        backtest_only=arguments.backtest_only,
    )
    results, daily_pnl = run_dates(arguments.input, arguments.lake, settings, request)
    if daily_pnl is not None:
        warn(text for result in results for text in result.warnings)
        output.print_document(backtest_document(exceptions_by_year(daily_pnl)))
    elif results:
        *earlier, last = results
        earlier_warnings = dict.fromkeys(text for result in earlier for text in result.warnings)
        warn(f"on an earlier date: {text}" for text in earlier_warnings if text not in last.warnings)
        output.print_result(last, settings.label)
        _heed_breaches(arguments, *results)


def reduced_set(arguments: Namespace, output: Output) -> None:
    """Print as CSV a reduced set that passes its test."""
    from frtb_spark.api.studies import propose_reduced_set

    proposal = propose_reduced_set(arguments.input, _run_settings(arguments))
    chosen = sum(proposal.series.values())
    log.info("%d of %d series give %.1f%% of current ES", chosen, len(proposal.series), 100 * proposal.share)
    write_reduced_set(proposal.series, sys.stdout.buffer)


def calibrate(arguments: Namespace, output: Output) -> None:
    """Print a rulebook file whose deviations come from market history."""
    from frtb_spark.api.studies import calibrate

    text, warnings = calibrate(arguments.input, _run_settings(arguments), arguments.first, arguments.horizon)
    warn(warnings)
    print(text, end="")


def ask(arguments: Namespace, output: Output) -> None:
    """Answer a question to the lake, such as `explain`, with the exported function of that name.

    The flags are the function's keywords, and one that is not given leaves the function's default.
    """
    keywords = {
        name: value
        for name, value in vars(arguments).items()
        if value is not None and name not in ("handler", "question", "format", "log_format", "status")
    }
    output.print_answer(getattr(frtb_spark, arguments.question)(**keywords))


def stress_search(arguments: Namespace, output: Output) -> None:
    """Print the worst windows of the firm and of each desk."""
    from frtb_spark.analysis.stress_search import worst_windows
    from frtb_spark.reports.text.windows import windows_document

    worst = worst_windows(_published_table(arguments, "es_windows"), arguments.top)
    if output.format == "json":
        print(as_json(es_windows=worst))
    else:
        output.print_document(windows_document(worst))


def export(arguments: Namespace, output: Output) -> None:
    """Print one of a run's tables as CSV."""
    writers = {"shocks": write_shocks, "sensitivities": write_sensitivities}
    write = writers.get(arguments.table, write_sorted_csv)
    rows = _published_table(arguments, arguments.table)
    if arguments.table == "sensitivities":
        warn(export_warnings(rows))
    write(rows, sys.stdout.buffer)


def rerun(arguments: Namespace, output: Output) -> None:
    """Reproduce a run from what the lake recorded, and publish it if asked to."""
    from frtb_spark.api.upkeep import rerun

    results = rerun(arguments.run_id, arguments.lake, _engine_settings(arguments), restate=arguments.publish)
    for result in results:
        output.print_result(result)
    if arguments.publish:
        log.info("published as run %s", results[0].run_id)
    else:
        log.info("reproduced; nothing was written")


def maintain(arguments: Namespace, output: Output) -> None:
    """Delete the runs that were restated long ago, and name each table as it is done."""
    from frtb_spark.api.upkeep import maintain

    days = arguments.retain_days
    for name in maintain(arguments.lake, _engine_settings(arguments), arguments.table or (), days):
        print(f"{name}: vacuumed to {days} day(s)", flush=True)


def migrate(arguments: Namespace, output: Output) -> None:
    """Store the history of a lake's dates once, and say how many needed it."""
    from frtb_spark.api.upkeep import migrate

    print(f"{migrate(arguments.lake, _engine_settings(arguments)):,} date(s) migrated")


def bundle(arguments: Namespace, output: Output) -> None:
    """Write this package as a zip file, and print its path."""
    from frtb_spark.engine.bundle import write_bundle

    print(write_bundle(arguments.file))
