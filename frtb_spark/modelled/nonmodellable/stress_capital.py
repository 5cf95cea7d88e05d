"""Stress-scenario capital (SES) for the risk factors that are not modellable. Losses are positive."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_flags, as_floats, build_table, is_one_of, split_by, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.revaluation import add_vectors
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import sliding_shortfall
from frtb_spark.rules.models import StressCapital
from frtb_spark.standardised.results import CHARGES, NODE

STRESS_CAPITAL = schema_of("stress_capital")


def stress_losses(vectors: pa.Table, plan: Plan) -> pa.Table:
    """Turn one node's non-modellable `VECTORS`, with `scope` and `node`, into rows of `STRESS_CAPITAL`.

    The factors of a class share the twelve months of their largest total (MAR33.16). A factor that loses
    nothing then has no row.
    """
    summed, days = add_vectors(vectors), plan.dates(NON_MODELLABLE)
    factor_ids = summed["factor_class"]  # each of these run types moves one factor, and bears its id
    factors = [plan.factors[name] for name in factor_ids.to_pylist()]
    rows = build_table(
        STRESS_CAPITAL,
        vectors.select(NODE).take([0] * len(factors)),
        factor_id=factor_ids,
        factor_class=[factor.factor_class for factor in factors],
        horizon=[plan.horizons[factor.factor_id] for factor in factors],
        idiosyncratic=[factor.idiosyncratic for factor in factors],
    )
    window, confidence = plan.rules.window, plan.rules.confidence
    by_class = []
    for _, of_class in split_by(rows.append_column("pnl", summed["pnl"]), "factor_class"):
        losses = np.array([sliding_shortfall(pnl, window, confidence) for pnl in as_matrix(of_class["pnl"])])
        worst = int(losses.sum(axis=0).argmax())
        by_class.append(
            build_table(STRESS_CAPITAL, of_class, window_start=days[worst].item(), ses=losses[:, worst])
        )
    stressed = stack_tables(STRESS_CAPITAL, by_class)
    return stressed.filter(~is_one_of(stressed["ses"], 0.0))


def aggregate_ses(losses: pa.Table, rules: StressCapital) -> float:
    """Aggregate one node's `STRESS_CAPITAL` (MAR33.17). A rho of 1 gives the plain sum of BCBS 265, 190."""
    ses = as_floats(losses["ses"])
    is_uncorrelated = as_flags(losses["idiosyncratic"]) & (rules.rho < 1)
    is_credit = is_uncorrelated & is_one_of(losses["factor_class"], "credit")
    is_equity = is_uncorrelated & is_one_of(losses["factor_class"], "equity")
    rest = ses[~(is_credit | is_equity)]
    correlated = np.sqrt((rules.rho * rest.sum()) ** 2 + (1 - rules.rho**2) * (rest**2).sum())
    return float(correlated + (np.linalg.norm(ses[is_credit]) + np.linalg.norm(ses[is_equity])))


def ses_charges(losses: pa.Table, rules: StressCapital) -> pa.Table:
    """Turn rows of `STRESS_CAPITAL` into each node's SES, as rows of `charges`."""
    by_node = (
        build_table(
            CHARGES, rows.slice(0, 1), component="ses", amount=aggregate_ses(rows, rules), binding=False
        )
        for _, rows in split_by(losses, *NODE)
    )
    return stack_tables(CHARGES, by_node)
