"""The reliefs on open currency positions: a threshold, and matched positions (CRR 351, 354)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    as_floats,
    build_table,
    choose_text,
    group_count,
    group_sum,
    is_one_of,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.sbm import Peg
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.rules.simplified_variants import FxReliefs
from frtb_spark.standardised.results import BUCKETS, FIRM, group_by_node
from frtb_spark.standardised.simplified.ladders import offset
from frtb_spark.standardised.simplified.rows import GOLD

MATCHED = "matched"  # the step of a pair of currencies


class MatchedPair(NamedTuple):
    """Two currencies, and the charge on one of a position that is long in one and short in the other."""

    weight: float
    first: str
    second: str


def matched_pairs(rules: FxReliefs, pegs: Mapping[str, Peg]) -> list[MatchedPair]:
    """List the pairs in the order in which they are matched: the cheapest first, then as they are given."""
    pairs = []
    if rules.pegged is not None:
        for anchor in sorted({peg.anchor for peg in pegs.values()}):
            members = sorted(code for code, peg in pegs.items() if peg.anchor == anchor)
            pairs += [MatchedPair(rules.pegged, *pair) for pair in combinations([anchor, *members], 2)]
    if rules.correlated is not None:
        pairs += [MatchedPair(rules.correlated, *pair) for pair in rules.correlated_pairs]
    return sorted(pairs, key=lambda pair: pair.weight)


def _is_firm_exempt(buckets: pa.Table, is_open: Bools, rules: SimplifiedRules) -> bool:
    """Say whether the firm's overall net position, with gold, is within the threshold (CRR 351)."""
    reliefs = rules.fx_reliefs
    if reliefs.threshold is None or reliefs.own_funds is None:
        return False
    is_firm = is_one_of(buckets["scope"], FIRM)
    has_options = is_one_of(buckets["component"], "options") & is_one_of(buckets["risk_class"], "fx")
    if rules.options.method != "delta_plus" and (has_options & is_firm).any():
        return False  # Those methods keep the options' deltas out of the position, so it is not known.
    rows = buckets.filter(is_firm & is_open)
    part, _ = group_by_node(rows)
    weighted, is_gold = as_floats(rows["s_b"]), is_one_of(rows["bucket"], GOLD)
    longs, shorts = (group_sum(part, np.maximum(side * weighted, 0) * ~is_gold) for side in (1, -1))
    charge = np.maximum(longs, shorts).sum() + np.abs(weighted[is_gold]).sum()
    return bool(charge <= rules.fx * reliefs.threshold * reliefs.own_funds * (1 + 1e-12))


def _after_matching(rows: pa.Table, pairs: Sequence[MatchedPair], full_weight: float) -> list[pa.Table]:
    """Give the currencies' buckets with what is left open, and a bucket for each pair that is matched."""
    node, heads = group_by_node(rows)
    weighted = as_floats(rows["s_b"]).copy()
    matches = []
    for weight, *currencies in pairs:
        in_pair = [is_one_of(rows["bucket"], code) for code in currencies]
        sides = [group_sum(node, weighted * is_currency, group_count(node)) for is_currency in in_pair]
        matched = offset(sides[0], sides[1])
        for is_currency, left in zip(in_pair, sides, strict=True):
            weighted[is_currency] = left[node[is_currency]]
        bucket, k_b = "/".join(currencies), matched * weight / full_weight
        matches.append(
            build_table(BUCKETS, heads, bucket=bucket, step=MATCHED, k_b=k_b, s_b=None).filter(matched > 0)
        )
    return [with_columns(rows, k_b=np.abs(weighted), s_b=weighted), *matches]


def with_fx_reliefs(buckets: pa.Table, rules: SimplifiedRules, pairs: Sequence[MatchedPair]) -> pa.Table:
    """Give whole nodes' `buckets` after the reliefs. Own funds are the firm's, so only it can be exempt."""
    is_open = is_one_of(buckets["component"], "general") & is_one_of(buckets["risk_class"], "fx")
    if _is_firm_exempt(buckets, is_open, rules):
        is_exempt = is_open & is_one_of(buckets["scope"], FIRM)
        step = choose_text(is_exempt, "below_threshold", buckets["step"])
        buckets = with_columns(buckets, step=step, k_b=as_floats(buckets["k_b"]) * ~is_exempt)
        is_open = is_open & ~is_exempt
    pairs = [pair for pair in pairs if pair.weight < rules.fx]
    if not pairs or not is_open.any():
        return buckets
    parts = [buckets.filter(~is_open), *_after_matching(buckets.filter(is_open), pairs, rules.fx)]
    return stack_tables(BUCKETS, (build_table(BUCKETS, part) for part in parts))
