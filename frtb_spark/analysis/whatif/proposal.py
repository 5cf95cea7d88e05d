"""What a what-if proposes: other rules or ratings, other sizes for the book's trades, and further ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Floats, as_floats, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tree.nodes import Holding
from frtb_spark.standardised.sbm.supplied.relabelling import Rerating


@dataclass(frozen=True)
class Assumptions:
    """The rules and ratings that a what-if is under."""

    context: Context
    is_changed: bool = False  # from the run's own
    unlisted: Mapping[str, Rerating] = field(default_factory=dict)  # of names in supplied rows alone
    changes_legs: bool = False  # Debt that is in default decomposes otherwise.
    notes: Sequence[str] = ()  # what has changed, from what to what
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Proposal:
    """A change to the book, under some assumptions, and the warnings from reading it."""

    assumptions: Assumptions
    factors: Mapping[str, float]  # by trade id, the multiple of its size that stays: 0 if it is removed
    rows: pa.Table  # of the method's table: those added, and those subtracted with their signs turned
    legs: pa.Table  # of those trades, with `portfolio`, and a `weight` of 1 if added and -1 if subtracted
    warnings: Sequence[str]
    holdings: Collection[Holding] = ()  # the portfolios of those rows

    @property
    def removed(self) -> list[str]:
        """The ids of the trades that go altogether."""
        return [trade_id for trade_id, factor in self.factors.items() if not factor]

    @property
    def scaled(self) -> list[str]:
        """The ids of the trades that stay at another size."""
        return [trade_id for trade_id, factor in self.factors.items() if factor]

    def factor_of(self, rows: pa.Table) -> Floats:
        """Give the factor of each row of the book, by its `trade_id`."""
        place = pc.index_in(rows["trade_id"], pa.array(self.factors.keys(), pa.string()))
        return as_floats(pa.array(self.factors.values(), pa.float64()).take(place), 1.0)


def times(rows: pa.Table, factor: Floats | float, amounts: Collection[str]) -> pa.Table:
    """Multiply the `amounts` of a method's rows. Each is proportional to the size of its trade."""
    return with_columns(rows, **{name: as_floats(rows[name], 0.0) * factor for name in amounts})
