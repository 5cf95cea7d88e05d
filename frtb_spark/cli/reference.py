"""The command reference, from the parser itself. `make docs` writes it."""

import re
import sys
from argparse import Action, ArgumentParser, BooleanOptionalAction, _HelpAction, _SubParsersAction
from collections.abc import Iterator
from pathlib import Path

from frtb_spark.cli.flags import iso_date
from frtb_spark.cli.parser import build_parser

_INTRODUCTION = """\
<!-- Written by `make docs`: edit frtb_spark/cli/. -->
# Commands

This page lists every command of `frtb` with its arguments, as `frtb COMMAND --help` does.
Flags override [the settings](settings.md). `frtb --version` prints the release.

Results go to standard output. Progress, warnings and errors go to standard error.

| Exit status | Meaning |
|---|---|
| 0 | The command did its work. |
| 2 | The usage or the input is bad. The message names the place and the cause. |
| 1 | Anything else went wrong. |
| That of `--holiday-status` | The run date is [a holiday](../how-to/scheduling.md), and nothing was done. |
| That of `--breach-status` | The results are published, and [a limit is breached](../how-to/limits.md). |
"""

# The page that shows each command in use.
_GUIDES = {
    "init": "start/your-book.md",
    "demo": "start/first-run.md",
    "check": "how-to/check.md",
    "run": "start/first-run.md",
    "calc": "reference/sensitivities.md",
    "compare": "how-to/comparison.md",
    "import": "how-to/importing.md",
    "backfill": "methodology/desk-tests.md#backfill",
    "reduced-set": "methodology/expected-shortfall.md#the-75-test",
    "calibrate": "methodology/bafin-2012.md#calibration",
    "explain": "how-to/explain.md",
    "diff": "how-to/diff.md",
    "whatif": "how-to/what-if.md",
    "nominate": "how-to/nominate.md",
    "report": "how-to/report.md",
    "stress-search": "methodology/expected-shortfall.md#the-stress-period",
    "export": "how-to/lake.md#reading-results",
    "rerun": "how-to/lake.md#restating-and-reproducing",
    "maintain": "how-to/lake.md#maintenance-and-retention",
    "migrate": "how-to/history.md#migrating-a-lake",
    "bundle": "how-to/clusters.md#the-nightly-job",
    "stage": "how-to/clusters.md#one-stage-at-a-time",
}


def commands_of(parser: ArgumentParser) -> Iterator[ArgumentParser]:
    """Give each command that can be run, in the parser's order. `stage` gives one for each stage."""
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for command in action.choices.values():
                yield from list(commands_of(command)) or [command]


def arguments_of(command: ArgumentParser) -> list[Action]:
    """Give a command's arguments but `--help`: the positional ones, then required flags, then the rest."""
    actions = [action for action in command._actions if not isinstance(action, _HelpAction)]
    return sorted(actions, key=lambda action: (bool(action.option_strings), not action.required))


def _sentence(text: str | None) -> str:
    """Give a help text as a Markdown sentence. One that opens with a value or a name keeps its case."""
    if not text:
        return ""
    text = text.replace("%%", "%").replace("|", "/")
    opens_with_a_value = re.match(r"(sa|embedded|\S*[.\d]\S*)\b", text)
    text = text if opens_with_a_value else text[0].upper() + text[1:]
    return re.sub(r"(?<![\w`-])--[a-z][\w-]*", r"`\g<0>`", text) + "."


def _written(action: Action) -> str:
    """Give an argument as it is typed, such as `--add FILE...`."""
    if isinstance(action, BooleanOptionalAction):
        return "`, `".join(action.option_strings)
    value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
    if action.choices:
        value = "CHOICE"
    elif action.type is iso_date:
        value = "DATE"
    return " ".join(filter(None, (*action.option_strings[-1:], value))) + "..." * (action.nargs in ("+", "*"))


def _argument_row(action: Action) -> str:
    meaning = _sentence(action.help)
    if action.choices:
        meaning += f" One of {', '.join(f'`{choice}`' for choice in action.choices)}."
    return f"| `{_written(action)}` | {meaning.strip()} |"


def _usage(command: ArgumentParser) -> str:
    """Give the command with what it requires."""
    words = [
        _written(action) if action.required else f"[{_written(action)}]"
        for action in arguments_of(command)
        if action.required or not action.option_strings
    ]
    return " ".join((command.prog, *words, "[options]"))


def _command_section(command: ArgumentParser) -> list[str]:
    guide = _GUIDES[command.prog.split()[1]]
    return [
        "",
        f"## {command.prog}",
        "",
        f"{_sentence(command.description)} See [how it is used](../{guide}).",
        "",
        "```text",
        _usage(command),
        "```",
        "",
        "| Argument | Meaning |",
        "|---|---|",
        *map(_argument_row, arguments_of(command)),
    ]


def commands_page() -> str:
    """Give the Markdown page that describes every command."""
    commands = list(commands_of(build_parser()))
    lines = [_INTRODUCTION, "| Command | Purpose |", "|---|---|"]
    lines += (
        f"| [`{command.prog}`](#{command.prog.replace(' ', '-')}) | {_sentence(command.description)} |"
        for command in commands
    )
    for command in commands:
        lines += _command_section(command)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1], "reference", "commands.md").write_text(commands_page(), encoding="utf-8")
