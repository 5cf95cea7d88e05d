"""A run's internal-models capital again, as a full run of a changed book would give it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models import cautions
from frtb_spark.analysis.models.book import Book, stored_book
from frtb_spark.analysis.models.capital import Capital, Firm, Record, standardised_run
from frtb_spark.analysis.models.change import BookChange, ChangedBook, changed_book
from frtb_spark.analysis.models.defaults import default_risk_of
from frtb_spark.analysis.models.legs import weighted
from frtb_spark.analysis.models.risk import (
    Measured,
    Nodes,
    day_measures,
    firm_shortfall,
    measured,
    shortfall_of,
    stress_capital_of,
)
from frtb_spark.analysis.models.risk_rows import given_rows, standardised_trades, stored_rows
from frtb_spark.analysis.models.statuses import refuse_changed_tests, statuses_after
from frtb_spark.common.arrays import is_one_of, stack_tables
from frtb_spark.inputs.context import Context
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.capital.firm_capital import capital_warnings, model_capital_row
from frtb_spark.modelled.default_risk.loadings import estimation_days
from frtb_spark.modelled.default_risk.simulation import Quantile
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

MEASURES = pa.schema(
    [
        *((name, pa.string()) for name in ("scope", "node", "measure")),
        *((name, pa.float64()) for name in ("before", "after", "change")),
    ]
)
_ROUNDING = 1e-10  # A figure that moves by less than this share of itself has not moved.
_NO_CHANGE = BookChange()


@dataclass(frozen=True)
class Recomputed:
    """The firm's capital after a change, and the day's figures that lead to it."""

    charges: pa.Table  # rows of `charges`: the firm's binding ones, and its IMCC and SES
    capital: float
    model_capital: pa.Table
    measures: pa.Table  # `MEASURES`: all of the firm's, and those of entities and desks that move
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Day:
    """A book's figures on the run date."""

    desks: list[str]  # on the model
    shortfall: pa.Table
    measured: Measured
    warnings: list[str]


def _risk_rows(
    run: PublishedRun, change: BookChange, before: Context, after: Context
) -> list[pa.Table | None]:
    """Give the standardised rows of the run's book and of the changed one."""
    if not (standardised := standardised_run(run, before)):
        return [None, None]
    kept, removed = stored_rows(*standardised, change.removed)
    parts = [] if change.replaces_rows else [kept]
    if change.rows is not None and (changed := standardised_run(run, after)):
        is_of_stored_legs = change.replaces_rows and not change.replaces_legs
        trades = standardised_trades(run, change.removed) if is_of_stored_legs else ()
        parts.append(given_rows(change.rows, changed[1], weighted(change.legs), trades))
    return [pa.concat_tables([kept, removed]), stack_tables(parts[0].schema, parts)]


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
    return _Day(desks, shortfall, measured(shortfall, stress_capital, book), warnings)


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
    starts = (day.measured.risk[FIRM_NODE].stress_start for day in (before, after))
    first_days = {estimation_days(changed.after.context, start)[0] for start in starts}
    return len(first_days) > 1 or any(len(part.exposures(after.desks)) for part in changed.moved)


def _capital(firm: Firm, day: _Day, default_risk: Quantile | None) -> Capital:
    risk = day.measured.risk[FIRM_NODE]
    default_risk = default_risk or default_risk_of(firm.book, day.desks, risk.stress_start)
    return firm.capital(day.desks, risk, default_risk, firm.parts(day.desks))


def _measure_rows(
    run: PublishedRun, changed: ChangedBook, after: _Day, nodes: Sequence[Node], capitals: Sequence[Capital]
) -> pa.Table:
    """Give `MEASURES` of the firm and of those nodes. What they were before is as the run published it."""
    stored = measured(run.table("shortfall"), run.table("stress_capital"), changed.before)
    rows = []
    for node in (FIRM_NODE, *nodes):
        old, new = (
            day_measures(risk.get(node), capital.today.default_risk if node == FIRM_NODE else None, book)
            for risk, capital, book in zip(
                (stored.risk, after.measured.risk), capitals, (changed.before, changed.after), strict=True
            )
        )
        for name, figure in new.items():
            was = old.get(name, 0.0)
            has_moved = abs(figure - was) > _ROUNDING * max(figure, was)
            if has_moved or node == FIRM_NODE:
                rows.append([*node, name, was, figure, figure - was if has_moved else 0.0])
    return in_order(pa.table(list(zip(*rows, strict=True)), schema=MEASURES))


