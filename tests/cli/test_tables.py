"""Tables on a terminal, and the cases in which they stay plain."""

import re
from collections import Counter

import pytest
from rich.cells import cell_len

from frtb_spark import explain
from tests.cli.terminal import FRTB, ROOT, on_terminal
from tests.lakes.test_formats import unpacked
from tests.support import frtb

NAMES = ["[red]Rates[/red]", "[/closed]", ":smile:", "https://example.org", "a\x1b[2Jb", "株式デスク"]
PRINT_NAMES = f"""
import sys
from frtb_spark.reports.layout import Document, Grid, Section
from frtb_spark.reports.terminal import print_styled
sections = [Section(name, Grid(["", name], [[name, 1234.5], ["x", name]]), [name]) for name in {NAMES!r}]
print_styled(Document(sections), sys.stdout)
"""


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    return unpacked(2, tmp_path_factory.mktemp("lake"))


def figures(text):
    return Counter(re.findall(r"-?[\d,]+\.\d+%?|\d{4}-\d\d-\d\d", text))


def test_a_wide_terminal_gets_the_plain_rows_with_style(lake):
    session = on_terminal(FRTB, "explain", "--lake", lake)
    *styled, imported_rich = session.lines
    plain = str(explain(lake)).split("\n")
    assert (session.status, imported_rich, "\x1b[1m" in session.written) == (0, "True", True)
    assert set(styled.pop(2)) == {"─"}
    assert set(plain.pop(2)) == {"-", " "}
    assert styled == plain


@pytest.mark.parametrize("width", [80, 50, 20])
@pytest.mark.parametrize("command", ["explain", "compare", "stress-search"])
def test_a_narrow_terminal_gets_every_figure_whole(lake, command, width):
    session = on_terminal(FRTB, command, "--lake", lake, width=width)
    shown = [line for line in session.lines if not line.startswith("warning: ")]
    warnings = [line for line in session.lines if line.startswith("warning: ")]
    _, plain, plain_warnings = frtb(command, "--lake", lake)
    assert max(map(cell_len, shown)) <= width
    assert figures(plain)
    assert not figures(plain) - figures("\n".join(shown))
    assert warnings == plain_warnings.splitlines()
    assert "…" not in session.written


@pytest.mark.parametrize("width", [200, 24])
def test_names_stay_text(width):
    session = on_terminal(PRINT_NAMES, width=width)
    screen = "\n".join(session.lines)
    for name in NAMES:
        assert screen.count(name.replace("\x1b", r"\x1b")) >= 5, screen
    assert set(re.findall(r"\x1b.[0-9;?]*.", session.written)) == {"\x1b[1m", "\x1b[0m"}


def test_a_terminal_without_unicode_gets_ascii(lake):
    session = on_terminal(FRTB, "explain", "--lake", lake, PYTHONIOENCODING="ascii")
    assert (session.status, session.written.isascii()) == (0, True)


@pytest.mark.parametrize(
    ("flags", "environment"),
    [
        (("--format", "csv"), {}),
        (("--format", "json"), {}),
        (("--log-format", "json"), {}),
        ((), {"TERM": "dumb"}),
    ],
)
def test_data_and_dumb_terminals_stay_plain_and_import_no_rich(lake, flags, environment):
    command = ("explain", "--lake", lake, "--by", "desk", *flags)
    session = on_terminal(FRTB, *command, **environment)
    assert session.written.replace("\r\n", "\n") == frtb(*command)[1] + "False\n"


def test_a_pipe_stays_plain_and_imports_no_rich(lake):
    session = on_terminal(FRTB, "explain", "--lake", lake, pipe_stdout=True, FORCE_COLOR="1")
    assert (session.piped, session.written) == (f"{explain(lake)}\nFalse\n", "")


@pytest.mark.parametrize("pipe_stdout", [True, False])
def test_calc_never_waits_for_rich(pipe_stdout):
    command = (
        "calc",
        ROOT / "examples/sensitivities.csv",
        "--as-of",
        "2025-12-31",
        "--reporting-currency",
        "EUR",
    )
    session = on_terminal(FRTB, *command, pipe_stdout=pipe_stdout)
    printed = session.piped or session.written.replace("\r\n", "\n")
    assert session.status == 0
    assert printed.endswith(frtb(*command)[1] + "False\n")
