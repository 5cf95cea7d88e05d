"""Each desk's zone and the firm's multiplier, from the daily record."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests import attribution
from frtb_spark.modelled.desk_tests.attribution import AMBER, GREEN, RED
from frtb_spark.modelled.desk_tests.record import BacktestRecord
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.rules.models import ModelRules
from frtb_spark.standardised.results import FIRM

UNTESTED, NOT_NOMINATED = "untested", "not_nominated"
MODELLED_ZONES = (GREEN, AMBER, UNTESTED)


@dataclass(frozen=True)
class DeskStatus:
    """This is a desk's row of `desk_status`. A figure is None where its test does not apply."""

    zone: str
    reason: str | None = None
    days: int | None = None
    exceptions_99: int | None = None
    exceptions_97_5: int | None = None
    spearman: float | None = None
    ks: float | None = None
    mean_ratio: float | None = None
    variance_ratio: float | None = None
    breaches: int | None = None
    capital_ratio: float | None = None

    @property
    def may_use_model(self) -> bool:
        """Say whether the desk is nominated, and has not failed."""
        return self.zone in MODELLED_ZONES


@dataclass(frozen=True)
class FirmStatus:
    """This is the firm's row of `desk_status`."""

    zone: str
    days: int
    exceptions_99: int
    exceptions_97_5: int
    multiplier: float


@dataclass(frozen=True)
class Assessment:
    """This is the status of the firm, and of every desk in the order of their names."""

    firm: FirmStatus
    desks: Mapping[str, DeskStatus]

    @property
    def amber_desks(self) -> list[str]:
        """Give the desks that draw the surcharge of MAR33.45."""
        return [desk for desk, status in self.desks.items() if status.zone == AMBER]

    def table(self) -> pa.Table:
        """Give the rows of `desk_status`, with the firm's first."""
        rows = [{"scope": FIRM, "node": FIRM} | asdict(self.firm)]
        rows += [{"scope": DESK, "node": desk} | asdict(status) for desk, status in self.desks.items()]
        return pa.Table.from_pylist(rows, schema_of("desk_status"))


def _rank_tests(year: BacktestRecord, rules: ModelRules) -> DeskStatus:
    assert rules.ranks
    has_both = ~np.isnan(year.hypothetical + year.risk_theoretical)
    if len(year.days) < rules.backtest_days or not has_both.any():
        return DeskStatus(UNTESTED)
    hypothetical, risk_theoretical = year.hypothetical[has_both], year.risk_theoretical[has_both]
    spearman = attribution.spearman(hypothetical, risk_theoretical)
    ks = attribution.kolmogorov_smirnov(hypothetical, risk_theoretical)
    return DeskStatus(attribution.rank_zone(spearman, ks, rules.ranks), spearman=spearman, ks=ks)


def _ratio_tests(
    record: BacktestRecord, rules: ModelRules, was_red: bool, next_day: np.datetime64
) -> DeskStatus:
    """Test the last twelve whole months. The record's first month may be part of one, so it is left out."""
    assert rules.ratios
    month, this_month = record.days.astype("datetime64[M]"), next_day.astype("datetime64[M]")
    first_day = add_months(np.array([this_month], dtype="datetime64[D]"), -12)[0]
    is_tested = (month < this_month) & (record.days >= first_day) & (month > month.min(initial=this_month))
    ratios = attribution.monthly_ratios(
        record.days[is_tested], record.hypothetical[is_tested], record.risk_theoretical[is_tested]
    )
    if not len(ratios):
        return DeskStatus(UNTESTED)
    is_breach = attribution.breached_months(ratios, rules.ratios)
    if is_breach.sum() >= rules.ratios.breaches or (was_red and is_breach[-1]):
        zone = RED
    else:
        zone = GREEN if len(record.days) >= rules.backtest_days else UNTESTED
    mean_ratio, variance_ratio = (float(ratio) if np.isfinite(ratio) else None for ratio in ratios[-1])
    return DeskStatus(
        zone, mean_ratio=mean_ratio, variance_ratio=variance_ratio, breaches=int(is_breach.sum())
    )


