"""The run's whole book under other rules or ratings. Its stored rows will not do: they carry the old ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.metadata import version

import pyarrow as pa

from frtb_spark.analysis.classes import binding_total
from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.capital import (
    THE_FIRM,
    is_same_figure,
    stand_alone_charges,
    surcharge_on,
)
from frtb_spark.analysis.recomputing.stored import (
    batch_conditions,
    stored_book,
    stored_supplied,
    stored_trades,
    trade_ids,
)
from frtb_spark.analysis.recomputing.valuing import Valued, as_book, value_supplied, value_trades
from frtb_spark.analysis.whatif.proposal import Proposal, times
from frtb_spark.common.arrays import is_one_of, stack_tables, with_columns
from frtb_spark.common.problems import FAULTS_SHOWN, PROBLEMS, refusal, summarise_warnings
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.registry import method_in
from frtb_spark.standardised.sbm.supplied.relabelling import relabelled

_TRADES_CHECKED = 2_000  # To value them all would double the time of a large book.
_SUPPLIED_AMOUNTS = (
    "supplied sensitivities are weighed afresh, but their amounts are held fixed: curvature keeps its shock, "
    "and jump to default its loss rate. A covered bond that states another rating than its issuer's "
    "keeps it, and so does a tranche's weight that is not the one from tranches"
)


def release_warnings(run: PublishedRun) -> list[str]:
    """Warn if the stored positions and the proposed ones come from different releases."""
    made_by, running = run.row["engine_version"], version("frtb-spark")
    if made_by == running:
        return []
    return [
        f"the run was made by frtb-spark {made_by}, and this is {running}, so part of the change may come "
        "from corrections between them: restate the date first"
    ]


def reproduction_warnings(run: PublishedRun) -> list[str]:
    """Warn if a standardised run's trades, valued again with nothing changed, do not give its capital.

    In a large book an even sample of them is valued, and the stored rows stand for the rest.
    """
    context, ids = run.context(), trade_ids(run)
    method, sample = method_in(context), ids[:: len(ids) // (_TRADES_CHECKED + 1) + 1].to_pylist()
    valued = value_trades(stored_trades(run, f"trade_id IN {sql_list(sample)}"), context)
    book = as_book([stored_book(run, method, sample), valued.rows], method)
    again = binding_total(stand_alone_charges(book, context, THE_FIRM)) + surcharge_on(run, THE_FIRM)
    if is_same_figure(stored := binding_total(run.table("charges", scope=THE_FIRM.level)), again):
        return []
    which = "its trades" if len(sample) == len(ids) else f"a sample of {len(sample):,} of its trades"
    return [
        f"the run does not reproduce: to value {which} again with nothing changed moves standardised capital "
        f"by {again - stored:+,.2f}, which is in the change shown: restate the date first"
    ]


@dataclass
class Revaluation:
    """Values the trades and supplied rows that a proposal keeps, and gathers what there is to say of them."""

    run: PublishedRun
    proposal: Proposal
    warnings: list[str] = field(default_factory=list)

    def _kept(self, rows: pa.Table) -> pa.Table:
        return rows.filter(~is_one_of(rows["trade_id"], *self.proposal.removed))

    def _valued(self) -> Iterator[Valued]:
        run, assumptions = self.run, self.proposal.assumptions
        for condition in batch_conditions(run):
            yield value_trades(self._kept(stored_trades(run, condition)), assumptions.context)
        supplied = self._kept(stored_supplied(run))
        if len(supplied) and method_in(assumptions.context).reads_supplied_sensitivities:
            self.warnings.append(_SUPPLIED_AMOUNTS)
            supplied = relabelled(supplied, run.context(), assumptions.context, assumptions.unlisted)
            yield value_supplied(supplied, assumptions.context)

    def batches(self) -> Iterator[tuple[pa.Table, pa.Table]]:
        """Give each batch's rows at their proposed size, and its legs with that size as their `weight`."""
        proposal, problems = self.proposal, []
        amounts = method_in(proposal.assumptions.context).amounts
        for valued in self._valued():
            if len(faults := valued.faults):
                first = faults.slice(0, FAULTS_SHOWN).to_pylist()
                raise refusal(first, len(faults), " under those rules and ratings, so a run would be refused")
            problems.append(valued.problems)
            rows = times(valued.rows, proposal.factor_of(valued.rows), amounts)
            yield rows, with_columns(valued.legs, weight=proposal.factor_of(valued.legs))
        doubts, said = stack_tables(PROBLEMS, problems), "\n".join(self.run.row["warnings"])
        new_reasons = (reason for reason in doubts["reason"].unique().to_pylist() if reason not in said)
        self.warnings += summarise_warnings(doubts.filter(is_one_of(doubts["reason"], *new_reasons)))
