"""Swaps of the total return on a share or a bond, and contracts for difference."""

from math import isclose

from frtb_spark.importers.ore import conventions, coupons
from frtb_spark.importers.ore.conventions import adjusted, code, currency, flag, optional
from frtb_spark.importers.ore.leg_dates import Payments, coupon_period
from frtb_spark.importers.ore.legs import CouponReader, Leg, leg_sign, read_exchanges, read_leg
from frtb_spark.importers.ore.markets.bond_contracts import plain_bond
from frtb_spark.importers.ore.markets.dates import SPOT_START, allow_short_lag, paid_after
from frtb_spark.importers.ore.markets.terms import allow_only, legs_of_types, one_value, positive
from frtb_spark.importers.ore.markets.underlyings import asset, size_in, sole_underlying
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element
from frtb_spark.instruments.declaration import FLOATING_LEG_CONVENTIONS

_FUNDING: dict[str, CouponReader] = {"Fixed": coupons.fixed, "Floating": coupons.floating}
_FUNDING_COLUMNS = {
    *FLOATING_LEG_CONVENTIONS,
    *("currency", "notional", "start_date", "maturity", "frequency", "day_count", "coupon"),
}
_OTHER_LEG_COLUMNS = ("coupon", "margin", "frequency", "day_count", "fixing_type", "projection_curve")
_NOTIONAL_TOLERANCE = 1e-6  # A stated notional is the initial value, rounded.


def _return_schedule(trade: OreTrade, holder: Element) -> Schedule:
    """Read the dates of a return whose running period must be its first, since later prices are not given."""
    source = holder.get("ScheduleData")
    schedule = read_schedule(source)
    dates = schedule.dates
    if len(dates) < 2:
        source.refuse("has no period")
    if dates[0] > trade.as_of + SPOT_START:
        source.refuse("starts over a week ahead, and a total return swap must have started")
    if dates[1] <= trade.as_of < dates[-1]:
        source.refuse("has reset its price, and the file lacks the new one")
    if dates[0] < trade.as_of:
        trade.translation.assume("Income that a total return swap has earned and not yet paid is not valued.")
    return schedule


def _read_return(trade: OreTrade, holder: Element) -> Schedule:
    """Read the dates of a `ReturnData` or a `TotalReturnData`."""
    schedule = _return_schedule(trade, holder)
    if optional(holder, "ObservationLag", conventions.days, 0):
        holder.get("ObservationLag").refuse("is not supported")
    for end in schedule.dates[1:]:
        allow_short_lag(
            trade, holder, paid_after(end, holder, "Observation"), max(paid_after(end, holder), end)
        )
    return schedule


def _funding(trade: OreTrade, element: Element, value: float, schedule: Schedule) -> Leg:
    """Read the interest on an asset's initial `value`, which is negative where the bank pays its return."""
    flag(element, "Indexings/FromAssetLeg")
    leg = read_leg(trade, element, abs(value), _FUNDING)
    leg.refuse_exchanges()
    if leg.steps() or leg.terms.keys() - _FUNDING_COLUMNS:
        element.refuse("has steps, irregular dates or terms beyond a rate and a margin")
    if leg.sign * value > 0:
        element.refuse("goes the same way as the return")
    # With no reset, the interest may be paid on any days between the return's two.
    own = leg.schedule.dates if len(schedule.dates) > 2 else [leg.schedule.dates[0], leg.schedule.dates[-1]]
    rolls = leg.schedule.calendar, leg.schedule.business_day
    if [adjusted(day, *rolls) for day in own] != [adjusted(day, *rolls) for day in schedule.dates]:
        element.refuse("has other dates than the return")
    return leg


def _funding_terms(leg: Leg, value: float) -> Row:
    """Give the funding's columns. A fixed rate on another notional is restated on the initial value."""
    terms = leg.terms
    is_indexed = flag(leg.element, "Indexings/FromAssetLeg")
    ratio = 1.0 if is_indexed else leg.series["notional"][0] / abs(value)
    del terms["notional"]
    if leg.leg_type == "fixed":
        return terms | {"coupon": leg.series["coupon"][0] * ratio}
    if not isclose(ratio, 1.0, rel_tol=_NOTIONAL_TOLERANCE):
        leg.element.refuse("floats on another notional than the asset's initial value")
    return terms


def _initial_price(holder: Element, paid_in: str) -> float:
    price = holder.find("InitialPrice") or holder.refuse("has no InitialPrice, and the file has no prices")
    return positive(price) * size_in(holder.find("InitialPriceCurrency"), paid_in)


def _book_share_swap(trade: OreTrade, terms: Row, schedule: Schedule, held_constant: str) -> None:
    resets: Row = {"type": "index_total_return_swap", "held_constant": held_constant}
    trade.translation.bookings.append(
        Booking(terms | (resets if len(schedule.dates) > 2 else {"type": "equity_swap"}))
    )


