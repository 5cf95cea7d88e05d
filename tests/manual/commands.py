"""A page of the manual as steps to follow: files to save, commands and programs to run, output to expect."""

import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

from tests.processes import BIN, SPARK, environment, finish
from tests.support import ROOT, frtb

# The manual's examples start from what these commands leave.
BUILD = ("frtb demo demo", "frtb run demo --lake lake --as-of 2025-12-30", "frtb run demo --lake lake")
slow = pytest.mark.skipif(not os.environ.get("TEST_SLOW_PAGES"), reason="it is slow: run make test-manual")

# A command is a line, with those that a backslash joins to it, or the definition of a shell function.
_COMMAND = re.compile(r"^\w+\(\) \{$.*?^\}$|^[^#\s](?:\\\n|[^\n])*", re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"^(?:# |<!-- )([\w./-]+\.(?:csv|yaml|xml))(?: -->)?\n", re.MULTILINE)


@dataclass(frozen=True)
class Step:
    kind: str  # file, command, python or output
    text: str
    name: str = ""  # of a file

    @property
    def bare(self):
        """A command on one line, without its comment."""
        return words(re.sub(r"\s#.*", "", self.text).replace("\\\n", " "))


def words(text):
    return " ".join(text.split())


def steps_of(page, heading=None):
    """The steps of a page, which is named from the checkout's root, or of one of its sections."""
    steps, text = [], (ROOT / page).read_text(encoding="utf-8")
    if heading:
        text = text.split(f"# {heading}\n")[1].split("\n## ")[0]
    for _, language, block in re.findall(r"^( *)```(\w*)\n(.*?)^\1```", text, re.MULTILINE | re.DOTALL):
        if language in ("sh", "bash", "shell", "console"):
            steps += [Step("command", line) for line in _COMMAND.findall(dedent(block))]
        elif language in ("csv", "xml", "yaml"):
            _, *parts = _FILE_NAME.split(dedent(block))
            steps += [Step("file", *file) for file in zip(parts[1::2], parts[::2], strict=True)]
        elif language in ("python", "text"):
            steps.append(Step("output" if language == "text" else language, dedent(block)))
    return steps


def commands_under(page, heading):
    commands = [step.text for step in steps_of(page, heading) if step.kind == "command"]
    assert commands
    return commands


def as_written(commands, folder, **variables):
    """The standard output of commands in one shell, which finds `frtb` and Spark unless PATH is given."""
    return finish("sh", "-ec", "\n".join(commands), cwd=folder, **{"PATH": path_with(SPARK, BIN)} | variables)


def path_with(*folders):
    return os.pathsep.join(map(str, (*folders, os.environ["PATH"])))


def run(command, variables):
    """The standard output of a command, which must exit as its comment says, or else with 0."""
    if command.bare.startswith("frtb ") and not re.search(r"[|<>&;*$`]", command.bare.replace("$RUN_ID", "")):
        # It needs no shell, and in this process it is spared the seconds of starting an engine.
        arguments = shlex.split(command.bare)[1:]
        status, output, error = frtb(*(variables[x[1:]] if x.startswith("$") else x for x in arguments))
    else:
        own = environment(PATH=path_with(BIN), PYTHONPATH=ROOT, **variables)
        done = subprocess.run(["sh", "-ec", command.text], env=own, capture_output=True, text=True)
        status, output, error = done.returncode, done.stdout, done.stderr
    expected = re.search(r"#.*exits with status (\d+)", command.text)
    assert status == (int(expected[1]) if expected else 0), f"{command.text}\n{output}\n{error}"
    return output


def follow(steps, variables=None, *, comparing=False):
    """Take the steps in the current folder. With `comparing`, an output block must be in the last output."""
    output, names = "", {}
    for step in steps:
        if step.kind == "file":
            Path(step.name).parent.mkdir(parents=True, exist_ok=True)
            Path(step.name).write_text(step.text.rstrip("\n") + "\n", encoding="utf-8")
        elif step.kind == "command":
            output = run(step, variables or {})
        elif step.kind == "python":
            exec(step.text, names)
        elif comparing:
            for part in step.text.split("...\n"):
                assert words(part) in words(output), output
