"""Which desks are on internal models."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pyarrow as pa

from frtb_spark.common.arrays import split_by
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.modelled.desk_tests.desk_status import DeskStatus, DeskStatuses
from frtb_spark.modelled.desk_tests.zones import RED
from frtb_spark.modelled.nodes import DESK, Node
from frtb_spark.modelled.regimes import regime_of
from frtb_spark.modelled.scenarios.plan import ALL
from frtb_spark.modelled.shortfall.node_risk import NodeRisk
from frtb_spark.rules.models import ModelRules

FAILED_RATIO = "model-independent ratio"  # the reason of a desk that is red for it


def desks_barred_by_funds(opaque_funds: pa.Table) -> dict[str, str]:
    """Give each `desk` that has a `fund` which is not looked through, with the reason (CRR 325az(2)(g))."""
    return {
        desk: f"holds a fund that is not looked through: {first_names(sorted(rows['fund'].to_pylist()))}"
        for (desk,), rows in split_by(opaque_funds, "desk")
    }


def modelled_desks(statuses: Mapping[str, DeskStatus], desks_with_vectors: Sequence[str]) -> list[str]:
    """Give the desks that may use the model and have P&L vectors, in the order of their names."""
    return [desk for desk, status in statuses.items() if status.may_use_model and desk in desks_with_vectors]


def desks_in_firm_shortfall(modelled: Sequence[str], desks_with_vectors: Sequence[str]) -> Sequence[str]:
    """Give the desks whose vectors make the firm's ES: all if none is modelled, to find a stress period."""
    return modelled or desks_with_vectors


def eligibility_warnings(modelled: Sequence[str]) -> list[str]:
    """Warn if no desk is on internal models."""
    if modelled:
        return []
    return [
        "no desk is on internal models: the firm's expected shortfall is of all desks, "
        "and is not in its capital"
    ]


def model_independent_ratio(risk: NodeRisk, exposure_measure: float | None) -> float | None:
    """Give ES plus stress capital over the exposure measure (BCBS 265, 183(d)), or None without one."""
    return (risk.scaled_es[ALL] + risk.ses) / exposure_measure if exposure_measure else None


def with_model_independent_ratios(
    statuses: DeskStatuses,
    risk: Mapping[Node, NodeRisk],
    exposure_measures: Mapping[str, float],
    rules: ModelRules,
) -> DeskStatuses:
    """Add each desk's ratio, if the regime has one, and turn a modelled desk red under the threshold."""
    if not regime_of(rules).has_model_independent_ratio:
        return statuses
    desks = dict(statuses)
    for desk, status in statuses.items():
        if (DESK, desk) not in risk:
            continue
        ratio = model_independent_ratio(risk[DESK, desk], exposure_measures.get(desk))
        desks[desk] = replace(status, capital_ratio=ratio)
        if not (rules.capital_ratio_threshold and status.may_use_model):
            continue
        if ratio is None:
            raise InputError(f"desks: {desk} needs an exposure_measure, since capital_ratio_threshold is set")
        if ratio < rules.capital_ratio_threshold:  # BCBS 265, section 1.3(ii)(a)
            desks[desk] = replace(desks[desk], zone=RED, reason=FAILED_RATIO)
    return desks
