"""BCBS 265's Table 11 and Annex 2 Table 1, from the day's results and the quarter's earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from statistics import fmean
from typing import Any

import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.desk_tests.desk_status import MODELLED_ZONES
from frtb_spark.modelled.scenarios.plan import ALL, FACTOR_CLASSES

Row = dict[str, Any]
Node = tuple[str, str]


def quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def _over(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top is not None and bottom else None


@dataclass(frozen=True)
class Disclosure:
    """The tables have the columns of the lake's."""

    status: list[Row]
    shortfall: pa.Table
    charges: pa.Table
    default_risk: Mapping[Node, float]
    capital: float | None

    def _figures(self) -> dict[Node, Row]:
        found = {(row["scope"], row["node"]): dict(row) for row in self.status}
        for row in self.shortfall.to_pylist():
            if (own := found.get((row["scope"], row["node"]))) is not None:
                name = "es" if row["factor_class"] == ALL else f"es_{row['factor_class']}"
                own |= {
                    name: row["scaled_es"],
                    "stress_start": row["stress_start"],
                    "stress_end": row["stress_end"],
                    "ses": 0.0,
                }
        for row in self.charges.to_pylist():
            if (row["scope"], row["node"]) in found and row["component"] in ("imcc", "ses"):
                found[row["scope"], row["node"]][row["component"]] = row["amount"]
        for node, own in found.items():
            own |= {
                "default_risk": self.default_risk.get(node),
                "capital": self.capital if node[0] == "firm" else None,
            }
            if "imcc" in own:
                total = sum(own[f"es_{name}"] for name in FACTOR_CLASSES)
                own |= {
                    "sum_of_class_es": total,
                    "diversification": own["es"] - total,
                    "regulatory_diversification": own["imcc"] - total,
                }
        return found

    def table_11(self, earlier: pa.Table, exceptions: Mapping[Node, int], first_day: date) -> pa.Table:
        """`earlier` has this table's rows since `first_day`, and `exceptions` the counts since then."""
        rows, before = [], earlier.to_pylist()
        for node, own in self._figures().items():
            if node[0] == "firm" or (own["zone"] in MODELLED_ZONES and "es" in own):
                days = [own, *(row for row in before if (row["scope"], row["node"]) == node)]
                for name in ("es", "default_risk"):
                    if values := [row[name] for row in days if row.get(name) is not None]:
                        own |= {
                            f"{name}_high": max(values),
                            f"{name}_mean": fmean(values),
                            f"{name}_low": min(values),
                        }
                facts = {
                    "period_start": first_day,
                    "days_in_period": len(days),
                    "exceptions_in_period": exceptions.get(node),
                }
                rows.append(own | facts | {"multiplier": self.status[0]["multiplier"]})
        return pa.Table.from_pylist(rows, schema_of("disclosure_models"))

    def desk_report(self, table_10: pa.Table, rho: float) -> pa.Table:
        standardised, rows = {(row["scope"], row["node"]): row for row in table_10.to_pylist()}, []
        for node, own in self._figures().items():
            parts = [own.get(name) for name in ("es", "ses", "default_risk")]
            own["total_ima"] = None if None in parts else sum(part or 0.0 for part in parts)
            if sa := standardised.get(node):
                own |= {
                    "sa_without_default": sa["total"] - sa["default_risk"],
                    "sa_default": sa["default_risk"],
                    "total_sa": sa["total"],
                    "ima_over_sa": _over(own["total_ima"], sa["total"]),
                    "exposure_measure": sa["exposure_measure"],
                    "model_independent_ratio": _over(
                        own["es"] + own["ses"] if "es" in own else None, sa["exposure_measure"]
                    ),
                }
            is_modelled = node[0] == "firm" or (own["zone"] in MODELLED_ZONES and "es" in own)
            rows.append(own | {"rho": rho if node[0] == "firm" else None, "on_internal_models": is_modelled})
        return pa.Table.from_pylist(rows, schema_of("disclosure_desks"))
