"""A rulebook's standardised approach as a few kernels, the same in Spark and in one process."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    as_flags,
    choose_text,
    distinct_rows,
    is_filled,
    is_one_of,
    map_text,
    net_rows,
)
from frtb_spark.common.problems import SHOWN, Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.approximations import warn_of_approximations
from frtb_spark.standardised.banking_book import charges as banking_book
from frtb_spark.standardised.fuller import positions as fuller_positions
from frtb_spark.standardised.fuller import variance
from frtb_spark.standardised.results import capital, in_order, netted_by_node
from frtb_spark.standardised.sbm import across_buckets as across
from frtb_spark.standardised.sbm import gradient as slopes
from frtb_spark.standardised.sbm import within_buckets as within
from frtb_spark.standardised.sbm.buckets import index_caution, why_no_bucket
from frtb_spark.standardised.sbm.from_legs import sensitivities
from frtb_spark.standardised.simplified import charges as simplified_charges
from frtb_spark.standardised.simplified import positions as simplified_positions
from frtb_spark.standardised.simplified import rows as simplified_rows
from frtb_spark.standardised.vertex import across_buckets as vertex_across
from frtb_spark.standardised.vertex import gradient as vertex_slopes
from frtb_spark.standardised.vertex import positions
from frtb_spark.standardised.vertex import within_buckets as vertex_within

_BY_BUCKET = ("component", "risk_class", "bucket")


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
    # Netted rows and their completed buckets into those rows with `charge` (the component that they end up
    # in),
    # `risk_class`, `measure`, `risk_factor`, and the slope of the node's capital in each amount as
    # `per_<amount>`.
    # None where capital is not allocated.
    slopes: Callable[[pa.Table, pa.Table], pa.Table] | None = None


def method_of(rulebook: Rulebook, approach: str = "sa") -> Method:
    if rules := rulebook.simplified_in(approach):
        return Method(
            "simplified_positions",
            None,
            simplified_rows.KEYS,
            simplified_rows.AMOUNTS,
            _BY_BUCKET,
            partial(simplified_positions.positions, rules=rules),
            partial(simplified_charges.within_buckets, rules=rules),
            partial(simplified_charges.across_buckets, rules=rules),
        )
    if rulebook.fuller:
        return Method(
            "factor_positions",
            None,
            fuller_positions.KEYS,
            fuller_positions.AMOUNTS,
            _BY_BUCKET,
            fuller_positions.positions,
            partial(variance.within_buckets, rules=rulebook.fuller),
            partial(variance.across_buckets, rules=rulebook.fuller),
        )
    if rulebook.vertex:
        return Method(
            "positions",
            None,
            positions.KEYS,
            positions.AMOUNTS,
            _BY_BUCKET,
            positions.positions,
            partial(vertex_within.within_buckets, rules=rulebook.vertex),
            partial(vertex_across.across_buckets, rules=rulebook.vertex),
            partial(vertex_slopes.slopes, rules=rulebook.vertex),
        )
    if not rulebook.sbm:
        return Method(
            "simplified_positions",
            None,
            banking_book.KEYS,
            banking_book.AMOUNTS,
            _BY_BUCKET,
            banking_book.positions,
            banking_book.within_buckets,
            banking_book.across_buckets,
        )
    return Method(
        "sensitivities",
        "weighted_factors",
        ("risk_type", "bucket", "qualifier", "label1", "label2", "risk_weight"),
        ("amount", "weighted"),
        ("risk_type", "bucket"),
        sensitivities,
        partial(within.within_buckets, rules=rulebook.sbm),
        partial(across.across_buckets, rulebook=rulebook),
        partial(slopes.slopes, rules=rulebook.sbm),
    )


def _check_buckets(legs: pa.Table, problems: Problems, context: Context, rules: SbmRules) -> None:
    """Refuse the trades whose issuers lack what a bucket needs. 2013 has a residual bucket for them."""
    reference, row = context.reference, np.asarray(legs["row"])
    issuer = choose_text(
        as_flags(legs["banking_book"]) | is_filled(legs["correlation_hedge"]), None, legs["issuer"]
    )
    reason = map_text(
        lambda name, rank: why_no_bucket(name, rank, reference, rules), issuer, legs["seniority"]
    )
    problems.blame(row[is_filled(reason)], "trade_id", reason.drop_null())
    caution = map_text(lambda name: index_caution(name, reference), issuer)
    problems.blame(row[is_filled(caution)], "trade_id", caution.drop_null(), warning=True)


def check_trades(legs: pa.Table, problems: Problems, context: Context) -> None:
    """What the run's methods ask of a trade, beyond a value."""
    seen = []  # rulebooks may share rules, and a warning must not come twice
    for rulebook in (context.rulebook, *context.compared):
        for approach in context.settings.approaches_under(rulebook):
            if (simplified := rulebook.simplified_in(approach)) and simplified.options not in seen:
                seen.append(simplified.options)
                simplified_positions.check_trades(legs, problems, context, simplified)
            elif approach == "sa" and rulebook.sbm:
                _check_buckets(legs, problems, context, rulebook.sbm)
    warn_of_approximations(legs, problems, context)


def cautions(rulebook: Rulebook) -> list[str]:
    """What a reader must know of the figures of a rulebook that is no capital rule."""
    if rulebook.fuller:
        return [
            f"the deviations and the scalar of {rulebook.name} are the paper's illustrations, and no "
            "calibration: see frtb calibrate"
        ] * rulebook.fuller.illustrative
    return [f"{rulebook.name} charges debt and tranches only, and no market risk"] * bool(
        rulebook.credit and not (rulebook.sbm or rulebook.vertex or rulebook.simplified)
    )


def in_order_of_charges(charges: pa.Table) -> pa.Table:
    return in_order(charges, "component", "risk_class", "measure", "scenario")


def floor_warnings(buckets: pa.Table) -> list[str]:
    """The rules put no floor under a risk class's delta or vega root, nor in 2013 under any root."""
    unforeseen = (as_flags(buckets["floored"]) & is_one_of(buckets["component"], "vertex")) | (
        as_flags(buckets["class_floored"]) & is_one_of(buckets["measure"], "delta", "vega")
    )
    places = distinct_rows(*(buckets[name].filter(unforeseen) for name in ("node", "risk_class")))[0]
    shown = ", ".join(f"{risk_class} of {node}" for node, risk_class in sorted(places)[:SHOWN])
    return [f"a negative sum under a root was taken as zero in {len(places)} place(s): {shown}"] * bool(
        places
    )


def aggregate(
    rows: pa.Table, rulebook: Rulebook, entities: dict[str, str], approach: str = "sa"
) -> dict[str, pa.Table]:
    """In one process: rows of `Method.table` into `buckets`, `charges` and `capital`."""
    method = method_of(rulebook, approach)
    by_desk = net_rows(rows, ("desk", *method.keys), method.amounts)
    netted = netted_by_node(by_desk, entities, method.keys, method.amounts)
    buckets, charges = method.across(method.within(netted))
    return {
        "buckets": buckets,
        "charges": in_order_of_charges(charges),
        "capital": capital(charges, entities, rulebook.rwa_factor),
    }
