"""The page's standardised capital: by node and class, and its largest contributors."""

from dataclasses import dataclass

from frtb_spark.analysis.classes import charges_by_class
from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.explain.ranking import top_contributors
from frtb_spark.analysis.overview.listing import Listing
from frtb_spark.analysis.question import Question, sql_list
from frtb_spark.analysis.stamp import Row
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.results import FIRM, NODE, in_order

TOP_OF_FIRM = Question(FIRM, FIRM, top=10)
_MOST_OF_A_SCOPE = 100


@dataclass(frozen=True)
class StandardisedOverview:
    """Standardised capital by node and class, and its largest contributors if it is allocated."""

    approach: str | None
    nodes: Listing[Row]  # of `capital`: the firm, then the largest entities and desks
    class_charges: dict[tuple[str, str, str], float]  # by scope, node and broad class
    top_trades: list[Line] | None
    top_factors: list[Line] | None


def standardised_overview(run: PublishedRun) -> StandardisedOverview:
    """Read the capital of the firm and of its largest entities and desks."""
    largest = run.query(
        f"""SELECT * FROM (
            SELECT scope, node, capital, count(*) OVER () AS nodes,
                row_number() OVER (PARTITION BY scope ORDER BY capital DESC, node) AS place
            FROM capital)
        WHERE place <= {_MOST_OF_A_SCOPE}""",
        "capital",
    )
    nodes = in_order(largest).to_pylist()
    charges = run.query(
        f"SELECT * FROM charges WHERE binding AND node IN {sql_list(row['node'] for row in nodes)}", "charges"
    )
    classes = charges_by_class(charges, *NODE).to_pylist()
    return StandardisedOverview(
        approach=run.approach,
        nodes=Listing(nodes, nodes[0]["nodes"] - len(nodes)),
        class_charges={(row["scope"], row["node"], row["broad_class"]): row["amount"] for row in classes},
        top_trades=top_contributors(run, TOP_OF_FIRM, "trade") if run.is_allocated else None,
        top_factors=top_contributors(run, TOP_OF_FIRM, "factor") if run.is_allocated else None,
    )
