"""The dates on which a bond or a swap may still be called, put, cancelled or entered."""

from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Dates, Ints, is_filled, is_one_of, map_values, repeat_rows
from frtb_spark.conventions.day_count import actual_days, add_months
from frtb_spark.conventions.periods import period_of
from frtb_spark.instruments.flows.schedule import BusinessDays
from frtb_spark.instruments.flows.steps import STEPS, steps_of
from frtb_spark.instruments.trades import Trades

# An American right is valued on dates so many months after its first: a year of months, four years of
# quarters, and then half years.
_AMERICAN_MONTHS = np.concatenate([np.arange(12), np.arange(12, 60, 3), np.arange(60, 1213, 6)])
_AMERICAN_BOND_NOTICE_DAYS = 30
_MOST_DATES = 600  # monthly for fifty years
_DAYS_PER_TRADE = 1 << 32  # more than any two dates differ by


class Days(NamedTuple):
    """Some dates, each with the row of its trade."""

    row: Ints
    date: Dates

    @property
    def keys(self) -> Ints:
        """Numbers that sort by trade, and then by date."""
        return self.row * _DAYS_PER_TRADE + self.date.astype(np.int64)

    def take(self, selection: Ints | Bools) -> "Days":
        """Give the selected dates."""
        return Days(self.row[selection], self.date[selection])


def merged(*parts: Days) -> Days:
    """Give each of the dates once, in order of trade and then of date."""
    days = Days(np.concatenate([part.row for part in parts]), np.concatenate([part.date for part in parts]))
    return days.take(np.unique(days.keys, return_index=True)[1])


class Exercises(NamedTuple):
    """The rights that are still open, in order of trade and then of date."""

    effective: Days  # business days
    notice: Dates


def _listed(trades: Trades) -> Days:
    steps = steps_of(trades.table, "exercise_date")
    return Days(steps.row, steps.date).take(steps.value == 1)


def _check(trades: Trades, listed: Days, first: Dates, last: Dates) -> None:
    """Refuse the terms of exercise that are impossible, or that contradict each other."""
    table, start, maturity = trades.table, trades.date("start_date"), trades.date("maturity")
    count = np.bincount(listed.row, minlength=len(trades))
    is_european, is_american = (is_one_of(table["exercise_style"], name) for name in ("european", "american"))
    has_list = f"cannot go with exercise dates in {STEPS}"
    for mask, column, reason in (
        (np.isnat(first) & (count == 0), "first_exercise", f"is blank, and {STEPS} has no exercise date"),
        (first >= maturity, "first_exercise", "is not before maturity"),
        (first < start, "first_exercise", "is before start_date"),
        (last > maturity, "last_exercise", "is after maturity"),
        (last < first, "last_exercise", "is before the first"),
        (is_european & (last > first), "last_exercise", "is after the one date of a european right"),
        (is_american & (count > 0), "exercise_style", has_list),
        (is_european & (count > 1), "exercise_style", f"allows one exercise date, and {STEPS} has more"),
        (
            (is_european | is_american) & is_filled(table["exercise_frequency"]),
            "exercise_frequency",
            "is only for a bermudan right",
        ),
        *(
            (is_filled(table[name]) & (count > 0), name, has_list)
            for name in ("first_exercise", "last_exercise", "exercise_frequency")
        ),
    ):
        trades.refuse_where(mask, column, reason)
    prices = steps_of(table, "exercise_price")
    for days, is_wrong, reason in (
        (listed, listed.date > maturity[listed.row], "an exercise date after maturity"),
        (listed, listed.date < start[listed.row], "an exercise date before start_date"),
        (prices, prices.date > maturity[prices.row], "an exercise price from after maturity"),
    ):
        reasons = [f"has {reason} in {STEPS}: {day}" for day in days.date[is_wrong]]
        trades.refuse(days.row[is_wrong], "trade_id", reasons)


