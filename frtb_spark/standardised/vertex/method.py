"""The standardised approach of 2013 as a `Method`."""

from collections.abc import Iterator
from functools import partial

from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.vertex import VertexRules
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    approximations_of_obligors,
    shares_before_the_euro,
    uncharged_residual_risk,
)
from frtb_spark.standardised.shared.issuers import single_name_bucket
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.vertex.across_buckets import across_buckets
from frtb_spark.standardised.vertex.gradient import capital_gradient
from frtb_spark.standardised.vertex.positions import AMOUNTS, KEYS, positions
from frtb_spark.standardised.vertex.within_buckets import within_buckets


def vertex_method(rulebook: Rulebook) -> Method:
    """Give the method of cash flows on vertices (BCBS 265, Annex 1) with a rulebook's figures."""
    rules = rulebook.vertex
    assert rules
    return Method(
        table="positions",
        netting_keys=KEYS,
        amounts=AMOUNTS,
        from_legs=positions,
        within_buckets=partial(within_buckets, rules=rules),
        across_buckets=partial(across_buckets, rules=rules),
        capital_gradient=partial(capital_gradient, rules=rules),
        find_approximations=partial(_approximations, rules=rules),
        surcharges_switches=True,
    )


def _approximations(legs: CheckedLegs, rules: VertexRules) -> Iterator[Approximation]:
    def economy_matters(underlying: Issuer, member: Issuer) -> bool:
        if member.is_index:  # With no constituents it is residual in any economy.
            return False
        return single_name_bucket(member, rules.equity, small_in_any_sector=True) is not None

    yield from approximations_of_obligors(legs)
    yield uncharged_residual_risk(legs)
    yield from shares_before_the_euro(legs, rules.equity, economy_matters)
