"""Stress-scenario capital (SES) for the risk factors that are not modellable. Losses are positive."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_flags,
    as_floats,
    build_table,
    first_rows,
    group_codes,
    group_max,
    group_sum,
    is_filled,
    is_one_of,
    matching_rows,
    ratio_or_zero,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.nodes import DESK
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, RISK_CLASSES, Plan
from frtb_spark.modelled.scenarios.revaluation import add_vectors
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import sliding_shortfall, tail_weights
from frtb_spark.rules.models import StressCapital
from frtb_spark.standardised.results import CHARGES, NODE, with_nodes

STRESS_CAPITAL = schema_of("stress_capital")
# `ses` is one desk's part of a factor's stress loss for a node.
STRESS_PARTS = STRESS_CAPITAL.append(pa.field("desk", pa.string()))
FACTOR_TERMS = [
    STRESS_PARTS.field(name) for name in ("desk", "factor_id", "factor_class", "horizon", "idiosyncratic")
]
# A desk's loss on a factor in one named scenario. With no `scenario`, it is a loss that nets with none.
SCENARIO_LOSSES = pa.schema([*FACTOR_TERMS, ("scenario", pa.string()), ("loss", pa.float64())])
_FACTOR = (*NODE, "factor_id")


def _parts_of_class(vectors: pa.Table, plan: Plan) -> pa.Table:
    window, confidence = plan.rules.window, plan.rules.confidence
    summed = add_vectors(vectors)
    pnl = as_matrix(summed["pnl"])
    scale = np.array(
        [[plan.stress_scale(plan.horizons[name])] for name in summed["factor_class"].to_pylist()]
    )
    losses = scale * np.array([sliding_shortfall(of_factor, window, confidence) for of_factor in pnl])
    first = int(losses.sum(axis=0).argmax())
    weights, span = tail_weights(window, confidence), slice(first, first + window)
    tail = np.argsort(pnl[:, span], axis=1, kind="stable")[:, : len(weights)]
    factor = matching_rows(summed, vectors, ["factor_class"])
    desk_tail = np.take_along_axis(as_matrix(vectors["pnl"])[:, span], tail[factor], axis=1)
    factors = [plan.factors[name] for name in vectors["factor_class"].to_pylist()]
    return build_table(
        STRESS_PARTS,
        vectors,
        factor_id=vectors["factor_class"],  # each of these run types moves one factor, and bears its id
        factor_class=factors[0].factor_class,
        horizon=[plan.horizons[one.factor_id] for one in factors],
        idiosyncratic=[one.idiosyncratic for one in factors],
        window_start=plan.dates(NON_MODELLABLE)[first].item(),
        ses=-(scale[factor] * desk_tail) @ weights,
    ).filter((losses[factor, first] > 0) & desk_tail.any(axis=1))


def historical_stress_parts(vectors: pa.Table, plan: Plan) -> pa.Table:
    """Turn one node's non-modellable `VECTORS`, with `scope` and `node`, into `STRESS_PARTS`.

    The factors of a class share the twelve months of their largest total (MAR33.16). A factor that loses
    nothing then has no row.
    """
    classes = [plan.factors[name].factor_class for name in vectors["factor_class"].to_pylist()]
    by_class = split_by(with_columns(vectors, of_class=classes), "of_class")
    return stack_tables(STRESS_PARTS, (_parts_of_class(rows, plan) for _, rows in by_class))


def scenario_stress_parts(losses: pa.Table, firm_desks: Sequence[str], entities: dict[str, str]) -> pa.Table:
    """Turn `SCENARIO_LOSSES` into every node's `STRESS_PARTS`. The wider nodes have `firm_desks` alone."""
    rows = with_nodes(losses, entities)
    is_counted = is_one_of(rows["scope"], DESK) | is_one_of(rows["desk"], *firm_desks)
    return worst_scenario_parts(rows.filter(is_counted))


def worst_scenario_parts(losses: pa.Table) -> pa.Table:
    """Turn nodes' `SCENARIO_LOSSES` into `STRESS_PARTS`: each factor's worst scenario, if it loses."""
    rows = losses.sort_by("scenario")  # so that of two equal scenarios the same one is always taken
    factor = group_codes(*(rows[name] for name in _FACTOR), pa.array(is_filled(rows["scenario"])))
    scenario = group_codes(factor, rows["scenario"])
    total = group_sum(scenario, as_floats(rows["loss"]))[scenario]
    is_worst = total == group_max(factor, total)[factor]
    chosen = group_max(factor, np.where(is_worst, scenario, -1))[factor]
    return build_table(STRESS_PARTS, rows, ses=rows["loss"]).filter((scenario == chosen) & (total > 0))


def stress_capital_rows(parts: pa.Table) -> pa.Table:
    """Add up `STRESS_PARTS` into rows of `STRESS_CAPITAL`. Of a factor's parts, the first gives its terms."""
    factor = group_codes(*(parts[name] for name in _FACTOR))
    ses = group_sum(factor, as_floats(parts["ses"]))
    return build_table(STRESS_CAPITAL, parts.take(first_rows(factor)), ses=ses)


def ses_slopes(losses: pa.Table, rules: StressCapital) -> Floats:
    """Give the derivative of one node's SES in each of its rows of `STRESS_CAPITAL` (MAR33.17).

    A rho of 1 gives the plain sum of BCBS 265, 190.
    """
    ses, slopes = as_floats(losses["ses"]), np.zeros(len(losses))
    is_uncorrelated = as_flags(losses["idiosyncratic"]) & (rules.rho < 1)
    is_credit = is_uncorrelated & is_one_of(losses["factor_class"], "credit")
    is_equity = is_uncorrelated & is_one_of(losses["factor_class"], "equity")
    for in_group, rho in ((is_credit, 0.0), (is_equity, 0.0), (~(is_credit | is_equity), rules.rho)):
        own = ses[in_group]
        group_ses = np.sqrt((rho * own.sum()) ** 2 + (1 - rho**2) * (own**2).sum())
        slopes[in_group] = ratio_or_zero(rho**2 * own.sum() + (1 - rho**2) * own, group_ses)
    return slopes


def aggregate_ses(losses: pa.Table, rules: StressCapital) -> float:
    """Aggregate one node's `STRESS_CAPITAL`. SES grows in proportion to them, so the slopes add up to it."""
    return float(ses_slopes(losses, rules) @ as_floats(losses["ses"]))


def ses_charges(losses: pa.Table, rules: StressCapital) -> pa.Table:
    """Turn rows of `STRESS_CAPITAL` into each node's SES, as rows of `charges`."""
    by_node = (
        build_table(
            CHARGES, rows.slice(0, 1), component="ses", amount=aggregate_ses(rows, rules), binding=False
        )
        for _, rows in split_by(losses, *NODE)
    )
    return stack_tables(CHARGES, by_node)


def ses_contributions(parts: pa.Table, rules: StressCapital) -> pa.Table:
    """Give each of `STRESS_PARTS` its Euler `contribution`, with the labels of the contribution tables."""
    slope = np.zeros(len(parts))
    for _, losses in split_by(stress_capital_rows(parts), *NODE):
        factor = matching_rows(losses, parts, _FACTOR)
        slope[factor >= 0] = ses_slopes(losses, rules)[factor[factor >= 0]]
    return with_columns(
        parts.select([*NODE, "desk"]),
        component="ses",
        risk_class=pa.array([RISK_CLASSES[name] for name in parts["factor_class"].to_pylist()], pa.string()),
        risk_factor=parts["factor_id"],
        contribution=slope * as_floats(parts["ses"]),
    )
