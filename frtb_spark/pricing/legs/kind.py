"""What a kind of leg declares, and the columns and curves that every kind has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Floats, Ints
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.instruments.flows.pool_members import POOL_MEMBERS
from frtb_spark.pricing.curves import ZERO, curve_stripped_on
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.levels import Levels


class CurveRule(NamedTuple):
    """How a leg's columns settle the curve that plays one role for it."""

    columns: tuple[str, ...]
    find: Callable[..., CurveKey]  # takes the catalogue, then a leg's value in each of `columns`


def curve_named_in(column: str, family: str) -> CurveRule:
    """Give the rule for the curve of `family` that a column names. A blank means a curve of zeros."""
    return CurveRule((column,), lambda _catalogue, name: (family, name) if name else ZERO)


class SurfacePoint(NamedTuple):
    """Where legs read a volatility surface, besides at their expiry."""

    underlying_tenor: Floats | float  # in years
    strike: Floats  # in the leg's own terms
    is_inverted: Bools | bool = False  # where the surface is of the currency pair in the other order


class Forward(NamedTuple):
    """The underlying of options on flows, each as (legs, scenarios) or (legs, 1)."""

    level: Floats
    numeraire: Floats  # today's value of a payoff of one


# The columns that `Legs` is read from, but for its sizes.
SHARED_COLUMNS = (
    "kind",
    "model",
    "pay_date",
    "start_date",
    "end_date",
    "spread",
    "recovery",
    "banking_book",
    "futures_delivery",
)
# Any leg may be converted and discounted.
SHARED_CURVES = {
    "fx": curve_named_in("currency", "fx"),
    "discount": curve_named_in("discount_curve", "rate"),
    "basis": curve_named_in("basis_curve", "basis"),
    "spread": curve_named_in("spread_curve", "spread"),
    # No leg reads this one, but in each scenario CDS spreads are bootstrapped on it.
    "spread_discount": CurveRule(("spread_curve",), curve_stripped_on),
}


def valued_as(legs: pa.Table) -> Column:
    """Give the name of the `LegKind` that values each of the `legs`."""
    return pc.coalesce(legs["model"], legs["kind"])


@dataclass(frozen=True, kw_only=True)
class LegKind:
    """A kind of leg. Each of its functions is given legs of this kind only."""

    name: str  # as in the column `model`, or where that is blank, `kind`
    # In leg currency and in a new array: (legs, scenarios), or (legs, 1) where nothing that it reads moves.
    value: Callable[[Legs, Levels], Floats]
    terms: tuple[type[Terms], ...] = ()  # what it may ask of `Legs.terms`
    curves: Mapping[str, CurveRule] = field(default_factory=dict)  # by role, besides `SHARED_CURVES`
    surface_point: Callable[[LegColumns], SurfacePoint] | None = None  # needed to read a volatility
    forward: Callable[[Legs, Levels], Forward] | None = None  # of an option on a swap or a bond
    dates_per_leg: Callable[[Legs], Ints] | None = None  # where a leg has several, to size blocks by
    has_pool: bool = False  # whether it reads the spread curve of each name in the column `pool_members`
    # By the reason that its trade is refused with: which legs cannot be valued at today's levels.
    faults: Mapping[str, Callable[[Legs, Levels], Bools]] = field(default_factory=dict)
    # The same for warnings: which legs have a value at today's levels that the user should not rely on.
    doubts: Mapping[str, Callable[[Legs, Levels], Bools]] = field(default_factory=dict)

    @property
    def curve_rules(self) -> dict[str, CurveRule]:
        """The rule for every role in which this kind reads a curve."""
        return {**SHARED_CURVES, **self.curves}

    @property
    def columns(self) -> tuple[str, ...]:
        """Every column of `legs` that this kind's value depends on, but for the sizes."""
        of_curves = [column for rule in self.curve_rules.values() for column in rule.columns]
        of_terms = [column for group in self.terms for column in group.columns]
        of_pool = [POOL_MEMBERS] * self.has_pool
        return tuple(dict.fromkeys([*SHARED_COLUMNS, *of_curves, *of_pool, *of_terms]))
