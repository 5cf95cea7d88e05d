"""A trade's rows of `trade_legs` as `Trades` of their own, so that whatever reads a trade can read a leg."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    expand_rows,
    group_max,
    is_filled,
    is_one_of,
    matching_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import declaration
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currencies import METALS
from frtb_spark.instruments.checks.columns import (
    check_columns,
    check_dates,
    having_a_calendar,
    why_no_calendar,
    with_defaults,
)
from frtb_spark.instruments.children import LEG_ROWS, as_lists, children_of
from frtb_spark.instruments.declaration import OVERNIGHT_TERMS
from frtb_spark.instruments.flows.steps import STEPS, refuse_other_steps
from frtb_spark.instruments.stated_legs.leg_types import LegType
from frtb_spark.instruments.trades import LEGS, Trades

_ALWAYS = ("leg", "leg_type", "currency")


class StatedLegs:
    """The legs of some trades. A fault names the leg's own file and line, and refuses its trade.

    A leg has its trade's columns, but for those that `trade_legs` declares.
    """

    def __init__(self, trades: Trades, inherited: tuple[str, ...] = ()) -> None:
        """Read the legs of trades of one type. A blank date, or one of `inherited`, is the trade's."""
        self.trades = trades
        self.owner, self._stated = children_of(trades.table, LEG_ROWS)  # each leg's place in `trades`
        of_trade = trades.table.drop_columns([LEG_ROWS, STEPS]).take(self.owner)
        own = dict(zip(self._stated.column_names, self._stated.columns, strict=True))
        own |= {
            name: pc.coalesce(own[name], of_trade[name]) for name in ("start_date", "maturity", *inherited)
        }
        no_legs = pa.nulls(len(self.owner), trades.table[LEG_ROWS].type)
        table = with_columns(of_trade, **own, row=np.arange(len(self.owner)), **{LEG_ROWS: no_legs})
        self._problems = Problems(
            table.append_column(STEPS, self._steps_by_leg(table, "notional" in inherited))
        )
        self.all = Trades(self._problems.rows, trades.context, self._problems)

    def place_of(self, owner: Ints, names: pa.ChunkedArray) -> Ints:
        """Give the place in `all` of each of the legs so named in the trades `owner`, or -1."""
        legs = pa.table({"owner": self.owner, "leg": self._stated["leg"]})
        return matching_rows(legs, pa.table({"owner": owner, "leg": names}), ("owner", "leg"))

    def _steps_by_leg(self, legs: pa.Table, shares_notional: bool) -> pa.Array:
        """Give each leg the steps that name it, and those of the whole trade's notional."""
        trades = self.trades
        owner, steps = children_of(trades.table, STEPS)
        place, is_named = self.place_of(owner, steps["leg"]), is_filled(steps["leg"])
        names = steps["leg"].filter(is_named & (place < 0)).to_pylist()
        reasons = [f"has a step for the leg '{name}', which is not in {LEG_ROWS}" for name in names]
        trades.refuse(owner[is_named & (place < 0)], "trade_id", reasons)
        for term in (name for name in steps.column_names if name not in ("leg", "date", "notional")):
            trades.refuse(
                owner[~is_named & _is_stated(steps[term])], "trade_id", f"has {term} in {STEPS} with no leg"
            )
        has_shared_steps = np.isin(trades.rows, owner[~is_named])
        is_apart = is_named & is_filled(steps["notional"]) & (has_shared_steps[owner] | shares_notional)
        trades.refuse(
            owner[is_apart], "trade_id", f"has a notional in {STEPS} for one leg, where all share one"
        )

        takers = np.flatnonzero(~is_one_of(legs["leg_type"], "single_payment"))
        self._refuse_unlike_notionals(legs, takers[has_shared_steps[self.owner[takers]]])
        copy, taker = expand_rows(np.bincount(self.owner[takers], minlength=len(trades)), owner, ~is_named)
        step = np.append(np.flatnonzero(place >= 0), copy)
        leg = np.append(place[place >= 0], takers[taker])
        # A shared step after one leg's end is for the others. One after the trade's end is a fault.
        day = as_dates(steps["date"])[step]
        is_for_others = (day > as_dates(legs["maturity"])[leg]) & (
            day <= trades.date("maturity")[owner[step]]
        )
        is_kept = is_named[step] | ~is_for_others
        return as_lists(STEPS, leg[is_kept], with_columns(steps, leg=None).take(step[is_kept]), len(legs))

    def _refuse_unlike_notionals(self, legs: pa.Table, sharing: Ints) -> None:
        """Refuse the trades whose legs at `sharing` would share steps, and start from different amounts."""
        owner, notional = self.owner[sharing], as_floats(legs["notional"], 0.0)[sharing]
        is_foreign = pc.not_equal(legs["currency"].take(sharing), self.trades.table["currency"].take(owner))
        is_unlike = np.asarray(is_foreign, dtype=bool) | (notional != group_max(owner, notional)[owner])
        reason = f"has a notional in {STEPS} with no leg, and its legs differ in currency or notional"
        self.trades.refuse(owner[is_unlike], "trade_id", reason)

    def check(self, types: Mapping[str, LegType]) -> None:
        """Refuse the legs that are of none of `types`, or whose columns do not fit their type."""
        problems, table = self._problems, self.all.table
        problems.add(
            ~is_one_of(table["leg_type"], *types),
            "leg_type",
            f"does not apply here: use {' or '.join(types)}",
        )
        columns = [name for name in declaration(LEG_ROWS).columns if name not in ("trade_id", *_ALWAYS)]
        filled = {name: is_filled(self._stated[name]) for name in columns}
        for name, declared in types.items():
            chosen = is_one_of(table["leg_type"], name)
            if chosen.any():
                what = f"a {name} leg of a {table['type'][0]}"
                check_columns(problems, filled, chosen, declared.needs, declared.optional, what)
        problems.add(is_one_of(table["currency"], *METALS), "currency", "is a metal, and no currency")
        problems.check("calendar", why_no_calendar, table["calendar"])
        is_late = as_dates(table["maturity"]) > self.trades.date("maturity")[self.owner]
        problems.add(is_late, "maturity", "is after the trade's")
        has_no_start = is_one_of(table["leg_type"], "single_payment")
        problems.rows = with_columns(table, start_date=pc.if_else(has_no_start, None, table["start_date"]))
        check_dates(problems, self.trades.context)
        ends_with_trade = as_dates(table["maturity"]) >= self.trades.date("maturity")[self.owner]
        self.trades.refuse_where(~self.in_trade(ends_with_trade), "maturity", "is after the end of every leg")

    def in_trade(self, mask: Bools) -> Bools:
        """Say which trades have a leg that `mask` selects."""
        return np.bincount(self.owner[mask], minlength=len(self.trades)) > 0

    @property
    def is_sound(self) -> Bools:
        """Which legs are of a trade that has no faulty leg so far."""
        return ~self.in_trade(self._problems.bad)[self.owner]

    def by_type(self, types: Mapping[str, LegType]) -> Iterator[tuple[LegType, Trades]]:
        """Give the sound legs of each type, with their blanks filled."""
        for name, declared in types.items():
            legs = self.all.where(self.is_sound & is_one_of(self.all.table["leg_type"], name))
            if len(legs):
                refuse_other_steps(legs, *declared.steps)
                _warn_of_idle_terms(legs)
                filled = with_defaults(legs.table, declared.optional, legs.context)
                yield declared, having_a_calendar(Trades(filled, legs.context, self._problems))

    def as_legs_of_trades(self, parts: Iterable[pa.Table]) -> pa.Table:
        """Give the `LEGS` that were made from these as their trades', and pass on the faults and warnings."""
        legs = stack_tables(LEGS, parts)
        self.trades.include(self._problems)
        self.trades.refuse_where(
            self.in_trade(self._problems.bad), "trade_id", f"has a faulty row in {LEG_ROWS}"
        )
        owner = self.owner[np.asarray(legs["row"])]
        of_trade = {name: self.trades.table[name].take(owner) for name in ("row", "maturity")}
        return build_table(LEGS, legs, instrument=self.trades.instrument.take(owner), **of_trade)


def _is_stated(values: Column) -> Bools:
    """Say which steps state a term. A flag that is false states nothing."""
    return as_flags(values) if pa.types.is_boolean(values.type) else is_filled(values)


def _warn_of_idle_terms(legs: Trades) -> None:
    """Name each term that the leg's kind of rate leaves with nothing to do."""
    table = legs.table
    is_overnight = is_one_of(table["fixing_type"], "overnight") | is_one_of(
        table["leg_type"], "zero_coupon_overnight"
    )
    for column, is_idle, why in (
        (
            "fixing_lag",
            is_overnight & (legs.number("fixing_lag") > 0),
            "an overnight rate takes lookback_days",
        ),
        ("in_arrears", is_overnight, "it is for a term rate"),
        *((name, ~is_overnight, "it is for an overnight rate") for name in OVERNIGHT_TERMS),
        ("observation_shift", is_overnight & ~(legs.number("lookback_days") > 0), "there is no lookback"),
    ):
        legs.warn_where(is_idle & is_filled(table[column]), column, f"is not used: {why}")
