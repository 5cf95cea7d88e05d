"""The commands and their flags. Each command's `handler` names its function in `commands`."""

import argparse
from argparse import ArgumentParser, BooleanOptionalAction
from importlib.metadata import version
from pathlib import Path
from typing import TypeAlias

from frtb_spark.cli.flags import (
    ANSWER_FORMAT,
    APPROACHES,
    BREACH,
    ENGINE,
    ENGINE_SETTINGS,
    HOLIDAY,
    IN_THE_TREE,
    INGESTED_DATE,
    INPUTS,
    LAKE,
    LOGS,
    RESULT_FORMAT,
    SETTINGS,
    WHICH_APPROACH,
    WHICH_NODE,
    WHICH_RUN,
    iso_date,
    positive_count,
    whole_days,
)

Commands: TypeAlias = "argparse._SubParsersAction[ArgumentParser]"
_EXPORTS = (
    "sensitivities", "market", "shocks", "capital", "charges", "desk_contributions", "factor_contributions",
    "trade_contributions", "disclosure_standardised", "disclosure_models", "disclosure_desks", "returns",
    "node_capital", "limit_use",
)  # fmt: skip
_RISK_CLASSES = ("girr", "csr_ns", "csr_snc", "csr_sc", "equity", "commodity", "fx")


def _add_command(commands: Commands, name: str, summary: str, *shared: ArgumentParser) -> ArgumentParser:
    """Add a command with some groups of shared flags. Its handler is the function of its name."""
    command = commands.add_parser(
        name, help=summary, description=summary, parents=[*shared, LOGS], allow_abbrev=False
    )
    command.set_defaults(handler=name.replace("-", "_"))
    return command


def _add_question(commands: Commands, name: str, summary: str, *shared: ArgumentParser) -> ArgumentParser:
    """Add a command whose flags are the keywords of the Python function of its name."""
    command = _add_command(commands, name, summary, LAKE, WHICH_RUN, ANSWER_FORMAT, *shared)
    command.set_defaults(handler="ask", question=name)
    return command


def _add_computing(commands: Commands) -> None:
    init = _add_command(commands, "init", "write the smallest input folder that runs, to make your own")
    init.add_argument("folder", type=Path, help="the folder to write, which must be new or empty")

    demo = _add_command(commands, "demo", "write a synthetic bank's input folder")
    demo.add_argument("folder", type=Path, help="the folder to write: new, empty, or an earlier demo")
    demo.add_argument("--trades", type=positive_count, default=1000, help="the size of the book (1000)")
    demo.add_argument(
        "--seed",
        type=positive_count,
        default=1,
        help="the seed of the book; the history is always the same (1)",
    )

    summary = "list every fault and warning of the inputs, and write nothing"
    _add_command(commands, "check", summary, INPUTS, SETTINGS, ENGINE, ANSWER_FORMAT)

    summary = "ingest, compute and write the lake"
    run = _add_command(
        commands, "run", summary, INPUTS, LAKE, SETTINGS, ENGINE, HOLIDAY, BREACH, RESULT_FORMAT
    )
    run.set_defaults(ingest_only=False)

    summary = "standardised capital from sensitivities, with no engine or lake"
    calc = _add_command(commands, "calc", summary, SETTINGS, RESULT_FORMAT)
    calc.add_argument("files", nargs="+", metavar="FILE", help="sensitivities files")

    summary = "one book under every rulebook and approach"
    compare = _add_command(commands, "compare", summary, LAKE, SETTINGS, ENGINE, ANSWER_FORMAT)
    compare.add_argument("input", nargs="?", help="a folder of inputs; with none, show what the lake has")
    compare.add_argument(
        "--approach",
        action="append",
        choices=APPROACHES,
        help="an approach to compute; repeatable; by default sa, ssa and those of the settings",
    )


