"""The legs that a model covers: in a run's table, or in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.question import sql_list
from frtb_spark.common.arrays import (
    Column,
    as_floats,
    build_table,
    is_one_of,
    net_rows,
    split_by,
    stack_tables,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.lake.querying import matching
from frtb_spark.modelled.scope import KEEPS_TRADE_STANDARDISED
from frtb_spark.pricing.book import is_modelled

TradeIds: TypeAlias = Sequence[str] | Column
WEIGHT = "weight"  # how many times a leg's trade counts
WEIGHTED_LEGS = schema_of("legs").append(pa.field(WEIGHT, pa.float64()))
_TAINTED_FUNDS = f"SELECT trade_id FROM legs WHERE fund_route IS NOT NULL AND {KEEPS_TRADE_STANDARDISED}"


def weighted(legs: pa.Table | None) -> pa.Table:
    """Give rows of `legs` as `WEIGHTED_LEGS`. With no weight of their own they count once."""
    if legs is None:
        return WEIGHTED_LEGS.empty_table()
    weight = as_floats(legs[WEIGHT], 1.0) if WEIGHT in legs.column_names else 1.0
    return build_table(WEIGHTED_LEGS, legs, weight=weight)


class ModelledLegs(Protocol):
    """Some of the legs that a model covers."""

    def by_desk(self, desks: Sequence[str], worth_reading: str = "true") -> Iterator[pa.Table]:
        """Give each of those desks' `WEIGHTED_LEGS`. Legs that fail the SQL condition may be left out."""

    def distinct(self, *columns: str) -> pa.Table:
        """Give the distinct values of those columns."""


class GivenLegs:
    """`ModelledLegs` in memory."""

    def __init__(self, whole_trades: pa.Table | None) -> None:
        legs = weighted(whole_trades)
        self.table = legs.filter(is_modelled(legs))

    def by_desk(self, desks: Sequence[str], worth_reading: str = "true") -> Iterator[pa.Table]:
        """Give all the legs of each of those desks."""
        for _, legs in split_by(self.table.filter(is_one_of(self.table["desk"], *desks)), "desk"):
            yield legs

    def distinct(self, *columns: str) -> pa.Table:
        """Give the distinct values of those columns."""
        return net_rows(self.table, columns, ())


@dataclass(frozen=True)
class StoredLegs:
    """`ModelledLegs` of a run, but for the trades `left_out`. One desk's are in memory at a time."""

    run: PublishedRun
    left_out: Sequence[str] = ()

    def _select(self, columns: str, where: str) -> pa.Table:
        is_counted = f"NOT {KEEPS_TRADE_STANDARDISED} AND trade_id NOT IN {sql_list(self.left_out)}"
        if self.run.row["row_counts"].get("funds"):
            is_counted += f" AND trade_id NOT IN ({_TAINTED_FUNDS})"
        return self.run.query(f"SELECT {columns} FROM legs WHERE {is_counted} AND ({where})", "legs")

    def by_desk(self, desks: Sequence[str], worth_reading: str = "true") -> Iterator[pa.Table]:
        """Give the legs of each of those desks that meet the SQL condition."""
        for desk in desks:
            if len(legs := self._select("*", f"{matching(desk=desk)} AND ({worth_reading})")):
                yield weighted(legs)

    def distinct(self, *columns: str) -> pa.Table:
        """Give the distinct values of those columns."""
        schema = pa.schema([WEIGHTED_LEGS.field(name) for name in columns])
        return self._select("DISTINCT " + ", ".join(f'"{name}"' for name in columns), "true").cast(schema)


def legs_among(legs: ModelledLegs, desks: Sequence[str], trade_ids: TradeIds) -> GivenLegs:
    """Give the legs on those desks of those trades, which may be too many to list in a query."""
    is_column = isinstance(trade_ids, pa.Array | pa.ChunkedArray)
    wanted = trade_ids if is_column else pa.array(trade_ids, pa.string())
    found = (rows.filter(pc.is_in(rows["trade_id"], wanted)) for rows in legs.by_desk(desks))
    return GivenLegs(stack_tables(WEIGHTED_LEGS, found))


def legs_of_trades(run: PublishedRun, trade_ids: Sequence[str]) -> pa.Table | None:
    """Give all the run's legs of those trades, or None if there are no ids."""
    if not trade_ids:
        return None
    return run.query(f"SELECT * FROM legs WHERE trade_id IN {sql_list(trade_ids)}", "legs")
