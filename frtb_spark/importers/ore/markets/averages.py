"""Options on an average price, and variance swaps."""

from datetime import date, timedelta

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import adjusted, code, currency, flag, long_short, optional
from frtb_spark.importers.ore.leg_dates import coupon_period
from frtb_spark.importers.ore.markets.dates import allow_short_lag, paid_after, rolling_terms
from frtb_spark.importers.ore.markets.options import read_option
from frtb_spark.importers.ore.markets.terms import allow_only, number_or, positive
from frtb_spark.importers.ore.markets.underlyings import asset, fixed_pair, sole_underlying, strike
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_AVERAGES = {"Arithmetic": "arithmetic", "Geometric": "geometric"}
_IS_DAILY = {"PerCalculationPeriod": False, "PerCalendarDay": True}


def refuse_if_begun(trade: OreTrade, source: Element, first: date, last: date) -> None:
    """Refuse an average of which some prices have fixed, and some are still to come."""
    if first <= trade.as_of < last:
        source.refuse("has begun to average, and the file lacks the average so far")


def is_quantity_daily(holder: Element) -> bool:
    """Say whether a commodity's quantity is for each calendar day, or else for the whole period."""
    return code(holder, "CommodityQuantityFrequency", _IS_DAILY, False)


def commodity_pricing(trade: OreTrade, holder: Element, is_averaged: bool) -> Row:
    """Check which of a commodity's prices is read, and give the `calendar` of its dates."""
    allow_only(
        holder,
        CommodityPayRelativeTo=("CalculationPeriodEndDate",),
        FutureMonthOffset=0,
        DeliveryRollDays=0,
        IncludePeriodEnd=True,
    )
    if holder.get("PriceType").choice({"Spot": False, "FutureSettlement": True}):
        if not is_averaged:
            holder.get("PriceType").refuse("is a future's price on its own expiry, which is not supported")
        trade.translation.assume("An average of the nearest future is taken as that of each day's own price.")
    if is_averaged and not holder.has("PricingCalendar"):
        trade.translation.assume("An average with no PricingCalendar is over its currency's business days.")
    return {"calendar": optional(holder, "PricingCalendar", conventions.calendar, None)}


def _underlying(trade: OreTrade, holder: Element, asset_class: str) -> Row:
    paid_in = currency(holder.get("Currency"))
    if asset_class == "fx":
        return fixed_pair(holder, paid_in)
    return asset(trade, sole_underlying(holder), asset_class, paid_in)


def _observations(source: Element, schedule: Schedule) -> Row:
    """Give the columns that count back just the schedule's dates, or refuse it."""
    first, last, calendar = schedule.dates[0], schedule.dates[-1], schedule.calendar
    days = (first + timedelta(number) for number in range((last - first).days + 1))
    if [day for day in days if adjusted(day, calendar, "following") == day] == schedule.dates:
        daily: Row = {"averaging_frequency": "1D", "business_day": "unadjusted"}
        return daily | {"start_date": first, "maturity": last, "calendar": calendar}
    rolled, period = rolling_terms(schedule) or {}, coupon_period(schedule)
    opening = conventions.shifted(schedule.unmoved[-1], period, 1 - len(schedule.dates))
    opening = conventions.month_end(opening) if rolled.get("end_of_month") else opening
    moved = [adjusted(day, calendar, schedule.business_day) for day in schedule.unmoved]
    if rolled.get("stub") != "short_front" or opening != schedule.unmoved[0] or moved != schedule.dates:
        source.refuse("are neither every business day nor evenly spaced")
    terms = {name: rolled[name] for name in ("start_date", "maturity", "end_of_month")}
    rolls: Row = {"calendar": calendar, "business_day": schedule.business_day}
    return terms | rolls | {"averaging_frequency": rolled["frequency"]}


def asian_option(trade: OreTrade, name: str, asset_class: str) -> None:
    """Translate an option on an average price, against a fixed strike."""
    holder = trade.element.get(f"{name}Data")
    option = read_option(trade, holder)
    option.require_european()
    option.element.get("PayoffType").choice({"Asian": None})
    source = holder.get("ObservationDates")
    schedule = read_schedule(source)
    refuse_if_begun(trade, source, schedule.dates[0], schedule.dates[-1])
    paid = optional(holder, "Settlement", lambda found: found.day, option.expiry)
    allow_short_lag(trade, holder, schedule.dates[-1], paid)
    terms = _underlying(trade, holder, asset_class) | option.call_or_put() | _observations(source, schedule)
    amounts: Row = {
        "quantity": option.sign * positive(holder.get("Quantity")),
        "strike": strike(holder, str(terms["currency"])),
        "average_type": code(option.element, "PayoffType2", _AVERAGES, "arithmetic"),
    }
    option.book({"type": f"{asset_class}_average_option", **terms, **amounts})


def commodity_average_price_option(trade: OreTrade) -> None:
    """Translate an option on a commodity's average over every business day of one period."""
    holder = trade.element.get("CommodityAveragePriceOptionData")
    option = read_option(trade, holder)
    option.require_european()
    allow_only(holder, Gearing=1.0)
    start, end = holder.get("StartDate").day, holder.get("EndDate").day
    if option.expiry < end:
        option.element.refuse("is exercised before the average is known, which is not supported")
    refuse_if_begun(trade, holder, start, end)
    paid = optional(holder, "PaymentDate", lambda found: found.day, paid_after(end, holder))
    allow_short_lag(trade, holder, end, max(paid, option.expiry))
    terms = _underlying(trade, holder, "commodity") | commodity_pricing(trade, holder, is_averaged=True)
    days = (end - start).days + 1 if is_quantity_daily(holder) else 1
    own: Row = {
        "type": "commodity_average_option",
        "quantity": option.sign * positive(holder.get("Quantity")) * days,
        "strike": strike(holder, str(terms["currency"])) - number_or(holder, "Spread", 0.0),
        "start_date": start,
        "maturity": end,
        "averaging_frequency": "1D",
        "business_day": "unadjusted",
    }
    option.book(terms | option.call_or_put() | own)


def variance_swap(trade: OreTrade, name: str, asset_class: str) -> None:
    """Translate a swap of variance, which like ours has a vega notional and a volatility for its strike."""
    holder = trade.element.get(f"{name}Data")
    allow_only(holder, MomentType=("Variance",))
    start, end = holder.get("StartDate"), holder.get("EndDate")
    if start.day < trade.as_of < end.day:
        start.refuse("has passed, and the file lacks the volatility realised so far")
    # This only changes the returns that have been realised, of which there are none.
    flag(holder, "AddPastDividends")
    if asset_class == "commodity":
        trade.translation.assume(
            "A commodity's variance is that of its price for delivery at the swap's end."
        )
    terms: Row = {
        "type": f"{asset_class}_variance_swap",
        "notional": long_short(holder) * positive(holder.get("Notional")),
        "volatility_strike": positive(holder.get("Strike")),
        "start_date": start.day,
        "maturity": end.day,
        "calendar": optional(holder, "Calendar", conventions.calendar, None),
    }
    trade.translation.bookings.append(Booking(terms | _underlying(trade, holder, asset_class)))