def _add_importing(commands: Commands) -> None:
    summary = "write ORE portfolios or FpML confirmations as an input folder"
    command = _add_command(commands, "import", summary, ANSWER_FORMAT)
    command.add_argument("files", nargs="+", metavar="FILE", help="XML files, or folders of them")
    command.add_argument(
        "--from", dest="source", choices=("ore", "fpml"), required=True, help="the files' format"
    )
    command.add_argument("--as-of", type=iso_date, required=True, metavar="DATE", help="the run date")
    command.add_argument(
        "--output",
        required=True,
        metavar="DIR",
        help="the input folder to write; what you filled in there is kept",
    )
    command.add_argument(
        "--reference", action="append", metavar="FILE", help="ORE's reference data or conventions; repeatable"
    )
    command.add_argument(
        "--party", metavar="ID", help="the bank's party in FpML; first means each document's first party"
    )
    command.set_defaults(handler="import_trades")


def _add_historical(commands: Commands) -> None:
    backfill = _add_command(
        commands, "backfill", "run a range of dates in one session", INPUTS, LAKE, SETTINGS, ENGINE, BREACH
    )
    backfill.add_argument(
        "--from", dest="first", type=iso_date, required=True, metavar="DATE", help="the first date"
    )
    backfill.add_argument(
        "--to", dest="last", type=iso_date, metavar="DATE", help="the last date; the run date by default"
    )
    backfill.add_argument(
        "--backtest-only", action="store_true", help="only daily VaR and P&L, which is far faster"
    )
    backfill.add_argument(
        "--batch", type=positive_count, help="dates in a commit (10, or 260 with --backtest-only)"
    )
    backfill.add_argument("--redo", action="store_true", help="also run the dates that the lake already has")

    reduced = _add_command(
        commands, "reduced-set", "propose a reduced set that passes its test", SETTINGS, ENGINE
    )
    reduced.add_argument("input", help="a folder of inputs")

    summary = "print bafin-2012 with deviations from market history"
    calibrate = _add_command(commands, "calibrate", summary, SETTINGS, ENGINE)
    calibrate.add_argument("input", help="a folder of inputs")
    calibrate.add_argument(
        "--from",
        dest="first",
        type=iso_date,
        metavar="DATE",
        help="the first date of history to use; 250 changes back by default",
    )
    calibrate.add_argument(
        "--horizon", type=positive_count, default=10, help="business days in a change (10)"
    )


def _add_questions(commands: Commands) -> None:
    summary = "why capital is what it is, down to trades"
    explain = _add_question(commands, "explain", summary, WHICH_APPROACH, WHICH_NODE)
    explain.add_argument("--run-id", metavar="RUN_ID", help="explain this run, even if it has been restated")
    explain.add_argument("--by", choices=("desk", "factor", "trade"), help="rank these, in place of the tree")
    explain.add_argument("--risk-class", choices=_RISK_CLASSES, help="open only this class")
    explain.add_argument("--bucket", help="open only this bucket")
    explain.add_argument("--factor", help="open only this risk factor, as the tree names it")

    summary = "why capital moved since the date before, or from another run"
    diff = _add_question(commands, "diff", summary, WHICH_APPROACH, WHICH_NODE)
    diff.add_argument(
        "--from-date",
        type=iso_date,
        metavar="DATE",
        help="the date to compare with; the latest earlier one by default",
    )
    diff.add_argument("--from-rulebook", metavar="NAME", help="compare with this rulebook's run")
    diff.add_argument("--from-approach", choices=APPROACHES, help="compare with this approach")
    diff.add_argument(
        "--causes",
        action=BooleanOptionalAction,
        help="revalue, to tell trades, market, reference data and rules apart; on for a small book",
    )

    summary = "the change in capital from a trade, a rule or a rating"
    whatif = _add_question(commands, "whatif", summary, WHICH_APPROACH, IN_THE_TREE)
    for flag, value_name, meaning in (
        ("--add", "FILE", "trades, their legs, steps or cash flows, or sensitivities"),
        ("--subtract", "FILE", "the same, taken out of the book"),
        ("--remove", "TRADE_ID", "trades of the book"),
        ("--scale", "TRADE_ID=FACTOR", "trades of the book, at that multiple of their size"),
        ("--set", "FIGURE=VALUE", "figures of the rulebook, each by its dotted path"),
        ("--downgrade", "ISSUER[=RATING]", "issuers, to that rating or else by one notch"),
    ):
        whatif.add_argument(flag, action="extend", nargs="+", metavar=value_name, help=meaning)

    nominate = _add_question(commands, "nominate", "which desks should be on internal models")
    nominate.add_argument("--top", type=positive_count, help="sets of desks to show (5)")

    report = _add_question(commands, "report", "write an HTML page, or the disclosure workbook")
    report.add_argument(
        "--output",
        default="report.html",
        metavar="FILE",
        help="the page to write, report.html by default; or an .xlsx workbook",
    )


