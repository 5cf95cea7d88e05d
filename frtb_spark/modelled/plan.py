"""Which scenarios there are, how long each factor's shock is, and which factors move in which run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Dates, Ints
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.calendars import business_days, scenario_calendar_name
from frtb_spark.inputs.catalogue import CurveKey, RiskFactor
from frtb_spark.inputs.context import Context
from frtb_spark.rules.rulebook import ShortfallRules

ALL = "all"
FACTOR_CLASSES = ("rates", "credit", "equity", "fx", "commodity")


class RunType(NamedTuple):
    factor_set: str
    factor_class: str
    horizon: int | None


@dataclass(frozen=True)
class Plan:
    rules: ShortfallRules
    calendar_name: str
    days: Dates  # business days, from the first shock's start to the run date
    scenarios: int
    factors: dict[str, RiskFactor]
    horizons: dict[str, int]

    @property
    def steps(self) -> tuple[int | None, ...]:
        return self.rules.cascade if self.rules.method == "cascade" else (None,)

    def dates(self, factor_set: str) -> Dates:
        """Scenarios are dated by their end under the cascade, else by their start."""
        every = (
            self.days[-self.scenarios :] if self.rules.method == "cascade" else self.days[: self.scenarios]
        )
        return every if factor_set == "reduced" else every[-self.rules.window :]

    def shock_days(self, factor: RiskFactor) -> tuple[Ints, Ints]:
        """Where in `days` each of the factor's shocks starts and ends."""
        start = np.arange(0 if factor.reduced_set else self.scenarios - self.rules.window, self.scenarios)
        return start, start + (self.steps[0] or self.horizons[factor.factor_id])

    def run_types(self, factor_set: str) -> list[RunType]:
        return [RunType(factor_set, name, step) for name in (ALL, *FACTOR_CLASSES) for step in self.steps]

    def moves(self, factor: RiskFactor, run: RunType) -> bool:
        in_set = factor.reduced_set or run.factor_set == "full"
        in_class = run.factor_class in (ALL, factor.factor_class)
        return bool(in_set and in_class and self.horizons[factor.factor_id] >= (run.horizon or 0))


def liquidity_horizon(factor: RiskFactor, currency: str | None, context: Context) -> int:
    rules, reporting = context.rulebook.shortfall, context.reporting_currency
    specified = {
        "rate": currency in (*rules.specified_rates, reporting),
        "fx": {currency, reporting} <= set(rules.specified_fx),
    }
    if rules.specified_horizon and specified.get(str(factor.horizon_category)):
        return rules.specified_horizon
    return rules.horizons[factor.factor_class][str(factor.horizon_category)]


def make_plan(curves: Iterable[CurveKey], context: Context) -> Plan:
    """`curves` are those that the book uses; no other series has any bearing on the scenarios."""
    rules, settings = context.rulebook.shortfall, context.settings
    used = [
        (f, context.catalogue.curves[key].currency)
        for key in sorted(curves)
        for f in context.catalogue.curves[key].factors
    ]
    for factor, _ in used:
        if factor.horizon_category is None or factor.reduced_set is None:
            places = " and ".join(series.place for series, _ in factor.series)
            raise InputError(f"{places}: {factor.factor_id} needs horizon_category and reduced_set for ima")
    horizons = {factor.factor_id: liquidity_horizon(factor, currency, context) for factor, currency in used}

    name = settings.calendar or scenario_calendar_name(settings.reporting_currency)
    calendar = business_days(name)
    if not np.is_busday(context.today, busdaycal=calendar):
        raise InputError(f"the run date {context.today} is no business day of the calendar {name}")
    cascade = rules.method == "cascade"
    length = rules.cascade[0] if cascade else max(horizons.values(), default=1)
    first = np.busday_offset(rules.search_from, -length if cascade else 0, "following", busdaycal=calendar)
    days = np.arange(first, context.today + 1)
    days = days[np.is_busday(days, busdaycal=calendar)]
    if len(days) - length < rules.window:
        raise InputError(
            f"fewer than {rules.window} scenarios lie between {rules.search_from} and the run date"
        )
    return Plan(
        rules, name, days, len(days) - length, {factor.factor_id: factor for factor, _ in used}, horizons
    )
