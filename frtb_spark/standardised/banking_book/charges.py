"""The banking-book comparator of Best (2021): each issue's net position, long or short, times its weight."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table, group_sum
from frtb_spark.inputs.context import Context
from frtb_spark.standardised.equivalents import delta_equivalents
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.issues import issues, with_credit_weights
from frtb_spark.standardised.results import BUCKETS, CHARGES, groups_of
from frtb_spark.standardised.simplified.rows import POSITIONS

KEYS = ("component", "risk_class", "bucket", "name", "instrument")
AMOUNTS = ("amount", "weighted")


def positions(legs: pa.Table, context: Context) -> pa.Table:
    book = Book(legs, context)
    parts = (with_credit_weights(issues(one), context) for one in (book, delta_equivalents(book)))
    return book.finished(
        (build_table(POSITIONS, part, component="credit") for part in parts), POSITIONS, AMOUNTS
    )


def within_buckets(netted: pa.Table) -> pa.Table:
    group, heads = groups_of(netted, "risk_class", "bucket")
    return build_table(BUCKETS, heads, k_b=group_sum(group, np.abs(as_floats(netted["weighted"]))))


def across_buckets(buckets: pa.Table) -> tuple[pa.Table, pa.Table]:
    group, heads = groups_of(buckets, "risk_class")
    return buckets, build_table(
        CHARGES, heads, amount=group_sum(group, as_floats(buckets["k_b"])), binding=True
    )
