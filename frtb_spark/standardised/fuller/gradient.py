"""The gradient of a node's capital in each of its netted positions, for Euler allocation."""

from functools import partial

import pyarrow as pa

from frtb_spark.common.arrays import choose_text, is_one_of, join_texts, with_columns
from frtb_spark.rules.fuller import NON_HEDGEABLE, FullerRules
from frtb_spark.standardised.fuller.positions import AMOUNTS
from frtb_spark.standardised.fuller.variance import charged_buckets
from frtb_spark.standardised.shared.traced_buckets import amount_slopes


def capital_gradient(netted: pa.Table, buckets: pa.Table, rules: FullerRules) -> pa.Table:
    """Give netted `factor_positions` the columns of `Method.capital_gradient`, from completed `buckets`.

    Each instrument has non-hedgeable factors of its own, but those of one underlying share a name.
    """
    risk_factor = join_texts(
        netted["name"],
        netted["seniority"],
        choose_text(is_one_of(netted["measure"], "vega"), "volatility", None),
        choose_text(is_one_of(netted["bucket"], NON_HEDGEABLE), NON_HEDGEABLE, None),
    )
    slopes = amount_slopes(netted, buckets, partial(charged_buckets, rules=rules), AMOUNTS)
    return with_columns(netted, charge=netted["component"], risk_factor=risk_factor, **slopes)
