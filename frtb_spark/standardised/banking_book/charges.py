"""The banking-book comparator of Best (2021): each issue's net position, long or short, times its weight."""

import pyarrow as pa

from frtb_spark.common.arrays import as_floats, blank_column, build_table, group_sum, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.results import CHARGES, group_by_node
from frtb_spark.standardised.shared.equivalents import default_equivalents
from frtb_spark.standardised.shared.issues import issues, with_credit_weights
from frtb_spark.standardised.shared.traced_buckets import Charged, ReadAmount, amount_slopes, charged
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


def charged_buckets(netted: pa.Table, read: ReadAmount) -> list[Charged]:
    """Give `buckets` from nodes' netted `simplified_positions`. A net short counts like a net long."""
    group, heads = group_by_node(netted, "risk_class", "bucket")
    return [charged(heads, abs(read(netted, "weighted")).summed_by(group))]


def across_buckets(buckets: pa.Table) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` with their slopes, and `charges`, which are their sums by risk class."""
    group, heads = group_by_node(buckets, "risk_class")
    return with_columns(buckets, per_k_b=1.0), build_table(
        CHARGES, heads, amount=group_sum(group, as_floats(buckets["k_b"])), binding=True
    )


def capital_gradient(netted: pa.Table, buckets: pa.Table) -> pa.Table:
    """Give netted rows the columns of `Method.capital_gradient`. A risk factor is an issuer or a tranche."""
    return with_columns(
        netted,
        charge=netted["component"],
        measure=blank_column(len(netted), pa.string()),
        risk_factor=netted["name"],
        **amount_slopes(netted, buckets, charged_buckets, AMOUNTS),
    )
