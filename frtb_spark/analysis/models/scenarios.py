"""A published run's scenarios: their plan, and the shocks that its stored history gives."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models.legs import ModelledLegs
from frtb_spark.common.arrays import net_rows, split_by, stack_tables
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.default_risk.loadings import (
    estimate_loadings,
    estimation_days,
    listed_shares,
    yearly_returns,
)
from frtb_spark.modelled.default_risk.obligors import Loadings
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.modelled.nonmodellable.modellability import (
    end_of_tested_year,
    failed_gaps,
    prices_by_bucket,
    real_price_test,
)
from frtb_spark.modelled.own_debt import own_issuers
from frtb_spark.modelled.scenarios.horizons import CoveredCurves, covered_curves_of, favours_covered_bonds
from frtb_spark.modelled.scenarios.netting import horizon_caps
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan, make_plan
from frtb_spark.modelled.scenarios.shock_series import SHOCK_SERIES
from frtb_spark.modelled.scenarios.shock_table import SHOCK_ROWS, check_history, shock_row
from frtb_spark.modelled.scenarios.shocks import series_ids
from frtb_spark.modelled.scenarios.stress_tests import written_shocks


@dataclass(frozen=True)
class History:
    """A run's market history. Each series is read once, when it is first needed."""

    run: PublishedRun
    _series: dict[str, pa.Table] = field(default_factory=dict)

    def of(self, factors: Sequence[RiskFactor]) -> list[pa.Table]:
        """Give, for each factor, the rows of `market` of its series and their proxies."""
        if unread := {name for factor in factors for name in series_ids(factor)} - self._series.keys():
            self._series.update(dict.fromkeys(unread, SHOCK_SERIES.empty_table()))
            rows = self.run.market_of(sorted(unread)).cast(SHOCK_SERIES)
            self._series.update({name: of_series for (name,), of_series in split_by(rows, "factor_id")})
        return [stack_tables(SHOCK_SERIES, map(self._series.__getitem__, series_ids(one))) for one in factors]


@dataclass(frozen=True)
class Scenarios:
    """A plan with its shocks.

    They are derived from the history as the run derived them, since `shocks` holds neither a new trade's
    factors nor the stress moves and calibrations of the non-modellable ones.
    """

    history: History
    context: Context
    plan: Plan
    _shock_rows: dict[str, pa.Table] = field(default_factory=dict)
    _loadings: dict[np.datetime64, dict[str, Loadings]] = field(default_factory=dict)

    @property
    def run(self) -> PublishedRun:
        """The run whose history this is."""
        return self.history.run

    def shocks(self, curves: Iterable[CurveKey]) -> pa.Table:
        """Give the `SHOCK_ROWS` of those curves' factors, and refuse history that gives none."""
        settings, catalogue = self.context.settings, self.context.catalogue
        names = sorted({factor.factor_id for key in curves for factor in catalogue.curves[key].factors})
        new = [self.plan.factors[name] for name in names if name not in self._shock_rows]
        written = written_shocks(settings, catalogue) if new else {}
        for factor, history in zip(new, self.history.of(new), strict=True):
            self._shock_rows[factor.factor_id] = shock_row(factor, history, self.plan, written, settings)
        rows = stack_tables(SHOCK_ROWS, (self._shock_rows[name] for name in names)).combine_chunks()
        if rows["error"].null_count < len(rows):
            check_history(rows)
        return rows

    def loadings(self, stress_start: date) -> dict[str, Loadings]:
        """Give the default model's loadings as the share prices estimate them, back to that stress period."""
        context, days = self.context, estimation_days(self.context, stress_start)
        if days[0] not in self._loadings:
            shares = list(listed_shares(context).values())
            histories = self.history.of([share.price for share in shares])
            returns = {
                row["issuer"]: np.array(row["returns"])
                for share, history in zip(shares, histories, strict=True)
                for row in yearly_returns(share, history, days, context.settings).to_pylist()
            }
            issuers, rules = context.reference.issuers, context.rulebook.default_model
            self._loadings[days[0]] = estimate_loadings(returns, issuers, rules)
        return self._loadings[days[0]]

    def gives_same_vectors(self, other: "Scenarios") -> bool:
        """Say whether legs that both can revalue have the same P&L vectors under both."""
        names = sorted(self.plan.factors.keys() & other.plan.factors.keys())
        if self._shape(names) != other._shape(names):
            return False
        shared_sets = set(self.plan.factor_sets) & set(other.plan.factor_sets)
        return all(np.array_equal(self.plan.dates(name), other.plan.dates(name)) for name in shared_sets)

    def _shape(self, factor_ids: Sequence[str]) -> tuple[object, ...]:
        plan, rules = self.plan, self.plan.rules
        return (
            [plan.run_types(name) for name in plan.factor_sets if name != NON_MODELLABLE],
            [(plan.factors[name], plan.horizons[name], name in plan.non_modellable) for name in factor_ids],
            (rules.method, rules.absolute_spreads, horizon_caps(rules, self.context.settings.run_date)),
            (plan.scenarios, plan.ses and plan.ses.shock_days, bool(plan.prescribed)),
            own_issuers(self.context),
        )


def stored_curves(run: PublishedRun, context: Context) -> set[CurveKey]:
    """Give the curves that the run shocked."""
    shocked = set(run.query("SELECT factor_id FROM shocks", "shocks")["factor_id"].to_pylist())
    curves = context.catalogue.curves
    return {key for key, curve in curves.items() if any(one.factor_id in shocked for one in curve.factors)}


def retested_gaps(run: PublishedRun, context: Context) -> dict[str, int]:
    """Give the `failed_gaps` of the run's real prices, under the test of `context`."""
    rules, observations = context.rulebook.models.modellability, run.table("observations")
    if rules is None or not len(observations):
        return {}
    buckets, year_end = Buckets(context.catalogue, rules), end_of_tested_year(rules, context.settings)
    prices = prices_by_bucket(observations, buckets)
    return failed_gaps(real_price_test(buckets.of_series(), prices, year_end, rules))


@dataclass(frozen=True)
class Planner:
    """All but the book's curves that a run's plan depends on."""

    history: History
    context: Context
    gaps: dict[str, int]  # as `make_plan` takes them
    # The period that the run took from an earlier search, and that search's earliest window.
    earlier_search: tuple[date, np.datetime64] | None = None

    def covered_curves(self, legs: Sequence[ModelledLegs]) -> CoveredCurves:
        """Say of each spread curve of the legs whether only covered bonds use it, if that matters."""
        if not favours_covered_bonds(self.context.rulebook.shortfall):
            return {}
        columns = ("spread_curve", "seniority")
        held = net_rows(pa.concat_tables(part.distinct(*columns) for part in legs), columns, ()).drop_null()
        return covered_curves_of(zip(*held.to_pydict().values(), strict=True))

    def scenarios(self, curves: Collection[CurveKey], covered_curves: CoveredCurves) -> Scenarios:
        """Plan the scenarios of those curves. Stress tests are left out, since no capital rests on them."""
        context = self.context
        shocked = context.catalogue.curves if context.settings.shock_whole_catalogue else curves
        plan = replace(make_plan(shocked, context, self.gaps, covered_curves), stress_tests=0)
        if self.earlier_search:
            stress_start, earliest = self.earlier_search
            # As in a run, a search that does not fit these scenarios is made again.
            if earliest <= plan.window_starts[0] and np.datetime64(stress_start) in plan.window_starts:
                plan = replace(plan, stress_start=stress_start)
        return Scenarios(self.history, context, plan)
