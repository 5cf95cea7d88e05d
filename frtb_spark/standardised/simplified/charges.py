"""Netted positions into buckets, and buckets into scaled charges."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    group_count,
    group_max,
    group_sum,
    is_one_of,
    map_values,
    ratio_or_zero,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.results import BUCKETS, CHARGES, group_by_node
from frtb_spark.standardised.simplified.currencies import MATCHED, MatchedPair, with_fx_reliefs
from frtb_spark.standardised.simplified.ladders import commodity_ladder, rate_ladder
from frtb_spark.standardised.simplified.offsets import charges_after_offsets
from frtb_spark.standardised.simplified.rates import MINOR
from frtb_spark.standardised.simplified.rows import GOLD
from frtb_spark.standardised.simplified.specific import CORRELATION, SECURITISATION

Steps = dict[str, Floats]  # the parts of a charge by name, each (buckets,)


def _longs_and_shorts(group: Ints, signed: Floats, size: int = 0) -> tuple[Floats, Floats]:
    """Sum each group's two sides. Shorts come out positive."""
    return group_sum(group, np.maximum(signed, 0), size), group_sum(group, np.maximum(-signed, 0), size)


def _on_ladders(rows: pa.Table, bucket: Ints, column: str, bands: int) -> tuple[Floats, Floats]:
    """Sum the longs and the shorts of a column into two arrays of (buckets, bands)."""
    cell = bucket * bands + np.asarray(rows["band"]) - 1
    longs, shorts = _longs_and_shorts(cell, as_floats(rows[column]), group_count(bucket) * bands)
    return longs.reshape(-1, bands), shorts.reshape(-1, bands)


def _sum_of_parts(bucket: Ints, part: Ints, part_amounts: Floats) -> Floats:
    """Sum one amount for each part into its bucket. `bucket` and `part` both number the rows."""
    return group_sum(bucket[first_rows(part)], part_amounts)


def _specific_steps(rows: pa.Table, bucket: Ints, risk_class: str, rules: SimplifiedRules) -> Steps:
    if risk_class == "equity":
        # A share has netted. An index's contracts for different dates pay on one side only (40.51).
        name = group_codes(bucket, rows["name"])
        larger_side = np.maximum(*_longs_and_shorts(name, as_floats(rows["weighted"])))
        return {"gross": _sum_of_parts(bucket, name, larger_side)}
    longs, shorts = _longs_and_shorts(bucket, charges_after_offsets(rows, rules.specific))
    return {"long": longs, "short": shorts}


def _general_steps(rows: pa.Table, bucket: Ints, risk_class: str, rules: SimplifiedRules) -> Steps:
    if risk_class == "commodity":
        longs, shorts = _on_ladders(rows, bucket, "amount", len(rules.commodity.edges) + 1)
        return commodity_ladder(longs, shorts, rules.commodity.on_ladder(rows["ladder"][0].as_py()))
    weighted = as_floats(rows["weighted"])
    if risk_class != "girr":
        return {"net": np.abs(group_sum(bucket, weighted))}
    if is_one_of(rows["bucket"], MINOR).all():  # Each minor currency nets only within a band (40.30).
        band = group_codes(bucket, rows["name"], rows["band"])
        return {"gross": _sum_of_parts(bucket, band, np.abs(group_sum(band, weighted)))}
    longs, shorts = _on_ladders(rows, bucket, "weighted", len(rules.general.weights))
    return rate_ladder(longs, shorts, rules.general)


def _bought_option_buckets(rows: pa.Table) -> pa.Table:
    """Pair options with their underlying's hedges pro rata, and charge a hedge left over in full (40.76)."""
    bucket, heads = group_by_node(rows, "bucket")
    underlying = group_codes(bucket, rows["name"])
    amount, charge = as_floats(rows["amount"]), as_floats(rows["weighted"])
    is_hedge, is_alone = is_one_of(rows["label"], "hedge"), is_one_of(rows["label"], "alone")
    net_hedge = group_sum(underlying, amount * is_hedge)
    opposes_hedge = ~is_hedge & (amount * net_hedge[underlying] < 0)
    # An option has a row `alone` and a row `hedged`, so only the first is counted.
    opposing_options = np.abs(group_sum(underlying, amount * opposes_hedge * is_alone))
    paired = np.minimum(opposing_options, np.abs(net_hedge))
    hedged_share = opposes_hedge * ratio_or_zero(paired, opposing_options)[underlying]
    row_share = np.where(is_alone, 1 - hedged_share, hedged_share) * ~is_hedge
    unused_share = 1 - ratio_or_zero(paired, np.abs(net_hedge))
    left_over = np.abs(group_sum(underlying, charge * is_hedge)) * unused_share
    k_b = group_sum(bucket, row_share * charge) + _sum_of_parts(bucket, underlying, left_over)
    return build_table(BUCKETS, heads, step="bought", k_b=k_b)


