"""Coupon schedules for many trades at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    distinct_rows,
    group_sum,
    is_one_of,
    map_values,
    repeat_rows,
)
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.calendars import business_days
from frtb_spark.conventions.day_count import (
    DAY_COUNTS,
    actual_days,
    add_months,
    is_month_end,
    month_number,
    thirty_e_360_isda,
)
from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE, period_of
from frtb_spark.instruments.flows.stated_dates import Spans, StatedDates

ICMA = "ACT/ACT-ICMA"
_THIRTY_E_ISDA = "30E/360-ISDA"


def check_period_counts(problems: Problems) -> None:
    """Refuse the trades of `problems.rows` whose periods are so short that they have too many."""
    rows = problems.rows
    life = np.fmax(
        actual_days(as_dates(rows["start_date"]), as_dates(rows["maturity"])),
        actual_days(as_dates(rows["underlying_start"]), as_dates(rows["underlying_maturity"])),
    )
    for column in ("frequency", "float_frequency", "other_frequency"):
        days = map_values(lambda label: period_of(label).days if label else 0, rows[column])
        problems.add(
            (days > 0) & (life > days * MOST_FLOWS_PER_TRADE),
            column,
            f"gives more than {MOST_FLOWS_PER_TRADE:,} periods",
        )


class BusinessDays:
    """Each trade's calendar and business-day rule. `row` says whose each date is."""

    def __init__(self, trades: pa.Table) -> None:
        self._conventions, self._codes = distinct_rows(trades["calendar"], trades["business_day"])

    def offset(self, row: Ints, days: Dates, count: Ints | int, roll: str | None = None) -> Dates:
        """Roll to a business day, by `roll` or else the trade's rule, then go `count` business days on."""
        moved = days.copy()
        count = np.broadcast_to(count, days.shape)
        codes = self._codes[row]
        for code, (calendar, trade_rule) in enumerate(self._conventions):
            rule: Any = (roll or trade_rule or "unadjusted").replace("_", "")
            if rule != "unadjusted":
                mask = codes == code
                moved[mask] = np.busday_offset(
                    days[mask], count[mask], rule, busdaycal=business_days(calendar)
                )
        return moved

    def adjust(self, row: Ints, days: Dates) -> Dates:
        """Move each of `days` to a business day, by its trade's rule."""
        return self.offset(row, days, 0)

    def before(self, row: Ints, days: Dates, lag: Ints) -> Dates:
        """Give the day `lag` business days earlier, or with no lag the last business day on or before."""
        return np.where(
            lag == 0, self.offset(row, days, 0, "preceding"), self.offset(row, days, -lag, "following")
        )


@dataclass(frozen=True)
class Periods:
    """Accrual periods, in order within each trade."""

    row: Ints
    start: Dates
    end: Dates
    pay: Dates
    fraction: Floats  # years of accrual
    last: Bools  # whether it is its trade's last
    unmoved_start: Dates | None = None  # as the contract states them, where a `Schedule` gave the periods
    unmoved_end: Dates | None = None

    def still_to_come(self, amounts: Floats) -> Floats:
        """Give, for each period, the sum of its trade's `amounts` from that period on."""
        totals = group_sum(self.row, amounts)[self.row]
        # Shares are accumulated, so that a large trade's rounding cannot reach a small one.
        shares = np.divide(amounts, totals, out=np.zeros(len(totals)), where=totals != 0)
        before = np.cumsum(shares) - shares
        outstanding: Floats = 1 - before + before[np.searchsorted(self.row, self.row)]
        return totals * outstanding

    def final_payment(self) -> Dates:
        """Give, for each period, the last payment date of its trade."""
        return self.pay[np.searchsorted(self.row, self.row, side="right") - 1]

    def take(self, mask: Bools) -> "Periods":
        """Give the periods that `mask` selects."""
        return Periods(**{name: values[mask] for name, values in vars(self).items() if values is not None})


