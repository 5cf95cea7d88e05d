"""A change to a run's book, and the book before and after it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models.book import Book, StoredBook, of_desks
from frtb_spark.analysis.models.holdings import Holdings, curves_of
from frtb_spark.analysis.models.legs import GivenLegs, ModelledLegs, StoredLegs, legs_of_trades
from frtb_spark.analysis.models.scenarios import Planner, Scenarios, retested_gaps
from frtb_spark.analysis.models.supplied import Supplied
from frtb_spark.common.arrays import split_by, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.scenarios.revaluation import (
    RUN_KEYS,
    VECTORS,
    desk_vectors,
    first_non_finite,
    refuse_non_finite,
)
from frtb_spark.modelled.scenarios.shock_table import stand_in_warnings
from frtb_spark.modelled.scenarios.vectors import as_matrix, list_column

# Of the largest P&L that a desk loses with its removed trades. What is left under this is rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class BookChange:
    """Trades that leave a run's book, and trades that enter it."""

    removed: Sequence[str] = ()  # trade ids
    # Priced legs of whole trades. A column `weight` says how many times each trade counts.
    legs: pa.Table | None = None
    # Rows of the standardised method's table, with their trade ids, and already at their weights.
    rows: pa.Table | None = None
    replaces_legs: bool = False  # whether `legs` is the whole book
    replaces_rows: bool = False  # whether `rows` is


@dataclass(frozen=True)
class ChangedBook:
    """The run's book and the changed one. They share the figures of the trades that stay, if they can."""

    before: Book
    after: Book
    moved: Sequence[Holdings] | None  # the legs that leave and enter; None if everything was revalued
    warnings: list[str]


def _without(vectors: pa.Table, removed: pa.Table) -> pa.Table:
    """Take the `VECTORS` of removed legs out of the desks' own, which have one row for each run type.

    What cancels is made exactly zero, since ES is scaled by a ratio that rounding alone must not set.
    """
    if not len(removed):
        return vectors
    keys = ("desk", *RUN_KEYS)
    gone = {key: as_matrix(rows["pnl"]).sum(axis=0) for key, rows in split_by(removed, *keys)}
    noise: dict[str, float] = {}
    for (desk, *_), pnl in gone.items():
        noise[desk] = max(noise.get(desk, 0.0), _ROUNDING * np.abs(pnl).max())
    held = {key: as_matrix(rows["pnl"]).sum(axis=0) for key, rows in split_by(vectors, *keys)}
    for key, pnl in gone.items():
        left = held.get(key, 0.0) - pnl
        held[key] = left * (np.abs(left).max() > noise[key[0]])
    return pa.table([*zip(*held, strict=True), list_column(list(held.values()))], schema=VECTORS)


def _summed(vectors: pa.Table, scenarios: Scenarios) -> pa.Table:
    """Give one row of `VECTORS` for each desk and run type, and refuse a P&L that is not finite."""
    schema = schema_of("pnl_vectors")
    by_desk = (
        desk_vectors(rows, scenarios.plan).select(schema.names) for _, rows in split_by(vectors, "desk")
    )
    summed = stack_tables(schema, (rows.cast(schema) for rows in by_desk))
    refuse_non_finite(first_non_finite(summed))
    return summed.select(VECTORS.names)


def _emptied_desks(vectors: pa.Table, removed: GivenLegs, kept: ModelledLegs, supplied: Supplied) -> set[str]:
    """Name the desks that the removal leaves with nothing to revalue and no P&L of the bank's own."""
    losing = set(removed.distinct("desk")["desk"].to_pylist()) - set(supplied.vectors["desk"].to_pylist())
    still = {
        desk
        for desk in losing
        if not any(np.asarray(pnl.values).any() for pnl in of_desks(vectors, [desk])["pnl"])
    }
    return still - set(kept.distinct("desk")["desk"].to_pylist()) if still else still


def _revalued(legs: Sequence[ModelledLegs], planner: Planner) -> Book:
    """Plan the scenarios of the legs as a run would, and revalue them all."""
    curves = set().union(*(curves_of(part, planner.context) for part in legs))
    scenarios = planner.scenarios(curves, planner.covered_curves(legs))
    holdings = [Holdings(part, scenarios) for part in legs]
    supplied = Supplied(scenarios.run, scenarios.context, scenarios.plan)
    vectors = stack_tables(VECTORS, [supplied.vectors, *(part.vectors for part in holdings)])
    return Book(scenarios, _summed(vectors, scenarios), holdings, supplied)


def _shared_scenarios(
    stored: StoredBook, planner: Planner, kept: ModelledLegs, removed: GivenLegs, added: GivenLegs
) -> Scenarios | None:
    """Give scenarios for both the old trades and the new, unless the stored vectors no longer hold.

    A book's longest horizon sets the dates of some scenarios, and its covered bonds some horizons.
    """
    context = planner.context
    new_curves = curves_of(added, context)
    covered = stored.plan.covered_curves
    if len(removed.table) or len(added.table) or context is not stored.context:
        covered = planner.covered_curves([kept, added])

    def fits(scenarios: Scenarios) -> bool:
        return scenarios.gives_same_vectors(stored.scenarios)

    # A curve that has gone keeps its horizon, so that the removed legs are revalued as the run did.
    both = planner.scenarios(stored.curves | new_curves, {**stored.plan.covered_curves, **covered})
    if not fits(both):
        return None
    # The trades that stay are read only if the removed ones' curves could matter.
    if not fits(planner.scenarios((stored.curves - curves_of(removed, context)) | new_curves, covered)):
        return both if fits(planner.scenarios(curves_of(kept, context) | new_curves, covered)) else None
    return both


def changed_book(stored: StoredBook, change: BookChange, context: Context | None = None) -> ChangedBook:
    """Apply the change, and with `context` other rules or reference data. Only what moves is revalued."""
    run, planner, added = stored.scenarios.run, stored.planner, GivenLegs(change.legs)
    if context:
        planner = replace(planner, context=context, gaps=retested_gaps(run, context))
    if change.replaces_legs:
        return _checked(ChangedBook(stored, _revalued([added], planner), None, []))
    kept, removed = StoredLegs(run, change.removed), GivenLegs(legs_of_trades(run, change.removed))
    scenarios = _shared_scenarios(stored, planner, kept, removed, added)
    if scenarios is None:
        return _checked(ChangedBook(stored, _revalued([kept, added], planner), None, []))

    staying, leaving, entering = (Holdings(legs, scenarios) for legs in (kept, removed, added))
    supplied = Supplied(run, scenarios.context, scenarios.plan)
    vectors = _without(stored.vectors, leaving.vectors)
    vectors = of_desks(vectors, sorted(set(stored.desks) - _emptied_desks(vectors, removed, kept, supplied)))
    vectors = pa.concat_tables([vectors, _summed(entering.vectors, scenarios)])
    after = Book(scenarios, vectors, [staying, entering], supplied)
    warnings = stand_in_warnings(scenarios.shocks(curves_of(added, scenarios.context) - stored.curves))
    if context:
        return _checked(ChangedBook(stored, after, None, warnings))
    before = Book(scenarios, stored.vectors, [staying, leaving], supplied)
    return _checked(ChangedBook(before, after, [leaving, entering], warnings))


def _checked(changed: ChangedBook) -> ChangedBook:
    if not changed.after.desks:
        raise InputError("ima needs trades to revalue or scenario_pnl, and the changed book has neither")
    return changed
