"""Legs with their values, and what the standardised methods read off them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    distinct_rows,
    expand_rows,
    first_rows,
    group_codes,
    group_max,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.indices import foreign_shares
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.curves import ONE_NUMBER
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value

_STEP = 1e-5  # of a central difference: truncation and rounding errors are both near 1e-10
RATE_OPTION_KINDS = ("rate_option", "bond_option", "inflation_option")
OPTION_KINDS = ("option", *RATE_OPTION_KINDS, "credit_option")
MODELS_ON_FUTURES = ("european_on_future", "american_on_future")


@dataclass(frozen=True)
class Names:
    """Legs by the names that they expose: a leg on an index may stand once for each constituent."""

    leg_rows: Ints
    name: Column
    weight: Floats


def as_forwards(legs: pa.Table) -> pa.Table:
    """Give the legs with no daily margin, for rules that discount a future's flows (BCBS 265, 88 and 92).

    An option on a commodity keeps its margin, since the future that hedges it counts undiscounted.
    """
    keeps = is_one_of(legs["kind"], "option") & is_one_of(legs["asset_class"], "commodity")
    return with_columns(legs, futures_delivery=pc.if_else(keeps, legs["futures_delivery"], None))


class Book:
    """Whole trades' legs, with their values in the reporting currency.

    A mask has an item for each leg, and `leg_rows` are places in `table`.
    """

    def __init__(self, table: pa.Table, context: Context) -> None:
        self.table = table.combine_chunks()
        self.context = context
        self.legs, self.market = bind(self.table, context.catalogue)
        self.levels = Levels(self.market)
        self.value = value(self.legs, self.levels)[:, 0]
        self.fx_rate = self.levels.at(self.legs, "fx", self.legs.time)[:, 0]

    def where(self, column: str, *values: str) -> Bools:
        """Say which legs have one of the values in a column."""
        return is_one_of(self.table[column], *values)

    def column(self, name: str, leg_rows: Ints) -> Column:
        """Give one column of some legs."""
        return self.table[name].take(leg_rows)

    @cached_property
    def is_option(self) -> Bools:
        """Say which legs are options on an equity, a currency or a commodity."""
        return self.where("kind", "option")

    def reads(self, role: str, *families: str) -> Bools:
        """Say which legs read a curve of one of the `families` in a role."""
        is_of_family = np.array([family in families for family, _ in self.market.keys])
        return np.asarray(is_of_family[self.legs.curves.get(role, np.zeros(len(self.legs), dtype=np.int64))])

    def by_rate_role(self, leg_rows: Ints) -> list[tuple[str, Ints]]:
        """Split legs by the role through which their currency's rates all move. A future has no discount."""
        is_discounted = self.has("discount_curve")[leg_rows]
        return [("discount", leg_rows[is_discounted]), ("projection", leg_rows[~is_discounted])]

    @cached_property
    def is_any_option(self) -> Bools:
        """Say which legs depend on a volatility, whatever their underlying."""
        return self.legs.curves["volatility"] > ONE_NUMBER

    @cached_property
    def is_option_on_spread(self) -> Bools:
        """Say which legs are options on a bond or a credit swap, or rights to end a bond early."""
        return self.where("kind", "bond_option", "credit_option") | (
            self.where("model", "lattice") & self.is_debt
        )

    @cached_property
    def has_pool(self) -> Bools:
        """Say which legs are of a tranche or basket that the copula values, from the spreads of its names."""
        return self.legs.pool > 0

    @cached_property
    def has_optionality(self) -> Bools:
        """Say which legs are of an instrument with an option in it, such as a callable bond (MAR21.2)."""
        is_embedded = self.is_any_option & ~self.is_option
        if is_embedded.any():
            is_embedded = self.largest_in_trade(np.arange(len(is_embedded)), is_embedded)
        return self.is_option | is_embedded | self.has_pool | as_flags(self.table["convertible"])

    @cached_property
    def delivery(self) -> Dates:
        """Give the day of the price that each leg reads: its own, or that of the future that it is on."""
        own, of_future = (as_dates(self.table[name]) for name in ("pay_date", "end_date"))
        return np.where(self.where("model", *MODELS_ON_FUTURES), of_future, own)

    @cached_property
    def years_to_delivery(self) -> Floats:
        """Give `delivery` in the years of valuation."""
        return years_from(self.context.today, self.delivery)

    @cached_property
    def is_untraded(self) -> Bools:
        """Say which legs stand at their notional for a derivative on what has no price (BCBS 265, 61)."""
        return self.where("residual_risk", "exotic") & ~as_flags(self.table["notional_only"])

    @cached_property
    def is_debt(self) -> Bools:
        """Say which legs carry an issuer's credit spread. Tranches have no issuer."""
        return self.has("issuer") & ~self.where("seniority", "equity")

    @cached_property
    def mandate(self) -> Column:
        """Name the fund of each leg that stands for what a mandate allows, and so is capitalised alone."""
        return choose_text(self.where("fund_route", "mandate"), self.table["fund"], None)

    @cached_property
    def is_own_debt(self) -> Bools:
        """Say which legs are holdings of the bank's own debt. A credit swap or an option on it is none."""
        own = (name for name, issuer in self.context.reference.issuers.items() if issuer.own_debt)
        is_derivative = self.has("recovery") | self.where("kind", "bond_option")
        return self.is_debt & self.where("issuer", *own) & ~is_derivative

    @cached_property
    def is_deferral(self) -> Bools:
        """Say which legs stand opposite protection until its deferred start."""
        return self.where("kind", "protection") & as_flags(self.table["notional_only"])

    @cached_property
    def protection_start(self) -> Dates:
        """Give the day from which each leg's trade bears default risk: today, unless it is deferred."""
        starts = np.where(self.is_deferral, as_dates(self.table["end_date"]), self.context.today)
        return self.largest_in_trade(np.arange(len(starts)), starts) if self.is_deferral.any() else starts

    @cached_property
    def discounted_value(self) -> Floats:
        """Give `value` with no daily margin, so that the bond behind a future is at its market value."""
        futures = np.flatnonzero(self.legs.futures_delivery)
        values = self.value.copy()
        values[futures] = value(self.legs.take(futures).as_forwards(), self.levels)[:, 0]
        return values

    def has(self, column: str) -> Bools:
        """Say which legs have any value in a column."""
        return is_filled(self.table[column])

    def instrument_held(self, leg_rows: Ints) -> Column:
        """Give the instrument that each leg is a position in: for a bond's delta equivalent, that bond."""
        return pc.coalesce(
            self.column("underlying_instrument", leg_rows), self.column("instrument", leg_rows)
        )

    def trade_codes(self, leg_rows: Ints) -> Ints:
        """Give those legs a number for each trade, from zero. Each holding of a fund counts as a trade."""
        return group_codes(self.column("trade_id", leg_rows), self.column("holding", leg_rows))

    def largest_in_trade(self, leg_rows: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """Give each of those legs the largest of `values` among its trade's."""
        trade = self.trade_codes(leg_rows)
        return group_max(trade, values)[trade]

    def tenors(self, days: Dates) -> Floats:
        """Give years under 30E/360, so that six months and five years are exact, as 2013's bands assume."""
        return years_from(self.context.today, days, "30E/360")

    def value_change(
        self, leg_rows: Ints, *bumps: Bump, scale: Floats | None = None, member: Ints | None = None
    ) -> Floats:
        """Give the change in value under the bumps, as (legs, scenarios).

        `scale` sizes them leg by leg, and `member` confines them to one name of each leg's pool.
        """
        legs = self.legs.take(leg_rows)
        if member is not None:
            legs = replace(legs, member=member)
        if scale is not None:
            legs = legs.scaled(scale)
        return value(legs, Levels(self.market, bumps)) - self.value[leg_rows, None]

    def derivative(self, leg_rows: Ints, bump: Callable[..., Bump], scale: Floats | None = None) -> Floats:
        """Give the slope of each leg's value in the size of a bump, which `bump` makes from its sizes."""
        up, down = self.value_change(leg_rows, bump(_STEP, -_STEP), scale=scale).T
        return np.asarray((up - down) / (2 * _STEP))

    def elasticity(self, leg_rows: Ints, role: str) -> Floats:
        """Give the slope of each leg's value in a curve's level, times that level."""
        return self.derivative(leg_rows, lambda *sizes: Bump(role, parallel(*sizes), relative=True))

    def by_member(self, leg_rows: Ints, members: Callable[..., Mapping[str, float]], *columns: str) -> Names:
        """Give each leg once for each of the `members` of its `columns`, by default of its issuer."""
        keys, codes = distinct_rows(*(self.column(name, leg_rows) for name in columns or ["issuer"]))
        memberships = [members(*key) for key in keys]
        sizes = np.array([len(names) for names in memberships], dtype=np.int64)
        row, place = expand_rows(sizes, codes)
        names = pa.array([name for names in memberships for name in names], pa.string())
        weights = np.array([weight for names in memberships for weight in names.values()])
        return Names(leg_rows[row], names.take(place), weights[place])

    def looked_through(self, mask: Bools) -> Names:
        """Give the legs by issuer, with indices split into constituents unless the bank keeps them whole."""
        reference = self.context.reference
        return self.by_member(
            np.flatnonzero(mask),
            lambda name: (
                {name: 1.0} if reference.issuers[name].look_through is False else reference.members(name)
            ),
        )

    def index_currencies(self, mask: Bools | bool = True, against: str | None = None) -> Names:
        """Give the foreign currencies that move the price of each leg's equity index (MAR21.34).

        A weight is how far the index moves when that currency rises by one. The currency that it is quoted
        in has a weight below zero: its rise lowers the quote by the share of all the others. They are
        foreign to `against`, which by default is the reporting currency.
        """
        home = against or self.context.reporting_currency
        leg_rows = np.flatnonzero(self.where("asset_class", "equity") & mask)

        def weights(index: str, paid_in: str, quanto_currency: str | None) -> dict[str, float]:
            quoted_in = quanto_currency or paid_in
            shares = foreign_shares(index, quoted_in, self.context)
            if shares:
                shares[quoted_in] = -sum(shares.values())
            return {code: share for code, share in shares.items() if code != home}

        return self.by_member(leg_rows, weights, "underlying", "currency", "quanto_currency")

    def jumps_to_default(self, leg_rows: Ints, lgd: Floats | float) -> tuple[Ints, Floats]:
        """Give a leg of each trade, and its jump: LGD x notional + P&L (MAR22.11; BCBS 265, 147).

        A long is positive. It is the jump once any deferred protection has begun: see `protection_start`.
        `leg_rows` must rise.
        """
        is_real = ~self.is_deferral[leg_rows]
        lgd = np.broadcast_to(lgd, len(leg_rows))[is_real]
        leg_rows = leg_rows[is_real]
        face = as_floats(self.column("face", leg_rows), 0.0) * self.fx_rate[leg_rows]
        # A bond's value includes its principal; a CDS's value is all P&L.
        loss = lgd - np.where(self.where("kind", "protection")[leg_rows], 0.0, 1.0)
        trade = self.trade_codes(leg_rows)
        jtd = group_sum(trade, self.discounted_value[leg_rows] + loss * face)
        notional = group_sum(trade, face)
        return leg_rows[first_rows(trade)], np.where(jtd * notional < 0, 0, jtd)

    def fx_pairs(self, leg_rows: Ints, foreign: str = "underlying") -> tuple[Column, Bools]:
        """Give each FX option's pair, with the reporting currency last, and whether it was dealt so."""
        reporting = self.context.reporting_currency
        sides = [self.column(name, leg_rows) for name in (foreign, "currency")]
        pair = map_text(lambda *codes: "".join(sorted(codes, key=lambda c: (c == reporting, c))), *sides)
        return pair, map_values(str.startswith, pair, sides[0], dtype=bool)

    def by_obligor(self, leg_rows: Ints, amounts: Floats) -> tuple[Names, Floats]:
        """Spread amounts over obligors: default risk always looks through (MAR22.5). `leg_rows` must rise."""
        names = self.by_member(leg_rows, self.context.reference.members)
        return names, amounts[np.searchsorted(leg_rows, names.leg_rows)] * names.weight

    def debt_jumps(self, mask: Bools, lgd: Mapping[str, float]) -> tuple[Names, Floats]:
        """Give the jumps to default of debt and credit swaps by obligor. `lgd` is by seniority."""
        leg_rows = np.flatnonzero(mask & self.is_debt & ~self.where("kind", "bond_option", "credit_option"))
        return self.by_obligor(
            *self.jumps_to_default(leg_rows, map_values(lgd.__getitem__, self.column("seniority", leg_rows)))
        )

    def netted_by_trade(
        self, parts: Iterable[pa.Table], schema: pa.Schema, amounts: Sequence[str]
    ) -> pa.Table:
        """Net rows that have a `risk_class` within each trade, less those that are zero or out of scope."""
        keys = [name for name in schema.names if name not in amounts]
        rows = build_table(schema, net_rows(stack_tables(schema, parts), keys, amounts))
        rows = rows.filter(np.any([as_floats(rows[name]) != 0 for name in amounts], axis=0))
        return self.in_scope(rows, is_one_of(rows["risk_class"], "fx", "commodity"))

    def in_scope(self, rows: pa.Table, is_fx_or_commodity: Bools) -> pa.Table:
        """Drop a banking-book trade's rows, but for FX and commodity risk (BCBS 265, 24; MAR11.1)."""
        banking = pc.unique(self.table["trade_id"].filter(as_flags(self.table["banking_book"])))
        if not len(banking):
            return rows
        return rows.filter(is_fx_or_commodity | ~as_flags(pc.is_in(rows["trade_id"], banking)))

    def rows(self, leg_rows: Ints, **columns: object) -> pa.Table:
        """Give a row for each of those legs, with its `trade_id`, its `desk` and `columns`."""
        return with_columns(self.table.select(["trade_id", "desk"]).take(leg_rows), **columns)
