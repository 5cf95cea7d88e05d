"""The command reference, which is generated from the parser."""

import re

import pytest

from frtb_spark.cli.parser import build_parser
from frtb_spark.cli.reference import arguments_of, commands_of, commands_page
from tests.support import ROOT

COMMANDS = {command.prog: command for command in commands_of(build_parser())}


def test_the_page_is_what_make_docs_writes():
    assert (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8") == commands_page()


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_section_has_every_flag_of_its_usage(name):
    section = commands_page().split(f"## {name}\n")[1].split("\n## ")[0]
    flags = set(re.findall(r"--[\w-]+", COMMANDS[name].format_usage()))
    assert flags == set(re.findall(r"--[\w-]+", "".join(re.findall(r"^\| (.*?) \|", section, re.MULTILINE))))


def test_every_argument_has_help():
    silent = [
        (name, x.dest) for name, command in COMMANDS.items() for x in arguments_of(command) if not x.help
    ]
    assert silent == []