def equity_swap(trade: OreTrade) -> None:
    """Translate a share's total return, with its whole dividends, against interest."""
    holder = trade.element.find("EquitySwapData") or trade.element.get("SwapData")
    leg, funding_leg = legs_of_types(holder, ("Equity",), tuple(_FUNDING))
    data, paid_in = leg.get("EquityLegData"), currency(leg.get("Currency"))
    data.get("ReturnType").choice({"Total": None})
    allow_only(data, DividendFactor=1.0, FixingDays=0)
    size_in(data.find("FXTerms/EquityCurrency"), paid_in)
    if any(read_exchanges(leg).values()):
        leg.refuse("exchanges its notional, which an equity swap does not")
    optional(leg, "DayCounter", conventions.day_count, None)  # A return does not accrue.
    schedule, price = _return_schedule(trade, leg), _initial_price(data, paid_in)
    payments = Payments.read(leg, schedule.calendar)
    for end in schedule.dates[1:]:
        allow_short_lag(trade, leg, end, max(payments.day(end), end))
    stated = data.find("Quantity")
    units = leg_sign(leg) * (positive(stated) if stated else one_value(leg, "Notionals/Notional") / price)
    funding = _funding(trade, funding_leg, units * price, schedule)
    keeps_units = flag(data, "NotionalReset", True)
    if len(schedule.dates) > 2 and keeps_units and not flag(funding_leg, "Indexings/FromAssetLeg"):
        funding_leg.refuse("keeps its notional, while that of the equity leg resets")
    terms = asset(trade, sole_underlying(data), "equity", paid_in) | _funding_terms(funding, units * price)
    _book_share_swap(
        trade, terms | {"quantity": units, "strike": price}, schedule, "units" if keeps_units else "notional"
    )


def _one_share(holder: Element) -> Element:
    """Give the `EquityPositionData` of a swap whose only underlying is one share or index."""
    underlying = holder.get("UnderlyingData")
    if [part.has("EquityPositionData") for part in underlying.children] != [True]:
        underlying.refuse("is not a position in one share or index, which alone is supported")
    (part,) = underlying.children
    part.attribute("id")
    part.get(f"{part.name}Type").choice({"EquityPosition": None})
    return part.get("EquityPositionData")


def total_return_swap(trade: OreTrade, name: str) -> None:
    """Translate the return on a number of shares. With no funding, it is a swap that pays no interest."""
    holder = trade.element.get(f"{name}Data")
    shares, returns = _one_share(holder), holder.get("ReturnData")
    paid_in, schedule = currency(returns.get("Currency")), _read_return(trade, returns)
    units, price = leg_sign(returns) * shares.get("Quantity").number, _initial_price(returns, paid_in)
    _allow_income_at_period_ends(trade, returns, "PayUnderlyingCashFlowsImmediately")
    terms = asset(trade, sole_underlying(shares), "equity", paid_in) | {"quantity": units, "strike": price}
    if not units:
        shares.refuse("has no shares")
    if funding_leg := holder.find("FundingData/LegData"):
        usual = funding_leg.has("Notionals/Notional")
        is_fixed = code(holder, "FundingData/NotionalType", {"Fixed": True, "PeriodReset": False}, usual)
        if is_fixed != usual or (is_fixed and len(schedule.dates) > 2):
            funding_leg.refuse("has a notional that does not follow that of the shares")
        if currency(funding_leg.get("Currency")) != paid_in:
            funding_leg.refuse("is in another currency than the return")
        terms |= _funding_terms(_funding(trade, funding_leg, units * price, schedule), units * price)
    elif len(schedule.dates) > 2:
        returns.refuse("resets with no funding leg, which is not supported")
    else:
        terms |= {
            "start_date": schedule.dates[0],
            "maturity": schedule.dates[1],
            "business_day": "unadjusted",
        }
        terms |= {"coupon": 0.0, "frequency": "12M", "day_count": "ACT/360"}
    _book_share_swap(trade, terms, schedule, "units")


def _allow_income_at_period_ends(trade: OreTrade, returns: Element, path: str) -> None:
    if not flag(returns, path):
        trade.translation.assume(
            "A total return swap passes on income when it is paid, not at a period's end."
        )


def _check_bond_funding_dates(trade: OreTrade, leg: Leg, schedule: Schedule, calendar: str) -> None:
    """Compare the funding's dates with ours, which roll back from the end on the bond's calendar."""
    (start, end), period = schedule.dates, coupon_period(leg.schedule)
    rolled = [conventions.shifted(end, period, -step) for step in range(len(leg.schedule.dates))]
    ours = sorted({start, *(day for day in rolled if day > start)})
    if [adjusted(day, calendar, "modified_following") for day in ours] == leg.schedule.dates:
        return
    # A floating rate would be fixed on other days, but fixed interest would only be paid on them.
    if leg.leg_type != "fixed":
        leg.element.refuse("does not roll back from its end, modified following, on the bond's calendar")
    trade.translation.assume(
        "The fixed funding of a bond's total return is paid on dates rolled from its end."
    )


def bond_total_return_swap(trade: OreTrade) -> None:
    """Translate a bond's return over one period. Its `InitialPrice` is in per cent."""
    holder = trade.element.get("BondTRSData")
    bond, returns = plain_bond(trade, holder), holder.get("TotalReturnData")
    schedule, paid_in = _read_return(trade, returns), str(bond.terms["currency"])
    if len(schedule.dates) > 2:
        returns.refuse("resets its price, which is not supported on a bond")
    (start, end), face = schedule.dates, leg_sign(returns) * bond.face
    returns.get("PriceType").choice({"Dirty": None})
    price, element = _initial_price(returns, paid_in) / 100, holder.get("FundingData/LegData")
    if currency(element.get("Currency")) != paid_in:
        element.refuse("is in another currency than the bond")
    _allow_income_at_period_ends(trade, returns, "PayBondCashFlowsImmediately")
    value = face * price
    leg = _funding(trade, element, value, schedule)
    funding = _funding_terms(leg, value)
    _check_bond_funding_dates(trade, leg, schedule, str(bond.terms["calendar"]))
    other = {f"other_{name}": funding.get(name) for name in _OTHER_LEG_COLUMNS}
    own: Row = {
        "notional": face,
        "start_date": start,
        "maturity": end,
        "strike": price - bond.accrued(start),
        "fixing_lag": funding.get("fixing_lag"),
    }
    trade.translation.bookings.append(
        Booking({"type": "bond_total_return_swap", **own, **bond.terms, **other})
    )
