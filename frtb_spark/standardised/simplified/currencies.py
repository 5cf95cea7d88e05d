"""The reliefs on open currency positions: a threshold, and matched positions (CRR 351, 354)."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    as_floats,
    build_table,
    choose_text,
    group_sum,
    is_one_of,
    matching_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.sbm import Peg
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.rules.simplified_variants import FxReliefs
from frtb_spark.standardised.results import BUCKETS, FIRM, group_by_node
from frtb_spark.standardised.shared.traced_buckets import BUCKET, Charged, capital_slopes, charged
from frtb_spark.standardised.shared.tracing import Traced, chosen, variable
from frtb_spark.standardised.simplified.ladders import offset
from frtb_spark.standardised.simplified.rows import BELOW_THRESHOLD, GOLD, MATCHED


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


def is_open_position(rows: pa.Table) -> Bools:
    """Say which positions or buckets are in the open position of a currency, or of gold."""
    return is_one_of(rows["component"], "general") & is_one_of(rows["risk_class"], "fx")


def _after_matching(
    rows: pa.Table, weighted: Traced, pairs: Sequence[MatchedPair], full_weight: float
) -> list[Charged]:
    """Give the currencies' buckets with what is left open, and a bucket for each pair that is matched."""
    node, heads = group_by_node(rows)
    matches = []
    for weight, *currencies in pairs:
        in_pair = [is_one_of(rows["bucket"], code) for code in currencies]
        first, second = ((weighted * is_currency).summed_by(node) for is_currency in in_pair)
        matched, *sides = offset(first, second)
        for is_currency, left in zip(in_pair, sides, strict=True):
            weighted = chosen(is_currency, left[node], weighted)
        is_matched = matched.value > 0
        k_b = matched[is_matched] * weight / full_weight
        matches.append(
            charged(heads.filter(is_matched), k_b, bucket="/".join(currencies), step=MATCHED, s_b=None)
        )
    return [charged(rows, abs(weighted), s_b=weighted.value), *matches]


def _cheaper(pairs: Sequence[MatchedPair], rules: SimplifiedRules) -> list[MatchedPair]:
    return [pair for pair in pairs if pair.weight < rules.fx]


def with_fx_reliefs(buckets: pa.Table, rules: SimplifiedRules, pairs: Sequence[MatchedPair]) -> pa.Table:
    """Give whole nodes' `buckets` after the reliefs. Own funds are the firm's, so only it can be exempt."""
    is_open = is_open_position(buckets)
    if _is_firm_exempt(buckets, is_open, rules):
        is_exempt = is_open & is_one_of(buckets["scope"], FIRM)
        step = choose_text(is_exempt, BELOW_THRESHOLD, buckets["step"])
        buckets = with_columns(buckets, step=step, k_b=as_floats(buckets["k_b"]) * ~is_exempt)
        is_open = is_open & ~is_exempt
    pairs = _cheaper(pairs, rules)
    if not pairs or not is_open.any():
        return buckets
    rows = buckets.filter(is_open)
    parts = _after_matching(rows, Traced(as_floats(rows["s_b"])), pairs, rules.fx)
    return stack_tables(
        BUCKETS, [build_table(BUCKETS, buckets.filter(~is_open)), *(part.buckets for part in parts)]
    )


def open_position_slopes(
    unrelieved: pa.Table, completed: pa.Table, rules: SimplifiedRules, pairs: Sequence[MatchedPair]
) -> Column:
    """Give `per_s_b` for the `completed` buckets: the whole slope in a currency's position before matching.

    A match joins two currencies, so no one bucket's `per_k_b` can say it. Other buckets have none.
    """
    rows = unrelieved.filter(is_open_position(unrelieved))
    weighted = variable(as_floats(rows["s_b"]))
    parts = _after_matching(rows, weighted, _cheaper(pairs, rules), rules.fx)
    (per_s_b,) = capital_slopes(parts, completed, [weighted])
    place = matching_rows(rows, completed, BUCKET)
    return pa.array(per_s_b).take(pa.array(place, mask=place < 0))
