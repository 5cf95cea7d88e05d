"""BCBS 265's Table 11 and Annex 2 Table 1, from the day's results and the quarter's earlier ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from statistics import fmean

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.desk_status import Assessment
from frtb_spark.modelled.desk_tests.eligibility import model_independent_ratio
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.modelled.scenarios.plan import ALL, FACTOR_CLASSES
from frtb_spark.modelled.shortfall.node_risk import NodeRisk
from frtb_spark.standardised.disclosure import table_10
from frtb_spark.standardised.results import capital_by_node

_Cells = dict[str, object]  # part of an output row, by column


def quarter_start(day: date) -> date:
    """Give the first day of the calendar quarter that holds `day`."""
    return date(day.year, day.month - (day.month - 1) % 3, 1)


@dataclass(frozen=True)
class _DisclosedNode:
    key: Node
    zone: str
    exceptions_99: int | None
    breaches: int | None
    on_internal_models: bool
    risk: NodeRisk | None  # None for a desk with nothing to revalue
    default_risk: float | None
    capital: float | None

    @property
    def es(self) -> float | None:
        return self.risk.scaled_es[ALL] if self.risk else None

    @property
    def total_ima(self) -> float | None:
        if self.risk is None or self.default_risk is None:
            return None
        return sum((self.risk.scaled_es[ALL], self.risk.ses, self.default_risk))

    def cells(self) -> _Cells:
        """Give the columns that either table takes from the day's results alone."""
        scope, name = self.key
        cells: _Cells = {
            "scope": scope,
            "node": name,
            "zone": self.zone,
            "exceptions_99": self.exceptions_99,
            "breaches": self.breaches,
            "on_internal_models": self.on_internal_models,
            "default_risk": self.default_risk,
            "total_ima": self.total_ima,
            "capital": self.capital,
        }
        return cells | _risk_cells(self.risk) if self.risk else cells


def _risk_cells(risk: NodeRisk) -> _Cells:
    class_sum = sum(risk.scaled_es[name] for name in FACTOR_CLASSES)
    return {
        "stress_start": risk.stress_start,
        "stress_end": risk.stress_end,
        "es": risk.scaled_es[ALL],
        **{f"es_{name}": risk.scaled_es[name] for name in FACTOR_CLASSES},
        "sum_of_class_es": class_sum,
        "diversification": risk.scaled_es[ALL] - class_sum,
        "imcc": risk.imcc,
        "regulatory_diversification": risk.imcc - class_sum,
        "ses": risk.ses,
    }


def _high_mean_low(column: str, daily_values: list[float | None]) -> _Cells:
    values = [value for value in daily_values if value is not None]
    if not values:
        return {}
    return {f"{column}_high": max(values), f"{column}_mean": fmean(values), f"{column}_low": min(values)}


def _comparison(node: _DisclosedNode, total: float, default_risk: float, exposure: float | None) -> _Cells:
    """Set a node's model figures beside its standardised `total` and `default_risk`, and its exposure."""
    return {
        "sa_without_default": total - default_risk,
        "sa_default": default_risk,
        "total_sa": total,
        "ima_over_sa": node.total_ima / total if node.total_ima is not None and total else None,
        "exposure_measure": exposure,
        "model_independent_ratio": model_independent_ratio(node.risk, exposure) if node.risk else None,
    }


@dataclass(frozen=True)
class Disclosure:
    """This holds the day's results that the two tables disclose, in the reporting currency."""

    assessment: Assessment
    risk: Mapping[Node, NodeRisk]
    default_risk: Mapping[Node, float]
    capital: float | None

    def _nodes(self) -> Iterator[_DisclosedNode]:
        firm = self.assessment.firm
        yield _DisclosedNode(
            key=FIRM_NODE,
            zone=firm.zone,
            exceptions_99=firm.exceptions_99,
            breaches=None,
            on_internal_models=True,
            risk=self.risk.get(FIRM_NODE),
            default_risk=self.default_risk.get(FIRM_NODE),
            capital=self.capital,
        )
        for desk, status in self.assessment.desks.items():
            yield _DisclosedNode(
                key=(DESK, desk),
                zone=status.zone,
                exceptions_99=status.exceptions_99,
                breaches=status.breaches,
                on_internal_models=status.may_use_model and (DESK, desk) in self.risk,
                risk=self.risk.get((DESK, desk)),
                default_risk=self.default_risk.get((DESK, desk)),
                capital=None,
            )

    def table_11(self, earlier: pa.Table, exceptions: Mapping[Node, int], first_day: date) -> pa.Table:
        """Give rows of `disclosure_models`, for the firm and each desk on internal models.

        `earlier` has that table's earlier rows, with `as_of`. `exceptions` has the counts since `first_day`.
        """
        in_period = earlier.filter(as_dates(earlier["as_of"]) >= np.datetime64(first_day)).to_pylist()
        rows = []
        for node in self._nodes():
            if not node.on_internal_models:
                continue
            days = [row for row in in_period if (row["scope"], row["node"]) == node.key]
            rows.append(
                node.cells()
                | _high_mean_low("es", [node.es, *(day["es"] for day in days)])
                | _high_mean_low("default_risk", [node.default_risk, *(day["default_risk"] for day in days)])
                | {
                    "period_start": first_day,
                    "days_in_period": len(days) + 1,
                    "exceptions_in_period": exceptions.get(node.key),
                    "multiplier": self.assessment.firm.multiplier,
                }
            )
        return pa.Table.from_pylist(rows, schema_of("disclosure_models"))

    def desk_report(self, standardised_charges: pa.Table, context: Context) -> pa.Table:
        """Give rows of `disclosure_desks`, which compare the models with the standardised `charges`."""
        reference = context.reference
        totals = capital_by_node(standardised_charges, reference.entities, 1.0)
        standardised = {
            (row["scope"], row["node"]): row
            for row in table_10(totals, standardised_charges, reference.exposure_measures).to_pylist()
        }
        rows = []
        for node in self._nodes():
            cells = node.cells()
            if node.key == FIRM_NODE:
                cells["rho"] = context.rulebook.shortfall.rho
            if row := standardised.get(node.key):
                cells |= _comparison(node, row["total"], row["default_risk"], row["exposure_measure"])
            rows.append(cells)
        return pa.Table.from_pylist(rows, schema_of("disclosure_desks"))