def _delta_plus_buckets(rows: pa.Table) -> Iterator[pa.Table]:
    """Charge each underlying's net vega whatever its sign, and its net gamma only if negative (40.80)."""
    for (label,), impacts in split_by(rows, "label"):
        bucket, heads = group_by_node(impacts, "bucket")
        s_b = group_sum(bucket, as_floats(impacts["weighted"]))
        if label == "vega":
            yield build_table(BUCKETS, heads, measure="vega", step=label, k_b=np.abs(s_b), s_b=s_b)
        else:
            yield build_table(
                BUCKETS, heads, measure="curvature", step=label, k_b=np.maximum(-s_b, 0), s_b=s_b
            )


def _scenario_buckets(rows: pa.Table) -> pa.Table:
    """Charge the largest loss in each underlying's grid (40.81-40.86)."""
    bucket, heads = group_by_node(rows, "bucket")
    cell = group_codes(bucket, rows["label"])
    first = first_rows(cell)
    loss = -group_sum(cell, as_floats(rows["weighted"]))
    cells = pa.table({"bucket": bucket[first], "loss": loss, "label": rows["label"].take(first)})
    cells = cells.sort_by([("bucket", "ascending"), ("loss", "descending"), ("label", "ascending")])
    worst = cells.take(first_rows(np.asarray(cells["bucket"])))
    return build_table(
        BUCKETS, heads, step="scenario", k_b=np.maximum(as_floats(worst["loss"]), 0), direction=worst["label"]
    )


def _option_buckets(rows: pa.Table, rules: SimplifiedRules) -> list[pa.Table]:
    if rules.options.method == "delta_plus":
        return list(_delta_plus_buckets(rows))
    if rules.options.method == "simplified":
        return [_bought_option_buckets(rows)]
    return [_scenario_buckets(rows)]


def within_buckets(netted: pa.Table, rules: SimplifiedRules) -> pa.Table:
    """Turn `simplified_positions`, netted by node, into `buckets`: a row for each step of each charge."""
    parts: list[pa.Table] = []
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
            parts += _option_buckets(rows, rules)
            continue
        bucket, heads = group_by_node(rows, "bucket")
        s_b = group_sum(bucket, as_floats(rows["weighted"]))
        steps_of = _specific_steps if component == "specific" else _general_steps
        parts += [
            build_table(BUCKETS, heads, step=step, k_b=k_b, s_b=s_b if step == "net" else None)
            for step, k_b in steps_of(rows, bucket, risk_class, rules).items()
        ]
    return stack_tables(BUCKETS, parts)


def across_buckets(
    buckets: pa.Table, rules: SimplifiedRules, pairs: Sequence[MatchedPair] = ()
) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` after any FX relief, and their scaled `charges`.

    Buckets add up, but currencies (40.60) and correlation trading (40.22) pay on their larger side.
    """
    buckets = with_fx_reliefs(buckets, rules, pairs)
    charge, heads = group_by_node(buckets, "component", "risk_class", "measure")
    is_fx = is_one_of(buckets["component"], "general") & is_one_of(buckets["risk_class"], "fx")
    is_currency = is_fx & ~is_one_of(buckets["bucket"], GOLD) & ~is_one_of(buckets["step"], MATCHED)
    is_correlation = is_one_of(buckets["risk_class"], "csr_sc") & is_one_of(buckets["bucket"], CORRELATION)
    is_sided = is_currency | is_correlation
    is_short = is_one_of(buckets["step"], "short") | (as_floats(buckets["s_b"], 0.0) < 0)
    side = group_codes(charge, is_short.astype(np.int64))
    is_tranche = is_one_of(buckets["risk_class"], "csr_snc") & is_one_of(buckets["bucket"], SECURITISATION)
    scaled = as_floats(buckets["k_b"]) * map_values(
        rules.scaling.for_class, buckets["risk_class"], pa.array(is_tranche)
    )
    larger_side = group_max(charge[first_rows(side)], group_sum(side, scaled * is_sided))
    amount = larger_side + group_sum(charge, scaled * ~is_sided)
    return buckets, build_table(CHARGES, heads, amount=amount, binding=True)
