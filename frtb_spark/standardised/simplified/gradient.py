"""The gradient of a node's capital in each of its netted positions, for Euler allocation."""

from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    as_floats,
    choose_text,
    is_one_of,
    join_texts,
    map_text,
    matching_rows,
    with_columns,
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.results import POOL
from frtb_spark.standardised.shared.traced_buckets import amount_slopes
from frtb_spark.standardised.simplified.charges import charged_buckets
from frtb_spark.standardised.simplified.currencies import is_open_position
from frtb_spark.standardised.simplified.option_charges import MEASURES
from frtb_spark.standardised.simplified.rows import AMOUNTS


def _risk_factor_names(rows: pa.Table, rules: SimplifiedRules) -> Column:
    """Name a row's issuer and rank, its band of a ladder, or its underlying and its part in options' charge.

    Cash and derivatives share a name, so that a hedge stands beside what it hedges.
    """

    def place_on_ladder(risk_class: str, band: int | None) -> str | None:
        word = "zone" if risk_class == "girr" and rules.general.zones_in_use else "band"
        return f"{word} {band}" if band else None

    return join_texts(
        pc.coalesce(rows["name"], rows["bucket"]),
        rows["seniority"],
        map_text(place_on_ladder, rows["risk_class"], rows["band"]),
        choose_text(is_one_of(rows["component"], "options"), rows["label"], None),
    )


def capital_gradient(netted: pa.Table, buckets: pa.Table, rules: SimplifiedRules) -> pa.Table:
    """Give netted positions the columns of `Method.capital_gradient`, from completed `buckets`."""
    slopes = amount_slopes(netted, buckets, partial(charged_buckets, rules=rules), AMOUNTS)
    # Currencies are matched with one another after their buckets, whose `per_s_b` allows for that.
    is_open, currencies = is_open_position(netted), buckets.filter(is_open_position(buckets))
    currency = matching_rows(currencies, netted.filter(is_open), (*POOL, "bucket"))
    slopes["per_weighted"][is_open] = as_floats(currencies["per_s_b"], 0.0)[currency]
    return with_columns(
        netted,
        charge=netted["component"],
        measure=map_text(MEASURES.get, netted["label"]),
        risk_factor=_risk_factor_names(netted, rules),
        **slopes,
    )
