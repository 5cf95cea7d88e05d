"""A run's internal-models capital again, as a full run of a changed book would give it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models import cautions
from frtb_spark.analysis.models.book import Book, stored_book
from frtb_spark.analysis.models.capital import Capital, Firm, Record
from frtb_spark.analysis.models.change import BookChange, ChangedBook, changed_book
from frtb_spark.analysis.models.defaults import default_risk_of
from frtb_spark.analysis.models.measures import MEASURES, measure_rows
from frtb_spark.analysis.models.parts import Part, PartOfBook
from frtb_spark.analysis.models.risk import (
    Measured,
    Nodes,
    day_measures,
    firm_shortfall,
    measured,
    shortfall_of,
    stress_capital_of,
)
from frtb_spark.analysis.models.risk_rows import rows_before_and_after
from frtb_spark.analysis.models.statuses import refuse_changed_tests, statuses_after
from frtb_spark.common.arrays import is_one_of, stack_tables
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.group import require_one_modelled_pool
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.capital.firm_capital import capital_warnings, model_capital_row
from frtb_spark.modelled.default_risk.loadings import estimation_days
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.desk_tests.desk_status import DeskStatuses
from frtb_spark.modelled.desk_tests.eligibility import (
    desks_in_firm_shortfall,
    eligibility_warnings,
    modelled_desks,
    with_model_independent_ratios,
)
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE
from frtb_spark.modelled.shortfall.reduced_set import reduced_set_warnings
from frtb_spark.standardised.aggregation import in_order_of_charges
from frtb_spark.standardised.results import CHARGES, FIRM, in_order

_NO_CHANGE = BookChange()


@dataclass(frozen=True)
class Recomputed:
    """The firm's capital after a change, and the day's figures that lead to it."""

    charges: pa.Table  # rows of `charges`: the firm's binding ones, and its IMCC and SES
    capital: float
    model_capital: pa.Table
    measures: pa.Table  # `MEASURES`: all of the firm's and the part's, and other nodes' that move
    contributions: pa.Table  # `MEASURES`: the share in the firm's figures of the part that was asked for
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Day:
    """A book's figures on the run date."""

    desks: list[str]  # on the model
    shortfall: pa.Table
    measured: Measured
    nodes: Sequence[Node]  # those measured beside the firm
    warnings: list[str]

    @property
    def firm_shortfall(self) -> pa.Table:
        return self.shortfall.filter(is_one_of(self.shortfall["scope"], FIRM))

    @property
    def stress_start(self) -> date:
        return self.measured.risk[FIRM_NODE].stress_start


def _nodes(book: Book, modelled: Sequence[str], touched: Sequence[str]) -> Nodes:
    """Give the desks `touched` and their entities, each with the desks that count in it."""
    entities, counted = book.context.reference.entities, desks_in_firm_shortfall(modelled, book.desks)
    nodes: dict[Node, Sequence[str]] = {(DESK, desk): [desk] for desk in touched}
    for entity in sorted({entities[desk] for desk in touched}):
        nodes["entity", entity] = [desk for desk in counted if entities[desk] == entity]
    return nodes


def _day(book: Book, desks: list[str], touched: Sequence[str], stress_capital: pa.Table | None) -> _Day:
    """Measure the firm on `desks`, and the nodes `touched`. `stress_capital` is given if it cannot move."""
    firm_desks, nodes = desks_in_firm_shortfall(desks, book.desks), _nodes(book, desks, touched)
    of_firm, warnings = firm_shortfall(book, firm_desks)
    shortfall = shortfall_of(book, nodes, of_firm)
    if stress_capital is None:
        stress_capital = stress_capital_of(book, {FIRM_NODE: firm_desks, **nodes})
    return _Day(desks, shortfall, measured(shortfall, stress_capital, book), list(nodes), warnings)


def _moves_stress_capital(changed: ChangedBook) -> bool:
    if changed.moved is None:
        return True
    for part in changed.moved:
        vectors = part.vectors.filter(is_one_of(part.vectors["factor_set"], NON_MODELLABLE))
        if any(np.asarray(pnl.values).any() for pnl in vectors["pnl"]):
            return True
    return any(len(part.scenario_losses) or len(part.grid_losses) for part in changed.moved)


def _moves_default_risk(changed: ChangedBook, before: _Day, after: _Day) -> bool:
    if changed.moved is None or before.desks != after.desks:
        return True
    first_days = {estimation_days(changed.after.context, day.stress_start)[0] for day in (before, after)}
    return len(first_days) > 1 or any(len(part.exposures(after.desks)) for part in changed.moved)


def _capital(firm: Firm, day: _Day, default_risk: Quantile | None) -> Capital:
    default_risk = default_risk or default_risk_of(firm.book, day.desks, day.stress_start)
    return firm.capital(day.desks, day.measured.risk[FIRM_NODE], default_risk, firm.parts(day.desks))


