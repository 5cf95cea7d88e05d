"""docs/start/your-book.md, followed as written: files are saved, commands run, and output compared."""

import re
import shlex
from pathlib import Path

import pytest

from tests.support import ROOT, frtb, succeeds

BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/start/your-book.md").read_text(), re.DOTALL)


def save(block):
    name, _, content = block.partition("\n")
    path = Path(name.split()[1])
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)


def run(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "rm":
        Path(*arguments).unlink()
        return ""
    assert program == "frtb"
    status, output, error = frtb(*arguments)
    assert status == (2 if "exits with status 2" in line else 0), f"{line}\n{output}\n{error}"
    return output


def words(text):
    return " ".join(text.split())


@pytest.mark.usefixtures("spark")
def test_every_step_gives_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output, compared = "", 0
    for language, block in BLOCKS:
        if language in ("csv", "xml", "yaml"):
            save(block)
        elif language == "sh":
            output = [run(line) for line in block.splitlines()][-1]
        elif language == "text":
            compared += 1
            for part in block.split("...\n"):
                assert words(part) in words(output), output
    assert compared > 5
    assert "Equity" in Path("report.html").read_text()


def test_the_line_for_cron_is_the_command_that_was_run():
    (cron,) = (block for language, block in BLOCKS if language == "cron")
    command = cron.partition("&& ")[2].replace('"$(date +\\%F)"', "2026-01-02")
    assert any(command in block for language, block in BLOCKS if language == "sh")


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / ".git").mkdir()
    succeeds("init", tmp_path)
    (tmp_path / "trades.csv").write_text("mine")
    for place in (tmp_path, tmp_path / "trades.csv"):
        status, _, error = frtb("init", place)
        assert (status, "is in use already" in error) == (2, True)
    assert (tmp_path / "trades.csv").read_text() == "mine"
