"""A coupon's rate as a formula of a swap rate or of inflation, and the options that bound it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.schedule import Periods
from frtb_spark.instruments.flows.steps import refuse_other_steps


class Optionlets(NamedTuple):
    """An option on the index of each period, as (periods,). One with a NaN strike is none."""

    size: Floats  # the notional times the years of accrual; positive is bought
    strike: Floats
    call_sign: Floats  # 1 for a call and -1 for a put

    def payoff(self, index: Floats) -> Floats:
        """Give what each pays if the index fixes at `index`."""
        return self.size * np.maximum(self.call_sign * (index - self.strike), 0)

    def columns(self, places: Ints) -> dict[str, Any]:
        """Give the columns of a leg for each of those at `places`."""
        side = np.where(self.call_sign[places] > 0, "call", "put")
        return {"amount": self.size[places], "strike": self.strike[places], "option_type": side}


class IndexFormula(NamedTuple):
    """The gearing times an index, plus the margin, between a floor and a cap. Each is (periods,)."""

    notional: Floats
    gearing: Floats
    margin: Floats
    cap: Floats  # NaN for none
    floor: Floats

    def rate(self, index: Floats) -> Floats:
        """Give each coupon's rate if the index fixes at `index`."""
        return np.asarray(np.fmax(np.fmin(self.gearing * index + self.margin, self.cap), self.floor))

    def bounds(self, periods: Periods) -> Iterator[Optionlets]:
        """Give the options that the receiver has sold, by the cap, and has bought, by the floor."""
        size = self.notional * periods.fraction * np.abs(self.gearing)
        for bound, side in ((self.cap, 1), (self.floor, -1)):
            if not np.isnan(bound).all():
                strike = (bound - self.margin) / np.where(self.gearing == 0, np.nan, self.gearing)
                yield Optionlets(-side * size, strike, side * np.sign(self.gearing))


def index_formula(coupons: CouponPeriods, notional: Floats) -> IndexFormula:
    """Read each period's formula from the trade and its steps, and refuse an impossible one."""
    terms = coupons.term("gearing", 1.0), coupons.term("margin", 0.0)
    formula = IndexFormula(
        coupons.notionals(notional), *terms, coupons.term("cap_rate"), coupons.term("floor_rate")
    )
    coupons.trades.refuse(
        np.unique(coupons.row[formula.floor > formula.cap]), "trade_id", "has a floor_rate above its cap_rate"
    )
    # With no gearing the coupon is fixed, at its margin as its bounds leave it.
    fixed_rate = formula.rate(np.zeros(len(coupons.row)))
    return formula._replace(margin=np.where(formula.gearing == 0, fixed_rate, formula.margin))


def cap_or_floor(coupons: CouponPeriods, call_sign: float) -> Optionlets:
    """Give each period's option at the trade's `strike`, which is refused if it is written in per cent."""
    trades = coupons.trades
    refuse_other_steps(trades, "notional")
    trades.refuse_where(np.abs(trades.number("strike")) >= 1, "strike", "is no rate: write 5% as 0.05")
    size = coupons.notionals(trades.number("notional")) * coupons.periods.fraction
    return Optionlets(size, trades.number("strike")[coupons.row], np.full(len(size), call_sign))
