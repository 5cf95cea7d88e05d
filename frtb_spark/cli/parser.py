"""The commands and their flags. Each names its function in `commands`."""

import argparse
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

Parser = argparse.ArgumentParser


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date in the form YYYY-MM-DD") from None


def _days(text: str) -> int:
    return 0 if text == "0" else _count(text)


def _count(text: str) -> int:
    if not text.replace("_", "").isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above zero")
    return int(text)


def _options(*flags: tuple[str, dict[str, Any]]) -> Parser:
    group = Parser(add_help=False)
    for flag, details in flags:
        group.add_argument(flag, **details)
    return group


_APPROACHES = ("sa", "ssa", "ima")
_EXPORTS = (
    "sensitivities", "shocks", "capital", "charges", "desk_contributions", "factor_contributions",
    "trade_contributions", "disclosure_standardised", "disclosure_models", "disclosure_desks",
)  # fmt: skip
_CLASSES = ("girr", "csr_ns", "csr_snc", "csr_sc", "equity", "commodity", "fx")
_LAKE = _options(("--lake", {"required": True, "help": "a folder or URI of Delta tables, or catalog:SCHEMA"}))
_LOGS = _options(
    ("--log-format", {"choices": ("text", "json"), "default": argparse.SUPPRESS, "help": "of standard error"})
)
_OUTPUT = _options(("--format", {"choices": ("table", "json"), "default": "table"}))
_ANSWER = _options(("--format", {"choices": ("table", "csv", "json"), "default": "table"}))
_SETTINGS = _options(
    ("--as-of", {"type": _date, "help": "the run date, YYYY-MM-DD"}),
    (
        "--rulebook",
        {"help": "basel-2019 (the default), basel-2013, basel-2.5, bafin-2012, banking-book, or a YAML file"},
    ),
    ("--reporting-currency", {"metavar": "CODE", "help": "USD by default"}),
    ("--config", {"metavar": "FILE", "help": "a YAML file of settings; flags override it"}),
)
_WHICH_RUN = _options(
    ("--as-of", {"type": _date, "help": "the run date; the latest by default"}),
    ("--rulebook", {"help": "the rulebook's name; that of the latest run by default"}),
)
_INPUTS = _options(
    ("input", {"help": "a folder of inputs, or a sensitivities file"}),
    ("--approach", {"action": "append", "choices": _APPROACHES, "help": "repeatable; sa by default"}),
)


def _command(among: Any, name: str, summary: str, *parents: Parser, **defaults: Any) -> Any:
    found = among.add_parser(
        name, help=summary, description=summary, parents=[*parents, _LOGS], allow_abbrev=False
    )
    found.set_defaults(**{"handler": name.replace("-", "_")} | defaults)
    return found


def _computing(commands: Any) -> None:
    demo = _command(commands, "demo", "write a synthetic bank's input folder")
    demo.add_argument("folder", type=Path)
    demo.add_argument("--trades", type=_count, default=1000, help="the size of the book (1000)")
    demo.add_argument(
        "--seed", type=_count, default=1, help="for the book; the history is always the same (1)"
    )
    _command(
        commands,
        "run",
        "ingest, compute and write the lake",
        _INPUTS,
        _LAKE,
        _SETTINGS,
        _OUTPUT,
        ingest_only=False,
    )
    calc = _command(
        commands, "calc", "standardised capital from sensitivities, with no JVM", _SETTINGS, _OUTPUT
    )
    calc.add_argument("files", nargs="+", metavar="FILE")
    compare = _command(
        commands, "compare", "one book under every rulebook and approach", _LAKE, _SETTINGS, _ANSWER
    )
    compare.add_argument("input", nargs="?", help="a folder of inputs; with none, show what the lake has")
    compare.add_argument(
        "--approach",
        action="append",
        choices=_APPROACHES,
        help="repeatable; sa, ssa and those of the settings",
    )
    backfill = _command(
        commands, "backfill", "run a range of dates in one session", _INPUTS, _LAKE, _SETTINGS
    )
    backfill.add_argument("--from", dest="first", type=_date, required=True, metavar="DATE")
    backfill.add_argument("--to", dest="last", type=_date, metavar="DATE", help="the run date by default")
    backfill.add_argument(
        "--backtest-only", action="store_true", help="only daily VaR and P&L, which is far faster"
    )
    backfill.add_argument("--batch", type=_count, help="dates in a commit (10, or 260 with --backtest-only)")
    backfill.add_argument("--redo", action="store_true", help="also run the dates that the lake already has")
    reduced = _command(commands, "reduced-set", "propose a reduced set that passes its test", _SETTINGS)
    reduced.add_argument("input", help="a folder of inputs")
    calibrate = _command(
        commands, "calibrate", "print bafin-2012 with deviations from market history", _SETTINGS
    )
    calibrate.add_argument("input", help="a folder of inputs")
    calibrate.add_argument(
        "--from", dest="first", type=_date, metavar="DATE", help="250 changes back by default"
    )
    calibrate.add_argument("--horizon", type=_count, default=10, help="business days in a change (10)")


