"""Issuers, indices, tranches and desks, checked against each other."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.problems import Problems
from frtb_spark.inputs.market.plausibility import issuer_warnings
from frtb_spark.inputs.reference.tranches import Tranche, build_tranches

NO_SPREAD = "none"
_WEIGHT_TOLERANCE = 1e-3  # published index weights are rounded


class Issuer(NamedTuple):
    issuer_id: str
    sector: str
    country: str
    rating: str
    covered_bond_rating: str | None
    market_cap_usd: float | None
    spread_curve: str | None
    zero_default_weight: bool | None
    look_through: bool | None
    pd: float | None
    country_loading: float | None
    sector_loading: float | None
    specific_risk: str | None = None
    diversified: bool | None = None

    @property
    def is_index(self) -> bool:
        return self.sector == "index"

    @property
    def curve(self) -> str | None:
        """The name of the credit-spread curve, if the issuer has a spread."""
        return None if (self.spread_curve or "").lower() == NO_SPREAD else self.spread_curve or self.issuer_id

    def rating_of(self, seniority: str | None) -> str:
        return (self.covered_bond_rating if seniority == "covered" else None) or self.rating


@dataclass(frozen=True)
class Reference:
    issuers: dict[str, Issuer]
    constituents: dict[str, dict[str, float]]  # index, then name: weights that add up to 1
    entities: dict[str, str]  # desk: legal entity
    tranches: dict[str, Tranche]
    nominated: list[str]  # the desks put forward for internal models
    exposure_measures: dict[str, float]

    def members(self, issuer_id: str) -> dict[str, float]:
        """The single names behind an issuer, with their weights: itself, unless it has constituents."""
        return self.constituents.get(issuer_id, {issuer_id: 1.0})


def build_reference(tables: Mapping[str, pa.Table]) -> tuple[Reference, pa.Table]:
    """From the input tables by name. Also returns their faults."""
    issuers, constituents, desks = tables["issuers"], tables["constituents"], tables["desks"]
    known = {row["issuer_id"]: Issuer(**row) for row in issuers.select(Issuer._fields).to_pylist()}
    weights: dict[str, dict[str, float]] = defaultdict(dict)
    for row in constituents.to_pylist():
        weights[row["index_id"]][row["issuer_id"]] = row["weight"]
    totals = {index: sum(members.values()) for index, members in weights.items()}

    def why_no_index(index: str) -> str | None:
        if index not in known or not known[index].is_index:
            return "is not an issuer whose sector is index"
        return (
            f"has weights that add up to {totals[index]:g}, not 1"
            if abs(totals[index] - 1) > _WEIGHT_TOLERANCE
            else None
        )

    def why_no_name(name: str) -> str | None:
        return (
            "is not in issuers"
            if name not in known
            else "is itself an index"
            if known[name].is_index
            else None
        )

    problems = Problems(constituents)
    problems.check("index_id", why_no_index, constituents["index_id"])
    problems.check("issuer_id", why_no_name, constituents["issuer_id"])
    scaled = {
        index: {name: weight / totals[index] for name, weight in members.items() if weight}
        for index, members in weights.items()
    }
    entities = dict(zip(desks["desk"].to_pylist(), desks["legal_entity"].to_pylist(), strict=True))
    pools = {name: len(scaled.get(name, ())) for name, issuer in known.items() if issuer.is_index}
    tranches, faults = build_tranches(tables["tranches"], pools)
    problems.include(faults)
    problems.include(issuer_warnings(issuers))
    nominated = sorted(row["desk"] for row in desks.to_pylist() if row["nominated"] is not False)
    exposures = {row["desk"]: row["exposure_measure"] for row in desks.to_pylist() if row["exposure_measure"]}
    return Reference(known, scaled, entities, tranches, nominated, exposures), problems.table()
