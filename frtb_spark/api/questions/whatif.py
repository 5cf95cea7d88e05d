"""`frtb whatif`: what a change would do to capital."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from frtb_spark.analysis.nodes import node_after
from frtb_spark.analysis.runs import chosen_run
from frtb_spark.analysis.whatif.proposal import Assumptions
from frtb_spark.analysis.whatif.ratings import with_ratings
from frtb_spark.analysis.whatif.rules import with_figures
from frtb_spark.analysis.whatif.standardised import standardised_impact
from frtb_spark.api.proposals import proposal
from frtb_spark.api.questions.arguments import Day, as_date, as_list
from frtb_spark.api.questions.pairs import Pairs, factors_asked, figures_asked, ratings_asked
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath, PathOrTable
from frtb_spark.common.errors import InputError
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.changes import impact_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def whatif(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    add: PathOrTable | Sequence[PathOrTable] = (),
    subtract: PathOrTable | Sequence[PathOrTable] = (),
    remove: str | Sequence[str] = (),
    scale: Pairs = (),
    set: Pairs = (),
    downgrade: Pairs = (),
    node: str | None = None,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give the exact change in capital from a change to the book, a rule or a rating. It writes nothing.

    `add` and `subtract` are files or Arrow tables of trades, their legs, steps or cash flows, or
    sensitivities. `remove` has trade ids. `scale` maps trade ids to multiples, `set` a rulebook's dotted
    paths to values, and `downgrade` issuers or tranches to ratings, with None for one notch. Those three also
    take the command's own texts, such as `"T1=0.5"`.
    """
    added, subtracted = as_list(add), as_list(subtract)
    factors = factors_asked(scale, map(str, as_list(remove)))
    figures, ratings = figures_asked(set), ratings_asked(downgrade)
    if not (added or subtracted or factors or figures or ratings):
        raise InputError("give something to add, subtract, remove, scale, set or downgrade")
    with published_in(lake, spark) as published:
        run = chosen_run(published, as_date(as_of), rulebook, approach)
        assumptions = with_ratings(with_figures(Assumptions(run.context()), run, figures), run, ratings)
        is_modelled = run.approach == "ima"
        proposed = proposal(run.under("sa") if is_modelled else run, assumptions, added, subtracted, factors)
        asked = None if node is None else node_after(node, run, proposed.holdings)
        if is_modelled:
            # The models' modules take a while to load, and a standardised what-if does without them.
            from frtb_spark.analysis.whatif.modelled import modelled_impact

            impact = modelled_impact(run, proposed, asked)
        else:
            impact = standardised_impact(run, proposed, asked)
    return Answer(impact.changes, impact.warnings, impact_document(impact))
