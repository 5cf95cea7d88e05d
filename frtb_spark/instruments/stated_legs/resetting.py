"""Legs whose notional is reset at the start of each period, to another leg's at the FX rate of the day."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Column, Floats, Ints, as_floats, choose_text, is_filled, is_one_of
from frtb_spark.inputs.market.kinds import BASIS_OVER
from frtb_spark.instruments.declaration import FIXING_TERMS, RATE_FORMULA_TERMS
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.coupons import floating_coupons
from frtb_spark.instruments.flows.index_rates import IndexRates
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.flows.steps import STEPS, states, steps_of
from frtb_spark.instruments.stated_legs.principal import Balances, exchanges, is_exchanged
from frtb_spark.instruments.stated_legs.rows import StatedLegs
from frtb_spark.instruments.trades import Trades

_NOT_WITH_RESETS = "does not go with resets_to_leg"


def basis_curve(currency: Column) -> Column:
    """Name the cross-currency basis of each currency. The one that the others are quoted over has none."""
    return choose_text(is_one_of(currency, BASIS_OVER), None, currency)


class _SomePeriods(Schedule):
    """A schedule that gives only the chosen ones of its periods still to be paid."""

    def __init__(self, legs: pa.Table, is_chosen: Bools) -> None:
        super().__init__(legs)
        self._is_chosen = is_chosen

    def periods(self, today: np.datetime64) -> Periods:
        return super().periods(today).take(self._is_chosen)


def _refuse_other_terms(legs: Trades) -> None:
    """Refuse what the closed form leaves out. It is for a plain rate, on a notional that is paid."""
    table = legs.table
    for name in (*RATE_FORMULA_TERMS, *FIXING_TERMS):
        neutral = {"gearing": 1.0} | dict.fromkeys(FIXING_TERMS, 0.0)
        is_given = is_filled(table[name]) & (as_floats(table[name].cast(pa.float64())) != neutral.get(name))
        legs.refuse_where(is_given, name, _NOT_WITH_RESETS)
    for name in RATE_FORMULA_TERMS:
        legs.refuse_where(states(table, name), "leg", f"has {name} in {STEPS}, which {_NOT_WITH_RESETS}")
    for when in ("final", "interim"):
        legs.refuse_where(
            ~is_exchanged(table, when), f"{when}_exchange", "must be true where the notional resets"
        )


def _constant_legs(stated: StatedLegs, legs: Trades) -> Ints:
    """Give the place in `stated.all` of the leg that each of `legs` is reset to."""
    every_leg = stated.all.table
    place = stated.place_of(stated.owner[np.asarray(legs.table["row"])], legs.table["resets_to_leg"])
    other = every_leg.take(np.maximum(place, 0))
    for is_faulty, reason in (
        (place < 0, "is no leg of this trade"),
        (np.asarray(pc.equal(other["currency"], legs.table["currency"])), "is in this leg's own currency"),
        (is_filled(other["resets_to_leg"]), "has a notional that resets too"),
    ):
        legs.refuse_where(is_faulty, "resets_to_leg", reason)
    return np.maximum(place, 0)


def _constant_notionals(legs: Trades, periods: Periods, other: Ints, balances: Balances) -> Floats:
    """Give the unsigned notional that the `other` leg has in the middle of each period."""
    middle = periods.start + (periods.end - periods.start) // 2
    # Complex numbers sort by leg, then by date.
    starts = balances.leg + 1j * balances.start.astype(np.int64)
    place = np.searchsorted(starts, other + 1j * middle.astype(np.int64), side="right") - 1
    is_covered = place >= 0
    found = balances.take(place[is_covered])
    notionals = np.zeros(len(place))
    notionals[is_covered] = np.abs(found.notional)
    is_covered[is_covered] = (found.leg == other[is_covered]) & (found.pay > middle[is_covered])
    legs.refuse(periods.row[~is_covered], "resets_to_leg", "does not run for all of this leg's periods")
    return notionals


def resetting_legs(stated: StatedLegs, legs: Trades, notional: Floats, balances: Balances) -> list[pa.Table]:
    """Give the flows of floating `legs` that reset. `balances` are those of the legs that do not.

    A period's notional is known if it is the first still to be paid, has begun, or has had its rate fixed.
    Such a period is an ordinary loan. Each later one is a single leg in the other leg's currency.
    """
    _refuse_other_terms(legs)
    legs.refuse_where(notional == 0, "notional", "is zero: give that of the current period, or of the first")
    other_place = _constant_legs(stated, legs)
    coupons = CouponPeriods(legs, Schedule(legs.table))
    row, periods = coupons.row, coupons.periods
    is_known = (np.diff(row, prepend=-1) != 0) | (periods.start <= legs.today) | IndexRates(coupons).has_fixed
    known, own_basis = _SomePeriods(legs.table, is_known), basis_curve(legs.table["currency"])

    later = periods.take(~is_known)
    first_reset = np.full(len(legs), np.datetime64("NaT", "D"))
    first_reset[later.row[::-1]] = later.start[::-1]
    steps = steps_of(legs.table, "notional")
    is_unknowable = known.days.adjust(steps.row, steps.date) >= first_reset[steps.row]
    legs.refuse(
        steps.row[is_unknowable], "leg", f"has a notional in {STEPS} for a period that is yet to reset"
    )

    other = stated.all.table.take(other_place)
    risk_free = stated.all.risk_free_curve("currency").take(other_place)
    amount = np.sign(notional)[later.row] * _constant_notionals(legs, later, other_place[later.row], balances)
    still_to_reset = legs.legs(
        "floating",
        later.row,
        model="resetting_notional",
        amount=amount,
        margin=amount * coupons.term("margin", 0.0)[~is_known] * later.fraction,
        start_date=later.start,
        end_date=later.end,
        lending_date=np.roll(periods.pay, 1)[~is_known],
        pay_date=later.pay,
        floating_rate=True,
        currency=other["currency"],
        discount_curve=pc.coalesce(other["discount_curve"], risk_free),
        basis_curve=basis_curve(other["currency"]),
        projection_curve=legs.table["projection_curve"],
        reset_currency=legs.table["currency"],
        reset_curve=legs.table["discount_curve"],
    )
    return [
        *floating_coupons(legs, known, notional, basis_curve=own_basis).legs,
        *exchanges(legs, known, notional, basis_curve=own_basis),
        still_to_reset,
    ]
