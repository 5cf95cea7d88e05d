"""Securitisation tranches and nth-to-default baskets."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem

_GRANULAR_NAMES = 6  # A pool with fewer constituents is not granular.
_Faults = Iterator[tuple[str, str]]  # the column and the reason of each


class PoolFigures(NamedTuple):
    """What `tranches` and supplied rows alike may say of a pool, under the names of their columns."""

    pool_capital: float | None  # K_SA
    delinquent_share: float | None
    unknown_share: float | None
    pool_irb_capital: float | None  # K_IRB
    pool_type: str | None
    effective_number: float | None
    pool_lgd: float | None
    supervisory_p: float | None
    auto_or_equipment: bool | None

    @classmethod
    def of(cls, row: object) -> Self:
        """Take the figures from a tranche, or from a supplied row's labels."""
        return cls._make(getattr(row, name) for name in cls._fields)

    def irba_faults(self, resecuritisation: bool | None) -> _Faults:
        """Find the figures that SEC-IRBA lacks, and those that it would have to ignore."""
        given = [name for name in ("effective_number", "pool_lgd") if getattr(self, name) is not None]
        if self.pool_irb_capital is None:
            if given or self.supervisory_p is not None:
                yield "pool_irb_capital", "is blank, and the other figures of SEC-IRBA need it"
        elif resecuritisation:
            yield "pool_irb_capital", "is not for a re-securitisation, which always takes SEC-SA"
        elif self.supervisory_p is not None:
            yield from ((name, "is not used with supervisory_p: give one or the other") for name in given)
        else:
            needed = ["pool_type", "pool_lgd", *(["effective_number"] * (self.pool_type == "wholesale"))]
            blanks = (name for name in needed if getattr(self, name) is None)
            yield from ((name, "is blank, and SEC-IRBA needs it or supervisory_p") for name in blanks)


class Tranche(NamedTuple):
    """A row of `tranches`. Attachment and detachment are fractions of the pool."""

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
    unknown_share: float | None = None
    pool_irb_capital: float | None = None
    pool_type: str | None = None
    effective_number: float | None = None
    pool_lgd: float | None = None
    supervisory_p: float | None = None
    auto_or_equipment: bool | None = None
    pool_has_resecuritisation: bool | None = None
    asset_pool: str | None = None

    @property
    def exact_pool(self) -> str:
        """Name the very assets behind the tranche, which a replication must share."""
        return self.asset_pool or self.pool_id

    @property
    def family(self) -> str:
        """Name the family of indices that the pool is a series of, or else the pool."""
        return self.index_family or self.pool_id

    @property
    def broad_class(self) -> str:
        """Give the asset class for default risk, in which all residential mortgages are one."""
        return "rmbs" if self.asset_class.startswith("rmbs") else self.asset_class

    @property
    def span(self) -> str:
        """Give the attachment and the detachment as one label."""
        return f"{self.attachment:.4%} to {self.detachment:.4%}"


def _edge_faults(written: Tranche, pool_sizes: Mapping[str, int]) -> _Faults:
    """Check the losses that a row takes: those between two edges, or from the nth default on."""
    edges = (written.attachment, written.detachment)
    if written.nth:
        last_nth = written.last_nth or written.nth
        if any(edge is not None for edge in edges):
            yield "attachment", "follows from nth: leave it and detachment blank"
        if pool_sizes.get(written.pool_id, 0) < last_nth:
            yield "pool_id", "must be an index of issuers with at least nth constituents"
        if last_nth < written.nth:
            yield "last_nth", "is below nth"
    elif written.last_nth:
        yield "last_nth", "needs nth"
    elif any(edge is None for edge in edges) or written.detachment <= written.attachment:
        yield "detachment", "must be above attachment, and both must be given"


def _class_faults(written: Tranche, pool_sizes: Mapping[str, int]) -> _Faults:
    if written.correlation_trading:
        if written.asset_class != "corporate_cdo" or written.resecuritisation:
            yield "correlation_trading", "is only for a corporate_cdo that is no re-securitisation (MAR20.5)"
        if written.pool_id not in pool_sizes or not (written.index_family or pool_sizes[written.pool_id]):
            yield "pool_id", "must be an index of issuers, with constituents unless index_family is given"
    if written.stc and written.resecuritisation:
        yield "stc", "cannot be true of a re-securitisation"
    if written.asset_class == "cdo_squared" and not written.resecuritisation:
        yield "resecuritisation", "must be true of a cdo_squared"


def _pool_faults(written: Tranche) -> _Faults:
    if written.pool_capital is not None and written.delinquent_share is None:
        yield "delinquent_share", "is blank, and pool_capital needs it"
    if written.unknown_share is not None and written.pool_capital is None:
        yield "pool_capital", "is blank, and unknown_share needs it"
    if written.pool_has_resecuritisation and not written.resecuritisation:
        yield "resecuritisation", "must be true where the pool has a re-securitisation"
    if written.asset_class == "auto" and written.auto_or_equipment is False:
        yield "auto_or_equipment", "cannot be false of the asset_class auto"
    if written.asset_pool and written.correlation_trading:
        yield "asset_pool", "is not for the correlation portfolio, where pool_id is the series"
    yield from PoolFigures.of(written).irba_faults(written.resecuritisation)


def build_tranches(table: pa.Table, pool_sizes: Mapping[str, int]) -> tuple[dict[str, Tranche], pa.Table]:
    """Give the rows of `tranches` by id, with their blanks worked out, and their `PROBLEMS`.

    `pool_sizes` has each index's count of constituents.
    """
    tranches = {}
    problems = []
    for row in table.to_pylist():
        tranche = Tranche(*(row[name] for name in Tranche._fields))
        faults = [
            *_edge_faults(tranche, pool_sizes),
            *_class_faults(tranche, pool_sizes),
            *_pool_faults(tranche),
        ]
        file, line = row["source_file"], row["source_line"]
        problems += [problem(file, line, reason, column, row[column]) for column, reason in faults]
        pool_size = pool_sizes.get(tranche.pool_id, 0)
        if tranche.nth and not faults:
            # An nth-to-default basket counts as a tranche of its names (MAR22.38).
            last_nth = tranche.last_nth or tranche.nth
            tranche = tranche._replace(
                last_nth=last_nth, attachment=(tranche.nth - 1) / pool_size, detachment=last_nth / pool_size
            )
        if row["granular"] is None:
            tranche = tranche._replace(granular=not 0 < pool_size < _GRANULAR_NAMES)
        tranches[tranche.tranche_id] = tranche
    return tranches, stack_tables(PROBLEMS, problems)
