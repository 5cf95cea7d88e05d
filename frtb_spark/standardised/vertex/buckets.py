"""An issuer's bucket in each risk class."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, map_values
from frtb_spark.conventions.ratings import is_investment_grade
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.exposures import single_name_bucket


def _shared_bucket(name: str, reference: Reference, bucket_of: Callable[[Issuer], str | None]) -> str:
    """58: an index that is kept whole takes its constituents' bucket only if they all have the same."""
    members = [reference.issuers[member] for member in reference.members(name)]
    buckets = {None if member.is_index else bucket_of(member) for member in members}
    return (buckets.pop() if len(buckets) == 1 else None) or RESIDUAL


def credit_bucket(name: str, reference: Reference, rules: VertexRules) -> str:
    def bucket_of(issuer: Issuer) -> str | None:
        pair = rules.csr.sectors.get(issuer.sector)
        return pair[not is_investment_grade(issuer.rating)] if pair else None

    return _shared_bucket(name, reference, bucket_of)


def equity_bucket(name: str, reference: Reference, rules: VertexRules) -> str:
    return _shared_bucket(
        name, reference, lambda issuer: single_name_bucket(issuer, rules.equity, small_in_any_sector=True)
    )


def default_category(name: str, reference: Reference, rules: VertexRules) -> str:
    """Give the category within which shorts hedge longs (section 3.4(vii); 155)."""
    issuer = reference.issuers[name]
    if issuer.sector not in rules.default.government_sectors:
        return "Corporate"
    level = "Local government" if issuer.sector == "local_government" else "Government"
    return f"{level} {issuer.country}"


def credit_weights(bucket: Column, tenor: Floats, rules: VertexRules) -> Floats:
    """106, 107."""
    band = pa.array(np.searchsorted(rules.csr.maturity_edges, tenor, side="right"))
    return map_values(lambda name, place: rules.csr.risk_weights[name][place], bucket, band)
