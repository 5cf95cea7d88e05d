"""The `OptionData` of an option with one expiry, and plain options on currencies, shares and commodities."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.importers.ore.conventions import flag, long_short
from frtb_spark.importers.ore.markets.dates import allow_short_lag, paid_after
from frtb_spark.importers.ore.markets.terms import allow_only
from frtb_spark.importers.ore.markets.underlyings import exchange, on_metal, units_at_strike
from frtb_spark.importers.ore.payments import add_payments, read_premiums
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

CALL_OR_PUT = {"Call": "call", "Put": "put"}
_STYLES = {"European": "european", "American": "american"}
_DAYS_IN_A_YEAR = 366


@dataclass(frozen=True)
class Option:
    """What every option says. `sign` is 1 where the bank holds it."""

    trade: OreTrade
    element: Element
    sign: int
    expiry: date

    def call_or_put(self) -> Row:
        """Give the terms of a call or a put."""
        return {"maturity": self.expiry, "option_type": self.element.get("OptionType").choice(CALL_OR_PUT)}

    def require_european(self) -> None:
        """Refuse early exercise. Without it, to pay at exercise is to pay at expiry."""
        allow_only(self.element, Style=("European",))
        flag(self.element, "PayOffAtExpiry", True)

    def book(self, terms: Row, part: str = "") -> None:
        """Book the option with its premiums."""
        self.trade.translation.bookings.append(Booking(terms, part=part))
        add_payments(self.trade.translation, read_premiums(self.element, self.sign))


def read_option(trade: OreTrade, holder: Element) -> Option:
    """Read an option's side, expiry and settlement. Cash and delivery are worth the same at the expiry."""
    element = holder.get("OptionData")
    allow_only(element, Settlement=("Cash", "Physical"))
    expiry = element.get("ExerciseDates/ExerciseDate").day
    # An option in the money is exercised, whether or not that is automatic.
    flag(element, "AutomaticExercise", False)
    if payment := element.find("PaymentData"):
        if rules := payment.find("Rules"):
            allow_only(rules, RelativeTo=("Expiry", "Exercise"))
            paid = paid_after(expiry, rules, prefix="")
        else:
            paid = payment.get("Dates/Date").day
        allow_short_lag(trade, payment, expiry, paid)
    return Option(trade, element, long_short(element), expiry)


def _exercise_style(option: Option) -> str:
    """Give the style. ORE's American option waits for the expiry to pay, unless it says otherwise."""
    style = found.choice(_STYLES) if (found := option.element.find("Style")) else "european"
    if flag(option.element, "PayOffAtExpiry", True) and style == "american":
        stated = option.element.peek("PayOffAtExpiry")
        if stated and (option.expiry - option.trade.as_of).days > _DAYS_IN_A_YEAR:
            stated.refuse("may put off the payment of an American option for over a year")
        option.trade.translation.assume("An American option is taken to pay on exercise, and not at expiry.")
    return style


def _book_plain(option: Option, kind: str, terms: Row) -> None:
    option.book({"type": kind, **option.call_or_put(), **terms, "exercise_style": _exercise_style(option)})


def _on_future(expiry: date, stated: Element | None) -> Row:
    """Give the terms of an option on a future. Its premium is paid, and not margined."""
    return {"underlying_maturity": stated.day if stated else expiry, "margined": False}


def fx_option(trade: OreTrade) -> None:
    """Translate a call or a put on the bought currency. A precious metal is a commodity."""
    holder = trade.element.get("FxOptionData")
    option = read_option(trade, holder)
    terms = exchange(holder, option.sign)
    if not (metal := on_metal(trade, terms)):
        _book_plain(option, "fx_option", terms)
    elif metal["underlying"] == terms["underlying"]:
        _book_plain(option, "commodity_option", metal)
    else:
        # The right to buy a currency with a metal is the right to sell the metal.
        opposite = "put" if option.call_or_put()["option_type"] == "call" else "call"
        ounces = option.sign * holder.get("SoldAmount").number
        _book_plain(option, "commodity_option", metal | {"quantity": ounces, "option_type": opposite})


def equity_option(trade: OreTrade) -> None:
    """Translate an option on a share or an index."""
    holder = trade.element.get("EquityOptionData")
    option = read_option(trade, holder)
    _book_plain(option, "equity_option", units_at_strike(trade, holder, "equity", option.sign))


def equity_future_option(trade: OreTrade) -> None:
    """Translate an option on the future of a share or an index."""
    holder = trade.element.get("EquityFutureOptionData")
    option = read_option(trade, holder)
    future = _on_future(option.expiry, holder.find("FutureExpiryDate"))
    _book_plain(
        option, "equity_future_option", units_at_strike(trade, holder, "equity", option.sign) | future
    )


def commodity_option(trade: OreTrade) -> None:
    """Translate an option on the spot price or on a future, which unless it is dated ends with the option."""
    holder = trade.element.get("CommodityOptionData")
    option = read_option(trade, holder)
    terms = units_at_strike(trade, holder, "commodity", option.sign)
    if flag(holder, "IsFuturePrice", True) and (delivery := holder.find("FutureExpiryDate")):
        _book_plain(option, "commodity_future_option", terms | _on_future(option.expiry, delivery))
    else:
        _book_plain(option, "commodity_option", terms)
