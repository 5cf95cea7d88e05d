"""Bonds, and bonds that may be called or put."""

from datetime import date

from frtb_spark.importers.ore.amounts import by_period
from frtb_spark.importers.ore.bond_data import Bond, bond_of, read_bond, reference_datum
from frtb_spark.importers.ore.schedule import read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_RIGHTS = {"CallData": "callable_bond", "PutData": "puttable_bond"}
_STYLES = {"American": "american", "Bermudan": "bermudan"}


def bond(trade: OreTrade) -> None:
    """Book a bond."""
    trade.translation.bookings.append(read_bond(trade, trade.element.get("BondData")).booking())


def callable_bond(trade: OreTrade) -> None:
    """Book a bond with calls or with puts, from the trade's own terms or else from reference data."""
    data = trade.element.get("CallableBondData")
    held = data.get("BondData")
    if held.has("LegData"):
        booking = _with_right(trade, bond_of(trade, held, held), data)
    else:
        with reference_datum(trade, "CallableBond", held.get("SecurityId")) as static:
            booking = _with_right(trade, bond_of(trade, held, static.get("BondData")), static)
    trade.translation.bookings.append(booking)


def _style(right: Element) -> str:
    """Give the one style of a right that pays a clean price and accrued interest."""
    styles = {each.choice(_STYLES) for each in right.find_all("Styles/Style")}
    if len(styles) != 1:
        right.refuse("must have one style for all its dates")
    for each in right.find_all("PriceTypes/PriceType"):
        each.choice({"Clean": True})
    for each in right.find_all("IncludeAccruals/IncludeAccrual"):
        if not each.boolean:
            each.refuse("is false, and a redemption with no accrued interest is not supported")
    return styles.pop()


def _with_right(trade: OreTrade, held: Bond, holder: Element) -> Booking:
    booking, rights = held.booking(), [right for name in _RIGHTS if (right := holder.find(name))]
    if not rights:
        return booking
    right = rights[0]
    if len(rights) > 1:
        rights[1].refuse("is not supported on a bond that may also be called")
    if booking.terms["type"] != "fixed_bond":
        right.refuse("is supported only on a bond with one fixed leg")
    days, style = read_schedule(right.get("ScheduleData")).dates, _style(right)
    prices = by_period(right, "Prices/Price", days) or right.refuse("has no Prices")
    booking.terms |= {
        "type": _RIGHTS[right.name],
        "exercise_style": style,
        "exercise_price": prices[0],
        "notice_days": 0,
    }
    steps: dict[date, Row] = {day: {"exercise_date": True} for day in days if style == "bermudan"}
    if style == "american":
        booking.terms |= {"first_exercise": days[0], "last_exercise": days[-1]}
    for day, before, price in zip(days[1:], prices, prices[1:], strict=False):
        if price != before:
            steps.setdefault(day, {})["exercise_price"] = price
    coupon_steps = {step["date"]: step for step in booking.steps}
    merged = coupon_steps | {day: coupon_steps.get(day, {"date": day}) | step for day, step in steps.items()}
    booking.steps = sorted(merged.values(), key=lambda step: str(step["date"]))
    trade.translation.assume("Early exercise is valued with our usual mean reversion.")
    return booking