def _add_reading(commands: Commands) -> None:
    summary = "show the worst windows of the firm and each desk"
    search = _add_command(commands, "stress-search", summary, LAKE, WHICH_RUN, RESULT_FORMAT)
    search.add_argument("--top", type=positive_count, default=3, help="windows for each node (3)")

    summary = "print a run's sensitivities, history, shocks or results as CSV"
    export = _add_command(commands, "export", summary, LAKE, WHICH_RUN)
    export.add_argument(
        "--table",
        choices=_EXPORTS,
        default="sensitivities",
        help="the table to print; sensitivities by default",
    )


def _add_operating(commands: Commands) -> None:
    summary = "reproduce a run from what the lake recorded"
    rerun = _add_command(commands, "rerun", summary, LAKE, ENGINE_SETTINGS, RESULT_FORMAT)
    rerun.add_argument("run_id", help="the run's id, as the runs table has it")
    rerun.add_argument("--publish", action="store_true", help="make the results the date's current ones")

    summary = "delete the runs that were restated long ago"
    maintain = _add_command(commands, "maintain", summary, LAKE, ENGINE_SETTINGS)
    maintain.add_argument(
        "--retain-days",
        type=whole_days,
        required=True,
        metavar="N",
        help="days to keep a run after it is restated; 7 or more",
    )
    maintain.add_argument(
        "--table", action="append", metavar="NAME", help="a table to maintain; repeatable; all by default"
    )

    summary = "store the history of a lake's dates once, which makes it format 3"
    _add_command(commands, "migrate", summary, LAKE, ENGINE_SETTINGS)

    bundle = _add_command(commands, "bundle", "write this package as a zip file for --py-files")
    bundle.add_argument("file", type=Path, help="the zip file to write")


def _add_stages(commands: Commands) -> None:
    stage = _add_command(commands, "stage", "run one stage, as the scripts in jobs/ do")
    stages = stage.add_subparsers(required=True, metavar="STAGE")
    ingest = _add_command(
        stages, "ingest", "check the inputs and write their tables", INPUTS, LAKE, SETTINGS, ENGINE, HOLIDAY
    )
    ingest.set_defaults(handler="run", ingest_only=True)
    for name in ("explode", "standardised", "modelled", "stress-search"):
        summary = f"the {name} stage, on the date's latest ingest"
        checks_limits = [BREACH] if name in ("standardised", "modelled") else []
        later = _add_command(stages, name, summary, LAKE, INGESTED_DATE, ENGINE_SETTINGS, *checks_limits)
        later.add_argument(
            "--if-needed", action="store_true", help="do nothing if the ingest's approaches do not need it"
        )
        later.set_defaults(handler="later_stage", stage=name)


def build_parser() -> ArgumentParser:
    """Give the parser of `frtb`, with every command."""
    parser = ArgumentParser(prog="frtb", description="FRTB market-risk capital on Spark and Delta Lake.")
    parser.add_argument("--version", action="version", version=version("frtb-spark"))
    parser.set_defaults(log_format="text", format="table", status=0)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_computing(commands)
    _add_importing(commands)
    _add_historical(commands)
    _add_questions(commands)
    _add_reading(commands)
    _add_operating(commands)
    _add_stages(commands)
    return parser
