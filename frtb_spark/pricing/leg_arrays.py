"""Legs as NumPy arrays: what every kind shares, and the means by which a kind keeps its own terms."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self, TypeAlias, TypeVar, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Floats, Ints, as_dates, as_floats, repeat_rows
from frtb_spark.conventions.day_count import years_from
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.pricing.pools import Pools

if TYPE_CHECKING:
    from frtb_spark.pricing.legs.kind import LegKind

Selection: TypeAlias = Ints | Bools | slice


def as_slice(places: Ints) -> Selection:
    """Give consecutive `places` as a slice, which selects without copying, and any others as they are."""
    is_consecutive = len(places) > 0 and (np.diff(places) == 1).all()
    return slice(places[0], places[-1] + 1) if is_consecutive else places


@dataclass(frozen=True)
class Ragged:
    """A list of numbers for each leg."""

    first: Ints  # the place in `values` at which each leg's list starts
    count: Ints
    values: Floats

    def __getitem__(self, selection: Selection) -> "Ragged":
        return Ragged(self.first[selection], self.count[selection], self.values)

    def flat(self) -> tuple[Ints, Floats]:
        """Give the place of each number's leg, and the numbers, in order of leg."""
        row, number = repeat_rows(self.count)
        return row, self.values[self.first[row] + number]


@dataclass(frozen=True)
class LegColumns:
    """Some columns of a table of `legs`, to be read as arrays of shape (legs,)."""

    table: pa.Table
    catalogue: Catalogue

    def numbers(self, name: str, blank: float = np.nan) -> Floats:
        """Read a column of numbers."""
        column = self.table[name]
        return np.full(len(column), blank) if column.null_count == len(column) else as_floats(column, blank)

    def years(self, name: str) -> Floats:
        """Read a column of dates as years from the run date, ACT/365F. A blank is zero."""
        return self._years(self.table[name])

    def number_lists(self, name: str) -> Ragged:
        """Read a column that has a list of numbers for each leg."""
        return self._ragged(name, as_floats(pc.list_flatten(self.table[name])))

    def year_lists(self, name: str) -> Ragged:
        """Read a column that has a list of dates for each leg, as years from the run date."""
        return self._ragged(name, self._years(pc.list_flatten(self.table[name])))

    def _years(self, dates: Column) -> Floats:
        if dates.null_count == len(dates):
            return np.zeros(len(dates))
        return years_from(np.datetime64(self.catalogue.as_of, "D"), as_dates(dates))

    def _ragged(self, name: str, values: Floats) -> Ragged:
        count = np.asarray(pc.fill_null(pc.list_value_length(self.table[name]), 0), dtype=np.int64)
        return Ragged(np.cumsum(count) - count, count, values)


class Terms(ABC):
    """Terms that only some kinds of leg have. A subclass is a dataclass of arrays, or `Ragged`, by leg."""

    columns: ClassVar[tuple[str, ...]]  # of `legs`; `read` is shown no others

    @classmethod
    @abstractmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read the terms of every leg of a table. Legs of other kinds have blanks there."""

    def take(self, selection: Selection) -> Self:
        """Give the terms of the selected legs."""
        return type(self)(**{name: values[selection] for name, values in vars(self).items()})


SomeTerms = TypeVar("SomeTerms", bound=Terms)


@dataclass(frozen=True)
class Legs:
    """What legs of every kind have, as arrays of shape (legs,). Times are years from the run date, ACT/365F.

    `amount` and `margin` are the sizes, positive when received: netting adds them up.
    """

    kinds: Sequence["LegKind"]
    table_terms: Callable[[type[Terms]], Terms]  # reads a group once, for every row of the legs' table
    curves: dict[str, Ints]  # by role: the number of each leg's curve in the `Market`
    pools: Pools
    row: Ints  # place in that table
    kind: Ints  # place in `kinds`
    amount: Floats
    margin: Floats
    time: Floats  # to payment, delivery or expiry
    start: Floats  # of the period that the leg is on
    end: Floats
    futures_delivery: Floats  # zero unless the leg is a future's
    spread: Floats  # continuously compounded, on top of the curves
    loss_rate: Floats  # turns a spread into a hazard rate; 1 for bonds
    surface_tenor: Floats  # the underlying tenor at which the leg reads a volatility surface
    surface_strike: Floats  # the strike there, as the surface quotes it
    surface_is_inverted: Bools  # true where that is the reciprocal of the leg's own strike
    scale: Floats  # multiplies this leg's bumps
    pool: Ints  # place in `pools`
    member: Ints  # the one name of that pool whose spread a bump moves, counted from zero, or `EVERY_MEMBER`

    def __len__(self) -> int:
        return len(self.kind)

    @property
    def member_curve(self) -> Ints:
        """The curve of each pooled leg's `member`, or where every member moves, of the first."""
        return self.pools.curves[self.pools.edges[self.pool] + np.maximum(self.member, 0)]

    def terms(self, group: type[SomeTerms]) -> SomeTerms:
        """Give these legs' arrays for a group of terms that some kind declares."""
        return cast(SomeTerms, self.table_terms(group)).take(self.row)

    def take(self, selection: Selection) -> "Legs":
        """Give the selected legs."""
        arrays = {
            name: values[selection] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        curves = {role: numbers[selection] for role, numbers in self.curves.items()}
        return Legs(self.kinds, self.table_terms, curves, self.pools, **arrays)

    def scaled(self, scale: Floats) -> "Legs":
        """Give the same legs, with each one's bumps multiplied by its `scale`."""
        return replace(self, scale=scale)

    def riskless(self) -> "Legs":
        """Give the same legs with no credit spread, on their own name or on any of their pool."""
        return replace(
            self,
            spread=np.zeros(len(self)),
            curves=self.curves | {"spread": np.zeros(len(self), dtype=np.int64)},
            pools=self.pools._replace(curves=np.zeros_like(self.pools.curves)),
        )

    def as_forwards(self) -> "Legs":
        """Give the same legs with no daily margin, so that a future's are discounted like any other."""
        return replace(self, futures_delivery=np.zeros(len(self)))
