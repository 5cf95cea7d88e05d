"""Which scenarios there are, how long each factor's shock is, and which factors move in which run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import sqrt
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Dates, Ints
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.modelled.nonmodellable.fall_back import in_terms_of, standardised_weight, weight_as_shock
from frtb_spark.modelled.scenarios.horizons import CoveredCurves, LiquidityHorizons
from frtb_spark.rules.models import PrescribedMeasure, ShortfallRules, StressCapital

ALL = "all"
FACTOR_CLASSES = ("rates", "credit", "equity", "fx", "commodity")
# Factor sets. The first two are the rule's; the others name further simulations.
REDUCED, FULL = "reduced", "full"
ANTITHETIC, NON_MODELLABLE, STRESS_TESTS, TRIAL = "antithetic", "non_modellable", "stress_tests", "trial"
IDIOSYNCRATIC, CALIBRATION = "idiosyncratic", "calibration"
# The standardised approach's name for each factor class, which the tables of contributions use.
RISK_CLASSES = dict(zip(FACTOR_CLASSES, ("girr", "csr_ns", "equity", "fx", "commodity"), strict=True))


class RunType(NamedTuple):
    """A run type names the factors that move together in one P&L vector."""

    factor_set: str
    factor_class: str  # or a non-modellable factor's id, or a trial set's name
    horizon: int | None  # only factors with at least this liquidity horizon move


@dataclass(frozen=True)
class Plan:
    """A plan holds the scenarios of one run date, and the risk factors that they move."""

    rules: ShortfallRules
    days: Dates  # business days, from the first shock's start to the run date
    scenarios: int  # in the stress search
    factors: dict[str, RiskFactor]
    horizons: dict[str, int]  # each factor's liquidity horizon, in business days
    non_modellable: tuple[str, ...] = ()
    stress_tests: int = 0
    trials: Mapping[str, frozenset[str]] = field(default_factory=dict)  # if any, nothing else is run
    # The points of spread curves that issuers share, each with the horizon of an issuer's own move.
    shared_spreads: Mapping[str, int] = field(default_factory=dict)
    stress_start: date | None = None  # if it is known, only its window and the current one are run
    is_search_only: bool = False  # whether only what the stress search needs is run
    ses: StressCapital | None = None
    covered_curves: CoveredCurves = field(default_factory=dict)
    # Under a prescribed measure: the shock of each non-modellable factor that has a standardised weight.
    standardised_shocks: Mapping[str, float] = field(default_factory=dict)

    @property
    def prescribed(self) -> PrescribedMeasure | None:
        """Give the measure that replaces the historical simulation of non-modellable factors, if any."""
        return self.ses.prescribed if self.ses else None

    def is_calibrated(self, factor: RiskFactor) -> bool:
        """Say whether the factor's shocks are those of the prescribed measure."""
        return bool(self.prescribed) and factor.factor_id in self.non_modellable

    def stress_shock_days(self, horizon: int) -> int:
        """Give the business days that a non-modellable factor's shock spans."""
        return (self.ses and self.ses.shock_days) or horizon

    def stress_scale(self, horizon: int) -> float:
        """Give what takes the loss under such a shock to the factor's horizon (CRR 325bk)."""
        return sqrt(horizon / self.stress_shock_days(horizon))

    @property
    def steps(self) -> tuple[int | None, ...]:
        """Give the horizons of the cascade, or one None where each factor is shocked over its own."""
        return self.rules.cascade if self.rules.method == "cascade" else (None,)

    @property
    def factor_sets(self) -> list[str]:
        """Give the factor sets that are simulated."""
        if self.trials:
            return [TRIAL]
        factor_sets = [REDUCED, ANTITHETIC] if self.rules.antithetic else [REDUCED]
        if self.is_search_only:
            return factor_sets
        factor_sets.append(FULL)
        if self.non_modellable and not self.prescribed:
            factor_sets.append(NON_MODELLABLE)
        if self.stress_tests:
            factor_sets.append(STRESS_TESTS)
        return factor_sets

    def _ends_of_non_modellable(self) -> Ints:
        longest = max(self.horizons[name] for name in self.non_modellable)
        return np.arange(self.stress_shock_days(longest), len(self.days))

    @property
    def searched_dates(self) -> Dates:
        """Give the date of every scenario that the search has."""
        is_cascade = self.rules.method == "cascade"
        return self.days[-self.scenarios :] if is_cascade else self.days[: self.scenarios]

    @property
    def window_starts(self) -> Dates:
        """Give the date of the first scenario of each window that the search has."""
        return self.searched_dates[: self.scenarios - self.rules.window + 1]

    def scenario_numbers(self, factor_set: str) -> Ints:
        """Give the positions of a factor set's scenarios among the search's. The current window is last."""
        window = np.arange(self.rules.window)
        current = window + self.scenarios - self.rules.window
        if factor_set in (FULL, TRIAL):
            return current
        if self.stress_start is None:
            return np.arange(self.scenarios)
        first = int(np.searchsorted(self.window_starts, np.datetime64(self.stress_start)))
        return np.union1d(window + first, current)

    def dates(self, factor_set: str) -> Dates:
        """Give the dates of a factor set's scenarios: their ends under the cascade, and else their starts."""
        if factor_set == NON_MODELLABLE:
            return self.days[self._ends_of_non_modellable()]
        if factor_set == STRESS_TESTS:
            return self.days[-1:].repeat(self.stress_tests)
        return self.searched_dates[self.scenario_numbers(factor_set)]

    def set_of(self, factor: RiskFactor) -> str:
        """Give the factor set with the most scenarios among those that move the factor."""
        if factor.factor_id in self.non_modellable:
            return NON_MODELLABLE
        return REDUCED if factor.reduced_set and factor.in_risk_model and not self.trials else FULL

    def shock_days(self, factor: RiskFactor) -> tuple[Ints, Ints]:
        """Give the positions in `days` at which each of the factor's shocks starts, and ends."""
        factor_set, horizon = self.set_of(factor), self.horizons[factor.factor_id]
        if factor_set == NON_MODELLABLE:
            end = self._ends_of_non_modellable()
            return end - self.stress_shock_days(horizon), end
        start = self.scenario_numbers(factor_set)
        return start, start + (self.steps[0] or horizon)

    def run_types(self, factor_set: str) -> list[RunType]:
        """Give the run types of a factor set."""
        if factor_set == NON_MODELLABLE:
            return [RunType(factor_set, factor_id, None) for factor_id in self.non_modellable]
        if factor_set == STRESS_TESTS:
            return [RunType(factor_set, ALL, None)]
        classes = (ALL, *FACTOR_CLASSES) if self.rules.is_expected_shortfall else (ALL,)
        return [RunType(factor_set, name, step) for name in self.trials or classes for step in self.steps]

    def moves(self, factor: RiskFactor, run: RunType) -> bool:
        """Say whether the factor is shocked in that run type."""
        factor_id = factor.factor_id
        if run.factor_set == STRESS_TESTS:
            return True
        if run.factor_set == NON_MODELLABLE:
            return factor_id == run.factor_class
        is_modelled = factor.in_risk_model and factor_id not in self.non_modellable
        if not is_modelled or self.horizons[factor_id] < (run.horizon or 0):
            return False
        if run.factor_set == TRIAL:
            return factor_id in self.trials[run.factor_class]
        is_in_set = run.factor_set == FULL or bool(factor.reduced_set)
        return is_in_set and run.factor_class in (ALL, factor.factor_class)


