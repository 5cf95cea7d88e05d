"""Which curve each leg reads in each role, by the rules that its kind declares."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Ints,
    first_rows,
    group_codes,
    is_one_of,
    map_values,
    rows_at,
    with_columns,
)
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.instruments.flows.pool_members import POOL_MEMBERS, read_members
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs.kind import CurveRule, LegKind, valued_as
from frtb_spark.pricing.legs.registry import LEG_KINDS
from frtb_spark.pricing.pools import Pools

# A trade is refused for the first of these in which it lacks a curve. Any other role comes after them.
_ROLE_ORDER = (
    "fx",
    "discount",
    "basis",
    "projection",
    "spread",
    "price",
    "denominator",
    "carry",
    "volatility",
)
_BANKING_BOOK_RISKS = ("fx", "commodity", "fx_volatility", "commodity_volatility")  # BCBS 265, 24
HOLDS_SPREAD = "holds_spread"  # an optional column of legs: true where history leaves the spread still


class Curves(NamedTuple):
    """The curves that some legs read."""

    keys: list[CurveKey]  # ZERO and ONE first
    held: list[bool]  # a copy that history does not move, for banking-book legs and `HOLDS_SPREAD`
    roles: dict[str, Ints]  # each leg's place in `keys`
    pools: Pools  # the first has no members
    pool: Ints  # each leg's place in `pools`
    kind: Ints  # each leg's place in the kinds that it was looked up in


def _rules_by_role(kinds: Sequence[LegKind]) -> dict[str, dict[str, CurveRule]]:
    """Give, for each role, the rule of each kind that reads a curve in it."""
    rules: dict[str, dict[str, CurveRule]] = {role: {} for role in _ROLE_ORDER}
    for kind in kinds:
        for role, rule in kind.curve_rules.items():
            rules.setdefault(role, {})[kind.name] = rule
    return rules


def curve_columns(kinds: Sequence[LegKind] = LEG_KINDS) -> list[str]:
    """Give the columns of `legs` that settle which curves a leg reads, in alphabetical order."""
    rules = [rule for kind in kinds for rule in kind.curve_rules.values()]
    of_pools = {POOL_MEMBERS for kind in kinds if kind.has_pool}
    return sorted({"kind", "model", *of_pools, *(column for rule in rules for column in rule.columns)})


def find_curves(table: pa.Table, catalogue: Catalogue, kinds: Sequence[LegKind] = LEG_KINDS) -> Curves:
    """Give the curves of a table of `legs`, which needs only `banking_book` and the `curve_columns`."""
    numbers = {(ZERO, False): 0, (ONE, False): 1}

    def number_of(key: CurveKey, leg: dict[str, object]) -> int:
        is_held = bool(leg["banking_book"]) and key not in (ZERO, ONE) and key[0] not in _BANKING_BOOK_RISKS
        is_held |= bool(leg.get(HOLDS_SPREAD)) and key[0] == "spread"
        return numbers.setdefault((key, is_held), len(numbers))

    marks = ["banking_book", *({HOLDS_SPREAD} & set(table.column_names))]
    table = with_columns(table.select([*marks, *curve_columns(kinds)]), kind=valued_as(table))
    # Legs are many and their curves few, so the rest is worked out for each distinct row only.
    distinct = group_codes(*table.columns)
    table = rows_at(table, first_rows(distinct))
    present = pc.unique(table["kind"]).to_pylist()
    rules_present = _rules_by_role([kind for kind in kinds if kind.name in present])
    # Each column is hashed once, though many roles read it.
    code = cache(lambda name: group_codes(table[name]))
    roles = {}
    for role in _rules_by_role(kinds):
        unused = ONE if role == "denominator" else ZERO
        if not (rules := rules_present.get(role)):
            roles[role] = np.broadcast_to(numbers[unused, False], len(distinct))
            continue
        columns = list({*marks, "kind", *(name for rule in rules.values() for name in rule.columns)})
        group = group_codes(*map(code, columns))
        curve_of_group = []
        for leg in table.select(columns).take(first_rows(group)).to_pylist():
            rule = rules.get(leg["kind"])
            key = rule.find(catalogue, *(leg[name] for name in rule.columns)) if rule else unused
            curve_of_group.append(number_of(key, leg))
        roles[role] = np.array(curve_of_group, dtype=np.int64)[group][distinct]

    pools: list[list[tuple[int, float]]] = [[]]
    pool = np.zeros(len(table), dtype=np.int64)
    if on_pools := [kind.name for kind in kinds if kind.has_pool and kind.name in present]:
        has_pool = is_one_of(table["kind"], *on_pools)
        pooled = table.select([POOL_MEMBERS, *marks]).filter(has_pool)
        group = group_codes(*pooled.columns)
        pool[has_pool] = 1 + group
        for leg in pooled.take(first_rows(group)).to_pylist():
            members = read_members(leg[POOL_MEMBERS]).values()
            pools.append([(number_of(("spread", curve), leg), weight) for curve, weight in members])
    keys, held = [key for key, _ in numbers], [is_held for _, is_held in numbers]
    place_in_kinds = map_values([kind.name for kind in kinds].index, table["kind"], dtype=np.int64)
    return Curves(keys, held, roles, Pools.of(pools), pool[distinct], place_in_kinds[distinct])