def assess_desk(
    record: BacktestRecord, previous_zone: str | None, rules: ModelRules, next_day: np.datetime64
) -> DeskStatus:
    """Give a nominated desk's zone, from backtesting and P&L attribution.

    `next_day` is the business day after the run date, and tells whether the run date ends a month.
    """
    year, was_red = record.last(rules.backtest_days), previous_zone == RED
    at_99, at_97_5 = year.exceptions(year.var_99), year.exceptions(year.var_97_5)
    if rules.desk_exceptions is None:
        return DeskStatus(GREEN, days=len(year.days), exceptions_99=at_99, exceptions_97_5=at_97_5)

    status = _rank_tests(year, rules) if rules.ranks else _ratio_tests(record, rules, was_red, next_day)
    status = replace(status, days=len(year.days), exceptions_99=at_99, exceptions_97_5=at_97_5)
    most_at_99, most_at_97_5 = rules.desk_exceptions
    if at_99 > most_at_99 or at_97_5 > most_at_97_5:
        return replace(status, zone=RED, reason="backtesting")
    if was_red and status.zone in (AMBER, UNTESTED):  # MAR32.43: only a green result brings it back
        return replace(status, zone=RED, reason="not green since it was red")
    if status.zone == UNTESTED:
        return replace(status, reason=f"under {rules.backtest_days} days of history")
    return status if status.zone == GREEN else replace(status, reason="P&L attribution")


def assess_firm(record: BacktestRecord, rules: ModelRules) -> FirmStatus:
    """Give the firm's backtesting zone, and the multiplier that its exceptions at 99% earn."""
    year = record.last(rules.backtest_days)
    at_99 = year.exceptions(year.var_99, rules.multiplier_on_hypothetical)
    zone = attribution.backtest_zone(at_99, rules.backtest_days)
    return FirmStatus(
        zone=UNTESTED if zone == GREEN and len(year.days) < rules.backtest_days else zone,
        days=len(year.days),
        exceptions_99=at_99,
        exceptions_97_5=year.exceptions(year.var_97_5, rules.multiplier_on_hypothetical),
        multiplier=rules.multipliers[min(at_99, len(rules.multipliers) - 1)] + rules.qualitative_add_on,
    )


def assess(records: Mapping[Node, BacktestRecord], earlier_status: pa.Table, context: Context) -> Assessment:
    """Test the firm and every desk. `earlier_status` has earlier rows of `desk_status`, with `as_of`."""
    rules = context.rulebook.models
    next_day = np.busday_offset(context.today, 1, "preceding", busdaycal=context.settings.business_days())
    last_zones = {
        row["node"]: row["zone"]
        for row in earlier_status.sort_by("as_of").to_pylist()
        if row["scope"] == DESK
    }
    desks = {}
    for desk in sorted(context.reference.entities):
        if record := records.get((DESK, desk)):
            desks[desk] = assess_desk(record, last_zones.get(desk), rules, next_day)
        else:
            desks[desk] = DeskStatus(NOT_NOMINATED)
    return Assessment(assess_firm(records[FIRM_NODE], rules), desks)


def record_warnings(records: Mapping[Node, BacktestRecord], rules: ModelRules) -> list[str]:
    """Warn if the firm's record is short, or if desks are backtested without actual P&L."""
    warnings = []
    day_count = len(records[FIRM_NODE].days)
    if day_count < rules.backtest_days:
        warnings.append(
            f"backtesting has {day_count} of {rules.backtest_days} days, so zones and the "
            "multiplier are provisional: see frtb backfill"
        )
    without_actual = [
        name
        for (scope, name), record in records.items()
        if scope == DESK and record.actual is None and len(record.days)
    ]
    if without_actual:
        warnings.append(
            f"{len(without_actual)} desk(s) have no actual P&L in desk_pnl, so they and the firm are "
            "backtested on hypothetical P&L alone"
        )
    return warnings
