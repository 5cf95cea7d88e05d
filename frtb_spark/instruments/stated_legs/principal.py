"""The notional of each period of some legs, and the payments that follow from it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Dates, Floats, Ints, as_flags, group_sum, with_columns
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods, falls
from frtb_spark.instruments.flows.schedule import Schedule
from frtb_spark.instruments.stated_legs.rows import StatedLegs
from frtb_spark.instruments.trades import Trades


class Balances(NamedTuple):
    """The periods still to be paid, with their signed notionals. Each array is (periods,)."""

    leg: Ints  # place in `StatedLegs.all`
    start: Dates
    pay: Dates
    notional: Floats

    @classmethod
    def of(cls, legs: Trades, notional: Floats) -> "Balances":
        """Give the balances of legs of one type."""
        coupons = CouponPeriods(legs, Schedule(legs.table))
        place = np.asarray(legs.table["row"])[coupons.row]
        return cls(place, coupons.periods.start, coupons.periods.pay, coupons.notionals(notional))

    @classmethod
    def joined(cls, parts: Sequence["Balances"]) -> "Balances":
        """Give the periods of all `parts`, in order of leg and then of date."""
        no_days = np.zeros(0, "datetime64[D]")
        nothing = cls(np.zeros(0, np.int64), no_days, no_days, np.zeros(0))
        balances = cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))
        return balances.take(np.argsort(balances.leg, kind="stable"))

    def take(self, places: Ints) -> "Balances":
        """Give the periods at those places."""
        return Balances(self.leg[places], self.start[places], self.pay[places], self.notional[places])


def is_exchanged(legs: pa.Table, when: str) -> Bools:
    """Say which legs make the `initial`, `interim` or `final` exchange. A blank follows the final one."""
    return as_flags(pc.coalesce(legs[f"{when}_exchange"], legs["final_exchange"]))


def exchanges(legs: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> list[pa.Table]:
    """Give the exchanges of notional. One who receives the coupons lends it, and is repaid with them."""
    if not any(is_exchanged(legs.table, when).any() for when in ("initial", "interim", "final")):
        return []
    coupons = CouponPeriods(legs, schedule)
    row, periods = coupons.row, coupons.periods
    repaid = falls(row, coupons.notionals(notional))
    is_paid = np.where(
        periods.last, is_exchanged(legs.table, "final")[row], is_exchanged(legs.table, "interim")[row]
    )
    lent = group_sum(row, repaid, len(legs)) * is_exchanged(legs.table, "initial")
    return [
        legs.payment(-lent, schedule.days.adjust(legs.rows, legs.date("start_date")), **columns),
        legs.legs("fixed", row[is_paid], amount=repaid[is_paid], pay_date=periods.pay[is_paid], **columns),
    ]


def bond_principal(stated: StatedLegs, balances: Balances, accrued: Floats) -> pa.Table:
    """Give each fall in a bond's notional, across its legs. `accrued` runs along the bonds.

    The faces add up to what is outstanding, which the price is for.
    """
    bonds = stated.trades
    balances = balances.take(np.lexsort((balances.start, stated.owner[balances.leg])))
    row = stated.owner[balances.leg]
    repaid = falls(row, balances.notional)
    is_paid = repaid != 0
    row, repaid, day = row[is_paid], repaid[is_paid], balances.pay[is_paid]
    quoted_value = bonds.quoted_value(bonds.paid_by_buyer(accrued), group_sum(row, repaid, len(bonds)))
    legs = bonds.legs("fixed", row, amount=repaid, face=repaid, pay_date=day, **bonds.credit_columns())
    is_last = np.diff(row, append=-1) != 0
    return with_columns(legs, quoted_value=quoted_value.take(pa.array(row, mask=~is_last)))
