"""Coupons on a constant-maturity swap rate, or on the spread between two, and options on either."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_flags,
    is_filled,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.periods import period_of
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods, largest
from frtb_spark.instruments.flows.coupons import Stream
from frtb_spark.instruments.flows.fixings import term_fixings
from frtb_spark.instruments.flows.index_formulas import Optionlets, index_formula
from frtb_spark.instruments.flows.index_swaps import IndexSwaps
from frtb_spark.instruments.flows.residual_risk import residual_risk
from frtb_spark.instruments.flows.schedule import Periods, Schedule
from frtb_spark.instruments.trades import Trades

# What states the swap behind a rate, besides `projection_curve` and `fixing_lag`.
SWAP_RATE_TERMS = ("swap_tenor", "swap_frequency", "swap_day_count")


def fixing_name(curve: str, years: float) -> str:
    """Name the series of a swap rate's fixings, as in EUR-6M-CMS-10Y."""
    months = round(12 * years)
    return f"{curve}-CMS-{months}M" if months % 12 else f"{curve}-CMS-{months // 12}Y"


def _months(trades: Trades, column: str) -> Ints:
    """Give a swap's length, or zero for a blank. One that is no whole number of months is refused."""
    months = 12 * np.nan_to_num(trades.number(column))
    trades.refuse_where(np.abs(months - np.rint(months)) > 1e-6, column, "is no whole number of months")
    return np.rint(months).astype(np.int64)


def _check_spreads(trades: Trades, first: Ints, second: Ints) -> None:
    trades.refuse_where(first == second, "less_swap_tenor", "is the same as swap_tenor")
    for column in ("swap_frequency", "swap_float_frequency"):
        period = map_values(lambda label: period_of(label).months if label else 1, trades.table[column])
        has_stub = (period == 0) | (np.minimum(first, second) % np.maximum(period, 1) != 0)
        trades.refuse_where(
            (second > 0) & has_stub,
            column,
            "does not divide the shorter swap of the spread into whole periods",
        )


def _warn_of_smiles(trades: Trades, is_live: Bools) -> None:
    curves = trades.context.catalogue.curves

    def has_smile(name: str) -> bool:
        surface = curves.get(("rate_volatility", name))
        return surface is not None and len({factor.strike for factor in surface.factors}) > 1

    trades.warn_where(
        is_live & map_values(has_smile, trades.table["projection_curve"], dtype=bool),
        "trade_id",
        "has its convexity, and any option on a spread, valued at the money, which leaves out the smile",
    )


