"""Supplied rows that claim an exemption from the residual risk add-on (MAR23.7; CRR 325u)."""

import pyarrow as pa

from frtb_spark.common.arrays import Column, is_filled, map_text, with_columns
from frtb_spark.common.arrays.encoding import choose_encoded
from frtb_spark.common.problems import Problems
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.add_ons import exemption_labels, is_exempt

RESIDUAL_RISKS = {"RRAO_1_PERCENT": "exotic", "RRAO_01_PERCENT": "other"}


def check_exemptions(problems: Problems, rulebook: Rulebook) -> None:
    """Warn of each exemption that the rulebook does not give its row."""
    rows = problems.rows

    def why_idle(exemption: str | None, risk_type: str) -> str | None:
        assert rulebook.rrao
        if exemption is None or is_exempt(rulebook.rrao, exemption, RESIDUAL_RISKS.get(risk_type)):
            return None
        return f"is not used: {rulebook.name} has no such exemption for {risk_type} on the run date"

    if is_filled(rows["rrao_exemption"]).any():
        problems.check("rrao_exemption", why_idle, rows["rrao_exemption"], rows["risk_type"], warning=True)


def with_exemptions(rows: pa.Table, exemption: Column, rulebook: Rulebook) -> pa.Table:
    """Mark the exempt residual risks. A row has no terms to match, so an offset is taken as stated."""
    assert rulebook.rrao
    if not is_filled(exemption).any():
        return rows
    labels = exemption_labels(rulebook.rrao, exemption, map_text(RESIDUAL_RISKS.get, rows["risk_type"]))
    marked = {name: choose_encoded(is_filled(label), label, rows[name]) for name, label in labels.items()}
    return with_columns(rows, **marked)
