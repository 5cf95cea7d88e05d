"""A commodity's price, and the periods in which it is read, measured and paid."""

from datetime import date, timedelta
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import Adjustments, calendar, length
from frtb_spark.importers.fpml.dates import add_length, offset, read_dates
from frtb_spark.importers.fpml.markets.terms import (
    allow,
    check_lag,
    check_number,
    date_from,
    is_set,
    positive,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

ONE_DAY = timedelta(1)
_ORDINALS = (
    *("First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth", "Ninth", "Tenth"),
    *("Eleventh", "Twelfth", "Thirteenth", "Fourteenth"),
)
_NEARBY = {f"{ordinal}Nearby": number for number, ordinal in enumerate(_ORDINALS, 1)} | {"Spot": 1}
_CALENDARS = {"Calendar": "ALL-DAYS"} | dict.fromkeys(
    ("CommodityBusiness", "Business", "ExchangeBusiness", "ScheduledTradingDay"), "WEEKENDS"
)
_QUANTITY_FREQUENCIES = ("PerCalendarDay", "PerMonth", "PerCalculationPeriod", "Term")
_LONGEST_AVERAGE_DAYS = 700  # A longer one is more than one period of our swaps, even with a long stub.
_NEAREST_CONTRACT_DAYS = 35  # A contract stops trading up to about a month before its delivery month.


class Period(NamedTuple):
    """A calculation period, and the days whose prices it averages. All four days are included."""

    first: date
    last: date
    first_priced: date
    last_priced: date

    @property
    def whole_months(self) -> int | None:
        """Give its length in calendar months, or None if it has a part of one."""
        following = self.last + ONE_DAY
        months = 12 * (following.year - self.first.year) + following.month - self.first.month
        return months if self.first.day == following.day == 1 else None

    @property
    def anchors(self) -> dict[str, date]:
        """Give the day that each element means, where a date of this period is relative to it."""
        at_last_price = ("pricingDates", "europeanExercise", "americanExercise", "expirationDate")
        return dict.fromkeys(at_last_price, self.last_priced) | {"calculationPeriodsSchedule": self.last}


def nearby_number(commodity: Element) -> int:
    """Read which of the listed monthly contracts is meant. The nearest, or the spot price, is 1."""
    if nearby := commodity.find("deliveryNearby"):
        nearby.get("deliveryNearbyType").choice({"NearbyMonth": None})
        return nearby.get("deliveryNearbyMultiplier").choice({str(number): number for number in range(1, 61)})
    stated = commodity.find("deliveryDates")
    return stated.choice(_NEARBY) if stated else 1


def commodity_name(
    trade: FpmlTrade, commodity: Element, currency: str, periods: list[Period], may_defer: bool = False
) -> str:
    """Read a reference price, and state its series. Unless it `may_defer`, it is of the nearest contract."""
    ids = [each.text for each in commodity.find_all("instrumentId")] or commodity.refuse(
        "has no instrumentId"
    )
    allow(commodity, "currency", currency)
    check_number(commodity, "multiplier", 1, "the price itself")
    if nearby_number(commodity) > 1 and not may_defer:
        commodity.refuse("is a later contract than the nearest, which only a plain option may be on")
    if month := commodity.find("deliveryDateYearMonth"):
        delivery = month.as_day(f"{month.text[:7]}-01")
        for priced in (periods[0].last_priced, periods[-1].last_priced):
            if delivery < priced.replace(day=1) or (delivery - priced).days >= _NEAREST_CONTRACT_DAYS:
                month.refuse(f"is not the nearest contract on {priced}")
    if (roll := commodity.find("deliveryDateRollConvention")) and abs(offset(trade, roll).multiple) > 5:
        roll.refuse("is over five days")
    trade.translation.assume("The nearest contract's price on a day is the forward price for that day.")
    if specified := commodity.find("specifiedPrice"):
        specified.pass_over()
        trade.translation.assume(
            "A commodity has one price a day, whichever specifiedPrice its trade names, such as High or Low."
        )
    trade.translation.state("risk_factors", kind="commodity_price", name=ids[0], currency=currency)
    return ids[0]


def unit(element: Element) -> str:
    """Read a unit of quantity. MMBTU is the older code for the US one."""
    return {"MMBTU": "USMMBTU"}.get(element.text.upper(), element.text.upper())


def state_unit(trade: FpmlTrade, series: str, quantity_unit: str) -> None:
    """Say which unit a series is a price of. A trade on it in another unit is then refused."""
    trade.translation.state_trait(series, "unit", quantity_unit)
    trade.translation.assume(f"A commodity's series is the price of one {quantity_unit}, as in its trade.")


def check_unit(element: Element | None, quantity_unit: str) -> None:
    """Refuse an optional unit of a price unless it is that of the quantity."""
    if element and unit(element) != quantity_unit:
        element.refuse(f"is not the unit of the quantity, {quantity_unit}")


def read_rounding(trade: FpmlTrade) -> None:
    """Read the product's rounding of prices, which must be to a cent or finer."""
    if rounding := trade.product.find("rounding"):
        allow(rounding, "roundingDirection", "Nearest", "Up", "Down")
        if rounding.get("precision").integer < 2:
            rounding.refuse("is to fewer than two places")
        trade.translation.assume("A commodity's prices are not rounded.")


def pricing_calendar(trade: FpmlTrade, pricing: Element) -> str:
    """Read which days have a price, as one of our calendars."""
    name = pricing.get("dayType").choice(_CALENDARS)
    if name == "WEEKENDS":
        trade.translation.assume(
            "A commodity has a price on each weekday: its publisher's holidays are not known."
        )
    return name


def spans(schedule: Element, start: date, end: date) -> list[tuple[date, date]]:
    """Give the first and last day of each period."""
    count, kind = length(schedule)
    is_balance = is_set(schedule, "balanceOfFirstPeriod")
    if end < start:
        schedule.refuse("ends before it starts")
    if kind == "T":
        return [(start, end)]
    months = count * {"M": 1, "Y": 12}.get(kind, 0)
    if not 1 <= months <= 12 or (is_balance and 12 % months):
        schedule.refuse(f"of {count}{kind} is not supported")
    anchor = date(start.year, start.month - (start.month - 1) % months, 1) if is_balance else start
    firsts = [start]
    while (following := add_length(anchor, months * len(firsts), "M")) <= end:
        firsts.append(following)
    return list(zip(firsts, [*(first - ONE_DAY for first in firsts[1:]), end], strict=True))


def schedule_of(trade: FpmlTrade, holder: Element) -> Element:
    """Give the `calculationPeriodsSchedule` that `holder` has or points to."""
    reference = holder.find("calculationPeriodsScheduleReference")
    return trade.follow(reference) if reference else holder.get("calculationPeriodsSchedule")


def read_periods(trade: FpmlTrade, holder: Element, pricing: Element, start: date, end: date) -> list[Period]:
    """Read the periods of a leg or an option from `start` to `end`, with their days of `pricing`."""
    schedule = schedule_of(trade, holder)
    for name in ("calculationPeriodsScheduleReference", "calculationPeriodsReference"):
        if (reference := pricing.find(name)) and trade.follow(reference) is not schedule:
            reference.refuse("is not the leg's own schedule")
    days = Adjustments(calendar=pricing_calendar(trade, pricing))
    stated = pricing.find("dayCount")
    count = stated.choice({str(number): number for number in range(1, 21)}) if stated else 1
    periods = []
    for first, last in spans(schedule, start, end):
        opening, closing = (
            days.business_days_after(first - ONE_DAY, 1),
            days.business_days_after(last + ONE_DAY, -1),
        )
        priced = {
            "First": (opening, days.business_days_after(opening, count - 1)),
            "Last": (days.business_days_after(closing, 1 - count), closing),
        }
        if not stated:
            priced |= {"All": (opening, closing), "Penultimate": (days.business_days_after(closing, -1),) * 2}
        period = Period(first, last, *pricing.get("dayDistribution").choice(priced))
        if not first <= period.first_priced <= period.last_priced <= last:
            pricing.refuse(f"has too few days in the period to {last}")
        if (period.last_priced - period.first_priced).days > _LONGEST_AVERAGE_DAYS:
            pricing.refuse(f"averages over more than {_LONGEST_AVERAGE_DAYS} days")
        if period.first_priced <= trade.as_of < period.last_priced:
            pricing.refuse("has begun to average, and the file does not give the average so far")
        periods.append(period)
    return periods


def _multiples(frequency: Element, periods: list[Period]) -> list[int]:
    """Give the times that each period has the stated quantity."""
    name = frequency.choice({name: name for name in _QUANTITY_FREQUENCIES})
    if name == "Term" and len(periods) > 1:
        frequency.refuse("is Term, and does not say how much of the quantity each period has")
    if name == "PerCalendarDay":
        return [(period.last - period.first).days + 1 for period in periods]
    if name == "PerMonth":
        return [
            period.whole_months or frequency.refuse("is PerMonth, and a period has part of a month")
            for period in periods
        ]
    return [1] * len(periods)


def quantities(trade: FpmlTrade, holder: Element, periods: list[Period]) -> tuple[list[float], str]:
    """Read each period's quantity, and their unit."""
    if reference := holder.find("quantityReference"):
        stated = trade.follow(reference)
    else:
        stated = holder.get("notionalQuantity")
    size = positive(stated.get("quantity"))
    amounts = [size * multiple for multiple in _multiples(stated.get("quantityFrequency"), periods)]
    check_number(holder, "totalNotionalQuantity", sum(amounts), "the sum over its periods")
    return amounts, unit(stated.get("quantityUnit"))


def check_payments(trade: FpmlTrade, holder: Element, periods: list[Period]) -> None:
    """Refuse a leg or an option unless each period is paid soon after its last price."""
    if relative := holder.find("relativePaymentDates"):
        distance = offset(trade, relative.get("paymentDaysOffset"))
        if centres := calendar(trade, relative):
            distance = distance._replace(adjustments=Adjustments(distance.adjustments.rule, centres))
        for period in periods:
            anchors = dict.fromkeys(("LastPricingDate", "ValuationDate"), period.last_priced)
            anchors |= {
                "CalculationPeriodEndDate": period.last,
                "TerminationOrExpirationDate": periods[-1].last,
            }
            paid = distance.after(relative.get("payRelativeTo").choice(anchors)).adjusted
            check_lag(trade, relative, period.last_priced, paid)
    elif holder.has("paymentDates/adjustableDates"):
        listed = read_dates(trade, stated := holder.get("paymentDates"))
        if len(listed) != len(periods):
            stated.refuse("does not have one date for each period")
        for period, payment in zip(periods, listed, strict=True):
            check_lag(trade, stated, period.last_priced, payment.adjusted)
    elif is_set(holder, "masterAgreementPaymentDates"):
        trade.translation.assume("Payment dates that a master agreement sets are taken as each period's end.")
    else:
        for period in periods:
            stated = holder.get("paymentDates")
            check_lag(trade, stated, period.last_priced, date_from(trade, stated, period.anchors))
