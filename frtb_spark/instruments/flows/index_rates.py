"""The rate of each floating period, before gearing and margin: what has fixed, and what is to come."""

from dataclasses import replace
from typing import Any

import numpy as np

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_flags,
    distinct_rows,
    is_filled,
    is_one_of,
    ratio_or_zero,
)
from frtb_spark.conventions.calendars import business_days
from frtb_spark.instruments.flows.coupon_terms import CouponPeriods
from frtb_spark.instruments.flows.fixings import (
    NEEDS_OVERNIGHT_BASIS,
    OVERNIGHT_BASIS,
    compound_overnight,
    fixing_calendars,
    fixing_days,
    latest_fixings,
    term_fixings,
)
from frtb_spark.instruments.flows.observations import has_observation_terms, observe_overnight


class IndexRates:
    """Each array is (periods,). A gap in the fixings refuses the trade.

    A period's interest on one is `term_fixing` for its fraction, plus `interest`, plus `multiple` times the
    interest that the curve projects from `start` to `end`.
    """

    def __init__(self, coupons: CouponPeriods) -> None:
        self._coupons, self._trades, self._periods = coupons, coupons.trades, coupons.periods
        table, row = coupons.trades.table, coupons.row
        self.is_overnight = is_one_of(table["fixing_type"], "overnight")[row]
        self.is_in_arrears = as_flags(table["in_arrears"])[row] & ~self.is_overnight
        self.is_averaged = as_flags(table["overnight_averaging"])[row] & self.is_overnight
        self.has_fixed = np.zeros(len(row), dtype=bool)
        self.term_fixing = np.zeros(len(row))  # zero until it has fixed, and for an overnight rate
        self.interest = np.zeros(len(row))  # from overnight fixings
        self.multiple = np.ones(len(row))
        self.rate_so_far = np.zeros(len(row))  # at which interest has accrued
        self.start, self.end = self._periods.start.copy(), self._periods.end.copy()
        self.first_fixing, self.last_fixing = self.start.copy(), self.start.copy()
        self.fixing_weight, self.last_fixing_weight = np.ones(len(row)), np.ones(len(row))

        is_observed = self.is_overnight & has_observation_terms(self._trades)[row]
        if self.is_in_arrears.any():
            self._set_in_arrears(np.flatnonzero(self.is_in_arrears))
        self._fix_term_rates(~self.is_overnight)
        self._warn_of_day_counts(~self.is_overnight & ~self.has_fixed)
        self._compound(self.is_overnight & ~is_observed)
        if is_observed.any():
            self._observe(is_observed)

    @property
    def known_rate(self) -> Floats:
        """The rate that each period would pay if every fixing to come were zero."""
        return self.term_fixing + ratio_or_zero(self.interest, self._periods.fraction)

    @property
    def is_weighted(self) -> Bools:
        """Which periods have days that earn interest for more or fewer days than their own."""
        return np.asarray((self.fixing_weight != 1) | (self.last_fixing_weight != 1))

    def weight_columns(self) -> dict[str, Any]:
        """Give the columns of `legs` with which a model weights the fixings."""
        return {
            "last_fixing_date": self.last_fixing,
            "fixing_weight": self.fixing_weight,
            "last_fixing_weight": self.last_fixing_weight,
        }

    def _set_in_arrears(self, places: Ints) -> None:
        """Take the rate of the regular period that starts when each of these ends."""
        trades, schedule, row = self._trades, self._coupons.schedule, self._periods.row[places]
        days, lag = fixing_days(trades), trades.number("fixing_lag").astype(np.int64)[row]
        start = days.offset(row, days.before(row, self._periods.end[places], lag), lag, "following")
        end = days.offset(row, schedule.one_period_after(row, start), 0, "modifiedfollowing")
        self.start[places], self.end[places] = start, end
        self.multiple[places] = ratio_or_zero(
            self._periods.fraction[places], schedule.fraction(row, start, end)
        )

    def _fix_term_rates(self, mask: Bools) -> None:
        trades, periods = self._trades, self._periods
        self.last_fixing[mask], fixing = term_fixings(trades, replace(periods, start=self.start).take(mask))
        self.has_fixed[mask] = ~np.isnan(fixing)
        self.term_fixing[mask] = self.rate_so_far[mask] = np.nan_to_num(fixing)
        # A period in arrears runs before its rate is known, so it accrues at the latest fixing.
        is_priced = is_filled(trades.table["price"])[periods.row]
        running = self.is_in_arrears & ~self.has_fixed & (periods.start < trades.today) & is_priced
        if running.any():
            row = periods.row[running]
            latest = latest_fixings(trades)[row]
            trades.refuse(row[np.isnan(latest)], None, "needs a recent fixing, to accrue interest in arrears")
            self.rate_so_far[running] = np.nan_to_num(latest)

    def _warn_of_day_counts(self, is_projected: Bools) -> None:
        """Warn where a term rate is projected on a day count in which money markets do not quote."""
        trades, column = self._trades, self._coupons.schedule.day_count_column
        is_unusual = ~is_one_of(trades.table[column], "ACT/360", "ACT/365F")
        trades.warn_where(
            is_unusual & np.isin(trades.rows, self._periods.row[is_projected]),
            None,
            "has a floating day count other than ACT/360 or ACT/365F, and its index is projected on that "
            "day count: for an ACT/360 index, coupons and their rate risk are about 1.4% too large",
        )

    def _compound(self, mask: Bools) -> None:
        if not mask.any():
            return
        trades, periods = self._trades, self._periods.take(mask)
        known = compound_overnight(trades, self._coupons.schedule.day_count_column, periods)
        self.interest[mask], self.multiple[mask] = known.growth - 1, known.growth
        self.start[mask], self.has_fixed[mask] = known.until, known.until >= periods.end
        self.rate_so_far[mask] = ratio_or_zero(known.growth_to_run_date - 1, self._coupons.years_earned[mask])
        days = fixing_days(trades)
        self.first_fixing[mask] = days.offset(periods.row, periods.start, 0, "preceding")
        self.last_fixing[mask] = days.offset(periods.row, periods.end - 1, 0, "preceding")

    def _observe(self, mask: Bools) -> None:
        trades, table = self._trades, self._trades.table
        conventions, codes = distinct_rows(
            table["projection_curve"],
            fixing_calendars(trades),
            table[self._coupons.schedule.day_count_column],
        )
        for code, (name, calendar, day_count) in enumerate(conventions):
            is_on_rate = mask & (codes[self._periods.row] == code)
            periods = self._periods.take(is_on_rate)
            if day_count not in OVERNIGHT_BASIS:
                trades.refuse(periods.row, None, NEEDS_OVERNIGHT_BASIS)
            elif is_on_rate.any():
                basis = OVERNIGHT_BASIS[day_count]
                observed = observe_overnight(trades, periods, name, business_days(calendar), basis)
                for field, values in observed._asdict().items():
                    getattr(self, field)[is_on_rate] = values
