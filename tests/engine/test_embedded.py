"""The embedded engine's server and temporary files, however a command ends."""

import signal
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from tests.processes import BIN, finish, started, wait_for, wait_for_text
from tests.support import Bank, lake_table, total

# A job in the background inherits Ctrl-C as ignored.
FRTB = """
import signal
from frtb_spark.cli import console
signal.signal(signal.SIGINT, signal.default_int_handler)
console()
"""
INTERRUPTED_IN_A_FINALISER = """
import logging, signal, weakref
def interrupt(record):
    weakref.finalize(set(), signal.raise_signal, signal.SIGINT)
    return True
logging.getLogger("frtb").addFilter(interrupt)
"""


def book(folder, quantity=100):
    bank = Bank().issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=quantity)
    return bank.write(folder)


def leftovers(temporary):
    return list(temporary.glob("frtb-embedded-*"))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(tmp_path, quantity=100):
    """A run that has reached its ingest, and its server. No process or temporary file may outlast it."""
    temporary, log = tmp_path / "temporary [%20] files", tmp_path / "log"
    temporary.mkdir()
    command = (
        sys.executable,
        "-c",
        FRTB,
        "run",
        book(tmp_path / "in", quantity),
        "--lake",
        tmp_path / "lake",
    )
    with started(log, *command, TMPDIR=temporary, SAIL_MODE="local-cluster") as driver:
        wait_for_text("ingest ...", driver, log)
        (server,) = psutil.Process(driver.pid).children()
        assert len(leftovers(temporary)) == 1
        yield driver, server, log
        driver.wait()
    deadline = time.monotonic() + 120  # It only ends a hang.
    while leftovers(temporary) or not has_ended(server):
        assert time.monotonic() < deadline, log.read_text()
        time.sleep(0.05)


def test_the_server_listens_on_loopback_alone_and_goes_with_a_run_that_succeeds(tmp_path):
    with running(tmp_path) as (driver, server, log):
        listening = [one.laddr.ip for one in server.net_connections() if one.status == psutil.CONN_LISTEN]
    assert (listening, driver.returncode) == (["127.0.0.1"], 0), log.read_text()
    assert total(lake_table(tmp_path / "lake", "capital"), "capital", scope="firm") == pytest.approx(35 + 3)


def test_nothing_is_left_after_bad_input(tmp_path):
    with running(tmp_path, "many") as (driver, _, log):
        pass
    assert (driver.returncode, "is not a number" in log.read_text()) == (2, True)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_after_a_signal(tmp_path, ending):
    with running(tmp_path) as (driver, _, log):
        wait_for(lambda: any(tmp_path.glob("temporary*/*/*/*.parquet")), driver, log)
        driver.send_signal(ending)
    assert (driver.returncode, (tmp_path / "lake/runs").exists()) == (-ending, False), log.read_text()
    assert "Traceback" not in log.read_text()


def test_an_interrupt_that_falls_in_a_finaliser_still_ends_the_run(tmp_path):
    program = f"{INTERRUPTED_IN_A_FINALISER}{FRTB}"
    command = (sys.executable, "-c", program, "run", book(tmp_path / "in"), "--lake", tmp_path / "lake")
    with started(tmp_path / "log", *command) as driver:
        assert (driver.wait(), (tmp_path / "lake/runs").exists()) == (-signal.SIGINT, False)
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_a_killed_server_is_one_line_and_publishes_nothing(tmp_path):
    with running(tmp_path) as (driver, server, log):
        server.kill()
    assert (driver.returncode, (tmp_path / "lake/runs").exists()) == (1, False)
    assert log.read_text().splitlines()[1:] == [
        "error: the embedded engine was killed, perhaps for want of memory: try --engine spark."
    ]


def test_paths_are_never_patterns_or_addresses(tmp_path):
    inputs, lake = book(tmp_path / "in [1] *é"), tmp_path / "a [b] 100% #ü?"
    finish(BIN / "frtb", "stage", "ingest", inputs, "--lake", lake)
    for stage in ("explode", "standardised"):
        finish(BIN / "frtb", "stage", stage, "--lake", lake, "--as-of", "2024-01-16")
    assert "38.00" in finish(BIN / "frtb", "explain", "--lake", lake)
