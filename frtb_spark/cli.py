"""The `frtb` command. Results go to standard output; progress, warnings and errors to standard error."""

import argparse
import json
import logging
import sys
import traceback
from collections.abc import Iterable, Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from frtb_spark.api.in_process import calc
from frtb_spark.api.on_spark import (
    propose_reduced_set,
    run_dates,
    run_from_files,
    run_later_stage,
    settings_for,
)
from frtb_spark.common.errors import InputError, SetupError
from frtb_spark.reporting.models_text import format_backtest
from frtb_spark.reporting.result import Result
from frtb_spark.reporting.text import format_result
from frtb_spark.rules.rulebook import load_rulebook

log = logging.getLogger("frtb")
_LATER_STAGES = ("explode", "standardised", "modelled")


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        log.warning("warning: %s", warning)


def _print_json(content: Any) -> None:
    print(json.dumps(content, default=date.isoformat, allow_nan=False))


def _show(result: Result, output_format: str = "table", label: str | None = None) -> None:
    _warn(result.warnings)
    if output_format == "json":
        _print_json({"capital": result.capital.to_pylist(), "charges": result.charges.to_pylist()})
    elif text := format_result(result, label):
        print(text)


def _flags(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("as_of", "rulebook", "reporting_currency", "config")}


def _run(arguments: argparse.Namespace) -> None:
    settings = settings_for(arguments.input, approach=arguments.approach, **_flags(arguments))
    result = run_from_files(arguments.input, arguments.lake, settings, ingest_only=arguments.ingest_only)
    _show(result, arguments.format, settings.label)


def _later_stage(arguments: argparse.Namespace) -> None:
    _show(run_later_stage(arguments.stage, arguments.lake, arguments.as_of))


def _calc(arguments: argparse.Namespace) -> None:
    _show(calc(*arguments.files, **_flags(arguments)), arguments.format)


def _demo(arguments: argparse.Namespace) -> None:
    from frtb_spark.demo.folder import write_demo

    write_demo(arguments.folder, arguments.trades, arguments.seed)
    print(
        f"Wrote a synthetic bank of {arguments.trades:,} trades. Next: frtb run "
        f"{arguments.folder} --lake LAKE"
    )


def _published(arguments: argparse.Namespace, table: str) -> Any:
    from frtb_spark.reporting.published import latest_run

    found = latest_run(arguments.lake, table, arguments.as_of, arguments.rulebook)
    _warn(found.warnings)
    return found.table(table)


def _stress_search(arguments: argparse.Namespace) -> None:
    from frtb_spark.reporting.stress_search import format_windows, worst_windows

    worst = worst_windows(_published(arguments, "es_windows"), arguments.top)
    if arguments.format == "json":
        _print_json({"es_windows": worst.to_pylist()})
    else:
        print(format_windows(worst))


def _export(arguments: argparse.Namespace) -> None:
    from frtb_spark.reporting.export import write_sensitivities, write_shocks

    write = write_shocks if arguments.table == "shocks" else write_sensitivities
    write(_published(arguments, arguments.table), sys.stdout.buffer)


def _backfill(arguments: argparse.Namespace) -> None:
    from frtb_spark.reporting.published import daily_record

    settings = settings_for(arguments.input, approach=arguments.approach, **_flags(arguments))
    span = arguments.first, arguments.last or settings.run_date
    results = run_dates(
        arguments.input,
        arguments.lake,
        settings,
        *span,
        batch=arguments.batch,
        redo=arguments.redo,
        backtest_only=arguments.backtest_only,
    )
    if not arguments.backtest_only:
        for result in results[:-1]:
            _warn(warning for warning in result.warnings if warning.startswith("INCOMPLETE"))
        return _show(results[-1], label=settings.label) if results else None
    _warn(warning for result in results for warning in result.warnings)
    print(format_backtest(daily_record(arguments.lake, *span, load_rulebook(settings.rulebook).name)))


def _reduced_set(arguments: argparse.Namespace) -> None:
    from frtb_spark.reporting.export import write_reduced_set

    proposal = propose_reduced_set(arguments.input, settings_for(arguments.input, **_flags(arguments)))
    log.info(
        "%d of %d series give %.1f%% of current ES",
        sum(proposal.series.values()),
        len(proposal.series),
        100 * proposal.share,
    )
    write_reduced_set(proposal.series, sys.stdout.buffer)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date in the form YYYY-MM-DD") from None


