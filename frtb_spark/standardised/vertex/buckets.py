"""An issuer's bucket in each risk class."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, map_values
from frtb_spark.conventions.ratings import is_investment_grade
from frtb_spark.inputs.reference.records import Issuer, Reference
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.shared.issuers import single_name_bucket


def _shared_bucket(name: str, reference: Reference, bucket_of: Callable[[Issuer], str | None]) -> str:
    """Give the bucket that all of a name's constituents share, or else the residual one (58)."""
    members = [reference.issuers[member] for member in reference.members(name)]
    buckets = {None if member.is_index else bucket_of(member) for member in members}
    return (buckets.pop() if len(buckets) == 1 else None) or RESIDUAL


def credit_bucket(name: str, reference: Reference, rules: VertexRules) -> str:
    """Give an issuer's credit spread bucket, by its sector and credit quality (105, 107)."""

    def bucket_of(issuer: Issuer) -> str | None:
        if issuer.sector not in rules.csr.sectors:
            return None
        investment_grade, high_yield = rules.csr.sectors[issuer.sector]
        return investment_grade if is_investment_grade(issuer.rating) else high_yield

    return _shared_bucket(name, reference, bucket_of)


def equity_bucket(name: str, reference: Reference, rules: VertexRules) -> str:
    """Give an issuer's equity bucket, by its size, region and sector (126, 127)."""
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
    """Give each cash flow's credit spread weight, by its bucket and its tenor in years (106, 107)."""
    band = pa.array(np.searchsorted(rules.csr.maturity_edges, tenor, side="right"))
    return map_values(lambda name, number: rules.csr.risk_weights[name][number], bucket, band)
