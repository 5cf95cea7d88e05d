"""Which scenarios there are, how long each factor's shock is, and which factors move in which run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Dates, Ints
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import CurveKey, RiskFactor
from frtb_spark.rules.models import ShortfallRules

ALL = "all"
FACTOR_CLASSES = ("rates", "credit", "equity", "fx", "commodity")
# Factor sets. The first two are the rule's; the others name further simulations.
REDUCED, FULL = "reduced", "full"
ANTITHETIC, NON_MODELLABLE, STRESS_TESTS, TRIAL = "antithetic", "non_modellable", "stress_tests", "trial"


class RunType(NamedTuple):
    factor_set: str
    factor_class: str  # or a non-modellable factor's id, or a trial set's name
    horizon: int | None


@dataclass(frozen=True)
class Plan:
    rules: ShortfallRules
    days: Dates  # business days, from the first shock's start to the run date
    scenarios: int
    factors: dict[str, RiskFactor]
    horizons: dict[str, int]
    non_modellable: tuple[str, ...] = ()
    stress_tests: int = 0
    trials: Mapping[str, frozenset[str]] = field(default_factory=dict)  # if any, nothing else is run

    @property
    def steps(self) -> tuple[int | None, ...]:
        return self.rules.cascade if self.rules.method == "cascade" else (None,)

    @property
    def factor_sets(self) -> list[str]:
        further = {
            ANTITHETIC: self.rules.antithetic,
            NON_MODELLABLE: self.non_modellable,
            STRESS_TESTS: self.stress_tests,
        }
        return (
            [TRIAL] if self.trials else [REDUCED, FULL, *(name for name, is_run in further.items() if is_run)]
        )

    def _ends_of_non_modellable(self) -> Ints:
        return np.arange(max(self.horizons[name] for name in self.non_modellable), len(self.days))

    def dates(self, factor_set: str) -> Dates:
        """Scenarios are dated by their end under the cascade, else by their start."""
        if factor_set == NON_MODELLABLE:
            return self.days[self._ends_of_non_modellable()]
        if factor_set == STRESS_TESTS:
            return self.days[-1:].repeat(self.stress_tests)
        every = (
            self.days[-self.scenarios :] if self.rules.method == "cascade" else self.days[: self.scenarios]
        )
        return every[-self.rules.window :] if factor_set in (FULL, TRIAL) else every

    def set_of(self, factor: RiskFactor) -> str:
        """The longest simulation that moves it."""
        if factor.factor_id in self.non_modellable:
            return NON_MODELLABLE
        return REDUCED if factor.reduced_set and factor.in_risk_model and not self.trials else FULL

    def shock_days(self, factor: RiskFactor) -> tuple[Ints, Ints]:
        """Where in `days` each of the factor's shocks starts and ends."""
        factor_set, horizon = self.set_of(factor), self.horizons[factor.factor_id]
        if factor_set == NON_MODELLABLE:
            return self._ends_of_non_modellable() - horizon, self._ends_of_non_modellable()
        start = np.arange(self.scenarios - len(self.dates(factor_set)), self.scenarios)
        return start, start + (self.steps[0] or horizon)

    def run_types(self, factor_set: str) -> list[RunType]:
        if factor_set in (NON_MODELLABLE, STRESS_TESTS):
            return [
                RunType(factor_set, name, None)
                for name in (self.non_modellable if factor_set == NON_MODELLABLE else [ALL])
            ]
        names = self.trials or ((ALL, *FACTOR_CLASSES) if self.rules.measure == "es" else (ALL,))
        return [RunType(factor_set, name, step) for name in names for step in self.steps]

    def moves(self, factor: RiskFactor, run: RunType) -> bool:
        name = factor.factor_id
        if run.factor_set == STRESS_TESTS:
            return True
        if run.factor_set == NON_MODELLABLE:
            return name == run.factor_class
        if (
            not factor.in_risk_model
            or name in self.non_modellable
            or self.horizons[name] < (run.horizon or 0)
        ):
            return False
        if run.factor_set == TRIAL:
            return name in self.trials[run.factor_class]
        return (run.factor_set == FULL or bool(factor.reduced_set)) and run.factor_class in (
            ALL,
            factor.factor_class,
        )


def liquidity_horizon(factor: RiskFactor, currency: str | None, context: Context) -> int:
    rules, reporting = context.rulebook.shortfall, context.reporting_currency
    if rules.measure == "var" or not factor.in_risk_model:
        return rules.cascade[0] if rules.cascade else 1
    if factor.horizon_category is None or factor.reduced_set is None:
        places = " and ".join(series.place for series, _ in factor.series)
        raise InputError(f"{places}: {factor.factor_id} needs horizon_category and reduced_set for ima")
    specified = {
        "rate": currency in (*rules.specified_rates, reporting),
        "fx": {currency, reporting} <= set(rules.specified_fx),
    }
    if rules.specified_horizon and specified.get(factor.horizon_category):
        return rules.specified_horizon
    return rules.horizons[factor.factor_class][factor.horizon_category]


def make_plan(curves: Iterable[CurveKey], context: Context, gaps: Mapping[str, int] | None = None) -> Plan:
    """`curves` are those that the book uses; no other series has any bearing on the scenarios.

    `gaps` has the series that are not modellable, with the longest gap of each in business days.
    """
    rules, ses, gaps = context.rulebook.shortfall, context.rulebook.models.ses, gaps or {}
    factors, horizons, non_modellable = {}, {}, []
    for curve in (context.catalogue.curves[key] for key in sorted(curves)):
        for factor in curve.factors:
            name = factor.factor_id
            factors[name] = factor._replace(reduced_set=True) if rules.measure == "var" else factor
            horizons[name] = liquidity_horizon(factor, curve.currency, context)
            # MAR31.13: a mix of modellable and non-modellable series is not modellable.
            own_gaps = [gaps[series.factor_id] for series, _ in factor.series if series.factor_id in gaps]
            if own_gaps and ses and factor.in_risk_model:
                non_modellable.append(name)
                horizons[name] = max(horizons[name], ses.min_horizon, *(own_gaps if ses.covers_gap else ()))

    calendar = context.settings.business_days()
    if not np.is_busday(context.today, busdaycal=calendar):
        raise InputError(
            f"the run date {context.today} is no business day of the calendar "
            f"{context.settings.calendar_name}"
        )
    cascade = rules.method == "cascade"
    length = (
        rules.cascade[0]
        if cascade
        else max((days for name, days in horizons.items() if name not in non_modellable), default=1)
    )
    days = context.settings.days_between(
        np.busday_offset(rules.search_from, -length if cascade else 0, "following", busdaycal=calendar),
        context.today,
    )
    if len(days) - max([length, *(horizons[name] for name in non_modellable)]) < rules.window:
        raise InputError(
            f"fewer than {rules.window} scenarios lie between {rules.search_from} and the run date"
        )
    return Plan(
        rules,
        days,
        len(days) - length,
        factors,
        horizons,
        tuple(non_modellable),
        len(context.settings.stress_tests),
    )
