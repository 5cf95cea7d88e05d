"""The firm's book after each step from one standardised run to another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.analysis.causes.carrying import carried
from frtb_spark.analysis.causes.steps import CLOSED_TRADES, RULES, SUPPLIED_ROWS, TRADES, Step, steps_between
from frtb_spark.analysis.recomputing.stored import batch_conditions, stored_supplied
from frtb_spark.analysis.recomputing.valuing import as_book, value_supplied, value_trades
from frtb_spark.analysis.runs import RunPair
from frtb_spark.common.arrays import as_dates, as_flags, is_one_of
from frtb_spark.common.declarations import declaration
from frtb_spark.common.problems import describe_problem, first_names
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.standardised.comparing import supplied_problems_under
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.sbm.supplied.relabelling import relabelled

START = "start"  # the earlier run's own book, valued again


class State(NamedTuple):
    """The firm's book once a cause has had its effect, unless it cannot be valued then."""

    cause: str
    context: Context
    book: pa.Table
    why_not_valued: str | None


def has_same_supplied(earlier: pa.Table, later: pa.Table) -> bool:
    """Say whether two runs' `supplied_sensitivities` say the same, wherever they were read from."""
    columns = [name for name in declaration(SUPPLIED).columns if name != "other_columns"]
    order = [("source_line", "ascending"), ("source_file", "ascending")]
    return bool(earlier.sort_by(order).select(columns).equals(later.sort_by(order).select(columns)))


@dataclass
class Books:
    """Gathers the netted rows of each state, batch by batch."""

    runs: RunPair
    steps: Sequence[Step]
    closed: list[str] = field(default_factory=list)  # trades that leave before the steps
    refused: list[str] = field(default_factory=list)  # the earlier run's, that this release cannot value
    has_supplied: bool = False
    _parts: dict[str, list[pa.Table]] = field(default_factory=lambda: defaultdict(list))
    _why_not_valued: dict[str, str] = field(default_factory=dict)

    @classmethod
    def between(cls, runs: RunPair) -> "Books":
        """Value every state between the runs."""
        books = cls(runs, steps_between(runs))
        for condition in batch_conditions(*runs.both):
            books._add_trades(condition)
        books._add_supplied()
        return books

    @property
    def _contexts(self) -> dict[str, Context]:
        """Each state's context, in order."""
        earlier = dict.fromkeys((START, CLOSED_TRADES), self.runs.before.context())
        return earlier | dict(self.steps) | dict.fromkeys((SUPPLIED_ROWS, TRADES), self.steps[-1].context)

    def _add(self, rows: pa.Table, *causes: str) -> None:
        book = as_book([rows], method_in(self._contexts[causes[0]]))
        for cause in causes:
            self._parts[cause].append(book)

    def _add_trades(self, condition: str) -> None:
        batch = carried(self.runs, self.steps, condition)
        stays = ~batch.is_closed & ~batch.start.is_bad
        self.closed += batch.ids(batch.is_closed & ~batch.start.is_bad)
        self.refused += batch.ids(batch.start.is_bad)
        self._why_not_valued = batch.why_not_valued | self._why_not_valued
        self._add(batch.start.rows, START)
        self._add(batch.of_trades(batch.start.rows, stays), CLOSED_TRADES)
        for step, valued in zip(self.steps, batch.by_step, strict=True):
            self._add(
                batch.of_trades(valued.rows, stays), step.cause, *[SUPPLIED_ROWS] * (step.cause == RULES)
            )
        # After the last step an unchanged trade is the later run's own, and need not be valued again.
        dealt = value_trades(batch.dealt, self.steps[-1].context)
        self._add(
            pa.concat_tables(
                [batch.of_trades(batch.by_step[-1].rows, stays & batch.is_unchanged), dealt.rows]
            ),
            TRADES,
        )

    def _note_faults(self, cause: str, problems: pa.Table) -> None:
        if len(faults := problems.filter(~as_flags(problems["warning"]))):
            self._why_not_valued.setdefault(cause, describe_problem(faults.slice(0, 1).to_pylist()[0]))

    def _add_supplied(self) -> None:
        """Carry the earlier rows through the steps at their stated amounts, and then take the later ones."""
        earlier, later = map(stored_supplied, self.runs.both)
        written_for, last = self.runs.before.context(), self.steps[-1].context
        self.has_supplied = bool(len(earlier) or len(later))
        self._add(value_supplied(earlier, written_for).rows, START, CLOSED_TRADES)
        self._add(value_supplied(later, last).rows, SUPPLIED_ROWS, TRADES)
        is_default_risk = is_one_of(earlier["risk_type"], "DRC_NS", "DRC_SNC", "DRC_SC")
        live = earlier.filter(~(is_default_risk & (as_dates(earlier["end_date"]) < last.today)))
        for cause, context in self.steps:
            valued = value_supplied(relabelled(live, written_for, context, {}), context)
            self._add(valued.rows, cause)
            self._note_faults(cause, valued.problems)
        old, new = written_for.rulebook, last.rulebook
        if (
            len(live)
            and old.sbm
            and new.sbm
            and old.name != new.name
            and not has_same_supplied(earlier, later)
        ):
            # Another rulebook may number its buckets otherwise, and then would misread the earlier rows.
            self._note_faults(RULES, supplied_problems_under(live, written_for, last))

    def states(self) -> Iterator[State]:
        """Give the states in order, from the earlier run's own book to the later's."""
        is_absent = {CLOSED_TRADES: not self.closed, SUPPLIED_ROWS: not self.has_supplied}
        for cause, context in self._contexts.items():
            if not is_absent.get(cause):
                book = as_book(self._parts[cause], method_in(context))
                yield State(cause, context, book, self._why_not_valued.get(cause))

    @property
    def warnings(self) -> list[str]:
        """What a reader must know of the steps."""
        warnings = []
        if self.refused:
            warnings.append(
                f"this release cannot value some of the earlier trades: {first_names(self.refused)}"
            )
        was, now = (set(run.context().reference.entities) for run in self.runs.both)
        if self.runs.after.settings.subsidiary and was != now:
            warnings.append(
                "these desks have joined or left the subsidiary, and all that they hold counts under trades: "
                f"{first_names(sorted(was ^ now))}"
            )
        if self.has_supplied:
            warnings.append(
                "supplied sensitivities have no terms to revalue, so a change in their amounts is a cause of "
                "its own, which mixes trades with the market"
            )
        return warnings
