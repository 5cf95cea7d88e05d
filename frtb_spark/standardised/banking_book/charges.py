"""The banking-book comparator of Best (2021): each issue's net position, long or short, times its weight."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table, group_sum
from frtb_spark.inputs.context import Context
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.results import BUCKETS, CHARGES, group_by_node
from frtb_spark.standardised.shared.equivalents import default_equivalents
from frtb_spark.standardised.shared.issues import issues, with_credit_weights
from frtb_spark.standardised.simplified.rows import POSITIONS

NETTING_KEYS = ("component", "risk_class", "bucket", "name", "instrument")
AMOUNTS = ("amount", "weighted")


def positions(legs: pa.Table, context: Context) -> pa.Table:
    """Give `simplified_positions` from whole trades' `legs`: a weighted row for each trade and issue."""
    book = Book(legs, context)
    parts = [with_credit_weights(issues(holdings), context) for holdings in (book, default_equivalents(book))]
    return book.netted_by_trade(
        (build_table(POSITIONS, part, component="credit") for part in parts), POSITIONS, AMOUNTS
    )


def within_buckets(netted: pa.Table) -> pa.Table:
    """Give `buckets` from nodes' netted `simplified_positions`. A net short counts like a net long."""
    group, heads = group_by_node(netted, "risk_class", "bucket")
    return build_table(BUCKETS, heads, k_b=group_sum(group, np.abs(as_floats(netted["weighted"]))))


def across_buckets(buckets: pa.Table) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` unchanged, and `charges`, which are their sums by risk class."""
    group, heads = group_by_node(buckets, "risk_class")
    return buckets, build_table(
        CHARGES, heads, amount=group_sum(group, as_floats(buckets["k_b"])), binding=True
    )