def _days(changed: ChangedBook, record: Record, statuses: DeskStatuses) -> tuple[_Day, _Day, DeskStatuses]:
    """Measure the book before and after, and give the statuses once the test on those figures is run."""
    old_book, book, context = changed.before, changed.after, changed.after.context
    old_desks, desks = modelled_desks(record.statuses, old_book.desks), modelled_desks(statuses, book.desks)
    has_same_desks = (old_desks, old_book.desks) == (desks, book.desks)
    has_same_stress = has_same_desks and not _moves_stress_capital(changed)
    stress = record.run.table("stress_capital") if has_same_stress else None
    before = _day(old_book, old_desks, (), stress)
    every_desk = touched = sorted({*old_book.desks, *book.desks})
    if has_same_desks and changed.moved is not None:
        touched = sorted({desk for part in changed.moved for desk in part.vectors["desk"].to_pylist()})
    after = _day(book, desks, touched, stress)
    if after.stress_start != before.stress_start and touched != every_desk:
        after = _day(book, desks, every_desk, stress)
    statuses = with_model_independent_ratios(
        statuses, after.measured.risk, context.reference.exposure_measures, context.rulebook.models
    )
    if (remaining := modelled_desks(statuses, book.desks)) != desks:
        after = _day(book, remaining, every_desk, None)
    return before, after, statuses


def _moved_measures(
    run: PublishedRun, changed: ChangedBook, after: _Day, asked: Part | None
) -> list[pa.Table]:
    """Give the `MEASURES` of the entities and desks that have moved from what the run published."""
    stored = measured(run.table("shortfall"), run.table("stress_capital"), changed.before)
    return [
        measure_rows(
            node,
            day_measures(stored.risk.get(node), None, changed.before),
            day_measures(after.measured.risk.get(node), None, changed.after),
            only_moved=True,
        )
        for node in after.nodes
        if not (asked and node == (asked.scope, asked.node))
    ]


def _of_part(
    part: Part, changed: ChangedBook, before: _Day, after: _Day
) -> tuple[pa.Table, pa.Table, list[str]]:
    """Give a part's `MEASURES` on its own, those of its share in the firm's, and warnings."""
    node, alone, shares = (part.scope, part.node), [], []
    for book, day, trades in (
        (changed.before, before, part.trades_before),
        (changed.after, after, part.trades_after),
    ):
        within = PartOfBook(book, day.desks, part.desks, trades)
        alone.append(within.stand_alone(*node, day.firm_shortfall))
        shares.append(within.contributions(day.firm_shortfall))
    measures = measure_rows(node, alone[0].measures, alone[1].measures)
    return measures, measure_rows(node, shares[0], shares[1]), list(alone[1].warnings)


def recompute(
    run: PublishedRun,
    change: BookChange = _NO_CHANGE,
    context: Context | None = None,
    *,
    run_context: Context | None = None,
    part: Part | None = None,
) -> Recomputed:
    """Give the capital of a run under `ima` after a change to its book, or with `context` to its rules.

    `context` has the run's date and market. `run_context` is the run's own, if the caller has it already.
    The unchanged book goes through the same steps, and must come to the run's capital. Stress capital and
    default risk are taken from the run where the change cannot move them.
    """
    stored, record = stored_book(run, run_context), Record.of(run)
    if context:
        refuse_changed_tests(stored.context.rulebook, context.rulebook)
        require_one_modelled_pool(context)
    changed = changed_book(stored, change, context)
    old_book, book = changed.before, changed.after
    old_rows, rows = rows_before_and_after(run, change, old_book.context, book.context)
    before, after, statuses = _days(changed, record, statuses_after(record.statuses, change, book))
    default_risk = None if _moves_default_risk(changed, before, after) else record.default_risk
    old_capital = _capital(Firm(old_book, old_rows, record.statuses, record), before, default_risk)
    record.require_reproduced(old_capital.total)
    capital = _capital(Firm(book, rows, statuses, record), after, default_risk)

    of_firm = measure_rows(
        FIRM_NODE,
        day_measures(before.measured.risk[FIRM_NODE], old_capital.today.default_risk, old_book),
        day_measures(after.measured.risk[FIRM_NODE], capital.today.default_risk, book),
    )
    nothing = MEASURES.empty_table()
    of_part, shares, part_warnings = (
        _of_part(part, changed, before, after) if part else (nothing, nothing, [])
    )
    warnings = [
        cautions.held_fixed(capital),
        *changed.warnings,
        *after.warnings,
        *cautions.of_desks_moved(before.desks, after.desks, statuses),
        *cautions.of_stress_period(before.stress_start, after.stress_start, book),
        *cautions.of_change(changed, change, record.statuses, after.desks),
        *([] if default_risk else cautions.of_draws(changed, before.desks, after.desks, capital)),
        *eligibility_warnings(after.desks),
        *reduced_set_warnings(after.firm_shortfall, book.plan.rules),
        *capital_warnings(capital.firm, book.context.rulebook.models),
        *part_warnings,
    ]
    own_figures = after.measured.charges.filter(is_one_of(after.measured.charges["scope"], FIRM))
    return Recomputed(
        charges=in_order_of_charges(stack_tables(CHARGES, [own_figures, capital.charges])),
        capital=capital.total,
        model_capital=model_capital_row(capital.today, capital.averages, capital.firm),
        measures=in_order(
            stack_tables(MEASURES, [of_firm, of_part, *_moved_measures(run, changed, after, part)])
        ),
        contributions=shares,
        warnings=tuple(warnings),
    )
