"""A rulebook's standardised approach as three kernels, the same in Spark and in one process."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import among, choose, distinct, flags, given, map_text, net
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import SHOWN, Problems
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.results import NODE, capital, in_order, with_nodes
from frtb_spark.standardised.sbm import across, within
from frtb_spark.standardised.sbm.buckets import index_caution, why_no_bucket
from frtb_spark.standardised.sbm.from_legs import sensitivities
from frtb_spark.standardised.vertex import across as vertex_across
from frtb_spark.standardised.vertex import positions
from frtb_spark.standardised.vertex import within as vertex_within


@dataclass(frozen=True)
class Method:
    table: str  # of the rows of each trade
    netted_table: str | None
    keys: tuple[str, ...]  # rows net when these are equal
    amounts: tuple[str, ...]
    bucket_keys: tuple[str, ...]  # `within` needs all of a node's rows that share these
    from_legs: Callable[[pa.Table, Context], pa.Table]
    within: Callable[[pa.Table], pa.Table]
    across: Callable[[pa.Table], tuple[pa.Table, pa.Table]]


def method_of(rulebook: Rulebook) -> Method:
    if rulebook.vertex:
        return Method(
            "positions",
            None,
            positions.KEYS,
            positions.AMOUNTS,
            ("component", "risk_class", "bucket"),
            positions.positions,
            partial(vertex_within.within_buckets, rules=rulebook.vertex),
            partial(vertex_across.across_buckets, rules=rulebook.vertex),
        )
    assert rulebook.sbm
    return Method(
        "sensitivities",
        "weighted_factors",
        ("risk_type", "bucket", "qualifier", "label1", "label2", "risk_weight"),
        ("amount", "weighted"),
        ("risk_type", "bucket"),
        sensitivities,
        partial(within.within_buckets, rules=rulebook.sbm),
        partial(across.across_buckets, rulebook=rulebook),
    )


def check_buckets(legs: pa.Table, problems: Problems, context: Context) -> None:
    """Refuse the trades whose issuers lack what the rulebook needs for a bucket."""
    rules, reference, row = context.rulebook.sbm, context.reference, np.asarray(legs["row"])
    if rules is None:
        return  # 2013 has a residual bucket for missing data (107, 127)
    issuer = choose(flags(legs["banking_book"]) | given(legs["correlation_hedge"]), None, legs["issuer"])
    reason = map_text(
        lambda name, rank: why_no_bucket(name, rank, reference, rules), issuer, legs["seniority"]
    )
    problems.blame(row[given(reason)], "trade_id", reason.drop_null())
    caution = map_text(lambda name: index_caution(name, reference), issuer)
    problems.blame(row[given(caution)], "trade_id", caution.drop_null(), warning=True)


def in_order_of_charges(charges: pa.Table) -> pa.Table:
    return in_order(charges, "component", "risk_class", "measure", "scenario")


def floor_warnings(buckets: pa.Table) -> list[str]:
    """The rules put no floor under a risk class's delta or vega root, nor in 2013 under any root."""
    unforeseen = (flags(buckets["floored"]) & among(buckets["component"], "vertex")) | (
        flags(buckets["class_floored"]) & among(buckets["measure"], "delta", "vega")
    )
    places = distinct(*(buckets[name].filter(unforeseen) for name in ("node", "risk_class")))[0]
    shown = ", ".join(f"{risk_class} of {node}" for node, risk_class in sorted(places)[:SHOWN])
    return [f"a negative sum under a root was taken as zero in {len(places)} place(s): {shown}"] * bool(
        places
    )


def aggregate(rows: pa.Table, rulebook: Rulebook, entities: dict[str, str]) -> dict[str, pa.Table]:
    """In one process: rows of `Method.table` into `buckets`, `charges` and `capital`."""
    method = method_of(rulebook)
    by_desk = net(rows, ("desk", *method.keys), method.amounts)
    netted = net(with_nodes(by_desk, entities), (*NODE, *method.keys), method.amounts)
    buckets, charges = method.across(method.within(netted))
    return {
        "buckets": buckets,
        "charges": in_order_of_charges(charges),
        "capital": capital(charges, entities, rulebook.rwa_factor),
    }
