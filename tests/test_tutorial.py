"""docs/start/your-book.md, followed as written: files are saved, commands run, and output compared."""

import re
from pathlib import Path

import pytest

from tests.manual.commands import follow, steps_of
from tests.support import ROOT, frtb, succeeds

PAGE = "docs/start/your-book.md"
STEPS = steps_of(PAGE)


@pytest.mark.usefixtures("spark")
def test_every_step_gives_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(STEPS, comparing=True)
    assert sum(step.kind == "output" for step in STEPS) > 5
    assert "Equity" in Path("report.html").read_text()


def test_the_line_for_cron_is_the_command_that_was_run():
    (cron,) = re.findall(r"```cron\n(.*?)\n```", (ROOT / PAGE).read_text(), re.DOTALL)
    command = cron.partition("&& ")[2].replace('"$(date +\\%F)"', "2026-01-02")
    assert command in [step.bare for step in STEPS if step.kind == "command"]


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / ".git").mkdir()
    succeeds("init", tmp_path)
    (tmp_path / "trades.csv").write_text("mine")
    for place in (tmp_path, tmp_path / "trades.csv"):
        status, _, error = frtb("init", place)
        assert (status, "is in use already" in error) == (2, True)
    assert (tmp_path / "trades.csv").read_text() == "mine"