def _count(text: str) -> int:
    if not text.replace("_", "").isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above zero")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    def options(*flags: tuple[str, dict[str, Any]]) -> argparse.ArgumentParser:
        group = argparse.ArgumentParser(add_help=False)
        for flag, details in flags:
            group.add_argument(flag, **details)
        return group

    lake = options(("--lake", {"required": True, "help": "the folder of Delta tables"}))
    output = options(("--format", {"choices": ("table", "json"), "default": "table"}))
    settings = options(
        ("--as-of", {"type": _date, "help": "the run date, YYYY-MM-DD"}),
        ("--rulebook", {"help": "basel-2019 (the default), basel-2013, basel-2.5, or a YAML file"}),
        ("--reporting-currency", {"metavar": "CODE", "help": "USD by default"}),
        ("--config", {"metavar": "FILE", "help": "a YAML file of settings; flags override it"}),
    )
    which_run = options(
        ("--as-of", {"type": _date, "help": "the run date; the latest by default"}),
        ("--rulebook", {"help": "the rulebook's name; that of the latest run by default"}),
    )
    inputs = options(
        ("input", {"help": "a folder of inputs, or a sensitivities file"}),
        ("--approach", {"action": "append", "choices": ("sa", "ima"), "help": "repeatable; sa by default"}),
    )

    parser = argparse.ArgumentParser(
        prog="frtb", description="FRTB market-risk capital on Spark and Delta Lake."
    )
    parser.add_argument("--version", action="version", version=version("frtb-spark"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        among: Any, name: str, summary: str, *parents: argparse.ArgumentParser, **defaults: Any
    ) -> Any:
        found = among.add_parser(name, help=summary, description=summary, parents=parents, allow_abbrev=False)
        found.set_defaults(**defaults)
        return found

    demo = command(commands, "demo", "write a synthetic bank's input folder", handler=_demo)
    demo.add_argument("folder", type=Path)
    demo.add_argument("--trades", type=_count, default=1000, help="the size of the book (1000)")
    demo.add_argument(
        "--seed", type=_count, default=1, help="for the book; the history is always the same (1)"
    )
    command(
        commands,
        "run",
        "ingest, compute and write the lake",
        inputs,
        lake,
        settings,
        output,
        handler=_run,
        ingest_only=False,
    )
    command(
        commands,
        "calc",
        "standardised capital from sensitivities, with no JVM",
        settings,
        output,
        handler=_calc,
    ).add_argument("files", nargs="+", metavar="FILE")
    search = command(
        commands,
        "stress-search",
        "show the worst windows of the firm and each desk",
        lake,
        which_run,
        output,
        handler=_stress_search,
    )
    search.add_argument("--top", type=_count, default=3, help="windows for each node (3)")
    export = command(
        commands,
        "export",
        "print a run's sensitivities or scenario shocks as CSV",
        lake,
        which_run,
        handler=_export,
    )
    export.add_argument("--table", choices=("sensitivities", "shocks"), default="sensitivities")
    backfill = command(
        commands, "backfill", "run a range of dates in one session", inputs, lake, settings, handler=_backfill
    )
    backfill.add_argument("--from", dest="first", type=_date, required=True, metavar="DATE")
    backfill.add_argument("--to", dest="last", type=_date, metavar="DATE", help="the run date by default")
    backfill.add_argument(
        "--backtest-only", action="store_true", help="only daily VaR and P&L, which is far faster"
    )
    backfill.add_argument("--batch", type=_count, help="dates in a commit (10, or 260 with --backtest-only)")
    backfill.add_argument("--redo", action="store_true", help="also run the dates that the lake already has")
    command(
        commands, "reduced-set", "propose a reduced set that passes its test", settings, handler=_reduced_set
    ).add_argument("input", help="a folder of inputs")

    stages = command(commands, "stage", "run one stage, as the scripts in jobs/ do").add_subparsers(
        required=True, metavar="STAGE"
    )
    command(
        stages,
        "ingest",
        "check the inputs and write their tables",
        inputs,
        lake,
        settings,
        handler=_run,
        ingest_only=True,
        format="table",
    )
    dated = options(("--as-of", {"type": _date, "required": True, "help": "the date that was ingested"}))
    for stage in _LATER_STAGES:
        command(
            stages,
            stage,
            f"the {stage} stage, on the date's latest ingest",
            lake,
            dated,
            handler=_later_stage,
            stage=stage,
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 2 bad usage or input, 1 anything else."""
    arguments = _parser().parse_args(argv)
    handler = logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False  # a library may have put its own handler on the root
    try:
        arguments.handler(arguments)
    except InputError as error:
        log.error("error: %s", error)
        return 2
    except (SetupError, OSError) as error:
        log.error("error: %s", error)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        log.removeHandler(handler)
        log.propagate = True
    return 0
