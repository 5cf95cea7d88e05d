"""The causes of a change in the firm's internal-models capital, as far as they can be told apart exactly.

A run's scenarios are those of its own date, so there is no figure for the earlier market on the later date.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

import pyarrow as pa

from frtb_spark.analysis.causes.books import has_same_supplied
from frtb_spark.analysis.causes.carrying import carried
from frtb_spark.analysis.causes.steps import CLOSED_TRADES, SUPPLIED_ROWS, TRADES, Step, steps_between
from frtb_spark.analysis.causes.waterfall import CAUSE, SURCHARGE, TOGETHER, Causes, Stop, in_words, waterfall
from frtb_spark.analysis.classes import binding_total
from frtb_spark.analysis.diff import Change
from frtb_spark.analysis.models.book import stored_book
from frtb_spark.analysis.models.capital import Firm, Record, stored_statuses
from frtb_spark.analysis.models.change import BookChange
from frtb_spark.analysis.models.recompute import recompute
from frtb_spark.analysis.models.risk_rows import rows_before_and_after
from frtb_spark.analysis.recomputing.stored import batch_conditions, stored_supplied
from frtb_spark.analysis.runs import RunPair
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.capital.averages import running_averages
from frtb_spark.modelled.capital.figures import CapitalInputs, ModelFigures
from frtb_spark.modelled.capital.firm_capital import binding_charges, firm_capital
from frtb_spark.modelled.desk_tests.desk_status import multiplier_after
from frtb_spark.modelled.desk_tests.zones import SURCHARGED_ZONES

MEANS, MULTIPLIER, DESK_TESTS = "means", "multiplier", "desk_tests"


def _with_later_record(runs: RunPair, aged: Context) -> list[Stop]:
    """Give the capital of the earlier day's figures in the later date's means, and then at its multiplier.

    `aged` is the earlier run's context on the later date.
    """
    run, context = runs.before, runs.before.context()
    record, later = map(Record.of, runs.both)
    (stored,) = run.table("model_capital").to_pylist()
    figures = ModelFigures(**{one.name: stored[one.name] for one in fields(ModelFigures)})
    rows, _ = rows_before_and_after(run, BookChange(), context, context)
    firm = Firm(stored_book(run, context), rows, record.statuses, record)
    parts, rules = firm.parts(stored["modelled_desks"] or ()), context.rulebook.models
    amber = [desk for desk, status in record.statuses.items() if status.zone in SURCHARGED_ZONES]

    def capital(of_means: Record, multiplier: float) -> float:
        today = replace(figures, multiplier=multiplier)
        averages = running_averages(today, of_means.earlier, context if of_means is record else aged)
        charged = firm_capital(CapitalInputs(today, averages, parts, amber, firm.comprehensive), rules)
        return binding_total(binding_charges(charged, record.charges, context.own_multiplier))

    record.require_reproduced(capital(record, stored["multiplier"]))
    return [
        Stop(MEANS, capital(later, stored["multiplier"])),
        Stop(MULTIPLIER, capital(later, multiplier_after(later.firm_exceptions, rules))),
    ]


def _undealing(runs: RunPair, steps: Sequence[Step]) -> tuple[BookChange, bool]:
    """Give the change that undoes the dealing in the later book, and whether any trade cannot come back."""
    removed, legs, rows, has_closed = [], [], [], False
    for condition in batch_conditions(*runs.both):
        batch = carried(runs, steps, condition, only_amended=True)
        removed += batch.dealt["trade_id"].to_pylist()
        comes_back = ~batch.is_unchanged & ~batch.is_closed
        legs.append(batch.of_trades(batch.by_step[-1].legs, comes_back))
        rows.append(batch.of_trades(batch.by_step[-1].rows, comes_back))
        has_closed |= bool(batch.is_closed.any())
    return BookChange(removed, pa.concat_tables(legs), pa.concat_tables(rows)), has_closed


def _unsplit(runs: RunPair, steps: Sequence[Step]) -> Iterator[str]:
    """Name what differs between the runs, of the causes that cannot be told apart."""
    contexts = [runs.before.context(), *(step.context for step in steps)]
    yield from (
        step.cause for step, previous in zip(steps, contexts, strict=False) if step.context is not previous
    )
    zones = [{desk: status.zone for desk, status in stored_statuses(run).items()} for run in runs.both]
    if zones[0] != zones[1]:
        yield DESK_TESTS
    if not has_same_supplied(*map(stored_supplied, runs.both)):
        yield SUPPLIED_ROWS


def modelled_causes(runs: RunPair, capital: Change) -> Causes:
    """Split the change into the means, the multiplier, all else but dealing, and the trades."""
    assert capital.before is not None and capital.after is not None
    steps, warnings = steps_between(runs), []
    try:
        stops = _with_later_record(runs, steps[0].context)
    except InputError as error:
        stops = [Stop(MEANS, None), Stop(MULTIPLIER, None)]
        warnings.append(f"the means and the multiplier cannot be shown apart: {error}")
    change, has_closed = _undealing(runs, steps)
    undealt: float | None = capital.after
    try:
        if change.removed or len(change.legs or ()):
            undealt = recompute(runs.after, change, run_context=runs.after.context()).capital
    except InputError as error:
        undealt = None
        warnings.append(f"the trades cannot be shown apart: {error}")
    together = TOGETHER.join([*_unsplit(runs, steps), *[CLOSED_TRADES] * has_closed])
    warnings.append(
        f"under ima one line has {in_words(together)}, with any change in the bank's own P&L and losses: a "
        "run's scenarios are those of its own date, so these are not told apart"
    )
    was, now = (binding_total(run.table("charges", component=SURCHARGE)) for run in runs.both)
    stops += [
        Stop(together, None if undealt is None else undealt - now + was),
        Stop(TRADES, capital.after - now + was),
        Stop(SURCHARGE, capital.after),
    ]
    return Causes(waterfall(CAUSE, capital.before, stops, capital.after), warnings)