def _touched_desks(changed: ChangedBook) -> list[str]:
    if changed.moved is None:
        return sorted({*changed.before.desks, *changed.after.desks})
    return sorted({desk for part in changed.moved for desk in part.vectors["desk"].to_pylist()})


def recompute(
    run: PublishedRun,
    change: BookChange = _NO_CHANGE,
    context: Context | None = None,
    *,
    run_context: Context | None = None,
) -> Recomputed:
    """Give the capital of a run under `ima` after a change to its book, or with `context` to its rules.

    `run_context` is the run's own, if the caller has it already. The unchanged book goes through the same
    steps, and must come to the run's capital. What the change cannot move is taken from the run.
    """
    stored, record = stored_book(run, run_context), Record.of(run)
    if context:
        refuse_changed_tests(stored.context.rulebook, context.rulebook)
    changed = changed_book(stored, change, context)
    old_book, book = changed.before, changed.after
    old_rows, rows = _risk_rows(run, change, old_book.context, book.context)
    statuses = statuses_after(record.statuses, change, book)
    old_desks, desks = modelled_desks(record.statuses, old_book.desks), modelled_desks(statuses, book.desks)

    has_same_desks = (old_desks, old_book.desks) == (desks, book.desks)
    stress = run.table("stress_capital") if has_same_desks and not _moves_stress_capital(changed) else None
    before = _day(old_book, old_desks, (), stress)
    touched = _touched_desks(changed)
    after = _day(book, desks, touched, stress)
    if not has_same_desks or after.shortfall["stress_start"][0] != before.shortfall["stress_start"][0]:
        touched = sorted({*old_book.desks, *book.desks})
        after = _day(book, desks, touched, stress)
    statuses = with_model_independent_ratios(
        statuses, after.measured.risk, book.context.reference.exposure_measures, book.context.rulebook.models
    )
    if (remaining := modelled_desks(statuses, book.desks)) != desks:
        touched = sorted({*old_book.desks, *book.desks})
        after = _day(book, remaining, touched, None)

    default_risk = None if _moves_default_risk(changed, before, after) else record.default_risk
    old_capital = _capital(Firm(old_book, old_rows, record.statuses, record), before, default_risk)
    record.require_reproduced(old_capital.total)
    capital = _capital(Firm(book, rows, statuses, record), after, default_risk)

    warnings = [
        cautions.held_fixed(capital),
        *changed.warnings,
        *after.warnings,
        *cautions.of_desks_moved(before.desks, after.desks, statuses),
        *cautions.of_stress_period(before.shortfall, after.shortfall, book),
        *cautions.of_change(changed, change, record.statuses, after.desks),
        *([] if default_risk else cautions.of_draws(changed, before.desks, after.desks, capital)),
        *eligibility_warnings(after.desks),
        *reduced_set_warnings(
            after.shortfall.filter(is_one_of(after.shortfall["scope"], FIRM)), book.plan.rules
        ),
        *capital_warnings(capital.firm, book.context.rulebook.models),
    ]
    own_figures = after.measured.charges.filter(is_one_of(after.measured.charges["scope"], FIRM))
    return Recomputed(
        charges=in_order_of_charges(stack_tables(CHARGES, [own_figures, capital.charges])),
        capital=capital.total,
        model_capital=model_capital_row(capital.today, capital.averages, capital.firm),
        measures=_measure_rows(
            run, changed, after, list(_nodes(book, after.desks, touched)), [old_capital, capital]
        ),
        warnings=tuple(warnings),
    )
