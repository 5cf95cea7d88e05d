"""Securitisation tranches and nth-to-default baskets."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem

_GRANULAR_NAMES = 6


class Tranche(NamedTuple):
    tranche_id: str
    pool_id: str
    asset_class: str
    region: str
    rating: str
    senior: bool
    attachment: float
    detachment: float
    nth: int | None
    last_nth: int | None
    index_family: str | None
    correlation_trading: bool | None
    stc: bool | None
    resecuritisation: bool | None
    granular: bool
    pool_capital: float | None
    delinquent_share: float | None

    @property
    def family(self) -> str:
        return self.index_family or self.pool_id

    @property
    def broad_class(self) -> str:
        """For default risk, all residential mortgages are one class."""
        return "rmbs" if self.asset_class.startswith("rmbs") else self.asset_class

    @property
    def span(self) -> str:
        return f"{self.attachment:.4%} to {self.detachment:.4%}"


def _faults(row: dict[str, Any], pools: dict[str, int]) -> Iterator[tuple[str, str]]:
    edges = row["attachment"], row["detachment"]
    if row["nth"]:
        if edges != (None, None):
            yield "attachment", "follows from nth: leave it and detachment blank"
        if pools.get(row["pool_id"], 0) < (row["last_nth"] or row["nth"]):
            yield "pool_id", "must be an index of issuers with at least nth constituents"
        if (row["last_nth"] or row["nth"]) < row["nth"]:
            yield "last_nth", "is below nth"
    elif row["last_nth"]:
        yield "last_nth", "needs nth"
    elif None in edges or edges[1] <= edges[0]:
        yield "detachment", "must be above attachment, and both must be given"
    if row["correlation_trading"]:
        if row["asset_class"] != "corporate_cdo" or row["resecuritisation"]:
            yield "correlation_trading", "is only for a corporate_cdo that is no re-securitisation (MAR20.5)"
        if row["pool_id"] not in pools or not (row["index_family"] or pools[row["pool_id"]]):
            yield "pool_id", "must be an index of issuers, with constituents unless index_family is given"
    if row["stc"] and row["resecuritisation"]:
        yield "stc", "cannot be true of a re-securitisation"
    if row["asset_class"] == "cdo_squared" and not row["resecuritisation"]:
        yield "resecuritisation", "must be true of a cdo_squared"
    if row["pool_capital"] is not None and row["delinquent_share"] is None:
        yield "delinquent_share", "is blank, and pool_capital needs it"


def build_tranches(table: pa.Table, pools: dict[str, int]) -> tuple[dict[str, Tranche], pa.Table]:
    """`pools` has each index's count of constituents."""
    tranches, found = {}, []
    for row in table.to_pylist():
        faults = list(_faults(row, pools))
        found += [
            problem(row["source_file"], row["source_line"], why, column, row[column])
            for column, why in faults
        ]
        if row["nth"] and not faults:  # MAR22.38
            names = pools[row["pool_id"]]
            row["last_nth"] = row["last_nth"] or row["nth"]
            row |= {"attachment": (row["nth"] - 1) / names, "detachment": row["last_nth"] / names}
        if row["granular"] is None:
            row["granular"] = not 0 < pools.get(row["pool_id"], 0) < _GRANULAR_NAMES
        tranches[row["tranche_id"]] = Tranche(*(row[name] for name in Tranche._fields))
    return tranches, stack_tables(PROBLEMS, found)
