"""Forwards on currencies, shares and commodities, FX swaps, and holdings."""

from datetime import date, timedelta

from frtb_spark.importers.ore.conventions import adjusted, code, currency, flag, long_short
from frtb_spark.importers.ore.markets.dates import allow_short_lag, settlement_date
from frtb_spark.importers.ore.markets.terms import number_or, positive
from frtb_spark.importers.ore.markets.underlyings import asset, exchange, inverted, on_metal, units_at_strike
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_POSITIONS = {"Long": 1, "L": 1, "Short": -1, "S": -1}


def _is_cash_settled(holder: Element) -> bool:
    return code(holder, "Settlement", {"Cash": True, "Physical": False}, False)


def _commodity_delivery(day: date) -> Row:
    """Give a commodity forward as a swap of one period, since a `commodity_future` is not discounted."""
    period: Row = {"start_date": day - timedelta(1), "maturity": day, "frequency": "1M"}
    return {"type": "commodity_swap", **period, "business_day": "unadjusted"}


def fx_forward(trade: OreTrade) -> None:
    """Translate a forward. It is non-deliverable if it settles in cash after its rate is fixed."""
    holder = trade.element.get("FxForwardData")
    terms, value_date, is_cash = exchange(holder), holder.get("ValueDate").day, _is_cash_settled(holder)
    if metal := on_metal(trade, terms):
        trade.translation.bookings.append(Booking(metal | _commodity_delivery(value_date)))
        return
    # Nothing is paid at a weekend.
    terms |= {"type": "fx_forward", "maturity": adjusted(value_date, "WEEKENDS", "following")}
    if settlement := holder.find("SettlementData"):
        terms["maturity"] = paid = settlement_date(settlement, value_date)
        has_date = settlement.has("Date") or settlement.has("Rules/PaymentLag")
        if is_cash and settlement.has("FXIndex") and not has_date:
            trade.translation.assume("A cash-settled FX forward with no stated lag pays on its fixing date.")
        stated = settlement.find("Currency")
        if stated and currency(stated) != terms["currency"] and is_cash:
            if currency(stated) != terms["underlying"]:
                stated.refuse("is neither the bought nor the sold currency")
            terms = inverted(terms)
        if is_cash and value_date < trade.as_of < paid:
            settlement.refuse("gives a payment still to come, and the file lacks the rate that has fixed it")
        if is_cash and paid != value_date:
            terms |= {"type": "ndf", "fixing_date": value_date}
    trade.translation.bookings.append(Booking(terms))


def fx_swap(trade: OreTrade) -> None:
    """Translate an exchange and its reversal. If neither amount comes back unchanged, it is two forwards."""
    holder = trade.element.get("FxSwapData")
    if _is_cash_settled(holder):
        trade.translation.assume("A cash-settled FX swap is taken as delivered, which is worth the same.")
    near = exchange(holder, prefix="Near")
    near_date, far_date = holder.get("NearDate").day, holder.get("FarDate").day
    bought_back, sold_back = (positive(holder.get(f"Far{side}Amount")) for side in ("Bought", "Sold"))
    far = near | {"quantity": -sold_back, "strike": bought_back / sold_back}
    if sold_back != holder.get("NearBoughtAmount").number:
        if bought_back != holder.get("NearSoldAmount").number:
            trade.translation.bookings += [
                Booking({"type": "fx_forward", **near, "maturity": near_date}, part="near"),
                Booking({"type": "fx_forward", **far, "maturity": far_date}, part="far"),
            ]
            return
        near, far = inverted(near), inverted(far) | {"quantity": bought_back}
    dates: Row = {"start_date": near_date, "maturity": far_date}
    trade.translation.bookings.append(
        Booking({"type": "fx_swap", **far, **dates, "start_price": near["strike"]})
    )


def equity_forward(trade: OreTrade) -> None:
    """Translate a forward on a share or an index."""
    holder = trade.element.get("EquityForwardData")
    terms = units_at_strike(trade, holder, "equity", long_short(holder))
    maturity = holder.get("Maturity").day
    if settlement := holder.find("SettlementData"):
        allow_short_lag(trade, settlement, maturity, settlement_date(settlement, maturity))
    trade.translation.bookings.append(Booking({"type": "equity_forward", **terms, "maturity": maturity}))


def commodity_forward(trade: OreTrade) -> None:
    """Translate a forward on the spot price, or on the future that ends with it."""
    holder = trade.element.get("CommodityForwardData")
    terms = units_at_strike(trade, holder, "commodity", holder.get("Position").choice(_POSITIONS))
    maturity = holder.get("Maturity").day
    delivery = holder.find("FutureExpiryDate") if flag(holder, "IsFuturePrice", True) else None
    if delivery and delivery.day != maturity:
        delivery.refuse("is not the forward's Maturity, and a forward on a later future is not supported")
    if not flag(holder, "PhysicallySettled", True) and (paid := holder.find("PaymentDate")):
        allow_short_lag(trade, paid, maturity, paid.day)
    trade.translation.bookings.append(Booking(terms | _commodity_delivery(maturity)))


def cash_position(trade: OreTrade) -> None:
    """Translate a balance in a currency."""
    holder = trade.element.get("CashPositionData")
    balance: Row = {"currency": currency(holder.get("Currency")), "notional": holder.get("Amount").number}
    trade.translation.bookings.append(Booking({"type": "fx_cash", **balance}))


def equity_position(trade: OreTrade) -> None:
    """Translate a holding of one share or of several, each with its weight."""
    holder = trade.element.get("EquityPositionData")
    shares = holder.find_all("Underlying") or holder.refuse("has no Underlying")
    for number, share in enumerate(shares, start=1):
        priced_in = share.find("Currency") or share.refuse("has no Currency, and nothing else gives one")
        units = holder.get("Quantity").number * number_or(share, "Weight", 1.0)
        terms: Row = {
            "type": "equity",
            "quantity": units,
            **asset(trade, share, "equity", currency(priced_in)),
        }
        trade.translation.bookings.append(Booking(terms, part=str(number) if len(shares) > 1 else ""))