class Schedule:
    """The schedule of one leg of each trade. A trade with no frequency has a single period."""

    def __init__(self, trades: pa.Table, frequency: str = "frequency", day_count: str = "day_count") -> None:
        """Read `trades` whose blanks are filled. `frequency` and `day_count` name the leg's columns."""
        self.days = BusinessDays(trades)
        self.day_count_column = day_count
        self._maturity = as_dates(trades["maturity"])
        self._payment_lag = as_floats(trades["payment_lag"], 0.0).astype(np.int64)
        self._stated = StatedDates(trades)
        self._periodic = as_flags(trades[frequency].is_valid())
        labels, codes = distinct_rows(trades[frequency])
        lengths = [period_of(label or "1Y") for (label,) in labels]
        self._months = np.array([length.months for length in lengths], dtype=np.int64)[codes]
        self._days = np.array([length.days for length in lengths], dtype=np.int64)[codes]
        self._regular_years = np.array([length.years for length in lengths])[codes]
        self._day_counts, self._day_count = distinct_rows(trades[day_count])
        # ICMA counts regular periods as exact, which holds only between unadjusted dates.
        self._adjusted = is_one_of(trades["accrual_dates"], "adjusted") & ~is_one_of(trades[day_count], ICMA)
        self._long_stub = is_one_of(trades["stub"], "long_front", "long_back")
        self._keeps_month_end = as_flags(trades["end_of_month"]) & (self._months > 0)
        self._roll(is_one_of(trades["stub"], "short_back", "long_back"))
        # The column, the reason, and the trades whose dates cannot be met.
        self.faults = self._stated.faults
        if self._stated.has_first.any() or self._stated.has_last.any():
            self._roll_through_regular_dates()
        # Interest that accrues between moved dates is meant to vary with them.
        self._level_coupons = as_flags(trades["has_level_coupons"]) & (self._months > 0) & ~self._adjusted

    def _roll(self, forward: Bools) -> None:
        """Roll the regular dates on from their first where `forward`, and back from their last elsewhere."""
        self._forward = forward
        self._anchor = np.where(forward, self._stated.first, self._stated.last)
        self._month_end = self._keeps_month_end & is_month_end(self._anchor)

    def _roll_through_regular_dates(self) -> None:
        """Roll from the end that leaves no stub between the regular dates, or else from the stated one."""
        stated, as_stub_says = self._stated, self._forward
        fits = ~self._regular_periods()[1]
        self._roll(~as_stub_says)
        fits_reversed = ~self._regular_periods()[1]
        forward = np.select([fits, fits_reversed], [as_stub_says, ~as_stub_says], stated.has_first)
        self._roll(np.where(stated.has_first | stated.has_last, forward, as_stub_says))
        is_uneven = stated.has_first & stated.has_last & ~fits & ~fits_reversed
        self.faults.append(("last_regular_date", "is not whole periods after first_regular_date", is_uneven))

    def _regular_date(self, row: Ints, step: Ints) -> Dates:
        """Give the unmoved date `step` regular periods after the anchor date."""
        by_months = add_months(self._anchor[row], step * self._months[row], self._month_end[row])
        return by_months + step * self._days[row]

    def _steps_between(self, row: Ints, start: Dates, end: Dates) -> Ints:
        """Count whole periods. Those in months take no heed of the day, so may be one too many."""
        months, days = self._months[row], self._days[row]
        span = np.where(months > 0, month_number(end) - month_number(start), (end - start).astype(np.int64))
        return np.asarray(span // (months + days))

    def _regular_periods(self) -> tuple[Ints, Bools]:
        """Count the periods between each trade's regular dates, past ones too, and say if one is a stub."""
        first, last = self._stated.first, self._stated.last
        row = np.arange(len(first))
        steps = self._steps_between(row, first, last)
        furthest = self._regular_date(row, np.where(self._forward, steps, -steps))
        inside = np.where(self._forward, furthest < last, furthest > first)
        has_stub = furthest != np.where(self._forward, last, first)
        counts = np.maximum(steps + inside - (has_stub & self._long_stub), 1)
        return np.where(self._periodic, counts, 1), has_stub

    def _coupon_position(self, row: Ints, days: Dates) -> Floats:
        """Count regular periods from the anchor date, with the part of the period that `days` falls in."""
        step = self._steps_between(row, self._anchor[row], days)
        step -= self._regular_date(row, step) > days
        before, after = self._regular_date(row, step), self._regular_date(row, step + 1)
        return step + actual_days(before, days) / actual_days(before, after)

    def _accrual_end(self, row: Ints) -> Dates:
        maturity = self._maturity[row]
        return np.where(self._adjusted[row], self.days.adjust(row, maturity), maturity)

    def fraction(self, row: Ints, start: Dates, end: Dates) -> Floats:
        """Give the years of accrual from `start` to `end`, under each trade's day count."""
        years = np.zeros(len(row))
        codes = self._day_count[row]
        for code, (name,) in enumerate(self._day_counts):
            mask = codes == code
            if name == ICMA:
                periods = self._coupon_position(row[mask], end[mask]) - self._coupon_position(
                    row[mask], start[mask]
                )
                years[mask] = periods * self._regular_years[row[mask]]
            elif name == _THIRTY_E_ISDA:
                years[mask] = thirty_e_360_isda(start[mask], end[mask], self._accrual_end(row[mask]))
            elif name:
                years[mask] = DAY_COUNTS[name](start[mask], end[mask])
        return years

    def one_period_after(self, row: Ints, days: Dates) -> Dates:
        """Give the unmoved date that is a regular period after each of `days`."""
        return add_months(days, self._months[row]) + self._days[row]

    def _spans(self) -> tuple[Spans, Bools]:
        """Give every period between its unmoved dates, past ones too, and say which are regular."""
        counts, _ = self._regular_periods()
        row, number = repeat_rows(counts)
        step = np.where(self._forward[row], number, number - counts[row])
        regular_start, regular_end = self._regular_date(row, step), self._regular_date(row, step + 1)
        start = np.where(number == 0, self._stated.first[row], regular_start)
        end = np.where(number == counts[row] - 1, self._stated.last[row], regular_end)
        if self._stated.is_any:
            row, start, end = self._stated.applied_to(Spans(row, start, end))
            step = self._steps_between(row, self._anchor[row], start)
            regular_start, regular_end = self._regular_date(row, step), self._regular_date(row, step + 1)
        return Spans(row, start, end), (start == regular_start) & (end == regular_end)

    def periods(self, today: np.datetime64) -> Periods:
        """Give the periods that pay after `today`. A fixed bond's regular ones have equal fractions."""
        spans, is_regular = self._spans()
        pay = self.days.adjust(spans.row, spans.end)
        end = np.where(self._adjusted[spans.row], pay, spans.end)
        if self._payment_lag.any():
            lag = self._payment_lag[spans.row]
            pay = np.where(lag > 0, self.days.offset(spans.row, end, lag, "preceding"), pay)
        due = pay > today
        row, unmoved_start, end = spans.row[due], spans.start[due], end[due]
        start = np.where(self._adjusted[row], self.days.adjust(row, unmoved_start), unmoved_start)
        is_level = self._level_coupons[row] & is_regular[due]
        fraction = np.where(is_level, self._regular_years[row], self.fraction(row, start, end))
        last = np.diff(row, append=-1) != 0
        periods = Periods(row, start, end, pay[due], fraction, last, unmoved_start, spans.end[due])
        # Moving dates can close up a stub of a day or two.
        return periods.take((start < end) | last)
