"""FpML's adjustable and relative dates."""

from calendar import monthrange
from datetime import date, timedelta
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import Adjustments, adjustments, calendar, day, length
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

_HOLDERS_OF_ONE = ("adjustableDate", "relativeDate")
_HOLDERS_OF_MANY = ("adjustableDates", "relativeDates")
_MARKET_DAYS = ("ExchangeBusiness", "ScheduledTradingDay", "CommodityBusiness")
_IS_BUSINESS = dict.fromkeys(("Business", "CurrencyBusiness", *_MARKET_DAYS), True) | {"Calendar": False}
_LONGEST_CHAIN = 8
_LONGEST_OFFSET = {"D": 36_600, "W": 5_200, "M": 1_200, "Y": 100}


class AdjustableDate(NamedTuple):
    """A date before and after it is moved. `adjusted` is the file's own, where it states one."""

    unadjusted: date
    adjustments: Adjustments
    adjusted: date


class Offset(NamedTuple):
    """A signed distance from another date, and how the result is moved."""

    multiple: int
    unit: str  # D, W, M or Y
    is_business: bool
    adjustments: Adjustments

    def after(self, anchor: date) -> AdjustableDate:
        """Give the date at this distance from `anchor`."""
        if self.is_business:
            moved = self.adjustments.business_days_after(anchor, self.multiple)
        else:
            moved = add_length(anchor, self.multiple, self.unit)
        return AdjustableDate(moved, self.adjustments, self.adjustments.adjust(moved))


def add_length(start: date, count: int, unit: str, roll_day: int | None = None) -> date:
    """Add days, weeks, months or years. Months end on `roll_day`, or else on the day of `start`."""
    if unit in "DW":
        return start + timedelta(count * (7 if unit == "W" else 1))
    year, month = divmod(start.year * 12 + start.month - 1 + count * (12 if unit == "Y" else 1), 12)
    return date(year, month + 1, min(roll_day or start.day, monthrange(year, month + 1)[1]))


def offset(trade: FpmlTrade, holder: Element) -> Offset:
    """Read an offset, but not its `dateRelativeTo`. One with no rule of its own is not moved."""
    count, unit = length(holder)
    if abs(count) > _LONGEST_OFFSET.get(unit, -1):
        holder.refuse(f"of {count}{unit} is not supported")
    day_type = holder.find("dayType")
    is_business = day_type is not None and day_type.choice(_IS_BUSINESS) and unit == "D" and count != 0
    if day_type and is_business and day_type.text in _MARKET_DAYS:
        trade.translation.assume("A market's days are those of its stated centres, or else weekdays.")
    if holder.has("businessDayConvention"):
        return Offset(count, unit, is_business, adjustments(trade, holder))
    return Offset(count, unit, is_business, Adjustments(calendar=calendar(trade, holder)))


def _own_adjustments(trade: FpmlTrade, holder: Element) -> Adjustments:
    if reference := holder.find("dateAdjustmentsReference"):
        return adjustments(trade, trade.follow(reference))
    stated = holder.find("dateAdjustments")
    return adjustments(trade, stated) if stated else Adjustments()


def _relative_date(trade: FpmlTrade, element: Element, depth: int) -> AdjustableDate:
    if depth > _LONGEST_CHAIN:
        element.refuse("is relative to itself")
    anchor = read_date(trade, trade.follow(element.get("dateRelativeTo")), depth + 1)
    distance = offset(trade, element)
    found = distance.after(anchor.adjusted)
    if further := element.find("relativeDateAdjustments"):
        moves = adjustments(trade, further)
        found = AdjustableDate(found.adjusted, moves, moves.adjust(found.adjusted))
    return found


def read_date(trade: FpmlTrade, element: Element, depth: int = 0) -> AdjustableDate:
    """Read a plain, adjustable or relative date, or an element that holds one of them."""
    element.seen()
    if not element.children:
        return AdjustableDate(day(element), Adjustments(), day(element))
    for name in _HOLDERS_OF_ONE:
        if inner := element.find(name):
            return read_date(trade, inner, depth)
    stated = element.find("adjustedDate")
    if element.has("dateRelativeTo"):
        found = _relative_date(trade, element, depth)
    else:
        moves = _own_adjustments(trade, element)
        unadjusted = day(element.find("unadjustedDate") or stated or element.refuse("is not a date"))
        found = AdjustableDate(unadjusted, moves, moves.adjust(unadjusted))
    return found._replace(adjusted=day(stated)) if stated else found


def read_dates(trade: FpmlTrade, element: Element) -> list[AdjustableDate]:
    """Read a list of adjustable dates, or of dates relative to such a list, or a holder of either."""
    for name in _HOLDERS_OF_MANY:
        if inner := element.find(name):
            return read_dates(trade, inner)
    if element.has("dateRelativeTo"):
        anchors = trade.follow(element.get("dateRelativeTo"))
        if any(each.name == "dateRelativeTo" for each in anchors.descendants()):
            return [read_date(trade, element)]
        distance = offset(trade, element)
        return [distance.after(anchor.adjusted) for anchor in read_dates(trade, anchors)]
    unadjusted = [day(each) for each in element.find_all("unadjustedDate")]
    stated = [day(each) for each in element.find_all("adjustedDate")]
    if not (unadjusted or stated):
        return [read_date(trade, element)]
    if unadjusted and stated and len(unadjusted) != len(stated):
        element.refuse("does not have an adjustedDate for each unadjustedDate")
    moves = _own_adjustments(trade, element)
    pairs = zip(unadjusted or stated, stated or map(moves.adjust, unadjusted), strict=True)
    return [AdjustableDate(before, moves, after) for before, after in pairs]
