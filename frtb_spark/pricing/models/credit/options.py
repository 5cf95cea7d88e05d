"""A European option, expiring on `pay_date`, on a CDS that runs from then to `end_date`.

`amount` is the swap's notional, and a call is a payer: it buys protection. The swap is valued as a `cds`
is, with default in the middle of a period. Values are (legs, scenarios), or (legs, 1) where nothing moves.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, as_flags
from frtb_spark.pricing.discounting import risk_free_discount_factor, survival
from frtb_spark.pricing.formulas import black
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Ragged, Terms
from frtb_spark.pricing.legs.kind import Forward, LegKind, SurfacePoint, curve_named_in
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows, implied_volatility, option_value

_DAYS_A_YEAR = 365
_TINY = 1e-12  # stands for zero where Black's formula needs more


@dataclass(frozen=True)
class SwapTerms(Terms):
    """The CDS that an option is on, besides its premiums, which are the `UnderlyingFlows`."""

    columns = ("protection_ends", "default_accruals", "running_coupon", "front_end_protection")

    ends: Ragged
    default_accruals: Ragged  # in years
    coupon: Floats
    knocks_out: Bools

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's periods, its running coupon and what a default does to it."""
        return cls(
            ends=columns.year_lists("protection_ends"),
            default_accruals=columns.number_lists("default_accruals"),
            coupon=columns.numbers("running_coupon"),
            knocks_out=~as_flags(columns.table["front_end_protection"]),
        )


class _ForwardSwap:
    """The periods of each option's swap, for one of notional, in order of leg."""

    def __init__(self, legs: Legs, levels: Levels) -> None:
        swap, premiums = legs.terms(SwapTerms), legs.terms(UnderlyingFlows)
        self.row, self.end = swap.ends.flat()
        self.first = np.cumsum(swap.ends.count) - swap.ends.count
        self.pay = premiums.flow_times.flat()[1]
        self.by_period = legs.take(self.row)
        start = np.roll(self.end, 1)
        start[self.first] = legs.time
        middle = start + np.rint((self.end - start) * _DAYS_A_YEAR) // 2 / _DAYS_A_YEAR
        self._default_discount = risk_free_discount_factor(self.by_period, levels, middle)
        self._accrual = swap.default_accruals.flat()[1][:, None]
        self._premium = risk_free_discount_factor(self.by_period, levels, self.pay)
        self._premium *= premiums.flow_amounts.flat()[1][:, None]

    def values(self, to_expiry: Floats, to_end: Floats, to_payment: Floats) -> tuple[Floats, Floats]:
        """Give today's value of one paid on default, and of a premium of one, from chances of survival."""
        to_start = np.roll(to_end, 1, axis=0)
        to_start[self.first] = to_expiry
        on_default = (to_start - to_end) * self._default_discount
        annuity = to_payment * self._premium + on_default * self._accrual
        return np.add.reduceat(on_default, self.first), np.add.reduceat(annuity, self.first)

    def on_curve(self, legs: Legs, levels: Levels) -> Forward:
        """Give the forward spread and the risky annuity, both of which a default before expiry cancels."""
        on_default, annuity = self.values(
            survival(legs, levels, legs.time),
            survival(self.by_period, levels, self.end),
            survival(self.by_period, levels, self.pay),
        )
        return Forward(legs.loss_rate[:, None] * on_default / annuity, annuity)

    def flat_annuity(self, legs: Legs, spread: Floats) -> Floats:
        """Give today's value of the annuity at expiry, as the market finds it from one `spread`, (legs,)."""
        hazard, expiry = (spread / legs.loss_rate)[self.row], legs.time[self.row]
        to_end, to_payment = (np.exp(-hazard * (time - expiry))[:, None] for time in (self.end, self.pay))
        return self.values(np.ones((len(legs), 1)), to_end, to_payment)[1]


class _Exchange(NamedTuple):
    """Today's values of what a payer gets and gives by exercising, for one of notional."""

    protection: Floats  # lognormal
    cost: Floats
    annuity: Floats


def _front_end_protection(legs: Legs, levels: Levels) -> Floats:
    """Give the value of the loss on a default before expiry, paid then. A spread below zero gives none."""
    chance_of_default = np.maximum(1 - survival(legs, levels, legs.time), 0)
    return legs.loss_rate[:, None] * chance_of_default * risk_free_discount_factor(legs, levels)


