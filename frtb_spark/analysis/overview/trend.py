"""The firm's capital over time, under each approach of one rulebook."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from frtb_spark.analysis.stamp import Row, Stamp
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.lake.querying import Unreadable, matching
from frtb_spark.lake.run_log import rows_written
from frtb_spark.standardised.results import FIRM

MOST_DATES = 1500  # about six years
APPROACHES = ("sa", "ssa", "ima")


@dataclass(frozen=True)
class Trend:
    """The firm's capital by approach and date, and the counts of the dates that are left out."""

    capital: dict[str, dict[date, float]]  # Dates are in order.
    too_early: int
    incomplete: int  # Their runs refused rows.
    in_other_currencies: int
    unreadable: int  # An unfinished run replaced their rows, which are now past the lake's retention.


def _current_runs(published: Published, stamp: Stamp) -> dict[tuple[date, str], Row]:
    """Give the last run of each date and approach, up to the stamp's date, in order of date."""
    assert stamp.as_of
    return {
        (run["as_of"], approach): run
        for run in published.matching(None, stamp.rulebook)
        if run["as_of"] <= stamp.as_of
        for approach in run["approaches"]
    }


def _stored_capital(
    published: Published, stamp: Stamp, runs: list[Row]
) -> dict[tuple[date, str, str], float]:
    """Give the firm's capital by date, approach and run id, from one version of the table."""
    if not runs:
        return {}
    sql = f"""SELECT as_of, approach, run_id, capital FROM _capital
        WHERE as_of >= '{runs[0]["as_of"]}' AND as_of <= '{stamp.as_of}'
            AND {matching(rulebook=stamp.rulebook, scope=FIRM)}"""
    try:
        rows = published.tables.query(sql, {"capital": max(run["table_versions"]["capital"] for run in runs)})
    except Unreadable:
        rows = published.tables.query(sql, {"capital": None})
    return {(row["as_of"], row["approach"], row["run_id"]): row["capital"] for row in rows.to_pylist()}


def _own_capital(published: Published, run: Row, approach: str) -> float | None:
    """Read a run's figure at its own version, since a run that never finished has written over it."""
    with suppress(InputError):
        rows = PublishedRun(published.tables, run, approach=approach).table("capital", scope=FIRM)
        return next(iter(rows["capital"].to_pylist()), None)
    return None


def trend_up_to(published: Published, stamp: Stamp) -> Trend:
    """Give the capital of the complete, current runs that have the stamp's rulebook and currency."""
    current = _current_runs(published, stamp)
    dates = sorted({day for day, _ in current})
    first_date = dates[-MOST_DATES:][0]
    recent = {key: run for key, run in current.items() if key[0] >= first_date}
    foreign = {key for key, run in recent.items() if run["currency"] != stamp.currency}
    incomplete = {key for key, run in recent.items() if run["status"] != "complete"} - foreign
    # Under internal models a date has no capital if no desk qualifies.
    drawn = {
        key: run
        for key, run in recent.items()
        if key not in foreign and key not in incomplete and rows_written(run, "capital", key[1])
    }
    stored = _stored_capital(published, stamp, list(drawn.values()))
    capital: dict[str, dict[date, float]] = {approach: {} for approach in APPROACHES}
    unreadable = set()
    for (day, approach), run in drawn.items():
        amount = stored.get((day, approach, run["run_id"]))
        if amount is None:
            amount = _own_capital(published, run, approach)
        if amount is None:
            unreadable.add(day)
        else:
            capital[approach][day] = amount
    return Trend(
        capital={approach: amounts for approach, amounts in capital.items() if amounts},
        too_early=dates.index(first_date),
        incomplete=len({day for day, _ in incomplete}),
        in_other_currencies=len({day for day, _ in foreign}),
        unreadable=len(unreadable),
    )
