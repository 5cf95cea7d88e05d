"""A fixed price against a commodity's floating price."""

from datetime import date, timedelta
from itertools import pairwise

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.amounts import by_period
from frtb_spark.importers.ore.conventions import currency, flag, optional
from frtb_spark.importers.ore.leg_dates import Payments
from frtb_spark.importers.ore.legs import leg_sign, read_exchanges
from frtb_spark.importers.ore.markets.averages import commodity_pricing, is_quantity_daily, refuse_if_begun
from frtb_spark.importers.ore.markets.dates import allow_short_lag, rolling_terms
from frtb_spark.importers.ore.markets.terms import allow_only, legs_of_types
from frtb_spark.importers.ore.markets.underlyings import asset
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_LONGEST_DAILY_OFFSET = 2  # the cash contract of a base metal, in business days


def _periods(schedule: Schedule) -> list[tuple[date, date]]:
    """Give each period's first and last day. Only the first period includes the date that opens it."""
    return [(start + timedelta(start != schedule.dates[0]), end) for start, end in pairwise(schedule.dates)]


def _read_schedule(trade: OreTrade, leg: Element) -> Schedule:
    """Read a leg's dates, and check that each payment soon follows its period."""
    schedule = read_schedule(leg.get("ScheduleData"))
    if len(schedule.dates) < 2:
        leg.get("ScheduleData").refuse("has no period")
    if any(read_exchanges(leg).values()):
        leg.refuse("exchanges its notional, which a commodity swap does not")
    optional(leg, "DayCounter", conventions.day_count, None)  # Nothing accrues.
    payments = Payments.read(leg, schedule.calendar)
    for end in schedule.dates[1:]:
        allow_short_lag(trade, leg, end, max(payments.day(end), end))
    return schedule


def _floating_price(trade: OreTrade, data: Element, schedule: Schedule) -> Row:
    is_averaged = flag(data, "IsAveraged")
    allow_only(
        data,
        PricingDateRule=("FutureExpiryDate", "None"),
        PricingLag=0,
        IsInArrears=True,
        ExcludePeriodStart=True,
        UseBusinessDays=True,
        UnrealisedQuantity=False,
    )
    if optional(data, "DailyExpiryOffset", conventions.days, 0) > _LONGEST_DAILY_OFFSET:
        data.get("DailyExpiryOffset").refuse(f"is over {_LONGEST_DAILY_OFFSET} days")
    if is_averaged:
        for first, last in _periods(schedule):
            refuse_if_begun(trade, data, first, last)
    averaging: Row = {"averaging_frequency": "1D" if is_averaged else None, "business_day": "unadjusted"}
    return commodity_pricing(trade, data, is_averaged) | averaging


def _amounts(floating: Element, fixed: Element, schedule: Schedule) -> list[tuple[float, float]]:
    """Give each period's units of the floating price, and the fixed price that nets the rest for one unit."""
    starts = schedule.dates[:-1]
    units = by_period(floating, "Quantities/Quantity", starts) or floating.refuse("has no Quantities")
    if is_quantity_daily(floating):
        units = [
            each * ((last - first).days + 1)
            for each, (first, last) in zip(units, _periods(schedule), strict=True)
        ]
    gearings = by_period(floating, "Gearings/Gearing", starts) or [1.0] * len(starts)
    spreads = by_period(floating, "Spreads/Spread", starts) or [0.0] * len(starts)
    fixed_units = by_period(fixed, "Quantities/Quantity", starts) or units
    prices = by_period(fixed, "Prices/Price", starts) or fixed.refuse("has no Prices")
    geared = [each * gearing for each, gearing in zip(units, gearings, strict=True)]
    if not all(geared):
        floating.refuse("has a period with no quantity")
    rows = zip(geared, fixed_units, prices, spreads, strict=True)
    return [(own, price * (theirs / own) - spread) for own, theirs, price, spread in rows]


def commodity_swap(trade: OreTrade) -> None:
    """Translate a swap as one booking, or as one for each period if they differ in more than their dates."""
    holder = trade.element.get("SwapData")
    fixed_leg, floating_leg = legs_of_types(holder, ("CommodityFixed",), ("CommodityFloating",))
    schedule = _read_schedule(trade, floating_leg)
    if _read_schedule(trade, fixed_leg).dates != schedule.dates:
        fixed_leg.refuse("has other periods than the floating leg")
    fixed, floating = fixed_leg.get("CommodityFixedLegData"), floating_leg.get("CommodityFloatingLegData")
    allow_only(fixed, CommodityPayRelativeTo=("CalculationPeriodEndDate",))
    terms = asset(trade, floating.get("Name"), "commodity", currency(floating_leg.get("Currency")))
    terms |= {"type": "commodity_swap", **_floating_price(trade, floating, schedule)}
    sign, amounts, rolled = (
        leg_sign(floating_leg),
        _amounts(floating, fixed, schedule),
        rolling_terms(schedule),
    )
    if rolled and schedule.dates == schedule.unmoved and len(set(amounts)) == 1:
        (units, price), *_ = amounts
        trade.translation.bookings.append(
            Booking(terms | rolled | {"quantity": sign * units, "strike": price})
        )
        return
    for (first, last), (units, price) in zip(_periods(schedule), amounts, strict=True):
        if (last - first).days > 366:
            floating_leg.refuse("has a period of over a year")
        period: Row = {"start_date": first, "maturity": last, "frequency": "12M", "stub": "long_front"}
        booking = Booking(terms | period | {"quantity": sign * units, "strike": price}, part=str(last))
        trade.translation.bookings.append(booking)