class SwapRates:
    """The swap rate, or the spread, of each period, and the legs that pay it.

    Arrays are (periods,). `columns` are for every leg, as `Trades.legs` takes Arrow columns and scalars.
    """

    def __init__(self, trades: Trades, periods: Periods, **columns: Any) -> None:
        self._trades, self._periods, self._columns = trades, periods, columns
        first, second = _months(trades, "swap_tenor"), _months(trades, "less_swap_tenor")
        _check_spreads(trades, first, second)
        self._months, self._less_months = first[periods.row], second[periods.row]
        self._is_spread = self._less_months > 0
        self._fixing_day, self.fixing = self._fixings("swap_tenor", periods)
        self.fixing[self._is_spread] -= self._fixings("less_swap_tenor", periods.take(self._is_spread))[1]
        self.has_fixed = ~np.isnan(self.fixing)

    def _fixings(self, tenor_column: str, periods: Periods) -> tuple[Dates, Floats]:
        table = self._trades.table
        tenor = pc.coalesce(table[tenor_column], table["swap_tenor"])
        series = map_text(fixing_name, table["projection_curve"], tenor)
        fixes_for = np.where(as_flags(table["in_arrears"])[periods.row], periods.end, periods.start)
        return term_fixings(self._trades.having(projection_curve=series), replace(periods, start=fixes_for))

    def _swaps(self, places: Ints) -> IndexSwaps:
        return IndexSwaps(self._trades, self._periods.row[places], self._fixing_day[places])

    def _legs(self, model: str, places: Ints, months: Ints, **columns: Any) -> pa.Table:
        """Give a leg for each period of `places`, on a swap of so many `months`."""
        curve = self._trades.table["projection_curve"]
        legs = self._trades.legs(
            "rate_option",
            self._periods.row[places],
            model=model,
            pay_date=self._fixing_day[places],
            coupon_date=self._periods.pay[places],
            projection_curve=curve,
            underlying=curve,
            **self._columns | columns,
        )
        return with_columns(legs, **self._swaps(places).columns(months))

    def known_amounts(self, amounts: Floats) -> pa.Table:
        """Give a payment of each period's known amount."""
        periods = self._periods
        return self._trades.legs("fixed", periods.row, amount=amounts, pay_date=periods.pay, **self._columns)

    def rate_legs(self, size: Floats) -> list[pa.Table]:
        """Give the legs that pay `size` times each rate that is still to fix."""
        legs = []
        for months, sign in ((self._months, 1), (self._less_months, -1)):
            if len(places := np.flatnonzero(~self.has_fixed & (months > 0))):
                terms = {"amount": sign * size[places], "strike": 0.0, "option_type": "call"}
                legs.append(self._legs("cms_rate", places, months[places], **terms))
        return legs

    def option_legs(self, options: Optionlets) -> list[pa.Table]:
        """Give the legs of the `options` whose rates are still to fix."""
        is_live = ~self.has_fixed & ~np.isnan(options.strike)
        legs = []
        if len(places := np.flatnonzero(is_live & ~self._is_spread)):
            legs.append(self._legs("cms_option", places, self._months[places], **options.columns(places)))
        if len(places := np.flatnonzero(is_live & self._is_spread)):
            legs.append(self._spread_options(options, places))
        return legs

    def _spread_options(self, options: Optionlets, places: Ints) -> pa.Table:
        trades = self._trades
        row = np.unique(self._periods.row[places])
        is_blank = ~is_filled(trades.table["correlation"])[row]
        trades.refuse(row[is_blank], "correlation", "is blank, and an option on a spread needs it")
        # A leg is on the longer rate less the shorter. A call on the opposite is a put at minus the strike.
        side = np.sign(self._months - self._less_months)
        turned = Optionlets(options.size, side * options.strike, side * options.call_sign)
        shorter, longer = np.sort([self._months[places], self._less_months[places]], axis=0)
        return self._legs(
            "cms_spread_option",
            places,
            longer,
            shorter_end_date=self._swaps(places).end(shorter),
            correlation=trades.table["correlation"],
            **turned.columns(places),
        )

    def residual_risk(self, notional: Floats) -> pa.Table:
        """Flag the largest `notional` that has yet to fix, and warn of what the model leaves out.

        A swap rate paid once is replicated only by swaptions of every strike, and MAR23.4 spares only a
        finite combination. An option on a spread has correlation risk too (MAR23.5).
        """
        trades, row = self._trades, self._periods.row[~self.has_fixed]
        at_risk = np.zeros(len(trades))
        at_risk[row] = largest(row, notional[~self.has_fixed])
        _warn_of_smiles(trades, at_risk != 0)
        return residual_risk(trades, at_risk, where=at_risk != 0)


def cms_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """Give coupons on the rate of `swap_tenor`, less that of any `less_swap_tenor`, with their residual risk.

    It reads `SWAP_RATE_TERMS`, `projection_curve` and `fixing_lag`, which must be filled, and
    `swap_float_frequency`, `gearing`, `margin`, `cap_rate`, `floor_rate`, `in_arrears`, `correlation`
    and the steps.
    """
    coupons = CouponPeriods(trades, schedule)
    periods, formula = coupons.periods, index_formula(coupons, notional)
    rates = SwapRates(trades, periods, **{"floating_rate": True} | columns)
    is_bounded = ~(np.isnan(formula.cap) & np.isnan(formula.floor))
    has_spread_option = np.isin(trades.rows, periods.row[is_bounded]) & is_filled(
        trades.table["less_swap_tenor"]
    )
    trades.warn_where(
        is_filled(trades.table["correlation"]) & ~has_spread_option,
        "correlation",
        "is not used: only a cap or floor on a spread depends on it",
    )
    known_rate = np.where(rates.has_fixed, formula.rate(rates.fixing), formula.margin)
    accrued = coupons.accrued(formula.notional * known_rate)
    formula = formula._replace(notional=formula.notional * ~coupons.is_ex_coupon)
    legs = [
        rates.known_amounts(formula.notional * known_rate * periods.fraction),
        *rates.rate_legs(formula.notional * periods.fraction * formula.gearing),
        *(leg for options in formula.bounds(periods) for leg in rates.option_legs(options)),
        rates.residual_risk(formula.notional * (formula.gearing != 0)),
    ]
    return Stream(legs, accrued)
