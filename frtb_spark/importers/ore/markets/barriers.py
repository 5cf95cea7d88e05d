"""Digital, touch and barrier options on currencies and shares."""

from frtb_spark.importers.ore.conventions import currency, flag
from frtb_spark.importers.ore.markets.options import CALL_OR_PUT, Option, read_option
from frtb_spark.importers.ore.markets.terms import allow_only, number_or, positive
from frtb_spark.importers.ore.markets.underlyings import asset, exchange, sole_underlying, units_at_strike
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_LOWER, _UPPER = "lower_barrier", "upper_barrier"
# Each type's columns for its levels, and whether a hit knocks it in.
_BARRIERS: dict[str, tuple[tuple[str, ...], bool]] = {
    "DownAndIn": ((_LOWER,), True),
    "DownAndOut": ((_LOWER,), False),
    "UpAndIn": ((_UPPER,), True),
    "UpAndOut": ((_UPPER,), False),
    "KnockIn": ((_LOWER, _UPPER), True),
    "KnockOut": ((_LOWER, _UPPER), False),
}


def _levels(barrier: Element) -> tuple[dict[str, float], bool]:
    """Give a barrier's levels by our columns, and whether a hit knocks the option in."""
    columns, knocks_in = barrier.get("Type").choice(_BARRIERS)
    levels = [positive(level) for level in barrier.find_all("Levels/Level")]
    if len(levels) != len(columns):
        barrier.refuse(f"has {len(levels)} levels, and its Type needs {len(columns)}")
    return dict(zip(columns, levels, strict=True)), knocks_in


def _has_been_hit(trade: OreTrade, holder: Element, barrier: Element, knocks_in: bool) -> bool:
    """Say whether a continuous barrier has been hit. ORE would look that up in prices since `StartDate`."""
    allow_only(barrier, Style=("American",))
    start = holder.find("StartDate")
    has_history = start is not None and start.day < trade.as_of
    if stated := barrier.find("OverrideTriggered"):
        return stated.boolean
    if start and has_history and knocks_in:
        start.refuse("has passed, and the file lacks whether the barrier was hit: give OverrideTriggered")
    if has_history:
        trade.translation.assume("A knock-out or no-touch option that is still in the book has not been hit.")
    elif start and start.day > trade.as_of:
        trade.translation.assume("A barrier with a StartDate still to come applies from today, as in ORE.")
    return False


def _rebate(barrier: Element, holder: Element, paid_in: str) -> Row:
    """Give the rebate for one unit. ORE states it for the whole trade, and only on currencies."""
    amount = number_or(barrier, "Rebate", 0.0)
    stated, timing = barrier.find("RebateCurrency"), barrier.find("RebatePayTime")
    is_foreign = stated is not None and currency(stated) != paid_in
    paid_at = timing.choice({"atHit": "hit", "atExpiry": "expiry"}) if timing else "expiry"
    if not amount:
        return {}
    if is_foreign or not holder.has("BoughtAmount"):
        barrier.get("Rebate").refuse("is supported only on an FX barrier option, in its sold currency")
    return {
        "rebate": amount / holder.get("BoughtAmount").number,
        "paid_at": "hit" if paid_at == "hit" else None,
    }


def _european_option(trade: OreTrade, holder: Element, asset_class: str) -> tuple[Option, Row]:
    """Give the option that a barrier knocks in or out."""
    option = read_option(trade, holder)
    option.require_european()
    if asset_class == "fx":
        amounts = exchange(holder, option.sign)
    else:
        amounts = units_at_strike(trade, holder, asset_class, option.sign)
    return option, {"type": f"{asset_class}_barrier_option", **amounts, **option.call_or_put()}


def barrier_option(trade: OreTrade, name: str, asset_class: str, at_expiry: bool = False) -> None:
    """Translate an option with one barrier or two, which apply always or else only at its expiry."""
    holder = trade.element.get(f"{name}Data")
    option, terms = _european_option(trade, holder, asset_class)
    barrier = holder.get("BarrierData")
    levels, knocks_in = _levels(barrier)
    terms |= {**levels, "barrier_type": "knock_in" if knocks_in else "knock_out"}
    if at_expiry:
        allow_only(barrier, Style=("European",))
        terms["barrier_monitoring"] = "expiry"
    else:
        terms["barrier_hit"] = _has_been_hit(trade, holder, barrier, knocks_in)
    option.book(terms | _rebate(barrier, holder, str(terms["currency"])))


