"""FX spots, forwards, non-deliverable forwards and swaps."""

from datetime import date
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import day
from frtb_spark.importers.fpml.dates import read_date
from frtb_spark.importers.fpml.markets.terms import book, check_number, positive
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_METALS = ("XAU", "XAG", "XPT", "XPD")
_IS_FIRST_THE_UNIT = {"Currency2PerCurrency1": True, "Currency1PerCurrency2": False}


class Pair(NamedTuple):
    """How a rate is quoted: units of `currency` for one `underlying`. The fields are our columns."""

    underlying: str
    currency: str

    @property
    def inverse(self) -> "Pair":
        """Give the other way to quote it."""
        return Pair(self.currency, self.underlying)


def currency_pair(holder: Element, underlying: str, currency: str) -> Pair:
    """Give a pair of two different currencies."""
    if underlying == currency:
        holder.refuse(f"has {currency} on both sides")
    if underlying in _METALS or currency in _METALS:
        holder.refuse("is on a precious metal, which is a commodity and no currency")
    return Pair(underlying, currency)


def quoted_pair(holder: Element, like: Pair | None = None) -> Pair:
    """Read the `quotedCurrencyPair` in `holder`. With `like`, it must be of the same two currencies."""
    quote = holder.get("quotedCurrencyPair")
    pair = currency_pair(quote, quote.get("currency1").text, quote.get("currency2").text)
    if like and set(pair) != set(like):
        quote.refuse(f"is not of the trade's currencies, {' and '.join(like)}")
    return pair if quote.get("quoteBasis").choice(_IS_FIRST_THE_UNIT) else pair.inverse


def cash_settlement(trade: FpmlTrade, settlement: Element, pair: Pair) -> tuple[Pair, date]:
    """Give the pair as quoted in the currency that is settled, and the day on which its rate is fixed."""
    settled = settlement.get("settlementCurrency").choice(
        {pair.currency: pair, pair.underlying: pair.inverse}
    )
    fixing = settlement.find("fixing") or settlement.get("rateSourceFixing")
    if fixing.has("quotedCurrencyPair"):
        quoted_pair(fixing, like=pair)
    return settled, read_date(trade, fixing.get("fixingDate")).adjusted


def _received_amounts(trade: FpmlTrade, leg: Element, pair: Pair) -> dict[str, float]:
    """Give what the bank receives of each currency, of which one is negative."""
    received = {}
    for name in ("exchangedCurrency1", "exchangedCurrency2"):
        payment = leg.get(name)
        currency = payment.get("paymentAmount/currency").choice({code: code for code in pair})
        received[currency] = trade.sign(payment) * positive(payment.get("paymentAmount/amount"))
    if len(received) == 1 or received[pair.currency] * received[pair.underlying] > 0:
        leg.refuse("does not exchange one currency for the other")
    return received


def _exchange(trade: FpmlTrade, leg: Element) -> Row:
    """Read one exchange. Its amounts are what is paid, so they give the strike, and its rate is a check."""
    rate = leg.get("exchangeRate")
    pair = quoted_pair(rate)
    received = _received_amounts(trade, leg, pair)
    check_number(rate, "rate", -received[pair.currency] / received[pair.underlying], "that of the amounts")
    value_date = day(leg.find("currency1ValueDate") or leg.get("valueDate"))
    if (other := leg.find("currency2ValueDate")) and day(other) != value_date:
        other.refuse("differs from currency1ValueDate")
    terms: Row = {"type": "fx_forward", "maturity": value_date}
    if settlement := leg.find("nonDeliverableSettlement"):
        pair, fixing_date = cash_settlement(trade, settlement, pair)
        if fixing_date < trade.as_of < value_date:
            settlement.refuse("has fixed, and the file does not give the rate")
        terms |= {"type": "ndf", "fixing_date": fixing_date}
    quantity = received[pair.underlying]
    return terms | pair._asdict() | {"quantity": quantity, "strike": -received[pair.currency] / quantity}


def fx_single_leg(trade: FpmlTrade) -> None:
    """Book a spot or a forward."""
    book(trade, _exchange(trade, trade.product))


def fx_swap(trade: FpmlTrade) -> None:
    """Book a swap, or its two exchanges where their amounts or their settlement differ."""
    near, far = (_exchange(trade, trade.product.get(name)) for name in ("nearLeg", "farLeg"))
    if str(far["maturity"]) <= str(near["maturity"]):
        trade.product.get("farLeg").refuse("does not settle after nearLeg")
    is_plain = near["type"] == far["type"] == "fx_forward"
    is_same_pair = all(near[column] == far[column] for column in Pair._fields)
    if (
        is_plain
        and is_same_pair
        and isinstance(far["quantity"], float)
        and near["quantity"] == -far["quantity"]
    ):
        book(trade, far | {"type": "fx_swap", "start_date": near["maturity"], "start_price": near["strike"]})
    else:
        book(trade, near, far)