def _scenario_days(
    horizons: Mapping[str, int], non_modellable: Sequence[str], context: Context
) -> tuple[Dates, int]:
    """Give the business days that the scenarios span, and the count of scenarios."""
    rules, calendar = context.rulebook.shortfall, context.settings.business_days()
    if not np.is_busday(context.today, busdaycal=calendar):
        raise InputError(
            f"the run date {context.today} is no business day of the calendar "
            f"{context.settings.calendar_name}"
        )
    if rules.method == "cascade":
        shock_length = rules.cascade[0]
        days_before_search = shock_length  # since a scenario is dated by its end
    else:
        shock_length = max((days for name, days in horizons.items() if name not in non_modellable), default=1)
        days_before_search = 0
    first_day = np.busday_offset(rules.search_from, -days_before_search, "following", busdaycal=calendar)
    days = context.settings.days_between(first_day, context.today)
    longest_shock = max([shock_length, *(horizons[name] for name in non_modellable)])
    if len(days) - longest_shock < rules.window:
        raise InputError(
            f"fewer than {rules.window} scenarios lie between {rules.search_from} and the run date"
        )
    return days, len(days) - shock_length


def make_plan(
    curves: Iterable[CurveKey],
    context: Context,
    gaps: Mapping[str, int] | None = None,
    covered_curves: CoveredCurves | None = None,
) -> Plan:
    """Plan the scenarios of the `curves` that the book uses. No other series has any bearing on them.

    `gaps` has the series that are not modellable, with the longest gap of each in business days.
    """
    rules, ses = context.rulebook.shortfall, context.rulebook.models.ses
    gaps, covered_curves = gaps or {}, covered_curves or {}
    liquidity_horizons = LiquidityHorizons(context, covered_curves)
    shared_curves = {("spread", name) for name in context.reference.issuers_on_shared_curves().values()}
    factors, horizons, non_modellable, shared_spreads, standardised_shocks = {}, {}, [], {}, {}
    for key in sorted(curves):
        for factor in context.catalogue.curves[key].factors:
            name = factor.factor_id
            if rules.is_expected_shortfall and factor.in_risk_model and factor.reduced_set is None:
                raise InputError(f"{factor.place}: {name} needs reduced_set for ima")
            # Stressed VaR moves every factor.
            factors[name] = factor if rules.is_expected_shortfall else factor._replace(reduced_set=True)
            horizons[name] = liquidity_horizons.of(factor, key)
            if not (ses and factor.in_risk_model):
                continue
            if key in shared_curves:
                shared_spreads[name] = max(horizons[name], ses.min_horizon)
            # MAR31.13: a mix of modellable and non-modellable series is not modellable.
            series_gaps = [gaps[series.factor_id] for series, _ in factor.series if series.factor_id in gaps]
            if series_gaps:
                non_modellable.append(name)
                is_covered = covered_curves.get(factor.name, False)
                if ses.prescribed and (
                    weight := standardised_weight(factor, key, context, is_covered=is_covered)
                ):
                    shock = weight_as_shock(weight, horizons[name], ses)  # before the horizon is floored
                    standardised_shocks[name] = in_terms_of(factor, shock)
                horizons[name] = max(
                    horizons[name], ses.min_horizon, *(series_gaps if ses.covers_gap else ())
                )
    days, scenarios = _scenario_days(horizons, non_modellable, context)
    return Plan(
        rules,
        days,
        scenarios,
        factors,
        horizons,
        non_modellable=tuple(non_modellable),
        stress_tests=len(context.settings.stress_tests),
        shared_spreads=shared_spreads,
        ses=ses,
        covered_curves=covered_curves,
        standardised_shocks=standardised_shocks,
    )


def omitted_factor_warnings(plan: Plan) -> list[str]:
    """Warn if the book uses risk factors that the risk model leaves out."""
    omitted = sum(not factor.in_risk_model for factor in plan.factors.values())
    return [f"{omitted} risk factor(s) that the book uses are not in the risk model"] if omitted else []
