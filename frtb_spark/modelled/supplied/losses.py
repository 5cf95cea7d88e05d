"""The bank's own stress losses and default losses: their checks, and their place in the engine's."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    group_max,
    is_filled,
    is_one_of,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.default_risk.exposures import (
    DESK_EXPOSURES,
    days_held,
    recovery_cap,
    with_lower_floors,
    without_own_debt,
)
from frtb_spark.modelled.nonmodellable.stress_capital import SCENARIO_LOSSES
from frtb_spark.modelled.regimes import regime_of


def stress_loss_faults(rows: pa.Table) -> pa.Table:
    """Give the `PROBLEMS` of rows of `stress_losses` that hold whole factors."""
    rows = rows.sort_by([("source_file", "ascending"), ("source_line", "ascending")])
    problems, factor = Problems(rows), group_codes(rows["risk_factor"])
    terms = {"factor_class": rows["factor_class"], "idiosyncratic": pa.array(as_flags(rows["idiosyncratic"]))}
    for name, column in terms.items():
        codes = group_codes(column)
        problems.add(codes != codes[first_rows(factor)][factor], name, "differs from the factor's first row")
    is_uncorrelated = as_flags(rows["idiosyncratic"]) & ~is_one_of(rows["factor_class"], "credit", "equity")
    problems.add(is_uncorrelated, "idiosyncratic", "is for credit and equity factors only (MAR33.17)")
    has_scenario = is_filled(rows["scenario"])
    reason = "is a gain, and a worst loss cannot be: write a loss as positive, or name the scenario"
    problems.add(~has_scenario & (as_floats(rows["loss"]) < 0), "loss", reason)

    # A desk that left out the scenario which hurts it would seem to hedge the others.
    scenario, position = group_codes(factor, rows["scenario"]), group_codes(factor, rows["desk"])
    is_first = np.isin(np.arange(len(rows)), first_rows(scenario))
    of_factor = np.bincount(factor, is_first & has_scenario)[factor]
    of_desk = np.bincount(position, has_scenario)[position]
    reason = "belongs to a desk that lacks some of the scenarios which other desks give this factor"
    problems.add(has_scenario & (of_desk < of_factor), "scenario", reason)
    is_mixed = group_max(position, has_scenario)[position] & ~has_scenario
    problems.add(is_mixed, "scenario", "is blank, though the desk names others for this factor")
    return problems.table()


def scenario_losses(stress_losses: pa.Table) -> pa.Table:
    """Give rows of `stress_losses` as `SCENARIO_LOSSES`."""
    return build_table(
        SCENARIO_LOSSES,
        stress_losses,
        factor_id=stress_losses["risk_factor"],
        idiosyncratic=as_flags(stress_losses["idiosyncratic"]),
    )


def default_loss_faults(rows: pa.Table, context: Context) -> pa.Table:
    """Give the `PROBLEMS` of rows of `default_losses`."""
    problems, issuers = Problems(rows), context.reference.issuers

    def why_no_obligor(name: str) -> str | None:
        if name not in issuers:
            return "is not in issuers"
        return "is an index: give a row for each of its names" if issuers[name].is_index else None

    problems.check("issuer_id", why_no_obligor, rows["issuer_id"])
    is_equity, face = is_one_of(rows["seniority"], "equity"), as_floats(rows["face"])
    problems.add(~is_equity & np.isnan(face), "face", "is blank, and debt needs it")
    problems.add(is_equity & (np.nan_to_num(face) != 0), "face", "does not apply to equity: leave it blank")
    reason = "and loss have opposite signs: both are positive for a long, and negative for a short"
    problems.add(~is_equity & (face * as_floats(rows["loss"]) < 0), "face", reason)
    problems.add(as_dates(rows["maturity"]) <= context.today, "maturity", "is not after the run date")
    return problems.table()


def supplied_exposures(default_losses: pa.Table, context: Context) -> pa.Table:
    """Give rows of `default_losses` as `DESK_EXPOSURES`. The incremental risk charge has no equity."""
    is_equity = is_one_of(default_losses["seniority"], "equity")
    loss, face = as_floats(default_losses["loss"]), as_floats(default_losses["face"], 0.0)
    exposures = build_table(
        DESK_EXPOSURES,
        default_losses,
        obligor=default_losses["issuer_id"],
        seniority=choose_text(is_equity, None, default_losses["seniority"]),
        days=days_held(as_dates(default_losses["maturity"]), context),
        price=recovery_cap(loss, face),
        face=face,
    ).filter(~(is_equity & regime_of(context.rulebook.models).models_migration))
    exposures = with_lower_floors(exposures, pa.nulls(len(exposures), pa.string()), context)
    return without_own_debt(exposures, context)
