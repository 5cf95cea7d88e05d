"""Some legs, revalued with the run's own kernels when their figures are first asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.models.legs import WEIGHT, ModelledLegs
from frtb_spark.analysis.models.scenarios import Scenarios
from frtb_spark.analysis.question import sql_list
from frtb_spark.common.arrays import (
    as_dates,
    as_flags,
    as_floats,
    build_table,
    is_filled,
    is_one_of,
    net_rows,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.modelled.default_risk.exposures import DESK_EXPOSURES, EXPOSURE_AMOUNTS, desk_exposures
from frtb_spark.modelled.nonmodellable.grid import GRID_LOSSES, factor_grid_losses, issuer_grid_losses
from frtb_spark.modelled.nonmodellable.idiosyncratic import idiosyncratic_losses, shared_curves
from frtb_spark.modelled.nonmodellable.stress_capital import SCENARIO_LOSSES
from frtb_spark.modelled.own_debt import own_issuers
from frtb_spark.modelled.scenarios.netting import NETTED_AMOUNTS, NETTING_KEYS, horizon_caps, moving_curves
from frtb_spark.modelled.scenarios.plan import CALIBRATION, IDIOSYNCRATIC
from frtb_spark.modelled.scenarios.revaluation import VECTORS, revalue
from frtb_spark.modelled.scenarios.shock_table import shocks_by_factor, shocks_by_set
from frtb_spark.pricing.roles import HOLDS_SPREAD, curve_columns

_LEGS_AT_ONCE = 50_000
_MAY_DEFAULT = "issuer IS NOT NULL OR asset_class = 'equity' OR kind = 'credit_option'"


def _with_own_debt_marked(legs: pa.Table, context: Context) -> pa.Table:
    return with_columns(legs, **{HOLDS_SPREAD: is_one_of(legs["issuer"], *own_issuers(context))})


def curves_of(legs: ModelledLegs, context: Context) -> set[CurveKey]:
    """Give the curves that history moves under the legs."""
    distinct = legs.distinct(*dict.fromkeys(["banking_book", "issuer", *curve_columns()]))
    if not len(distinct):
        return set()
    return set(moving_curves(_with_own_debt_marked(distinct, context), context.catalogue))


def _ready_to_move(legs: pa.Table, context: Context) -> pa.Table:
    """Put each leg's weight into its amounts, and add the two marks that revaluation reads."""
    maturity, longest = as_dates(legs["maturity"]), np.full(len(legs), np.nan)
    for cap in reversed(horizon_caps(context.rulebook.shortfall, context.settings.run_date)):
        longest[maturity <= np.datetime64(cap.last_maturity)] = cap.horizon
    amounts = {name: pc.multiply(legs[name], legs[WEIGHT]) for name in NETTED_AMOUNTS}
    marked = _with_own_debt_marked(legs, context)
    return with_columns(marked, longest_horizon=pa.array(longest, from_pandas=True), **amounts)


def _netted(legs: pa.Table) -> pa.Table:
    """Net the legs that agree on their terms, which is exact. Arrow cannot group those that have lists."""
    schema = pa.schema([legs.field(name) for name in (*NETTING_KEYS, *NETTED_AMOUNTS)])
    lists = [name for name in NETTING_KEYS if pa.types.is_list(legs.field(name).type)]
    has_list = np.any([is_filled(legs[name]) for name in lists], axis=0)
    plain_keys = [name for name in NETTING_KEYS if name not in lists]
    parts = net_rows(legs.filter(~has_list), plain_keys, NETTED_AMOUNTS), legs.filter(has_list)
    return stack_tables(schema, (build_table(schema, part) for part in parts)).combine_chunks()


