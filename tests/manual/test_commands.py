"""Every command of the README and the manual is run as written: here or by the test that elsewhere.py names.

Each page starts in its own copy of a folder with `examples`, and the `demo` and `lake` that BUILD leaves.
"""

import re
import shutil
from contextlib import chdir

import pytest

from tests.manual.commands import BUILD, follow, slow, steps_of
from tests.manual.elsewhere import ELSEWHERE
from tests.support import ROOT, lake_table

PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]
TUTORIAL = "docs/start/your-book.md"  # tests/test_tutorial.py follows it, from an empty folder.
SHOWING_OUTPUT = {"docs/how-to/explain.md"}  # Their text blocks are compared with what the commands print.
# These compute a book again, which takes too long for every run of the suite.
SLOW_PAGES = {
    "docs/how-to/check.md",
    "docs/how-to/comparison.md",
    "docs/how-to/diff.md",
    "docs/how-to/groups.md",
    "docs/how-to/history.md",
    "docs/how-to/lake.md",
    "docs/how-to/own-pricers.md",
    "docs/how-to/upgrading.md",
    "docs/methodology/bafin-2012.md",
    "docs/methodology/desk-tests.md",
    "docs/methodology/expected-shortfall.md",
    "docs/methodology/returns.md",
}


def is_listed(page, step):
    return step.kind == "command" and step.bare.startswith(tuple(ELSEWHERE.get(page, ())))


def is_local(command):
    """Whether it can be run with no installation, network or Java."""
    programs = ("frtb", "python", "pytest", "cp", "rm", "mkdir", "cat", "echo")
    return command.bare.split()[0] in programs and not re.search(r"://|catalog:|--engine spark", command.bare)


def commands_in(page):
    return [step for step in steps_of(page) if step.kind == "command"]


def steps_to_take(page):
    """A page's steps, less those that are listed, and the opening ones that made the folder."""
    steps = [step for step in steps_of(page) if not is_listed(page, step)]
    if page.startswith("docs/contributing/"):  # Their Python is source to add, and no program.
        steps = [step for step in steps if step.kind != "python"]
    while steps and steps[0].kind == "command" and steps[0].bare in BUILD:
        steps.pop(0)
    return steps


def pages_to_follow():
    for page in PAGES:
        if page != TUTORIAL and any(step.kind in ("command", "python") for step in steps_to_take(page)):
            yield pytest.param(page, marks=[slow] * (page in SLOW_PAGES))


@pytest.mark.parametrize("page", list(pages_to_follow()))
def test_a_page_can_be_followed(page, demo_folder, tmp_path):
    steps = steps_to_take(page)
    assert all(is_local(step) for step in steps if step.kind == "command")
    latest = max(lake_table(demo_folder / "lake", "runs").to_pylist(), key=lambda run: run["as_of"])
    variables = {"RUN_ID": latest["run_id"], "BEFORE": demo_folder / "lake", "AFTER": "lake"}
    with chdir(shutil.copytree(demo_folder, tmp_path / "work")):
        follow(steps, variables, comparing=page in SHOWING_OUTPUT)


def test_a_command_that_cannot_be_run_is_listed():
    commands = [(page, step) for page in PAGES for step in commands_in(page)]
    assert [
        (page, step.bare) for page, step in commands if not is_local(step) and not is_listed(page, step)
    ] == []


def test_no_command_hides_in_a_block_with_no_language():
    for page in PAGES:
        blocks = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)
        assert [
            block for language, block in blocks if not language and re.search("^frtb ", block, re.M)
        ] == []


@pytest.mark.parametrize("page", ELSEWHERE)
def test_what_is_listed_is_on_its_page_and_its_test_exists(page):
    for start, cover in ELSEWHERE[page].items():
        assert any(step.bare.startswith(start) for step in commands_in(page)), start
        file, _, test = cover.partition("::")
        assert f"def {test}(" in (ROOT / file).read_text() if test else cover.endswith(".")


@pytest.mark.parametrize("page", ["README.md", "docs/start/first-run.md"])
def test_a_page_for_a_newcomer_makes_the_whole_folder_before_it_asks(page):
    assert tuple(step.bare for step in commands_in(page) if not is_listed(page, step))[: len(BUILD)] == BUILD
