"""Netted positions into buckets, and buckets into scaled charges."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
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
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.results import BUCKETS, CHARGES, groups_of
from frtb_spark.standardised.simplified.ladders import commodity_ladder, rate_ladder
from frtb_spark.standardised.simplified.offsets import charges_after_offsets
from frtb_spark.standardised.simplified.rates import MINOR
from frtb_spark.standardised.simplified.rows import GOLD
from frtb_spark.standardised.simplified.specific import CORRELATION

Steps = dict[str, Floats]  # each is (buckets,)


def _sides(group: Ints, signed: Floats, size: int = 0) -> tuple[Floats, Floats]:
    return group_sum(group, np.maximum(signed, 0), size), group_sum(group, np.maximum(-signed, 0), size)


def _on_ladder(rows: pa.Table, group: Ints, column: str, bands: int) -> Iterator[Floats]:
    cell = group * bands + np.asarray(rows["band"]) - 1
    return (
        side.reshape(-1, bands) for side in _sides(cell, as_floats(rows[column]), group_count(group) * bands)
    )


def _sum_by(group: Ints, part: Ints, of_part: Floats) -> Floats:
    return group_sum(group[first_rows(part)], of_part)


def _steps(rows: pa.Table, group: Ints, component: str, risk_class: str, rules: SimplifiedRules) -> Steps:
    weighted = as_floats(rows["weighted"])
    if component == "specific" and risk_class == "equity":
        # A share has netted. An index's contracts for different dates pay on one side only (40.51).
        name = group_codes(group, rows["name"])
        return {"gross": _sum_by(group, name, np.maximum(*_sides(name, weighted)))}
    if component == "specific":
        return dict(
            zip(("long", "short"), _sides(group, charges_after_offsets(rows, rules.specific)), strict=True)
        )
    if risk_class == "commodity":
        longs, shorts = _on_ladder(rows, group, "amount", len(rules.commodity.edges) + 1)
        return commodity_ladder(longs, shorts, rules.commodity)
    if risk_class != "girr":
        return {"net": np.abs(group_sum(group, weighted))}
    if is_one_of(rows["bucket"], MINOR).all():  # 40.30
        band = group_codes(group, rows["name"], rows["band"])
        return {"gross": _sum_by(group, band, np.abs(group_sum(band, weighted)))}
    longs, shorts = _on_ladder(rows, group, "weighted", len(rules.general.weights))
    return rate_ladder(longs, shorts, rules.general)


def _bought_options(rows: pa.Table, group: Ints) -> Floats:
    """40.76.

    Options pair with their underlying's hedges pro rata, and a hedge left over is charged in full.
    """
    name, amount, charge = (
        group_codes(group, rows["name"]),
        as_floats(rows["amount"]),
        as_floats(rows["weighted"]),
    )
    is_hedge, is_alone = is_one_of(rows["label"], "hedge"), is_one_of(rows["label"], "alone")
    hedge = group_sum(name, amount * is_hedge)
    fits = ~is_hedge & (amount * hedge[name] < 0)
    options = np.abs(group_sum(name, amount * fits * is_alone))
    covered, used = (
        ratio_or_zero(np.minimum(options, np.abs(hedge)), whole) for whole in (options, np.abs(hedge))
    )
    share = np.where(is_alone, 1 - fits * covered[name], fits * covered[name]) * ~is_hedge
    left_over = np.abs(group_sum(name, charge * is_hedge)) * (1 - used)
    return group_sum(group, share * charge) + _sum_by(group, name, left_over)


def _options(rows: pa.Table, rules: SimplifiedRules) -> Iterator[pa.Table]:
    if rules.options.method == "delta_plus":
        for (label,), own in split_by(rows, "label"):
            group, heads = groups_of(own, "bucket")
            s_b, is_vega = group_sum(group, as_floats(own["weighted"])), label == "vega"
            k_b = np.abs(s_b) if is_vega else np.maximum(-s_b, 0)
            yield build_table(
                BUCKETS, heads, measure="vega" if is_vega else "curvature", step=label, k_b=k_b, s_b=s_b
            )
        return
    group, heads = groups_of(rows, "bucket")
    if rules.options.method == "simplified":
        yield build_table(BUCKETS, heads, step="bought", k_b=_bought_options(rows, group))
        return
    cell = group_codes(group, rows["label"])
    first, loss = first_rows(cell), -group_sum(cell, as_floats(rows["weighted"]))
    cells = pa.table({"group": group[first], "loss": loss, "label": rows["label"].take(first)})
    cells = cells.sort_by([("group", "ascending"), ("loss", "descending"), ("label", "ascending")])
    worst = cells.take(first_rows(np.asarray(cells["group"])))
    yield build_table(
        BUCKETS, heads, step="scenario", k_b=np.maximum(as_floats(worst["loss"]), 0), direction=worst["label"]
    )


def within_buckets(netted: pa.Table, rules: SimplifiedRules) -> pa.Table:
    parts: list[pa.Table] = []
    marked = netted.append_column("minor", pa.array(is_one_of(netted["bucket"], MINOR)))
    for (component, risk_class, _), rows in split_by(marked, "component", "risk_class", "minor"):
        if component == "options":
            parts += _options(rows, rules)
            continue
        group, heads = groups_of(rows, "bucket")
        s_b = group_sum(group, as_floats(rows["weighted"]))
        parts += [
            build_table(BUCKETS, heads, step=step, k_b=k_b, s_b=s_b if step == "net" else None)
            for step, k_b in _steps(rows, group, component, risk_class, rules).items()
        ]
    return stack_tables(BUCKETS, parts)


def across_buckets(buckets: pa.Table, rules: SimplifiedRules) -> tuple[pa.Table, pa.Table]:
    """Buckets add up, but currencies (40.60) and correlation trading (40.22) pay on their larger side."""
    group, heads = groups_of(buckets, "component", "risk_class", "measure")
    is_currency = is_one_of(buckets["component"], "general") & is_one_of(buckets["risk_class"], "fx")
    is_sided = (is_currency & ~is_one_of(buckets["bucket"], GOLD)) | (
        is_one_of(buckets["risk_class"], "csr_sc") & is_one_of(buckets["bucket"], CORRELATION)
    )
    is_short = is_one_of(buckets["step"], "short") | (as_floats(buckets["s_b"], 0.0) < 0)
    k_b, side = as_floats(buckets["k_b"]), group_codes(group, is_short.astype(np.int64))
    larger = group_max(group[first_rows(side)], group_sum(side, k_b * is_sided))
    scaling = map_values(rules.scaling.of, heads["risk_class"])
    amount = scaling * (larger + group_sum(group, k_b * ~is_sided))
    return buckets, build_table(CHARGES, heads, amount=amount, binding=True)
