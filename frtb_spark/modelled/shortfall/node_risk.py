"""Each node's expected shortfall and stress capital, as one record."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table
from frtb_spark.modelled.nodes import Node
from frtb_spark.modelled.scenarios.plan import ALL
from frtb_spark.modelled.shortfall.scaling import imcc_weights
from frtb_spark.rules.models import ShortfallRules
from frtb_spark.standardised.results import CHARGES, NODE


@dataclass(frozen=True, kw_only=True)
class NodeRisk:
    """These are a node's losses, positive and before any multiplier. Under Basel 2.5, ES stands for VaR."""

    scaled_es: Mapping[str, float]  # stressed and scaled to the full set: of `all`, and of each factor class
    current_es: float  # of the full set
    reduced_share: float | None  # None where there is no current ES
    stress_start: date
    stress_end: date
    imcc: float
    ses: float


def imcc_charges(shortfall: pa.Table, rules: ShortfallRules) -> pa.Table:
    """Turn rows of `shortfall` into each node's IMCC (MAR33.15; BCBS 265, 189), as rows of `charges`."""
    amounts = imcc_weights(shortfall, rules) * as_floats(shortfall["scaled_es"])
    weighted = shortfall.append_column("amount", pa.array(amounts))
    totals = weighted.group_by(list(NODE), use_threads=False).aggregate([("amount", "sum")])
    return build_table(
        CHARGES,
        totals,
        component="imcc" if rules.is_expected_shortfall else "latest_stressed_var",
        amount=totals["amount_sum"],
        binding=False,
    )


def risk_by_node(shortfall: pa.Table, imcc: pa.Table, ses: pa.Table) -> dict[Node, NodeRisk]:
    """Gather each node's record from rows of `shortfall`, and from its IMCC and SES as rows of `charges`."""
    imcc_by_node = {(row["scope"], row["node"]): row["amount"] for row in imcc.to_pylist()}
    ses_by_node = {(row["scope"], row["node"]): row["amount"] for row in ses.to_pylist()}
    scaled_es: dict[Node, dict[str, float]] = defaultdict(dict)
    overall = {}
    for row in shortfall.to_pylist():
        node = (row["scope"], row["node"])
        scaled_es[node][row["factor_class"]] = row["scaled_es"]
        if row["factor_class"] == ALL:
            overall[node] = row
    return {
        node: NodeRisk(
            scaled_es=scaled_es[node],
            current_es=row["es_full_current"],
            reduced_share=row["reduced_share"],
            stress_start=row["stress_start"],
            stress_end=row["stress_end"],
            imcc=imcc_by_node[node],
            ses=ses_by_node.get(node, 0.0),
        )
        for node, row in overall.items()
    }