def fx_knock_in_knock_out(trade: OreTrade) -> None:
    """Translate it as the knock-out, less the option that either barrier knocks out."""
    holder = trade.element.get("FxKIKOBarrierOptionData")
    option, terms = _european_option(trade, holder, "fx")
    barriers = holder.find_all("Barriers/BarrierData")
    levels, is_hit = {}, {}
    for barrier in barriers:
        allow_only(barrier, Rebate=0.0)
        found, knocks_in = _levels(barrier)
        levels[knocks_in], is_hit[knocks_in] = found, _has_been_hit(trade, holder, barrier, knocks_in)
    if len(barriers) != len(levels) or [len(found) for found in levels.values()] != [1, 1]:
        holder.get("Barriers").refuse("does not have one level that knocks in and one that knocks out")
    if levels[True].keys() == levels[False].keys():
        holder.get("Barriers").refuse("has both levels on one side of the price, which is not supported")
    terms |= {"barrier_type": "knock_out", **levels[False], "barrier_hit": is_hit[False]}
    if any(is_hit.values()):
        option.book(terms)
        return
    option.book(terms, part="knock-out")
    never_in: Row = {**terms, **levels[True], "quantity": -option.sign * holder.get("BoughtAmount").number}
    trade.translation.bookings.append(Booking(never_in, part="never-in"))
    trade.translation.assume("A knock-in knock-out option is two barrier options, each with residual risk.")


def _fixed_payment(option: Option, holder: Element, asset_class: str) -> Row:
    """Give the underlying of a digital or a touch option, and what it pays."""
    amount = option.sign * positive(holder.get("PayoffAmount"))
    if asset_class == "equity":
        paid_in = currency(holder.get("PayoffCurrency"))
        return asset(option.trade, sole_underlying(holder), "equity", paid_in) | {
            "quantity": amount,
            "payout": 1.0,
        }
    foreign, domestic = (currency(holder.get(f"{side}Currency")) for side in ("Foreign", "Domestic"))
    terms: Row = {"underlying": foreign, "currency": domestic, "quantity": amount}
    stated = holder.find("PayoffCurrency")
    if stated is None or currency(stated) == domestic:
        return terms | {"payout": 1.0}
    if currency(stated) != foreign:
        stated.refuse("is neither the foreign nor the domestic currency")
    return terms | {"paid_in": "underlying"}


def digital_option(trade: OreTrade, name: str, asset_class: str) -> None:
    """Translate a fixed payment if the price ends beyond the strike. A share's is paid for each unit."""
    holder = trade.element.get(f"{name}Data")
    option = read_option(trade, holder)
    option.require_european()
    terms = _fixed_payment(option, holder, asset_class) | option.call_or_put()
    if asset_class == "equity":
        units = option.sign * positive(holder.get("Quantity"))
        terms |= {"quantity": units, "payout": holder.get("PayoffAmount").number}
    option.book({"type": f"{asset_class}_digital_option", **terms, "strike": holder.get("Strike").number})


def touch_option(trade: OreTrade, name: str, asset_class: str) -> None:
    """Translate a fixed payment if a barrier is hit, or if none is. The barrier's type says which."""
    holder = trade.element.get(f"{name}Data")
    option = read_option(trade, holder)
    allow_only(option.element, Style=("European", "American"), OptionType=tuple(CALL_OR_PUT))
    barrier = holder.get("BarrierData")
    allow_only(barrier, Rebate=0.0)
    levels, knocks_in = _levels(barrier)
    is_paid_at_hit = not flag(option.element, "PayOffAtExpiry", True) and knocks_in
    terms: Row = {
        "type": f"{asset_class}_touch_option",
        "maturity": option.expiry,
        "barrier_type": "one_touch" if knocks_in else "no_touch",
        "barrier_hit": _has_been_hit(trade, holder, barrier, knocks_in),
        "paid_at": "hit" if is_paid_at_hit else None,
    }
    option.book({**terms, **levels, **_fixed_payment(option, holder, asset_class)})