def _asking(commands: Any) -> None:
    asked = [_LAKE, _WHICH_RUN, _ANSWER]
    approach = _options(("--approach", {"choices": _APPROACHES, "help": "sa by default"}))
    node = _options(
        ("--desk", {"help": "the firm by default"}),
        ("--entity", {"help": "a legal entity"}),
        ("--top", {"type": _count, "help": "lines to show of each kind"}),
    )
    explain = _command(
        commands, "explain", "why capital is what it is, down to trades", *asked, approach, node
    )
    explain.add_argument("--run-id", metavar="RUN_ID", help="of this run, even if it has been restated")
    explain.add_argument("--by", choices=("desk", "factor", "trade"), help="rank these, in place of the tree")
    explain.add_argument("--risk-class", choices=_CLASSES, help="open only this class")
    explain.add_argument("--bucket", help="open only this bucket")
    explain.add_argument("--factor", help="open only this risk factor, as the tree names it")
    diff = _command(
        commands,
        "diff",
        "why capital moved since the date before, or from another run",
        *asked,
        approach,
        node,
    )
    diff.add_argument("--from-date", type=_date, metavar="DATE")
    diff.add_argument("--from-rulebook", metavar="NAME")
    diff.add_argument("--from-approach", choices=_APPROACHES)
    whatif = _command(commands, "whatif", "the change in standardised capital from a trade", *asked, approach)
    for flag, name, words in (
        ("--add", "FILE", "trades, their cash flows, or sensitivities"),
        ("--subtract", "FILE", "the same, taken out of the book"),
        ("--remove", "TRADE_ID", "trades of the book"),
    ):
        whatif.add_argument(flag, action="extend", nargs="+", metavar=name, help=words)
    report = _command(commands, "report", "write an HTML page, or the disclosure workbook", *asked)
    report.add_argument(
        "--output", default="report.html", metavar="FILE", help="report.html by default; or an .xlsx file"
    )


def _reading(commands: Any) -> None:
    search = _command(
        commands,
        "stress-search",
        "show the worst windows of the firm and each desk",
        _LAKE,
        _WHICH_RUN,
        _OUTPUT,
    )
    search.add_argument("--top", type=_count, default=3, help="windows for each node (3)")
    export = _command(
        commands, "export", "print a run's sensitivities, shocks or results as CSV", _LAKE, _WHICH_RUN
    )
    export.add_argument("--table", choices=_EXPORTS, default="sensitivities")


def _operating(commands: Any) -> None:
    spark = _options(
        ("--config", {"metavar": "FILE", "help": "a YAML file, of which the spark settings count"})
    )
    rerun = _command(commands, "rerun", "reproduce a run from what the lake recorded", _LAKE, spark, _OUTPUT)
    rerun.add_argument("run_id")
    rerun.add_argument("--publish", action="store_true", help="make the results the date's current ones")
    maintain = _command(commands, "maintain", "delete the runs that were restated long ago", _LAKE, spark)
    maintain.add_argument(
        "--retain-days", type=_days, required=True, metavar="N", help="since a run was restated; 7 or more"
    )
    maintain.add_argument("--table", action="append", metavar="NAME", help="repeatable; all by default")
    _command(commands, "bundle", "write this package as a zip file for --py-files").add_argument(
        "file", type=Path
    )
    stages = _command(commands, "stage", "run one stage, as the scripts in jobs/ do").add_subparsers(
        required=True, metavar="STAGE"
    )
    _command(
        stages,
        "ingest",
        "check the inputs and write their tables",
        _INPUTS,
        _LAKE,
        _SETTINGS,
        handler="run",
        ingest_only=True,
        format="table",
    )
    dated = _options(("--as-of", {"type": _date, "required": True, "help": "the date that was ingested"}))
    for stage in ("explode", "standardised", "modelled"):
        summary = f"the {stage} stage, on the date's latest ingest"
        _command(stages, stage, summary, _LAKE, dated, handler="later_stage", stage=stage)


def parser() -> Parser:
    found = Parser(prog="frtb", description="FRTB market-risk capital on Spark and Delta Lake.")
    found.add_argument("--version", action="version", version=version("frtb-spark"))
    found.set_defaults(log_format="text")
    commands = found.add_subparsers(required=True, metavar="COMMAND")
    for add in (_computing, _asking, _reading, _operating):
        add(commands)
    return found
