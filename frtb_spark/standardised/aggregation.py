"""A method's rows into capital in one process, and what a reader is told of the result."""

from collections.abc import Mapping

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, build_table, distinct_rows, is_one_of, net_rows
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import FAULTS_SHOWN
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import capital_by_node, in_order, netted_by_node


def in_order_of_charges(charges: pa.Table) -> pa.Table:
    """Give rows of `charges` as they are published, sorted by node and then by what each one charges."""
    published = build_table(schema_of("charges"), charges)
    return in_order(published, "component", "risk_class", "measure", "scenario", "binding")


def floor_warnings(buckets: pa.Table) -> list[str]:
    """Give a warning if rows of `buckets` took a negative sum as zero where the rules provide no floor.

    They put none under a risk class's delta or vega root, nor in 2013 under any root.
    """
    in_bucket = as_flags(buckets["floored"]) & is_one_of(buckets["component"], "vertex")
    in_class = as_flags(buckets["class_floored"]) & is_one_of(buckets["measure"], "delta", "vega")
    unforeseen = in_bucket | in_class
    places, _ = distinct_rows(buckets["node"].filter(unforeseen), buckets["risk_class"].filter(unforeseen))
    if not places:
        return []
    shown = ", ".join(f"{risk_class} of {node}" for node, risk_class in sorted(places)[:FAULTS_SHOWN])
    return [f"a negative sum under a root was taken as zero in {len(places)} place(s): {shown}"]


def aggregate(
    rows: pa.Table,
    rulebook: Rulebook,
    entities: dict[str, str],
    approach: str = "sa",
    *,
    alone: Mapping[str, str] = {},
    own_multiplier: float = 1.0,
) -> dict[str, pa.Table]:
    """Give `buckets`, `charges` and `capital` from rows of `Method.table`, in this process.

    `entities` has each desk's legal entity, and `alone` those of them that may not offset with the others.
    The labels of `sensitivities` may be encoded.
    """
    method = method_of(rulebook, approach, own_multiplier)
    by_desk = net_rows(rows, ("desk", *method.netting_keys), method.amounts)
    netted = netted_by_node(by_desk, entities, alone, method.netting_keys, method.amounts)
    buckets, charges = method.node_results(method.within_buckets(netted))
    return {
        "buckets": buckets,
        "charges": in_order_of_charges(charges),
        "capital": capital_by_node(charges, entities, rulebook.rwa_factor),
    }
