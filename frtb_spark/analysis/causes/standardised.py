"""The causes of a change in standardised capital: of the firm or any node, and of a node's contribution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from frtb_spark.analysis.causes.books import START, Books, State
from frtb_spark.analysis.causes.steps import CLOSED_TRADES, REFERENCE, RULES, SUPPLIED_ROWS, TRADES
from frtb_spark.analysis.causes.waterfall import (
    CAUSE,
    CONTRIBUTION_CAUSE,
    EARLIER_REMAINDER,
    LATER_REMAINDER,
    SURCHARGE,
    Causes,
    Stop,
    in_words,
    waterfall,
)
from frtb_spark.analysis.classes import binding_total
from frtb_spark.analysis.diff import Change
from frtb_spark.analysis.nodes import tree_of
from frtb_spark.analysis.recomputing.capital import contribution_of, stand_alone_charges, surcharge_on
from frtb_spark.analysis.runs import RunPair
from frtb_spark.common.arrays import Bools, Column
from frtb_spark.common.problems import first_names
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tree.nodes import FIRM, PORTFOLIO, Node

Measure = Callable[[pa.Table, Context, Node], float]


def _capital_of(book: pa.Table, context: Context, node: Node) -> float:
    return binding_total(stand_alone_charges(book, context, node))


@dataclass(frozen=True)
class _OnTwoDesks(Node):
    """A portfolio that changes desks. Its rows follow one kind after another, so meanwhile it is on both."""

    earlier: Node | None = None

    def holds(self, desks: Column, portfolios: Column) -> Bools:
        assert self.earlier
        return super().holds(desks, portfolios) | self.earlier.holds(desks, portfolios)


def _nodes_by_state(runs: RunPair, nodes: Sequence[Node], states: Sequence[State]) -> list[Node]:
    """Give the node in each state. The tree is reference data, but a portfolio goes only with its trades."""
    earlier, later = nodes
    between = later
    if earlier.portfolios and later.portfolios and earlier.desk != later.desk:
        between = _OnTwoDesks(**vars(later), earlier=earlier)
    elif earlier.portfolios:
        tree = tree_of(runs.after)
        lost = [name for name in earlier.portfolios if tree.holder(earlier.desk, name).level != PORTFOLIO]
        between = replace(later, desk=earlier.desk, portfolios=(*later.portfolios, *lost))
    by_cause = dict.fromkeys((REFERENCE, RULES, SUPPLIED_ROWS), between) | {TRADES: later}
    return [by_cause.get(state.cause, earlier) for state in states]


def _stops(
    states: Sequence[State], nodes: Sequence[Node], measure: Measure, closed: Sequence[str]
) -> list[Stop]:
    """Measure the node in each state, unless that is the same as the one before."""
    stops: list[Stop] = []
    for place, (state, node) in enumerate(zip(states, nodes, strict=True)):
        last = states[place - 1]
        is_same_book = last.context is state.context and last.book.equals(state.book)
        if (
            place
            and is_same_book
            and nodes[place - 1] == node
            and last.why_not_valued == state.why_not_valued
        ):
            figure = stops[-1].figure
        else:
            figure = None if state.why_not_valued else measure(state.book, state.context, node)
        cause = EARLIER_REMAINDER if state.cause == START else state.cause
        stops.append(Stop(cause, figure, first_names(closed) if cause == CLOSED_TRADES else None))
    return stops


def _lines(level: str, total: Change, stops: Sequence[Stop], surcharges: Sequence[float]) -> list[Change]:
    """Give the lines of a published figure, from its `stops`, which have no switching surcharge."""
    assert total.before is not None and total.after is not None
    was, now = surcharges
    with_surcharge = [
        stop._replace(figure=None if stop.figure is None else stop.figure + was) for stop in stops
    ]
    ends = [Stop(LATER_REMAINDER, total.after - now + was), Stop(SURCHARGE, total.after)]
    return waterfall(level, total.before, [*with_surcharge, *ends], total.after)


def _remainder_warnings(runs: RunPair, changes: Sequence[Change]) -> list[str]:
    names = {change.name for change in changes}
    return [
        f"the run of {run.row['as_of']}, by frtb-spark {run.row['engine_version']}, does not reproduce, and "
        "what is left over has a line of its own: restate that date to be rid of it"
        for run, name in zip(runs.both, (EARLIER_REMAINDER, LATER_REMAINDER), strict=True)
        if name in names
    ]


def standardised_causes(
    runs: RunPair, nodes: Sequence[Node], capital: Change, contribution: Change | None
) -> Causes:
    """Split the change in a node's `capital`, and in any `contribution`. `nodes` has the node in each run."""
    books = Books.between(runs)
    states = list(books.states())
    holders = _nodes_by_state(runs, nodes, states)

    surcharges = [surcharge_on(run, node) for run, node in zip(runs.both, nodes, strict=True)]
    # A surcharge falls on the firm alone, though its trades contribute it.
    changes = _lines(
        CAUSE,
        capital,
        _stops(states, holders, _capital_of, books.closed),
        surcharges if nodes[0].level == FIRM else [0.0, 0.0],
    )
    if contribution:
        changes += _lines(
            CONTRIBUTION_CAUSE,
            contribution,
            _stops(states, holders, contribution_of, books.closed),
            surcharges,
        )
    unvalued = [
        f"the step of {in_words(state.cause)} shares a line with the next, since the book cannot be valued "
        f"in between: {state.why_not_valued}"
        for state in states
        if state.why_not_valued
    ]
    return Causes(changes, [*books.warnings, *unvalued, *_remainder_warnings(runs, changes)])
