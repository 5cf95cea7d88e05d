"""Issuers, indices, tranches, funds and desks, checked against each other."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.ratings import UNRATED
from frtb_spark.inputs.reference.funds import Fund, build_funds
from frtb_spark.inputs.reference.issuer_checks import issuer_warnings
from frtb_spark.inputs.reference.tranches import Tranche, build_tranches

NO_SPREAD = "none"
_WEIGHT_TOLERANCE = 1e-3  # Published index weights are rounded.


class Issuer(NamedTuple):
    """A row of `issuers`: an obligor, a listed company or an index."""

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
    main_index: bool | None = None
    own_debt: bool | None = None

    @property
    def is_index(self) -> bool:
        """Say whether this is an index or a pool, and no single name."""
        return self.sector == "index"

    @property
    def curve(self) -> str | None:
        """Name the credit-spread curve, if the issuer has a spread."""
        if (self.spread_curve or "").lower() == NO_SPREAD:
            return None
        return self.spread_curve or self.issuer_id

    def rating_of(self, seniority: str | None) -> str:
        """Give the rating of the issuer's debt of that seniority. Only covered bonds have their own."""
        if seniority == "covered" and self.covered_bond_rating:
            return self.covered_bond_rating
        return self.rating


@dataclass(frozen=True)
class Reference:
    """The reference data of a run, by id."""

    issuers: dict[str, Issuer]
    constituents: dict[str, dict[str, float]]  # index, then name: weights that add up to 1
    entities: dict[str, str]  # desk: legal entity
    tranches: dict[str, Tranche]
    nominated: list[str]  # the desks put forward for internal models
    exposure_measures: dict[str, float]
    funds: dict[str, Fund] = field(default_factory=dict)
    fund_holdings: pa.Table = field(default_factory=schema_of("fund_holdings").empty_table)

    def issuers_on_shared_curves(self) -> dict[str, str]:
        """Give the spread curve of each issuer that has no curve of its own, but one that others use too."""
        users = Counter(issuer.curve for issuer in self.issuers.values())
        return {
            name: issuer.curve
            for name, issuer in self.issuers.items()
            if issuer.curve and issuer.curve != name and users[issuer.curve] > 1
        }

    def of_entity(self, entity: str) -> "Reference":
        """Give the same data for one legal entity: only its desks, and only its own debt as its own."""
        issuers = {
            name: issuer._replace(own_debt=None) if issuer.own_debt and name != entity else issuer
            for name, issuer in self.issuers.items()
        }
        desks = {desk: name for desk, name in self.entities.items() if name == entity}
        return replace(
            self,
            issuers=issuers,
            entities=desks,
            nominated=[desk for desk in self.nominated if desk in desks],
        )

    def members(self, issuer_id: str) -> dict[str, float]:
        """Give the single names behind an issuer, with their weights: itself, unless it has constituents."""
        return self.constituents.get(issuer_id, {issuer_id: 1.0})


def _check_constituents(
    problems: Problems, issuers: Mapping[str, Issuer], totals: Mapping[str, float]
) -> None:
    """Refuse constituents that are no single names, or whose index is unknown or does not total 1."""

    def why_no_index(index_id: str) -> str | None:
        if index_id not in issuers or not issuers[index_id].is_index:
            return "is not an issuer whose sector is index"
        if abs(totals[index_id] - 1) > _WEIGHT_TOLERANCE:
            return f"has weights that add up to {totals[index_id]:g}, not 1"
        return None

    def why_no_single_name(issuer_id: str) -> str | None:
        if issuer_id not in issuers:
            return "is not in issuers"
        return "is itself an index" if issuers[issuer_id].is_index else None

    problems.check("index_id", why_no_index, problems.rows["index_id"])
    problems.check("issuer_id", why_no_single_name, problems.rows["issuer_id"])


def _index_weights(problems: Problems, issuers: Mapping[str, Issuer]) -> dict[str, dict[str, float]]:
    """Give each index's weights, scaled to add up to 1, from the `constituents` in `problems`."""
    weights: dict[str, dict[str, float]] = defaultdict(dict)
    for row in problems.rows.to_pylist():
        weights[row["index_id"]][row["issuer_id"]] = row["weight"]
    totals = {index_id: sum(members.values()) for index_id, members in weights.items()}
    _check_constituents(problems, issuers, totals)
    return {
        index_id: {name: weight / totals[index_id] for name, weight in members.items() if weight}
        for index_id, members in weights.items()
    }


def _as_one_share(fund: Fund) -> Issuer:
    """Give the issuer that an opaque fund stands as: unrated, of no listed sector, in a market of its own."""
    facts = {"issuer_id": fund.fund_id, "sector": "other", "country": fund.fund_id, "rating": UNRATED}
    return Issuer(**dict.fromkeys(Issuer._fields) | facts | {"spread_curve": NO_SPREAD})  # type: ignore[arg-type]


def build_reference(tables: Mapping[str, pa.Table]) -> tuple[Reference, pa.Table]:
    """Give the reference data and its `PROBLEMS`, from the tables of issuers, tranches, funds and desks."""
    issuer_rows = tables["issuers"].select(Issuer._fields).to_pylist()
    issuers = {row["issuer_id"]: Issuer(**row) for row in issuer_rows}
    problems = Problems(tables["constituents"])
    constituents = _index_weights(problems, issuers)
    pool_sizes = {
        name: len(constituents.get(name, ())) for name, issuer in issuers.items() if issuer.is_index
    }
    tranches, tranche_faults = build_tranches(tables["tranches"], pool_sizes)
    problems.include(tranche_faults)
    problems.include(issuer_warnings(tables["issuers"]))
    funds, fund_faults = build_funds(tables["funds"], tables["fund_holdings"], issuers, pool_sizes)
    problems.include(fund_faults)
    issuers |= {name: _as_one_share(fund) for name, fund in funds.items() if fund.is_opaque}
    desks = tables["desks"].to_pylist()
    reference = Reference(
        issuers=issuers,
        constituents=constituents,
        entities={row["desk"]: row["legal_entity"] for row in desks},
        tranches=tranches,
        nominated=sorted(row["desk"] for row in desks if row["nominated"] is not False),
        exposure_measures={row["desk"]: row["exposure_measure"] for row in desks if row["exposure_measure"]},
        funds=funds,
        fund_holdings=tables["fund_holdings"],
    )
    return reference, problems.table()
