"""The figures of the bank's own pricers, as a run stored them. They are by desk, and know no trade."""

from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, distinct_rows, is_one_of, net_rows, split_by, stack_tables
from frtb_spark.inputs.context import Context
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES
from frtb_spark.modelled.nonmodellable.stress_capital import SCENARIO_LOSSES
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.supplied.coverage import COVERED, DEFAULT_RISK, SuppliedFigures
from frtb_spark.modelled.supplied.default_cover import obligors_covered
from frtb_spark.modelled.supplied.losses import scenario_losses, supplied_exposures
from frtb_spark.modelled.supplied.scenario_pnl import (
    CHECKED_VECTORS,
    VECTOR_KEYS,
    MovingRuns,
    accept_vectors,
    check_vector,
)


@dataclass(frozen=True)
class Supplied:
    """A run's `scenario_pnl`, `stress_losses` and `default_losses`, as a plan and a context read them."""

    run: PublishedRun
    context: Context
    plan: Plan

    def _rows(self, name: str) -> pa.Table | None:
        """Read an input only if the run counted rows of it, since most runs have none."""
        return self.run.table(name) if self.run.row["row_counts"].get(name) else None

    @cached_property
    def _checked(self) -> tuple[pa.Table, MovingRuns]:
        rows = self._rows("scenario_pnl")
        if rows is None:
            return VECTORS.empty_table(), {}
        each = (check_vector(vector, self.plan) for _, vector in split_by(rows, *VECTOR_KEYS))
        checked = stack_tables(CHECKED_VECTORS, each)
        return checked.select(VECTORS.names), accept_vectors(checked, self.plan)

    @cached_property
    def _default_losses(self) -> pa.Table | None:
        return self._rows("default_losses")

    @property
    def vectors(self) -> pa.Table:
        """The scenario P&L as `VECTORS`. It is refused if it does not fit the plan's scenarios."""
        return self._checked[0]

    @cached_property
    def scenario_losses(self) -> pa.Table:
        """The stress losses as `SCENARIO_LOSSES`, if the rulebook has stress capital."""
        rows = self._rows("stress_losses") if self.plan.ses else None
        return SCENARIO_LOSSES.empty_table() if rows is None else scenario_losses(rows)

    @cached_property
    def exposures(self) -> pa.Table:
        """The default losses as `DESK_EXPOSURES`."""
        rows = self._default_losses
        return DESK_EXPOSURES.empty_table() if rows is None else supplied_exposures(rows, self.context)

    @property
    def desks(self) -> set[str]:
        """The desks that have any of these figures. Losses are taken only beside P&L vectors."""
        tables = (self.vectors, self.scenario_losses, self.exposures)
        return {desk for rows in tables for desk in rows["desk"].to_pylist()}

    def figures(self, risk_rows: pa.Table | None) -> SuppliedFigures:
        """Say what these figures cover of the supplied sensitivities among the book's netted `risk_rows`."""
        losses, sensitivities, obligors, covered = self._default_losses, set(), set(), set()
        rows = None if risk_rows is None else risk_rows.filter(as_flags(risk_rows["is_supplied"]))
        if losses is not None:
            obligors = set(distinct_rows(losses["desk"], losses["issuer_id"])[0])
        if rows is not None and len(rows):
            sensitivities = set(distinct_rows(*(rows[name] for name in COVERED.names))[0])
            if losses is not None:
                of_defaults = rows.filter(is_one_of(rows["risk_type"], DEFAULT_RISK))
                jumps = net_rows(of_defaults, ("desk", "obligor"), ["weighted"])
                covered = obligors_covered(jumps, losses, self.context)
        return SuppliedFigures(
            runs=self._checked[1],
            obligors=obligors,
            obligors_covered=covered,
            sensitivities={key for key in sensitivities if key[0] is not None},
        )
