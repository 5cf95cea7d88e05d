"""Netted positions into buckets, and buckets into scaled charges."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Ints,
    as_floats,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    group_count,
    group_sum,
    is_one_of,
    map_values,
    split_by,
    with_columns,
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.results import CHARGES, group_by_node
from frtb_spark.standardised.shared.traced_buckets import Charged, ReadAmount, charged
from frtb_spark.standardised.shared.tracing import Traced, larger, slopes, variable
from frtb_spark.standardised.simplified.currencies import (
    MatchedPair,
    is_open_position,
    open_position_slopes,
    with_fx_reliefs,
)
from frtb_spark.standardised.simplified.ladders import commodity_ladder, rate_ladder
from frtb_spark.standardised.simplified.offsets import charges_after_offsets
from frtb_spark.standardised.simplified.option_charges import option_buckets
from frtb_spark.standardised.simplified.rates import MINOR
from frtb_spark.standardised.simplified.rows import GOLD, MATCHED
from frtb_spark.standardised.simplified.specific import CORRELATION, SECURITISATION

Steps = dict[str, Traced]  # the parts of a charge by name, each (buckets,)


def _longs_and_shorts(group: Ints, signed: Traced, size: int = 0) -> tuple[Traced, Traced]:
    """Sum each group's two sides. Shorts come out positive."""
    return signed.floored().summed_by(group, size), (-signed).floored().summed_by(group, size)


def _on_ladders(rows: pa.Table, bucket: Ints, signed: Traced, bands: int) -> tuple[Traced, Traced]:
    """Sum the rows' longs and shorts into two arrays of (buckets, bands)."""
    cell = bucket * bands + np.asarray(rows["band"]) - 1
    longs, shorts = _longs_and_shorts(cell, signed, group_count(bucket) * bands)
    return longs.in_rows_of(bands), shorts.in_rows_of(bands)


def _sum_of_parts(bucket: Ints, part: Ints, part_amounts: Traced) -> Traced:
    """Sum one amount for each part into its bucket. `bucket` and `part` both number the rows."""
    return part_amounts.summed_by(bucket[first_rows(part)])


def _specific_steps(
    rows: pa.Table, read: ReadAmount, bucket: Ints, risk_class: str, rules: SimplifiedRules
) -> Steps:
    if risk_class == "equity":
        # A share has netted. An index's contracts for different dates pay on one side only (40.51).
        name = group_codes(bucket, rows["name"])
        larger_side = larger(*_longs_and_shorts(name, read(rows, "weighted")))
        return {"gross": _sum_of_parts(bucket, name, larger_side)}
    longs, shorts = charges_after_offsets(rows, read, rules.specific)
    return {"long": longs.summed_by(bucket), "short": shorts.summed_by(bucket)}


def _general_steps(
    rows: pa.Table, read: ReadAmount, bucket: Ints, risk_class: str, rules: SimplifiedRules
) -> Steps:
    if risk_class == "commodity":
        longs, shorts = _on_ladders(rows, bucket, read(rows, "amount"), len(rules.commodity.edges) + 1)
        return commodity_ladder(longs, shorts, rules.commodity.on_ladder(rows["ladder"][0].as_py()))
    weighted = read(rows, "weighted")
    if risk_class != "girr":
        return {"net": abs(weighted.summed_by(bucket))}
    if is_one_of(rows["bucket"], MINOR).all():  # Each minor currency nets only within a band (40.30).
        band = group_codes(bucket, rows["name"], rows["band"])
        return {"gross": _sum_of_parts(bucket, band, abs(weighted.summed_by(band)))}
    longs, shorts = _on_ladders(rows, bucket, weighted, len(rules.general.weights))
    return rate_ladder(longs, shorts, rules.general)


def charged_buckets(netted: pa.Table, read: ReadAmount, rules: SimplifiedRules) -> Iterator[Charged]:
    """Turn `simplified_positions`, netted by node, into `buckets`: a row for each step of each charge."""
    on_commodity_ladder = is_one_of(netted["component"], "general") & is_one_of(
        netted["risk_class"], "commodity"
    )
    marked = with_columns(
        netted,
        minor=is_one_of(netted["bucket"], MINOR),
        ladder=choose_text(on_commodity_ladder, netted["label"], None),
    )
    for (component, risk_class, *_), rows in split_by(marked, "component", "risk_class", "minor", "ladder"):
        if component == "options":
            yield from option_buckets(rows, read, rules)
            continue
        bucket, heads = group_by_node(rows, "bucket")
        s_b = group_sum(bucket, as_floats(rows["weighted"]))
        steps_of = _specific_steps if component == "specific" else _general_steps
        for step, k_b in steps_of(rows, read, bucket, risk_class, rules).items():
            yield charged(heads, k_b, step=step, s_b=s_b if step == "net" else None)


def across_buckets(
    unrelieved: pa.Table, rules: SimplifiedRules, pairs: Sequence[MatchedPair] = ()
) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` after any FX relief, with their slopes, and their scaled `charges`.

    Buckets add up, but currencies (40.60) and correlation trading (40.22) pay on their larger side.
    """
    buckets = with_fx_reliefs(unrelieved, rules, pairs)
    charge, heads = group_by_node(buckets, "component", "risk_class", "measure")
    is_currency = (
        is_open_position(buckets) & ~is_one_of(buckets["bucket"], GOLD) & ~is_one_of(buckets["step"], MATCHED)
    )
    is_correlation = is_one_of(buckets["risk_class"], "csr_sc") & is_one_of(buckets["bucket"], CORRELATION)
    is_sided = is_currency | is_correlation
    is_short = is_one_of(buckets["step"], "short") | (as_floats(buckets["s_b"], 0.0) < 0)
    is_tranche = is_one_of(buckets["risk_class"], "csr_snc") & is_one_of(buckets["bucket"], SECURITISATION)
    k_b = variable(as_floats(buckets["k_b"]))
    scaled = k_b * map_values(rules.scaling.for_class, buckets["risk_class"], pa.array(is_tranche))
    longs, shorts, others = (
        (scaled * counts).summed_by(charge)
        for counts in (is_sided & ~is_short, is_sided & is_short, ~is_sided)
    )
    amount = larger(longs, shorts) + others
    (per_k_b,) = slopes([(amount, 1.0)], [k_b])
    buckets = with_columns(buckets, per_k_b=per_k_b)
    buckets = with_columns(buckets, per_s_b=open_position_slopes(unrelieved, buckets, rules, pairs))
    return buckets, build_table(CHARGES, heads, amount=amount.value, binding=True)
