"""Choosing how the change between two runs is split into its causes."""

from collections.abc import Sequence
from dataclasses import replace

from frtb_spark.analysis.causes.standardised import standardised_causes
from frtb_spark.analysis.causes.waterfall import APPROACH, CAUSE, Causes, Stop, waterfall
from frtb_spark.analysis.classes import binding_total
from frtb_spark.analysis.diff import Change
from frtb_spark.analysis.runs import RunPair
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.tree.nodes import FIRM, Node
from frtb_spark.lake.published import PublishedRun


def _standardised(run: PublishedRun) -> PublishedRun:
    return run.under("sa") if run.approach == "ima" else run


def _across_approaches(runs: RunPair, nodes: Sequence[Node], capital: Change) -> Causes:
    """Split the change in standardised capital, and give the move to or from the models a line of its own."""
    assert capital.before is not None and capital.after is not None
    pair = RunPair(*map(_standardised, runs.both))
    was, now = (binding_total(run.table("charges", scope=FIRM)) for run in pair.both)
    causes = standardised_causes(pair, nodes, replace(capital, before=was, after=now), None)
    if runs.before.approach == "ima":
        changes = [*waterfall(CAUSE, capital.before, [Stop(APPROACH, was)], was), *causes.changes]
    else:
        changes = [*causes.changes, *waterfall(CAUSE, now, [Stop(APPROACH, capital.after)], capital.after)]
    return replace(causes, changes=changes)


def causes_of(
    runs: RunPair, nodes: Sequence[Node], capital: Change, contribution: Change | None = None
) -> Causes:
    """Give the causes of the change in a node's `capital` and `contribution`, or else say why there are none.

    `nodes` has the node in each run. Under `ima` it is the firm.
    """
    modelled = [run.approach == "ima" for run in runs.both]
    try:
        if all(modelled):
            # The models' modules take a while to load, and most questions do without them.
            from frtb_spark.analysis.causes.modelled import modelled_causes

            return modelled_causes(runs, capital)
        if any(modelled):
            return _across_approaches(runs, nodes, capital)
        return standardised_causes(runs, nodes, capital, contribution)
    except InputError as error:
        return Causes([], [f"the causes are left out: {error}"])
