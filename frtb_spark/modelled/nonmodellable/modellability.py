"""The real-price test (MAR31.13; BCBS 265, 183(c)), and stress-scenario capital for what fails it."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    is_one_of,
    split_by,
    stack_tables,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.revaluation import add_vectors
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import sliding_shortfall
from frtb_spark.rules.models import Modellability, StressCapital

STRESS_CAPITAL = schema_of("stress_capital")


def real_price_test(
    factors: Sequence[str], observations: pa.Table, as_of: date, rules: Modellability
) -> pa.Table:
    """Rows of `modellability`, over the twelve months that end on `as_of`."""
    last = np.array([as_of], dtype="datetime64[D]")
    before = add_months(last, -12)
    length, day = (
        int((last - before).astype(int)[0]),
        (as_dates(observations["date"]) - before).astype(np.int64) - 1,
    )
    place = as_floats(pc.index_in(observations["factor_id"], pa.array(factors, pa.string())), -1).astype(
        np.int64
    )
    counted = (day >= 0) & (day < length) & (place >= 0)
    seen = np.zeros((len(factors), length), dtype=bool)
    seen[place[counted], day[counted]] = True

    running = np.pad(seen.cumsum(axis=1), ((0, 0), (1, 0)))
    count, fewest = (
        running[:, -1],
        (running[:, rules.span_days :] - running[:, : -rules.span_days]).min(axis=1),
    )
    last_seen = np.maximum.accumulate(np.where(seen, np.arange(length), -1), axis=1)
    gap = (np.arange(1, length) - last_seen[:, :-1]).max(axis=1)
    passes = (
        (count >= rules.observations) & (fewest >= rules.in_span) & (gap <= (rules.longest_gap or length))
    )
    passes |= count >= (rules.or_observations or length + 1)
    return pa.table(
        [pa.array(factors, pa.string()), count, fewest, gap, passes], schema=schema_of("modellability")
    )


def failed_gaps(tested: pa.Table) -> dict[str, int]:
    """The series that fail, with the longest gap in business days."""
    failed = tested.filter(~as_flags(tested["modellable"]))
    return {row["factor_id"]: -(-row["longest_gap"] * 5 // 7) for row in failed.to_pylist()}


def stress_losses(vectors: pa.Table, plan: Plan) -> pa.Table:
    """MAR33.16: one node's non-modellable factors, each class in the twelve months of its largest total."""
    summed, days = add_vectors(vectors), plan.dates(NON_MODELLABLE)
    factors = [plan.factors[name] for name in summed["factor_class"].to_pylist()]
    rows = build_table(
        STRESS_CAPITAL,
        vectors.select(["scope", "node"]).take([0] * len(factors)),
        factor_id=summed["factor_class"],
        factor_class=[factor.factor_class for factor in factors],
        horizon=[plan.horizons[factor.factor_id] for factor in factors],
        idiosyncratic=[factor.idiosyncratic for factor in factors],
    )
    parts = []
    for _, own in split_by(rows.append_column("pnl", summed["pnl"]), "factor_class"):
        losses = np.array(
            [
                sliding_shortfall(pnl, plan.rules.window, plan.rules.confidence)
                for pnl in as_matrix(own["pnl"])
            ]
        )
        worst = int(losses.sum(axis=0).argmax())
        parts.append(build_table(STRESS_CAPITAL, own, window_start=days[worst].item(), ses=losses[:, worst]))
    return stack_tables(STRESS_CAPITAL, parts)


def aggregate_ses(losses: pa.Table, rules: StressCapital) -> float:
    """MAR33.17; with a rho of 1, the plain sum of BCBS 265, 190."""
    ses: Floats = as_floats(losses["ses"])
    alone = [
        as_flags(losses["idiosyncratic"]) & is_one_of(losses["factor_class"], name) & (rules.rho < 1)
        for name in ("credit", "equity")
    ]
    rest = ses[~(alone[0] | alone[1])]
    together = np.sqrt((rules.rho * rest.sum()) ** 2 + (1 - rules.rho**2) * (rest**2).sum())
    return float(together + sum(np.linalg.norm(ses[mask]) for mask in alone))
