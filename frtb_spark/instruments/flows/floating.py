"""The legs of floating coupons: gearing times a rate, plus a margin, between a floor and a cap."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Dates, Floats, group_max, with_columns
from frtb_spark.instruments.flows.caplets import arrears_convexity, caplets, path_dependence
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.index_rates import IndexRates
from frtb_spark.instruments.trades import narrowed


def with_repaid_shares(legs: pa.Table, shares: Floats) -> pa.Table:
    """Give each of the `legs` its `repaid_share`, or a blank for NaN."""
    if np.isnan(shares).all():
        return legs
    return with_columns(legs, repaid_share=pa.array(shares, from_pandas=True))


class FloatingCoupons:
    """The floating coupons still to be paid on one leg of each trade. Each array is (periods,)."""

    def __init__(self, coupons: CouponPeriods, notional: Floats) -> None:
        self._coupons, self._rates = coupons, IndexRates(coupons)
        self._notionals = coupons.notionals(notional)
        self._held = self._notionals * ~coupons.is_ex_coupon
        self._gearing, self._margin = coupons.term("gearing", 1.0), coupons.term("margin", 0.0)
        self._floor, self._cap = coupons.term("floor_rate"), coupons.term("cap_rate")
        coupons.trades.refuse(
            np.unique(coupons.row[self._floor > self._cap]), "trade_id", "has a floor_rate above its cap_rate"
        )
        self._is_settled = self._rates.has_fixed | (self._gearing == 0)

    def _limited(self, rate: Floats) -> Floats:
        """Hold a coupon's rate between its floor and its cap, where it has them."""
        return np.asarray(np.fmin(np.fmax(rate, self._floor), self._cap))

    def accrued(self) -> Floats:
        """Give the interest, by trade, that a buyer pays for."""
        rates = self._rates
        # What is made good ex coupon is the rest of the period, so it takes the whole period's rate.
        rate = np.where(self._coupons.is_ex_coupon & rates.has_fixed, rates.known_rate, rates.rate_so_far)
        return self._coupons.accrued(self._notionals * self._limited(self._gearing * rate + self._margin))

    def _next_reset(self) -> Dates:
        row, final_payment = self._coupons.row, self._coupons.periods.final_payment()
        resets = np.where(self._is_settled | (self._notionals == 0), final_payment, self._rates.start)
        return (-group_max(row, -resets.astype(np.int64)))[row].astype("datetime64[D]")

    def _known_amounts(self) -> Floats:
        rates, fraction = self._rates, self._coupons.periods.fraction
        geared = self._held * self._gearing
        yearly = geared * rates.term_fixing + self._held * self._margin
        amount = geared * rates.interest + yearly * fraction * self._is_settled
        rate = self._gearing * rates.known_rate + self._margin
        limited = self._limited(rate)
        return np.where(self._is_settled & (limited != rate), self._held * limited * fraction, amount)

    def flows(self, fixed_until: Dates | None = None, **columns: Any) -> list[pa.Table]:
        """Give known amounts for what has fixed so far (BCBS 265, 95), and project the rest.

        `fixed_until` is, by trade, the last payment of any fixed coupons that come first, or NaT.
        """
        coupons, rates, periods = self._coupons, self._rates, self._coupons.periods
        trades, row = coupons.trades, coupons.row
        # A geared stream has the rate risk of a plain one on so many times its notional.
        principal, repaid = coupons.stream_principal(self._notionals * self._gearing)
        reset = self._next_reset()
        if fixed_until is not None:
            reset = np.where(np.isnat(fixed_until[row]), reset, fixed_until[row])
        stream = {
            "pay_date": periods.pay,
            "floating_rate": True,
            "principal": principal,
            "repricing_date": reset,
        } | columns
        is_known = self._is_settled | (rates.interest != 0)
        known = trades.legs(
            "fixed", row[is_known], **narrowed(stream | {"amount": self._known_amounts()}, is_known)
        )
        legs = [with_repaid_shares(known, (repaid * self._is_settled)[is_known])]

        def projected(chosen: Bools, **model: Any) -> pa.Table:
            terms = {
                "amount": self._held * self._gearing * rates.multiple,
                "margin": self._held * self._margin * periods.fraction,
                "start_date": rates.start,
                "end_date": rates.end,
                "projection_curve": trades.table["projection_curve"],
            }
            flows = trades.legs("floating", row[chosen], **narrowed(stream | terms | model, chosen))
            return with_repaid_shares(flows, repaid[chosen])

        is_plain = ~rates.is_averaged & ~rates.is_weighted
        legs.append(projected(~self._is_settled & is_plain))
        if not is_plain.all():
            model = np.where(rates.is_averaged, "averaged_rate", "compounded_rate")
            legs.append(projected(~self._is_settled & ~is_plain, model=model, **rates.weight_columns()))
        return legs

    def options(self, **columns: Any) -> list[pa.Table]:
        """Give the floors that the receiver holds and the caps that it has sold, as options on the rate."""
        coupons, rates, gearing = self._coupons, self._rates, self._gearing
        legs = []
        if rates.is_in_arrears.any():
            legs.append(arrears_convexity(coupons, rates, self._held * gearing, **columns))
        has_strike = np.zeros(len(gearing), dtype=bool)
        is_paid_late = coupons.periods.pay != coupons.periods.end
        for limit, side in ((self._floor, 1), (self._cap, -1)):
            if not np.isnan(limit).all():
                strike = (limit - self._margin) / np.where(gearing == 0, np.nan, gearing)
                # A negative gearing turns a floor on the coupon into a cap on the rate.
                is_call = side * gearing < 0
                amount = side * self._held * np.abs(gearing)
                legs += caplets(coupons, rates, amount, strike, is_call, is_paid_late, **columns)
                has_strike |= ~np.isnan(strike)
        if has_strike.any():
            legs.append(path_dependence(coupons, rates, self._held, has_strike))
        return legs
