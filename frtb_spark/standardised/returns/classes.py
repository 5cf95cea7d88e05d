"""A node's standardised capital by class, in lines that add up to it."""

from collections import defaultdict
from dataclasses import dataclass
from math import fsum, isclose

import pyarrow as pa

from frtb_spark.common.arrays import as_flags
from frtb_spark.common.errors import RunError
from frtb_spark.standardised.returns.layout import ROW_OF

SBM_MULTIPLIER, OWN_MULTIPLIER = "sbm_multiplier", "own_multiplier"


@dataclass(frozen=True)
class ClassCharges:
    """One node's binding charges under the sensitivities-based method."""

    by_row: dict[str, float]  # SBM before its multiplier, and default risk, by their rows of C 91.00
    sbm: float  # the sum of the seven classes
    residual_risk: float
    others: dict[str, float]  # by component: multipliers, surcharges and whatever else has no class

    @property
    def sbm_multiplier(self) -> float:
        """The factor that the node's capital applies to its SBM charges (CRR 495s(1))."""
        return 1 + self.others.get(SBM_MULTIPLIER, 0.0) / self.sbm if self.sbm else 1.0


def class_charges(charges: pa.Table) -> ClassCharges:
    """Sum one node's `charges`. What is capitalised alone binds in its own scenario, so all are added."""
    by_row: dict[str, float] = defaultdict(float)
    by_component: dict[str, float] = defaultdict(float)
    for charge in charges.filter(as_flags(charges["binding"])).to_pylist():
        by_component[charge["component"]] += charge["amount"]
        if charge["component"] in ("sbm", "drc"):
            by_row[ROW_OF[charge["component"], charge["risk_class"]]] += charge["amount"]
    others = {name: amount for name, amount in by_component.items() if name not in ("sbm", "drc", "rrao")}
    return ClassCharges(dict(by_row), by_component["sbm"], by_component["rrao"], others)


def require_reconciled(parts: list[float], capital: float, subject: str) -> None:
    """Refuse a table whose parts do not add up to the node's capital."""
    if not isclose(fsum(parts), capital, rel_tol=1e-9, abs_tol=1e-6):
        raise RunError(f"{subject} adds up to {fsum(parts):,.2f}, but its capital is {capital:,.2f}")
