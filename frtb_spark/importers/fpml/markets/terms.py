"""What options and forwards on any asset share: checks of their terms, settlement lags and premiums."""

import math
from collections.abc import Collection, Mapping
from datetime import date

from frtb_spark.importers.fpml.conventions import Money, day
from frtb_spark.importers.fpml.dates import offset, read_date
from frtb_spark.importers.fpml.payments import add_payments, read_payment
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

OPTION_TYPES = {"Call": "call", "Put": "put"}
NEAR_DAYS = 7  # Two dates so close may stand for each other, with an assumption.
_LONGEST_LAG_DAYS = 15
_ROUNDING = 1e-4  # How far a figure may be from the one that it restates, as a share of it.


def book(trade: FpmlTrade, *parts: Row) -> None:
    """Book a trade as the sum of some rows, which are numbered if there are several."""
    for number, terms in enumerate(parts, 1):
        trade.translation.bookings.append(Booking(terms, part=str(number) if len(parts) > 1 else ""))


def trade_date(trade: FpmlTrade) -> date:
    """Read the day on which the trade was dealt."""
    return day(trade.element.get("tradeHeader/tradeDate"))


def bought(trade: FpmlTrade, holder: Element) -> int:
    """Give 1 if the bank is the buyer in `holder`, and -1 if it is the seller."""
    return trade.sign(holder, "buyer", "seller")


def positive(element: Element) -> float:
    """Read a number above zero."""
    return element.number if element.number > 0 else element.refuse(f"'{element.text}' is not above zero")


def positive_money(holder: Element) -> Money:
    """Read an amount whose sign comes from the parties."""
    return Money(holder.get("currency").text, positive(holder.get("amount")))


def allow(holder: Element, path: str, *codes: str) -> None:
    """Refuse an optional element unless it is one of the codes, none of which changes the booking."""
    if (element := holder.find(path)) and element.text.lower() not in map(str.lower, codes):
        element.refuse(f"'{element.text}' is not {' or '.join(codes)}")


def is_set(holder: Element, path: str) -> bool:
    """Read an optional true or false, which is false if absent."""
    element = holder.find(path)
    return element is not None and element.boolean


def check_number(holder: Element, path: str, expected: float, what: str) -> None:
    """Refuse an optional number that differs by more than rounding from `what`, which is `expected`."""
    if (element := holder.find(path)) and not math.isclose(element.number, expected, rel_tol=_ROUNDING):
        expected = float(f"{expected:.10g}")
        element.refuse(f"'{element.text}' is not {what}, which is {expected:.15g}")


def check_money(holder: Element | None, expected: Money, what: str) -> None:
    """Refuse an optional amount that differs from `what`."""
    if holder:
        allow(holder, "currency", expected.currency)
        check_number(holder, "amount", expected.amount, what)


def has_begun(trade: FpmlTrade, start: date, days_of_grace: int = 0) -> bool:
    """Say whether a right or a barrier holds from the run date, or from the day that it is dealt."""
    return (start - max(trade.as_of, trade_date(trade))).days <= days_of_grace


def american_style(trade: FpmlTrade, exercise: Element) -> str:
    """Give the style of an American exercise, whose `commencementDate` must have come."""
    commencement = exercise.get("commencementDate")
    start = read_date(trade, commencement).adjusted
    if not has_begun(trade, start, NEAR_DAYS):
        commencement.refuse("is over a week ahead, and an American option must be open to exercise")
    if not has_begun(trade, start):
        trade.translation.assume("An American option that opens within a week is taken as open.")
    return "american"


def check_lag(trade: FpmlTrade, element: Element, fixed: date, settled: date) -> None:
    """Take a settlement as made on the day that fixes it, or refuse it if it is far from then."""
    if not 0 <= (settled - fixed).days <= _LONGEST_LAG_DAYS:
        element.refuse(f"is {settled}, which is not within {_LONGEST_LAG_DAYS} days after {fixed}")
    if settled > fixed:
        trade.translation.assume(
            f"A settlement up to {_LONGEST_LAG_DAYS} days after its price is fixed is taken as made that day."
        )


def date_from(trade: FpmlTrade, element: Element, anchors: Mapping[str, date]) -> date:
    """Read a date that may be relative to an element that is no date. `anchors` has what each such means."""
    relative = element.find("relativeDate")
    if relative and (anchor := anchors.get(trade.follow(relative.get("dateRelativeTo")).name)):
        return offset(trade, relative).after(anchor).adjusted
    return read_date(trade, element).adjusted


def check_settlement(
    trade: FpmlTrade, element: Element | None, fixed: date, anchors: Collection[str] = ()
) -> None:
    """Check an optional date of settlement, which may be relative to `anchors` that mean the day `fixed`."""
    if element:
        check_lag(trade, element, fixed, date_from(trade, element, dict.fromkeys(anchors, fixed)))


def add_premiums(trade: FpmlTrade, name: str = "premium") -> None:
    """Add the product's payments of one name to its bookings."""
    premiums = trade.product.find_all(name)
    for premium in premiums:
        allow(premium, "premiumType", "Fixed", "PrePaid", "PostPaid")
    add_payments(trade, [read_payment(trade, premium) for premium in premiums])


def assume_no_hit(trade: FpmlTrade) -> None:
    """Say that the barriers of a trade that was dealt before the run date are taken as never hit."""
    if trade_date(trade) < trade.as_of:
        trade.translation.assume("No barrier has been hit. Set barrier_hit where one has.")
