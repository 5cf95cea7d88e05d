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
from frtb_spark.modelled.desk_tests.zones import (
    AMBER,
    GREEN,
    INELIGIBLE,
    MODELLED_ZONES,
    NOT_NOMINATED,
    ORANGE,
    RED,
    SURCHARGED_ZONES,
    UNTESTED,
    YELLOW,
)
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
_WITHDRAWN = (NOT_NOMINATED, INELIGIBLE)  # off the model for no fault in its tests
_BACKTESTING, _MONITORED = "backtesting", "P&L attribution is only monitored"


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
        return [desk for desk, status in self.desks.items() if status.zone in SURCHARGED_ZONES]

    def table(self) -> pa.Table:
        """Give the rows of `desk_status`, with the firm's first."""
        firm = {"scope": FIRM, "node": FIRM} | asdict(self.firm)
        desks = desk_status_rows(self.desks)
        return pa.concat_tables([pa.Table.from_pylist([firm], desks.schema), desks])


def _after_review(result: Attribution, previous: DeskStatus, day: date) -> DeskStatus:
    """Give the zone that a test earns. Only a green result ends a red or an amber zone (MAR32.43-44)."""
    settles = result.zone in (GREEN, RED, YELLOW, ORANGE, previous.zone)
    if previous.zone not in (GREEN, UNTESTED) and not settles:
        return DeskStatus(previous.zone, f"not green since it was {previous.zone}", reviewed_on=day)
    return DeskStatus(result.zone, result.reason, reviewed_on=None if result.zone == UNTESTED else day)


def _with_amber_split(result: Attribution, was_on_model: bool, rules: ModelRules) -> Attribution:
    """Make an amber desk yellow, or orange if it was standardised, where the rules do (2022/2059)."""
    if result.zone != AMBER or not rules.ranks or rules.ranks.middle_zones == "amber":
        return result
    return replace(result, zone=YELLOW if was_on_model else ORANGE)


def _while_monitored(running: Attribution, previous: DeskStatus, review_date: date) -> DeskStatus:
    """Count a desk as green. It stands on no test, so the first run after the monitoring makes one."""
    if previous.reason == _BACKTESTING and (previous.reviewed_on or date.min) >= review_date:
        return previous
    return DeskStatus(GREEN, None if running.zone == GREEN else _MONITORED)


def assess_desk(
    record: BacktestRecord,
    previous: DeskStatus,
    rules: ModelRules,
    run_date: date,
    review_date: date,
    *,
    was_withdrawn: bool = False,
) -> DeskStatus:
    """Give a nominated desk's zone, with the run date's figures.

    Attribution moves the zone once for each `review_date`, on the record up to that date. A desk that has
    no zone yet takes its first as soon as it can be tested. Too many exceptions turn it red on any day.
    `was_withdrawn` says that the last run had it off the model for no fault in its tests.
    """
    year = record.last(rules.backtest_days)
    at_99, at_97_5 = year.exceptions(year.var_99), year.exceptions(year.var_97_5)
    counted = DeskStatus(UNTESTED, days=len(year.days), exceptions_99=at_99, exceptions_97_5=at_97_5)
    if rules.desk_exceptions is None:
        return replace(counted, reason="the rulebook has no desk tests")

    def attribution(days: BacktestRecord) -> Attribution:
        result = attribution_test(days, rules, previous.zone == RED, review_date)
        return _with_amber_split(result, previous.may_use_model and not was_withdrawn, rules)

    running = attribution(record)
    if rules.ranks and rules.ranks.monitoring_only:
        standing = _while_monitored(running, previous, review_date)
    elif previous.reviewed_on and previous.reviewed_on >= review_date:
        standing = previous
    else:
        standing = _after_review(attribution(record.until(review_date)), previous, review_date)
    if standing.zone == UNTESTED:
        standing = _after_review(running, _NEW_DESK, run_date)
    most_at_99, most_at_97_5 = rules.desk_exceptions
    if at_99 > most_at_99 or at_97_5 > most_at_97_5:
        standing = DeskStatus(RED, _BACKTESTING, reviewed_on=standing.reviewed_on or review_date)
    figures = replace(counted, **asdict(running), running_zone=running.zone)
    return replace(figures, zone=standing.zone, reason=standing.reason, reviewed_on=standing.reviewed_on)


def standing_statuses(earlier_status: pa.Table) -> DeskStatuses:
    """Give each desk's last zone in rows of `desk_status`. A spell off the model does not wipe it."""
    return {
        row["node"]: DeskStatus(row["zone"], row["reason"], reviewed_on=row["reviewed_on"])
        for row in earlier_status.sort_by("as_of").to_pylist()
        if row["scope"] == DESK and row["zone"] not in _WITHDRAWN
    }


def assess_desks(
    records: Mapping[str, BacktestRecord],
    earlier_status: pa.Table,
    context: Context,
    barred: Mapping[str, str] | None = None,
) -> DeskStatuses:
    """Test every nominated desk, but for those that are `barred`, each with its reason.

    `earlier_status` has earlier rows of `desk_status`, with `as_of`.
    """
    rules, settings = context.rulebook.models, context.settings
    review_date = last_review_date(rules, settings)
    rows = [row for row in earlier_status.sort_by("as_of").to_pylist() if row["scope"] == DESK]
    last_zone, previous = {row["node"]: row["zone"] for row in rows}, standing_statuses(earlier_status)

    def status(desk: str) -> DeskStatus:
        if desk not in context.reference.nominated:
            return DeskStatus(NOT_NOMINATED)
        if barred and desk in barred:
            return DeskStatus(INELIGIBLE, barred[desk])
        before, was_withdrawn = previous.get(desk, _NEW_DESK), last_zone.get(desk) in _WITHDRAWN
        return assess_desk(
            records[desk], before, rules, settings.run_date, review_date, was_withdrawn=was_withdrawn
        )

    return {desk: status(desk) for desk in sorted(context.reference.entities)}


def multiplier_after(exceptions: int, rules: ModelRules) -> float:
    """Give the multiplier that the firm's exceptions at 99% earn, with any qualitative add-on."""
    return rules.multipliers[min(exceptions, len(rules.multipliers) - 1)] + rules.qualitative_add_on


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
        multiplier=multiplier_after(at_99, rules),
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
    for desk, status in assessment.desks.items():
        if status.zone == INELIGIBLE:
            warnings.append(f"desk {desk} is on the standardised approach, since it {status.reason}")
    if monitored := [desk for desk, status in assessment.desks.items() if status.reason == _MONITORED]:
        warnings.append(
            f"{len(monitored)} desk(s) count as green because {_MONITORED}, and have not passed it: "
            + ", ".join(monitored)
        )
    without_actual = [
        desk for desk, status in assessment.desks.items() if status.days and records[desk].actual is None
    ]
    if without_actual:
        warnings.append(
            f"{len(without_actual)} desk(s) have no actual P&L in desk_pnl, so they are backtested on "
            f"hypothetical P&L alone: {', '.join(without_actual)}"
        )
    return warnings
