"""Each desk's zone and the firm's multiplier, from the daily record."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date

import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.attribution import Attribution, attribution_test, last_review_date
from frtb_spark.modelled.desk_tests.record import BacktestRecord
from frtb_spark.modelled.desk_tests.statistics import backtest_zone
from frtb_spark.modelled.desk_tests.zones import AMBER, GREEN, MODELLED_ZONES, NOT_NOMINATED, RED, UNTESTED
from frtb_spark.modelled.nodes import DESK
from frtb_spark.rules.models import ModelRules
from frtb_spark.standardised.results import FIRM


@dataclass(frozen=True)
class DeskStatus(Attribution):
    """This is a desk's row of `desk_status`. A figure is None where its test does not apply."""

    days: int | None = None
    exceptions_99: int | None = None
    exceptions_97_5: int | None = None
    capital_ratio: float | None = None
    running_zone: str | None = None
    reviewed_on: date | None = None

    @property
    def may_use_model(self) -> bool:
        """Say whether the desk is nominated, and has not failed."""
        return self.zone in MODELLED_ZONES


DeskStatuses = dict[str, DeskStatus]  # of every desk, in the order of their names
_NEW_DESK = DeskStatus(UNTESTED)


@dataclass(frozen=True)
class FirmStatus:
    """This is the firm's row of `desk_status`."""

    zone: str
    days: int
    exceptions_99: int
    exceptions_97_5: int
    multiplier: float


def desk_status_rows(desks: Mapping[str, DeskStatus]) -> pa.Table:
    """Give the desks' rows of `desk_status`."""
    rows = [{"scope": DESK, "node": desk} | asdict(status) for desk, status in desks.items()]
    return pa.Table.from_pylist(rows, schema_of("desk_status"))


@dataclass(frozen=True)
class Assessment:
    """This is the status of the firm, and of every desk."""

    firm: FirmStatus
    desks: Mapping[str, DeskStatus]

    @property
    def amber_desks(self) -> list[str]:
        """Give the desks that draw the surcharge of MAR33.45."""
        return [desk for desk, status in self.desks.items() if status.zone == AMBER]

    def table(self) -> pa.Table:
        """Give the rows of `desk_status`, with the firm's first."""
        firm = {"scope": FIRM, "node": FIRM} | asdict(self.firm)
        desks = desk_status_rows(self.desks)
        return pa.concat_tables([pa.Table.from_pylist([firm], desks.schema), desks])


def _after_review(result: Attribution, previous: DeskStatus, day: date) -> DeskStatus:
    """Give the zone that a test earns. Only a green result ends a red or an amber zone (MAR32.43-44)."""
    if previous.zone in (RED, AMBER) and result.zone not in (GREEN, RED, previous.zone):
        return DeskStatus(previous.zone, f"not green since it was {previous.zone}", reviewed_on=day)
    return DeskStatus(result.zone, result.reason, reviewed_on=None if result.zone == UNTESTED else day)


def assess_desk(
    record: BacktestRecord, previous: DeskStatus, rules: ModelRules, run_date: date, review_date: date
) -> DeskStatus:
    """Give a nominated desk's zone, with the run date's figures.

    Attribution moves the zone once for each `review_date`, on the record up to that date. A desk that has
    no zone yet takes its first as soon as it can be tested. Too many exceptions turn it red on any day.
    """
    year = record.last(rules.backtest_days)
    at_99, at_97_5 = year.exceptions(year.var_99), year.exceptions(year.var_97_5)
    counted = DeskStatus(UNTESTED, days=len(year.days), exceptions_99=at_99, exceptions_97_5=at_97_5)
    if rules.desk_exceptions is None:
        return replace(counted, reason="the rulebook has no desk tests")

    was_red = previous.zone == RED
    running = attribution_test(record, rules, was_red, review_date)
    if previous.reviewed_on and previous.reviewed_on >= review_date:
        standing = previous
    else:
        reviewed = attribution_test(record.until(review_date), rules, was_red, review_date)
        standing = _after_review(reviewed, previous, review_date)
    if standing.zone == UNTESTED:
        standing = _after_review(running, _NEW_DESK, run_date)
    most_at_99, most_at_97_5 = rules.desk_exceptions
    if at_99 > most_at_99 or at_97_5 > most_at_97_5:
        standing = DeskStatus(RED, "backtesting", reviewed_on=standing.reviewed_on or review_date)
    figures = replace(counted, **asdict(running), running_zone=running.zone)
    return replace(figures, zone=standing.zone, reason=standing.reason, reviewed_on=standing.reviewed_on)


def assess_desks(
    records: Mapping[str, BacktestRecord], earlier_status: pa.Table, context: Context
) -> DeskStatuses:
    """Test every nominated desk. `earlier_status` has earlier rows of `desk_status`, with `as_of`."""
    rules, settings = context.rulebook.models, context.settings
    review_date = last_review_date(rules, settings)
    # A spell without nomination does not wipe a desk's zone.
    previous = {
        row["node"]: DeskStatus(row["zone"], row["reason"], reviewed_on=row["reviewed_on"])
        for row in earlier_status.sort_by("as_of").to_pylist()
        if row["scope"] == DESK and row["zone"] != NOT_NOMINATED
    }
    return {
        desk: assess_desk(records[desk], previous.get(desk, _NEW_DESK), rules, settings.run_date, review_date)
        if desk in context.reference.nominated
        else DeskStatus(NOT_NOMINATED)
        for desk in sorted(context.reference.entities)
    }


def assess_firm(record: BacktestRecord, rules: ModelRules) -> FirmStatus:
    """Give the firm's backtesting zone, and the multiplier that its exceptions at 99% earn."""
    year = record.last(rules.backtest_days)
    at_99 = year.exceptions(year.var_99, rules.multiplier_on_hypothetical)
    zone = backtest_zone(at_99, rules.backtest_days)
    return FirmStatus(
        zone=UNTESTED if zone == GREEN and len(year.days) < rules.backtest_days else zone,
        days=len(year.days),
        exceptions_99=at_99,
        exceptions_97_5=year.exceptions(year.var_97_5, rules.multiplier_on_hypothetical),
        multiplier=rules.multipliers[min(at_99, len(rules.multipliers) - 1)] + rules.qualitative_add_on,
    )


def desk_test_warnings(
    assessment: Assessment, records: Mapping[str, BacktestRecord], rules: ModelRules
) -> list[str]:
    """Warn if the firm's record is short, and name the desks that are untested or have no actual P&L."""
    warnings = []
    if assessment.firm.days < rules.backtest_days:
        warnings.append(
            f"backtesting has {assessment.firm.days} of {rules.backtest_days} days, so zones and the "
            "multiplier are provisional: see frtb backfill"
        )
    untested: dict[str | None, list[str]] = defaultdict(list)
    for desk, status in assessment.desks.items():
        if status.zone == UNTESTED and rules.desk_exceptions:
            untested[status.reason].append(desk)
    warnings += [
        f"{len(desks)} nominated desk(s) are untested, with {reason}: {', '.join(desks)}"
        for reason, desks in untested.items()
    ]
    without_actual = [
        desk for desk, status in assessment.desks.items() if status.days and records[desk].actual is None
    ]
    if without_actual:
        warnings.append(
            f"{len(without_actual)} desk(s) have no actual P&L in desk_pnl, so they are backtested on "
            f"hypothetical P&L alone: {', '.join(without_actual)}"
        )
    return warnings
