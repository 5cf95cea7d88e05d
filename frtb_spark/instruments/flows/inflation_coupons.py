"""Year-on-year inflation coupons, and options on the growth of a price index."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, Ints, as_flags, is_filled, map_text
from frtb_spark.conventions.day_count import add_months
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.coupons import Stream
from frtb_spark.instruments.flows.index_formulas import Optionlets, index_formula
from frtb_spark.instruments.flows.schedule import BusinessDays, Periods, Schedule
from frtb_spark.instruments.trades import SETTLEMENT_DAYS, Trades

YEAR_ON_YEAR_SUFFIX = "-YOY"  # after an index's name, it names the volatility of year-on-year options
# An index that has moved further since its year began, than this much and this rate a year, is warned of.
_USUAL_SURPRISE, _USUAL_RATE = 0.02, 0.1


class YearlyInflation:
    """The growth of the `underlying` index over the year to each period's end, and the legs that pay it.

    Arrays are (periods,). `columns` are for every leg, as `Trades.legs` takes Arrow columns and scalars.
    """

    def __init__(self, trades: Trades, periods: Periods, **columns: Any) -> None:
        self._trades, self._periods, self._columns = trades, periods, columns
        row, today = periods.row, trades.today
        base_day = add_months(periods.end, -12)
        is_next = np.diff(row, prepend=-1) != 0
        has_ratio = is_filled(trades.table["index_ratio"])[row]
        has_begun = is_next & has_ratio & (base_day <= today + SETTLEMENT_DAYS)
        trades.refuse(
            row[is_next & ~has_ratio & (base_day < today)],
            "index_ratio",
            "is blank, and the year of the next coupon has begun: give today's index over that year's base",
        )
        # A moved payment date can leave two years overlapping by days, over which the curve stands in.
        trades.refuse(
            np.unique(row[~is_next & (base_day < today - SETTLEMENT_DAYS)]),
            None,
            "has several coupons whose years have begun, and index_ratio gives the base of only one",
        )
        trades.warn_where(
            np.isin(trades.rows, row[is_next & has_ratio & ~has_begun]),
            "index_ratio",
            "is not used: the year of the first coupon has not begun",
        )
        years_so_far = (today - base_day) / np.timedelta64(365, "D")
        is_large = (
            np.abs(trades.number("index_ratio")[row] - 1) > _USUAL_SURPRISE + _USUAL_RATE * years_so_far
        )
        trades.warn_where(
            np.isin(trades.rows, row[has_begun & is_large]),
            "index_ratio",
            "is far from 1: it is today's index over the base of the next coupon's year, not of the trade",
        )
        self._ratio = np.where(has_begun, trades.number("index_ratio")[row], 1.0)
        self._start = np.where(has_begun, today, base_day)

    def _legs(self, kind: str, model: str, places: Ints, **columns: Any) -> pa.Table:
        return self._trades.legs(
            kind,
            self._periods.row[places],
            model=model,
            pay_date=self._periods.pay[places],
            start_date=self._start[places],
            end_date=self._periods.end[places],
            projection_curve=self._trades.table["underlying"],
            **self._columns | columns,
        )

    def rate_legs(self, size: Floats, cash: Floats) -> pa.Table:
        """Give the legs that pay `size` times each year's inflation, and `cash`."""
        places = np.arange(len(size))
        return self._legs("indexed", "year_on_year", places, amount=size * self._ratio, margin=cash - size)

    def option_legs(self, options: Optionlets) -> pa.Table:
        """Give the legs of `options` on each year's inflation."""
        places = np.flatnonzero(~np.isnan(options.strike))
        return self._legs(
            "inflation_option",
            "year_on_year_option",
            places,
            underlying=map_text(lambda name: name + YEAR_ON_YEAR_SUFFIX, self._trades.table["underlying"]),
            index_ratio=self._ratio[places],
            **options.columns(places),
        )


def year_on_year_coupons(trades: Trades, schedule: Schedule, notional: Floats, **columns: Any) -> Stream:
    """Give coupons on each year's inflation. None is known before it is paid, so nothing has accrued.

    It reads `underlying`, `index_ratio`, `gearing`, `margin`, `cap_rate`, `floor_rate` and the steps.
    """
    coupons = CouponPeriods(trades, schedule)
    periods, formula = coupons.periods, index_formula(coupons, notional)
    inflation = YearlyInflation(trades, periods, **{"floating_rate": True} | columns)
    size = formula.notional * periods.fraction
    legs = [
        inflation.rate_legs(size * formula.gearing, size * formula.margin),
        *(inflation.option_legs(options) for options in formula.bounds(periods)),
    ]
    return Stream(legs, np.zeros(len(trades)))


def zero_coupon_options(
    trades: Trades, notional: Floats, growth: Floats, option_type: str, day: Dates, **columns: Any
) -> pa.Table:
    """Give an option on the index on `day` over its base, struck at `growth`. Arrays are (trades,)."""
    ratio = trades.number("index_ratio")
    return trades.payment(
        notional * ratio,
        day,
        "inflation_option",
        model="zero_coupon_inflation_option",
        end_date=day,
        strike=growth / ratio,
        option_type=option_type,
        projection_curve=trades.table["underlying"],
        underlying=trades.table["underlying"],
        **columns,
    )


def deflation_floor(trades: Trades) -> pa.Table:
    """Give each linked bond with a `deflation_floor` a put, with its issuer's credit, that repays par."""
    floored = trades.where(as_flags(trades.table["deflation_floor"]) & ~trades.is_defaulted)
    day = BusinessDays(floored.table).adjust(floored.rows, floored.date("maturity"))
    par = np.ones(len(floored))
    return zero_coupon_options(
        floored, floored.number("notional"), par, "put", day, **floored.credit_columns()
    )
