"""A lake on a real S3 server, under killed runs, rival runs and dropped connections.

Both engines commit to S3 through delta-rs, so the embedded one stands for both, since it starts in seconds.
"""

import json
import os
import signal
import threading
from collections import Counter
from contextlib import ExitStack

import pytest

from tests.faulty_link import CUT_ANSWER, LOSE_ANSWER, LOSE_REQUEST, SLOW_DOWN, faulty_link
from tests.lake.test_crashes import EARLIER, check_whole, shares_seen
from tests.processes import BIN, finish, started
from tests.support import TODAY, Bank, frtb, lake_table

pytestmark = pytest.mark.service


def command(bucket, folder, shares, day=TODAY):
    """A run of that many shares, from the bucket to its lake."""
    bank = Bank({"as_of": day, "store_history_once": True, "engine": "embedded"}).issuer("A", "telecoms")
    bank.factor("equity_price", "A", 1, currency="USD").fx("EUR", shares)
    bank.trade("equity", underlying="A", quantity=shares, trade_id=f"{shares} shares")
    inputs = bucket.upload(bank.write(folder / f"in{shares}"), f"in{shares}")
    return BIN / "frtb", "run", inputs, "--lake", bucket.uri("lake"), "--format", "json"


def run_id_in(output):
    return json.loads(output[output.index("{") :])["capital"][0]["run_id"]


def check_run(bucket, folder, shares, run_id, day=TODAY):
    """The commands and plain SQL both see that run, whose history has its own rate for the euro."""
    assert shares_seen(bucket.uri("lake"), day) == shares
    market = frtb("export", "--lake", bucket.uri("lake"), "--table", "market", "--as-of", day)[1]
    assert f"fx_rate-EUR,{day},{shares}," in market.replace('"', "").replace(".0,", ",")
    copy = bucket.download("lake", folder / run_id)
    check_whole(copy, run_id, day)
    return copy


def test_a_run_killed_at_each_commit_leaves_the_earlier_one_and_a_retry_heals(bucket, tmp_path):
    """Each run gets one table further than the last, and dies as the store takes that commit."""
    finish(*command(bucket, tmp_path, 100), **bucket.variables)
    restating, killed_at, drivers = command(bucket, tmp_path, 200), [], []

    def kill(request):
        if not request.commits_to or request.commits_to in killed_at:
            return None
        killed_at.append(request.commits_to)
        os.killpg(drivers[-1].pid, signal.SIGKILL)
        return LOSE_REQUEST if request.commits_to == "runs" else LOSE_ANSWER

    with faulty_link(bucket, kill) as variables:
        while "runs" not in killed_at:
            with started(tmp_path / "log", *restating, **variables) as driver:
                drivers.append(driver)
                assert driver.wait() == -signal.SIGKILL, (tmp_path / "log").read_text()
            assert shares_seen(bucket.uri("lake")) == 100, killed_at[-1]
    copy = check_run(bucket, tmp_path, 200, run_id_in(finish(*restating, **bucket.variables)))
    assert set(killed_at) == {table.name for table in copy.iterdir() if table.is_dir()}


def race(bucket, folder, *commands):
    """Runs with no shared lock, which send their first commits together. It gives each one's log."""
    together, waited = threading.Barrier(len(commands), timeout=300), set()
    with ExitStack() as running:
        drivers = {}
        for number, words in enumerate(commands):

            def meet(request, number=number):
                if request.commits_to and number not in waited:
                    waited.add(number)
                    together.wait()

            (own := folder / f"machine{number}").mkdir()
            variables = running.enter_context(faulty_link(bucket, meet))
            drivers[own / "log"] = running.enter_context(
                started(own / "log", *words, TMPDIR=own, **variables)
            )
        return [(driver.wait(), log.read_text()) for log, driver in drivers.items()]


def test_two_dates_race_into_a_new_lake_and_both_are_whole(bucket, tmp_path):
    books = ((50, EARLIER), (100, TODAY))
    outcomes = race(bucket, tmp_path, *(command(bucket, tmp_path, *book) for book in books))
    for (shares, day), (status, log) in zip(books, outcomes, strict=True):
        assert status == 0, log
        check_run(bucket, tmp_path, shares, run_id_in(log), day)
    assert any("at the same moment" in log for _, log in outcomes)


def test_of_two_runs_of_one_date_the_later_is_whole(bucket, tmp_path):
    outcomes = race(bucket, tmp_path, *(command(bucket, tmp_path, shares) for shares in (100, 200)))
    assert all(status == 0 or "gave way" in log for status, log in outcomes), outcomes
    runs = lake_table(bucket.download("lake", tmp_path / "after"), "runs").sort_by("published_at")
    winner = runs["run_id"][-1].as_py()
    (shares,) = (n for n, (_, log) in zip((100, 200), outcomes, strict=True) if winner in log)
    check_run(bucket, tmp_path, shares, winner)


def test_lost_and_cut_answers_are_retried_and_no_commit_counts_twice(bucket, tmp_path):
    """Every commit loses its first answer, and so do some uploads and reads."""
    finish(*command(bucket, tmp_path, 100), **bucket.variables)
    tries, faults = Counter(), Counter()

    def fail_once(request):
        tries[request] += 1
        if tries[request] > 1:
            return None
        by_kind = {
            LOSE_ANSWER: bool(request.commits_to),
            LOSE_REQUEST: request.method == "PUT" and "/trades/as_of" in request.path,
            SLOW_DOWN: request.method == "PUT" and "/legs/as_of" in request.path,
            CUT_ANSWER: request.method == "GET" and request.path.endswith(".csv"),
        }
        fault = next((fault for fault, applies in by_kind.items() if applies), None)
        faults[fault] += 1
        return fault

    with faulty_link(bucket, fail_once) as variables:
        run_id = run_id_in(finish(*command(bucket, tmp_path, 200), **variables))
    assert all(faults[fault] for fault in (LOSE_ANSWER, LOSE_REQUEST, SLOW_DOWN, CUT_ANSWER))
    assert len(lake_table(check_run(bucket, tmp_path, 200, run_id), "runs")) == 2


def test_a_link_that_goes_down_part_way_is_named_and_a_retry_heals(bucket, tmp_path):
    finish(*command(bucket, tmp_path, 100), **bucket.variables)
    restating, is_down = command(bucket, tmp_path, 200), threading.Event()

    def go_down(request):
        if request.commits_to == "legs":
            is_down.set()
        return LOSE_REQUEST if is_down.is_set() else None

    with (
        faulty_link(bucket, go_down) as variables,
        started(tmp_path / "log", *restating, **variables) as driver,
    ):
        assert driver.wait() == 1
    log = (tmp_path / "log").read_text()
    assert ("dropped the connection: run again" in log, "127.0.0.1" in log) == (True, False), log
    assert shares_seen(bucket.uri("lake")) == 100
    check_run(bucket, tmp_path, 200, run_id_in(finish(*restating, **bucket.variables)))


def test_a_wrong_key_is_refused_and_not_shown(bucket, tmp_path, monkeypatch):
    inputs = command(bucket, tmp_path, 100)[2]
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "a-wrong-secret-key")
    status, _, error = frtb("calc", inputs)
    assert (status, "403" in error, "wrong-secret" in error, "127.0.0.1" in error) == (1, True, False, False)
