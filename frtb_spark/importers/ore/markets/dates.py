"""Payment lags, and schedules for the types of ours that cannot list their dates."""

from datetime import date, timedelta
from itertools import product

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import NO_HOLIDAYS, advanced, month_end, optional, shifted
from frtb_spark.importers.ore.leg_dates import coupon_period
from frtb_spark.importers.ore.schedule import Schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

LONGEST_LAG_DAYS = 14  # The interest on a payment for so long is a few thousandths of it at most.
SPOT_START = timedelta(7)  # The engine takes a swap that starts so soon as having started.


def paid_after(day: date, rules: Element, prefix: str = "Payment") -> date:
    """Give the day of a payment that follows `day` by the lag, calendar and convention of `rules`."""
    return advanced(
        day,
        optional(rules, f"{prefix}Lag", conventions.days, 0),
        optional(rules, f"{prefix}Calendar", conventions.calendar, NO_HOLIDAYS),
        optional(rules, f"{prefix}Convention", conventions.business_day, "unadjusted"),
    )


def settlement_date(settlement: Element, due: date) -> date:
    """Give the day of payment in a forward's `SettlementData`. A stated date overrides the rules."""
    by_rules = optional(settlement, "Rules", lambda rules: paid_after(due, rules), due)
    return optional(settlement, "Date", lambda stated: stated.day, by_rules)


def allow_short_lag(trade: OreTrade, source: Element, fixed: date, paid: date) -> None:
    """Take a payment as made on the day that its amount is fixed, if it follows soon enough."""
    if paid < fixed:
        source.refuse("gives a payment before its amount is fixed")
    if (paid - fixed).days > LONGEST_LAG_DAYS:
        source.refuse(f"gives a payment over {LONGEST_LAG_DAYS} days after its amount is fixed")
    if fixed <= trade.as_of < paid:
        source.refuse("gives a payment still to come, and the file lacks the price that has fixed it")
    if paid > fixed:
        trade.translation.assume("A payment up to two weeks after its amount is fixed is taken as made then.")


def rolling_terms(schedule: Schedule) -> Row | None:
    """Give the columns that roll just the schedule's unadjusted dates from its two ends, if any do."""
    period, (start, *inner, end) = coupon_period(schedule), schedule.unmoved
    span: Row = {"start_date": start, "maturity": end}
    if period.months > 12 or period.days > 366:
        return None
    for is_long, is_backward, to_month_end in product((False, True), (True, False), (False, True)):
        anchor, direction = (end, -1) if is_backward else (start, 1)
        if to_month_end and not (period.months and anchor == month_end(anchor)):
            continue
        rolled = [shifted(anchor, period, direction * step) for step in range(1, len(inner) + 3)]
        rolled = [month_end(day) if to_month_end else day for day in rolled]
        inside = [day for day in rolled if start < day < end]
        if is_long and not {start, end} & set(rolled):
            inside = inside[:-1]
        if sorted(inside) == inner:
            stub = f"{'long' if is_long else 'short'}_{'front' if is_backward else 'back'}"
            return span | {"frequency": conventions.label(period), "stub": stub, "end_of_month": to_month_end}
    return None