def _periodic(trades: Trades, first: Dates, last: Dates) -> Days:
    """Give the dates of the trades that have an `exercise_frequency`, and some beyond `last`."""
    frequency = trades.table["exercise_frequency"]
    months = map_values(lambda label: period_of(label).months if label else 0, frequency, dtype=np.int64)
    days = map_values(lambda label: period_of(label).days if label else 0, frequency, dtype=np.int64)
    has_dates = is_filled(frequency) & (first <= last)
    span = np.where(has_dates, actual_days(first, last), 0)
    row, step = repeat_rows(has_dates * (span // np.maximum(28 * months + days, 1) + 1).astype(np.int64))
    return Days(row, add_months(first[row], step * months[row]) + step * days[row])


def _american(trades: Trades, calendar: BusinessDays, earliest: Dates, last: Dates) -> list[Days]:
    """Give business days that stand for every day from `earliest`, and some beyond `last`."""
    is_open = is_one_of(trades.table["exercise_style"], "american") & (earliest <= last)
    months = np.where(is_open, actual_days(earliest, last), -1) / 28
    row, step = repeat_rows(np.searchsorted(_AMERICAN_MONTHS, months, side="right"))
    spaced = Days(row, add_months(earliest[row], _AMERICAN_MONTHS[step]))
    # A call is most likely on the day that its price steps down.
    prices = steps_of(trades.table, "exercise_price")
    steps = Days(prices.row, prices.date).take(is_open[prices.row] & (prices.date > earliest[prices.row]))
    days = merged(spaced, steps)
    return [
        Days(days.row, calendar.offset(days.row, days.date, 0, "following")),
        Days(trades.rows, last).take(is_open),
    ]


def open_exercises(trades: Trades, coupon_dates: Days, *, is_bond: bool) -> Exercises:
    """Give the exercises whose notice date is after the run date. `coupon_dates` are business days."""
    table, rows, calendar = trades.table, trades.rows, BusinessDays(trades.table)
    listed, first, last = _listed(trades), trades.date("first_exercise"), trades.date("last_exercise")
    _check(trades, listed, first, last)
    maturity = trades.date("maturity")
    last = np.where(np.isnat(last), maturity, last)
    first = np.where(np.isnat(first), maturity, first)
    is_american = is_one_of(table["exercise_style"], "american")
    usual_notice = _AMERICAN_BOND_NOTICE_DAYS * (is_american & is_bond)
    notice_days = np.where(is_filled(table["notice_days"]), trades.number("notice_days"), usual_notice)
    notice_days = notice_days.astype(np.int64)

    tomorrow = np.full(len(trades), trades.today + 1)
    soonest = tomorrow + notice_days if is_bond else calendar.offset(rows, tomorrow, notice_days, "following")
    on_coupons = is_one_of(table["exercise_style"], "bermudan") & ~is_filled(table["exercise_frequency"])
    is_later = coupon_dates.date > calendar.adjust(rows, first)[coupon_dates.row]
    days = merged(
        listed,
        Days(rows, first),
        coupon_dates.take(on_coupons[coupon_dates.row] & is_later),
        _periodic(trades, first, last),
        *_american(trades, calendar, np.maximum(first, soonest), last),
    )
    days = merged(Days(days.row, calendar.adjust(days.row, days.date)))
    final = np.minimum(calendar.adjust(rows, last), np.minimum(maturity, calendar.adjust(rows, maturity)) - 1)
    days = days.take((days.date > trades.today) & (days.date <= final[days.row]))

    lag = notice_days[days.row]
    notice = days.date - lag
    if not is_bond:
        notice = np.where(lag > 0, calendar.before(days.row, days.date, lag), days.date)
    is_open = notice > trades.today
    trades.warn_where(
        np.isin(rows, days.row[~is_open]) & ~is_american,
        "notice_days",
        "puts the notice of the next exercise date in the past, and none is taken to have been given",
    )
    trades.refuse_where(
        np.bincount(days.row, minlength=len(trades)) > _MOST_DATES,
        "trade_id",
        f"has more than {_MOST_DATES} exercise dates: enter it as american",
    )
    return Exercises(days.take(is_open), notice[is_open])
