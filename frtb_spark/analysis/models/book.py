"""A book as internal models see it, and the one that a published run had."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.models.holdings import Holdings
from frtb_spark.analysis.models.legs import StoredLegs
from frtb_spark.analysis.models.scenarios import History, Planner, Scenarios, stored_curves
from frtb_spark.analysis.models.supplied import Supplied
from frtb_spark.common.arrays import as_dates, build_table, is_one_of, split_by, stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES
from frtb_spark.modelled.nonmodellable.grid import GRID_LOSSES
from frtb_spark.modelled.nonmodellable.modellability import failed_gaps
from frtb_spark.modelled.nonmodellable.stress_capital import SCENARIO_LOSSES
from frtb_spark.modelled.scenarios.plan import REDUCED, Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS

_NEEDED_TABLES = ("legs", "shocks", "pnl_vectors", "shortfall", "desk_status", "model_capital")


def of_desks(rows: pa.Table, desks: Sequence[str]) -> pa.Table:
    """Give the rows of those desks."""
    return rows.filter(is_one_of(rows["desk"], *desks))


@dataclass(frozen=True)
class Book:
    """Every desk's P&L vectors, and the means to its other losses, which a run does not store."""

    scenarios: Scenarios
    vectors: pa.Table  # `VECTORS`, with those that the bank supplies
    holdings: Sequence[Holdings]  # all of the legs, in parts that another book may share
    supplied: Supplied | None  # None for a part of a desk

    @property
    def context(self) -> Context:
        """The settings, rules and reference data."""
        return self.scenarios.context

    @property
    def plan(self) -> Plan:
        """The plan of the scenarios."""
        return self.scenarios.plan

    @cached_property
    def desks(self) -> list[str]:
        """The desks that have vectors, in the order of their names."""
        return sorted(pc.unique(self.vectors["desk"]).to_pylist())

    @cached_property
    def scenario_losses(self) -> pa.Table:
        """Every desk's `SCENARIO_LOSSES`."""
        supplied = [self.supplied.scenario_losses] if self.supplied else []
        return stack_tables(SCENARIO_LOSSES, [*(part.scenario_losses for part in self.holdings), *supplied])

    @cached_property
    def grid_losses(self) -> pa.Table:
        """Every desk's `GRID_LOSSES`."""
        return stack_tables(GRID_LOSSES, (part.grid_losses for part in self.holdings))

    def exposures(self, desks: Sequence[str]) -> pa.Table:
        """Give those desks' `DESK_EXPOSURES`."""
        supplied = [of_desks(self.supplied.exposures, desks)] if self.supplied else []
        return stack_tables(DESK_EXPOSURES, [*(part.exposures(desks) for part in self.holdings), *supplied])


@dataclass(frozen=True)
class StoredBook(Book):
    """A run's own book, with what its plan was made from."""

    planner: Planner
    curves: set[CurveKey]


def cannot_recompute(run: PublishedRun, reason: str) -> InputError:
    """Give the error for a run whose internal models cannot be computed again from the lake."""
    return InputError(
        f"the internal models of {run.row['as_of']} (frtb-spark {run.row['engine_version']}) cannot be "
        f"computed again from the lake: {reason}. Run that date again first"
    )


def stored_book(run: PublishedRun, context: Context | None = None) -> StoredBook:
    """Read the book of a run under `ima`. `context` is the run's own, if the caller has it already."""
    if lacking := [name for name in _NEEDED_TABLES if not run.has(name)]:
        raise cannot_recompute(run, f"the run has no {lacking[0]}")
    context, legs, vectors = context or run.context(), StoredLegs(run), run.table("pnl_vectors")
    dates = {name: as_dates(rows["dates"][0].values) for (name,), rows in split_by(vectors, "factor_set")}
    planner = Planner(History(run), context, failed_gaps(run.table("modellability")))
    curves, covered_curves = stored_curves(run, context), planner.covered_curves([legs])
    scenarios = planner.scenarios(curves, covered_curves)
    if not run.has("es_windows"):  # The run did not search, so its vectors start with the stress period.
        planner = replace(planner, earlier_search=(dates[REDUCED][0].item(), scenarios.plan.window_starts[0]))
        scenarios = planner.scenarios(curves, covered_curves)
    plan = scenarios.plan
    if not all(
        name in plan.factor_sets and np.array_equal(own, plan.dates(name)) for name, own in dates.items()
    ):
        raise cannot_recompute(run, "its scenarios are not those that its settings give today")
    return StoredBook(
        scenarios,
        build_table(VECTORS, vectors),
        [Holdings(legs, scenarios)],
        Supplied(run, context, plan),
        planner,
        curves,
    )
