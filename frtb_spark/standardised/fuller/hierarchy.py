"""The risk factors that a leg is exposed to, at each level of the hierarchy of Table 1."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Ints, map_text
from frtb_spark.rules.fuller import NON_HEDGEABLE, FullerRules
from frtb_spark.standardised.exposures import Book, Names

WORLD = "world"  # the one factor of level I
Hierarchy = dict[str, Names]  # by level: each leg, a factor, and the leg's share in that factor


def wholly_on(leg_index: Ints, factor: Column | str) -> Names:
    """Expose each of those legs in full to one factor: its own in a column, or the same for all."""
    if isinstance(factor, str):
        factor = pa.repeat(factor, len(leg_index))
    return Names(leg_index, factor, np.ones(len(leg_index)))


def hierarchy_under_world(leg_index: Ints, *factors: Column | str) -> Hierarchy:
    """Give the world at level I and `factors` at the next levels. The last is also the non-hedgeable one."""
    by_level = dict(zip(("I", "II", "III"), (WORLD, *factors), strict=False))
    by_level[NON_HEDGEABLE] = factors[-1]
    return {level: wholly_on(leg_index, factor) for level, factor in by_level.items()}


def issuer_hierarchy(book: Book, is_exposed: Bools, rules: FullerRules) -> Hierarchy:
    """Give the world, the industry and the issuer. An index moves by its constituents' share of each."""
    reference = book.context.reference

    def industry_shares(name: str) -> dict[str, float]:
        shares: dict[str, float] = defaultdict(float)
        for member, weight in reference.members(name).items():
            shares[rules.industry(reference.issuers[member].sector)] += weight
        return shares

    leg_index = np.flatnonzero(is_exposed)
    issuers = book.by_member(leg_index, reference.members)
    return {
        "I": wholly_on(leg_index, WORLD),
        "II": book.by_member(leg_index, industry_shares),
        "III": issuers,
        NON_HEDGEABLE: issuers,
    }


def commodity_hierarchy(book: Book, leg_index: Ints, rules: FullerRules) -> Hierarchy:
    """Give the world, the type of commodity and its group, which is `other` for an untraded underlying."""
    commodities = book.context.catalogue.commodities
    group = map_text(
        lambda name: commodities[name].group if name in commodities else "other",
        book.column("underlying", leg_index),
    )
    return hierarchy_under_world(leg_index, map_text(rules.commodity_type, group), group)
