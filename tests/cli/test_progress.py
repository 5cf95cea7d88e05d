"""A run's progress on a terminal. A stand-in for `frtb run` logs as stages do, with no engine."""

import json
import re
import signal

import pytest

from tests.cli.terminal import on_terminal

WARNING = "desk [red]:smile:[/red] has 1,234,567.89 in " + "a long line " * 12 + "of text"
RUN = f"""
import logging, signal, sys, time
from frtb_spark import InputError
from frtb_spark.cli import commands, main

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored
ending, *flags = sys.argv[1:]

def run(arguments, output):
    log = logging.getLogger("frtb")
    log.info("starting Spark ...")
    if ending == "dates":
        log.info("3 of 4 date(s) done", extra=dict(dates_done=3, dates=4))
    log.info("ingest ...", extra=dict(stage="ingest"))
    log.warning("%s", {WARNING!r})
    print("a result")
    log.info("ingest took 1.5 s", extra=dict(stage="ingest", seconds=1.5))
    log.info("explode ...", extra=dict(stage="explode"))
    log.info("7 legs")
    if ending == "refused":
        raise InputError({WARNING!r})
    if ending == "waits":
        time.sleep(60)
    log.info("explode took 0.5 s", extra=dict(stage="explode", seconds=0.5))

commands.run = run
status = main(["run", "in", "--lake", "lake", *flags])
print("rich" in sys.modules)
sys.exit(status)
"""
FIRST_LINES = ["starting Spark ...", f"warning: {WARNING}", "ingest took 1.5 s", "7 legs"]
COLOUR = re.compile(r"\x1b\[(\d+;)*[349]\d[;m]")


def run(*arguments, **options):
    return on_terminal(RUN, *arguments, **{"width": 60, "pipe_stdout": True} | options)


@pytest.mark.parametrize("width", [60, 12])
def test_a_stage_spins_and_leaves_only_its_time(width):
    session = run("done", width=width)
    assert session.lines == [*FIRST_LINES, "explode took 0.5 s"]
    assert (session.status, session.piped, session.cursor_is_visible) == (0, "a result\nTrue\n", True)


def test_the_bar_shows_the_stage_and_the_dates_done():
    """With no colour, only the part that is done is drawn."""
    one_date, dates = (run(ending, width=100, NO_COLOR="1").written for ending in ("done", "dates"))
    assert [len(bar) for bar in re.findall(r"ingest \.\.\. (━*)╸? +3 of 4 dates", dates)[:1]] == [17]
    assert [len(bar) for bar in re.findall(r"explode \.\.\. (━*)", one_date)[:1]] == [9]
    assert "dates" not in one_date


def test_no_color_is_respected():
    coloured, colourless = run("done"), run("done", NO_COLOR="1")
    assert COLOUR.search(coloured.written)
    assert not COLOUR.search(colourless.written)
    assert "0:00:00" in colourless.written


def test_a_failure_names_its_stage_and_stays_a_whole_line():
    session = run("refused")
    assert session.lines == [*FIRST_LINES, "explode ...", f"error: {WARNING}"]
    assert (session.status, session.cursor_is_visible) == (2, True)


def test_ctrl_c_gives_the_terminal_back():
    session = run("waits", signal_at=("0:00:01", signal.SIGINT))
    assert session.lines[:6] == [*FIRST_LINES, "explode ...", "error: interrupted"]
    assert (session.lines[-1], session.cursor_is_visible) == ("KeyboardInterrupt", True)


def test_a_killed_run_leaves_the_cursor_visible():
    session = run("waits", signal_at=("0:00:01", signal.SIGTERM))
    assert (session.status, session.cursor_is_visible) == (-signal.SIGTERM, True)


@pytest.mark.parametrize(("flags", "environment"), [((), {"TERM": "dumb"}), (("--format", "json"), {})])
def test_progress_stays_plain_on_a_dumb_terminal_and_beside_data(flags, environment):
    session = run("done", *flags, **environment)
    assert [line for line in session.lines if line.endswith("...")][1:] == ["ingest ...", "explode ..."]
    assert ("\x1b" in session.written, session.piped) == (False, "a result\nFalse\n")


def test_a_json_log_stays_json():
    session = run("done", "--log-format", "json")
    assert [json.loads(line).get("seconds") for line in session.lines][-1] == 0.5
    assert ("\x1b" in session.written, session.piped) == (False, "a result\nFalse\n")
