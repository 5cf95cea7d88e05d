"""A leg's accrual and payment dates, in the plainest of our columns that give just those dates."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import median_low

from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import ICMA, adjusted, advanced, optional
from frtb_spark.importers.ore.schedule import Schedule
from frtb_spark.importers.translation import Row, Translation
from frtb_spark.importers.xml.element import Element

_MONTH_DAYS = 365.25 / 12


@dataclass(frozen=True)
class Payments:
    """How a leg's payments follow the ends of its periods."""

    calendar: str
    business_day: str
    lag: int  # in business days

    @classmethod
    def read(cls, leg: Element, usual_calendar: str) -> "Payments":
        """Read them from a `LegData` element."""
        return cls(
            optional(leg, "PaymentCalendar", conventions.calendar, usual_calendar),
            optional(leg, "PaymentConvention", conventions.business_day, "following"),
            optional(leg, "PaymentLag", conventions.days, 0),
        )

    def day(self, period_end: date) -> date:
        """Give the day on which a period is paid."""
        return advanced(period_end, self.lag, self.calendar, self.business_day)

    def unlagged(self, day: date) -> date:
        """Give the day on which a notional that is due on `day` is lent."""
        return adjusted(day, self.calendar, self.business_day)


def coupon_period(schedule: Schedule) -> Period:
    """Give the schedule's tenor, or else the usual length of its periods."""
    if schedule.tenor:
        return schedule.tenor
    days = median_low((end - start).days for start, end in pairwise(schedule.dates))
    months = round(days / _MONTH_DAYS)
    return Period(months, 0) if months else Period(0, days)


def date_terms(
    schedule: Schedule, payments: Payments, day_count: str, is_lent: bool, translation: Translation
) -> tuple[Row, list[date], bool]:
    """Give the columns, the bounds of the periods as they state them, and whether steps must list those.

    A leg has one calendar. It is the schedule's if that gives every day of payment, and else the payments'.
    A notional that `is_lent` at the start is one of those payments.
    """
    period = coupon_period(schedule)
    is_long = period.months > 12 or period.days > 366
    paid = [payments.day(end) for end in schedule.dates[1:]]
    own = Payments(schedule.calendar, schedule.business_day, payments.lag)
    moved = [adjusted(day, own.calendar, own.business_day) for day in schedule.unmoved]
    bounds, rolls, accrual = schedule.unmoved, own, "adjusted"
    lends_alike = not is_lent or own.unlagged(moved[0]) == payments.unlagged(schedule.dates[0])
    if moved != schedule.dates or [own.day(end) for end in moved[1:]] != paid or not lends_alike:
        rolls, accrual = payments, "unadjusted"
        if day_count != ICMA:
            bounds = schedule.dates
        elif [payments.day(end) for end in bounds[1:]] != paid:
            translation.assume(
                "An ACT/ACT-ICMA coupon is paid from its unadjusted date, a few days from ORE's."
            )
    rule = schedule.rule if bounds == schedule.unmoved and not is_long else None
    if day_count == ICMA and rule is None:
        translation.assume("ACT/ACT-ICMA on listed dates counts regular periods back from the last date.")
    terms: Row = {
        "start_date": bounds[0],
        "maturity": bounds[-1],
        "frequency": "12M" if is_long else conventions.label(period),
        "calendar": rolls.calendar,
        "business_day": rolls.business_day,
        "accrual_dates": accrual,
        "payment_lag": payments.lag or None,
    }
    return terms | (rule or {}), bounds, rule is None