def _name_forward(legs: Legs, levels: Levels) -> Forward:
    return _ForwardSwap(legs, levels).on_curve(legs, levels)


def _name_value(legs: Legs, levels: Levels) -> Floats:
    values = option_value(legs, levels, *_name_forward(legs, levels))
    protected = legs.amount * ~legs.terms(SwapTerms).knocks_out
    return values + protected[:, None] * _front_end_protection(legs, levels) if protected.any() else values


def _index_exchange(legs: Legs, levels: Levels) -> _Exchange:
    """Value both sides of an index's exercise, which no default cancels.

    The payer gets all losses from today. It pays the coupon on the names that survive, and up front the
    strike's excess over the coupon on all of them.
    """
    swap = _ForwardSwap(legs, levels)
    spread, annuity = swap.on_curve(legs, levels)
    strike, coupon = legs.terms(OptionTerms).strike, legs.terms(SwapTerms).coupon
    upfront = (strike - coupon)[:, None] * swap.flat_annuity(legs, strike)
    protection = spread * annuity + _front_end_protection(legs, levels)
    return _Exchange(protection, coupon[:, None] * annuity + upfront, annuity)


def _as_forward(legs: Legs, protection: Floats, cost: Floats) -> Forward:
    """Restate an exchange as an option at the leg's own strike, since Black's formula scales.

    A cost below zero, which a large shock or a default can give, is certain exercise.
    """
    positive_cost = np.maximum(cost, _TINY)
    numeraire = positive_cost / legs.terms(OptionTerms).strike[:, None]
    return Forward((protection + (positive_cost - cost)) / numeraire, numeraire)


def _index_forward(legs: Legs, levels: Levels) -> Forward:
    protection, cost, _ = _index_exchange(legs, levels)
    return _as_forward(legs, protection, cost)


def _index_value(legs: Legs, levels: Levels) -> Floats:
    return option_value(legs, levels, *_index_forward(legs, levels))


def _index_value_after_default(legs: Legs, levels: Levels, share: Floats, loss: Floats) -> Floats:
    """Value index options with one name gone: its protection and coupon stop, and its loss is owed."""
    protection, cost, annuity = _index_exchange(legs, levels)
    volatility = implied_volatility(legs, levels, _as_forward(legs, protection, cost).level)
    relief = legs.terms(SwapTerms).coupon[:, None] * annuity + loss
    level, numeraire = _as_forward(legs, (1 - share) * protection, cost - share * relief)
    option = legs.terms(OptionTerms)
    deviation = np.maximum(volatility * np.sqrt(legs.time)[:, None], _TINY)
    return numeraire * black(level, option.strike[:, None], deviation, option.call_sign[:, None])


def value_after_default(legs: Legs, levels: Levels, share: Floats, lgd: Floats) -> Floats:
    """Give options' values in leg currency, (legs,), if one name defaults today and nothing else moves.

    `share` is that name's part of the notional, and `lgd` its loss given default. Both are (legs,).
    """
    loss = lgd[:, None] * risk_free_discount_factor(legs, levels)
    values = np.where(legs.terms(SwapTerms).knocks_out, 0.0, loss[:, 0])
    on_index = np.array([kind is CDS_INDEX_OPTION for kind in legs.kinds])[legs.kind]
    if on_index.any():
        after = _index_value_after_default(legs.take(on_index), levels, share[on_index, None], loss[on_index])
        values[on_index] = after[:, 0]
    return legs.amount * values


def _surface_point(options: LegColumns) -> SurfacePoint:
    return SurfacePoint(0.0, options.numbers("strike"))


def _dates_per_leg(legs: Legs) -> Ints:
    return 2 * legs.terms(SwapTerms).ends.count


CDS_OPTION = LegKind(
    name="cds_option",
    value=_name_value,
    terms=(OptionTerms, UnderlyingFlows, SwapTerms),
    curves={"volatility": curve_named_in("underlying", "credit_volatility")},
    surface_point=_surface_point,
    forward=_name_forward,
    dates_per_leg=_dates_per_leg,
)
CDS_INDEX_OPTION = replace(CDS_OPTION, name="cds_index_option", value=_index_value, forward=_index_forward)