@dataclass(frozen=True)
class Holdings:
    """Legs under some scenarios. Each figure has rows by desk, in the reporting currency, that add up."""

    legs: ModelledLegs
    scenarios: Scenarios
    _exposures: dict[str, pa.Table] = field(default_factory=dict)  # by desk

    def _movable(self, worth_reading: str = "true") -> Iterator[pa.Table]:
        context = self.scenarios.context
        for legs in self.legs.by_desk(sorted(context.reference.entities), worth_reading):
            yield _ready_to_move(legs, context)

    def _shocks(self, legs: pa.Table) -> pa.Table:
        return self.scenarios.shocks(moving_curves(legs, self.scenarios.context.catalogue))

    def _blocks(self) -> Iterator[tuple[pa.Table, pa.Table]]:
        """Give blocks of netted legs, each with its `SHOCK_ROWS`."""
        for legs in map(_netted, self._movable()):
            for first in range(0, len(legs), _LEGS_AT_ONCE):
                block = legs.slice(first, _LEGS_AT_ONCE)
                yield block, self._shocks(block)

    def _on_shared_curves(self) -> Iterator[pa.Table]:
        issuers = self.scenarios.context.reference.issuers_on_shared_curves()
        curves = shared_curves(self.scenarios.plan)
        for legs in self._movable(f"spread_curve IN {sql_list(curves)}") if curves else ():
            is_shared = is_one_of(legs["issuer"], *issuers) & is_one_of(legs["spread_curve"], *curves)
            if len(shared := legs.filter(is_shared & ~as_flags(legs[HOLDS_SPREAD]))):
                yield shared

    @cached_property
    def vectors(self) -> pa.Table:
        """The `VECTORS`, with rows for each block of legs."""
        plan, catalogue = self.scenarios.plan, self.scenarios.context.catalogue
        return stack_tables(
            VECTORS,
            (
                revalue(block, shocks_by_factor(shocks), plan, catalogue, shocks_by_set(shocks))
                for block, shocks in self._blocks()
            ),
        )

    @cached_property
    def scenario_losses(self) -> pa.Table:
        """The `SCENARIO_LOSSES` on the own spreads of issuers that share a curve."""
        plan, catalogue = self.scenarios.plan, self.scenarios.context.catalogue
        return stack_tables(
            SCENARIO_LOSSES,
            (
                idiosyncratic_losses(
                    legs, shocks_by_factor(self._shocks(legs), IDIOSYNCRATIC), plan, catalogue
                )
                for legs in (() if plan.prescribed else self._on_shared_curves())
            ),
        )

    @cached_property
    def grid_losses(self) -> pa.Table:
        """The `GRID_LOSSES`, under a prescribed measure."""
        plan, context = self.scenarios.plan, self.scenarios.context
        if not plan.prescribed:
            return GRID_LOSSES.empty_table()
        of_factors = [
            factor_grid_losses(block, shocks_by_factor(shocks, CALIBRATION), plan, context.catalogue)
            for block, shocks in (self._blocks() if plan.non_modellable else ())
        ]
        of_issuers = [issuer_grid_losses(legs, plan, context) for legs in self._on_shared_curves()]
        return stack_tables(GRID_LOSSES, [*of_factors, *of_issuers])

    def _exposures_of(self, legs: pa.Table) -> Iterator[pa.Table]:
        for (weight,), of_weight in split_by(legs, WEIGHT):
            rows = desk_exposures(of_weight, self.scenarios.context)
            yield with_columns(rows, **{name: weight * as_floats(rows[name]) for name in EXPOSURE_AMOUNTS})

    def exposures(self, desks: Sequence[str]) -> pa.Table:
        """Give those desks' `DESK_EXPOSURES`."""
        for desk in (desk for desk in desks if desk not in self._exposures):
            parts = (
                rows for legs in self.legs.by_desk([desk], _MAY_DEFAULT) for rows in self._exposures_of(legs)
            )
            self._exposures[desk] = stack_tables(DESK_EXPOSURES, parts)
        return stack_tables(DESK_EXPOSURES, (self._exposures[desk] for desk in desks))
