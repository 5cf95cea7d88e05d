"""Credit default swaps on names and indices, and options on them."""

from dataclasses import dataclass
from datetime import date, timedelta

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import adjusted, advanced, code, flag, optional, year_fraction
from frtb_spark.importers.ore.leg_dates import Payments
from frtb_spark.importers.ore.legs import leg_sign, read_exchanges
from frtb_spark.importers.ore.markets.credit_names import credit_index, single_name
from frtb_spark.importers.ore.markets.dates import SPOT_START, rolling_terms
from frtb_spark.importers.ore.markets.options import CALL_OR_PUT, Option, read_option
from frtb_spark.importers.ore.markets.terms import allow_only, number_or, one_value, positive
from frtb_spark.importers.ore.payments import Payment, add_payments
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_WITH_LAST_DAY = ("A360 (Incl Last)", "ACT/360 (Incl Last)", "Actual/360 (Incl Last)")
_USUAL_SETTLEMENT_DAYS = 3


@dataclass(frozen=True)
class _Swap:
    """A swap's premium leg and protection."""

    element: Element
    terms: Row  # its currency, dates and conventions
    notional: float  # positive where protection is sold
    coupon: float
    schedule: Schedule
    is_standard: bool  # It rolls on the 20th, and its first coupon is whole.
    protection_start: date


def _premium_dates(trade: OreTrade, leg: Element, schedule: Schedule) -> Row:
    terms = rolling_terms(schedule) or leg.get("ScheduleData").refuse("has irregular dates")
    payments = Payments.read(leg, schedule.calendar)
    if payments.lag:
        leg.get("PaymentLag").refuse("is not supported on a credit default swap")
    stated, accruing = schedule.unmoved[1:-1], schedule.dates[1:-1]
    moved = [adjusted(day, payments.calendar, payments.business_day) for day in stated]
    if accruing not in (moved, stated):
        leg.refuse("moves its accrual dates by one rule and its payments by another")
    if schedule.dates[-1] != schedule.unmoved[-1]:
        trade.translation.assume("A credit default swap ends on its unadjusted maturity.")
    accrual = "adjusted" if accruing == moved else "unadjusted"
    return terms | {
        "calendar": payments.calendar,
        "business_day": payments.business_day,
        "accrual_dates": accrual,
    }


def _read_swap(trade: OreTrade, holder: Element) -> _Swap:
    allow_only(holder, SettlesAccrual=True, ProtectionPaymentTime=("atDefault",))
    # The newer element overrides the older one.
    if not (flag(holder, "PaysAtDefaultTime", True) or holder.has("ProtectionPaymentTime")):
        holder.get("PaysAtDefaultTime").refuse("is false, and only a payment at default is supported")
    leg = holder.get("LegData")
    leg.get("LegType").choice({"Fixed": None})
    allow_only(leg, LastPeriodDayCounter=_WITH_LAST_DAY)
    if any(read_exchanges(leg).values()):
        leg.refuse("exchanges its notional, which a credit default swap does not")
    schedule = read_schedule(leg.get("ScheduleData"))
    if len(schedule.dates) < 2:
        leg.get("ScheduleData").refuse("has no period")
    terms = _premium_dates(trade, leg, schedule) | {
        "currency": conventions.currency(leg.get("Currency")),
        "day_count": conventions.day_count(leg.get("DayCounter")),
    }
    positive(leg.get("Notionals/Notional"))
    rule = leg.peek("ScheduleData/Rules/Rule")
    return _Swap(
        holder,
        terms,
        leg_sign(leg) * one_value(leg, "Notionals/Notional"),
        one_value(leg, "FixedLegData/Rates/Rate"),
        schedule,
        rule is not None and rule.text.upper().startswith("CDS"),
        optional(holder, "ProtectionStart", lambda found: found.day, schedule.dates[0]),
    )


def _start(trade: OreTrade, swap: _Swap) -> date:
    """Give our `start_date`, from which both the premium and the protection run."""
    first, protected = swap.schedule.unmoved[0], swap.protection_start
    if max(first, protected) <= trade.as_of + SPOT_START or abs(protected - first) <= SPOT_START:
        return first
    if protected < first or not (swap.is_standard and flag(swap.element, "RebatesAccrual", True)):
        swap.element.get("ProtectionStart").refuse("is over a week from the start of the premium")
    trade.translation.assume("A standard CDS that starts later pays a short first coupon, with no rebate.")
    return protected


def _opening_payments(trade: OreTrade, swap: _Swap, start: date) -> list[Payment]:
    """Give the upfront fee, less the accrued premium that the buyer of a standard contract gets back."""
    holder, dates = swap.element, swap.schedule.dates
    dealt = optional(holder, "TradeDate", lambda found: found.day, swap.protection_start)
    step_in = dealt + timedelta(1) if holder.has("TradeDate") else dealt
    lag = optional(holder, "CashSettlementDays", conventions.days, _USUAL_SETTLEMENT_DAYS)
    share = number_or(holder, "UpfrontFee", 0.0)
    stated = holder.get("UpfrontDate") if share else holder.find("UpfrontDate")
    paid = stated.day if stated else advanced(dealt, lag, swap.schedule.calendar)
    has_rebate = flag(holder, "RebatesAccrual", True) and swap.is_standard
    if has_rebate and start == swap.schedule.unmoved[0] and paid > trade.as_of:
        period_start = max((day for day in dates if day <= step_in), default=step_in)
        share -= swap.coupon * year_fraction(holder.get("LegData/DayCounter"), period_start, step_in)
    return [Payment(swap.notional * share, str(swap.terms["currency"]), paid)] if share else []


def _book_swap(trade: OreTrade, holder: Element, name: Row) -> None:
    swap = _read_swap(trade, holder)
    start = _start(trade, swap)
    amounts: Row = {"notional": swap.notional, "coupon": swap.coupon, "start_date": start}
    trade.translation.bookings.append(Booking(name | swap.terms | amounts))
    add_payments(trade.translation, _opening_payments(trade, swap, start))


def credit_default_swap(trade: OreTrade) -> None:
    """Translate a swap on one name. The payer of its premium leg buys protection."""
    holder = trade.element.get("CreditDefaultSwapData")
    _book_swap(trade, holder, {"type": "cds", **single_name(trade, holder)})


def index_credit_default_swap(trade: OreTrade) -> None:
    """Translate a swap on an index or on a basket."""
    holder = trade.element.get("IndexCreditDefaultSwapData")
    _book_swap(trade, holder, {"type": "cds_index", **credit_index(trade, holder)})


def _read_option(trade: OreTrade, holder: Element, swap: _Swap) -> tuple[Option, Row]:
    """Give an option on a swap that starts at its expiry. The swap's side is that of the option's holder."""
    option = read_option(trade, holder)
    option.require_european()
    allow_only(option.element, OptionType=tuple(CALL_OR_PUT))
    allow_only(swap.element, UpfrontFee=0.0, RebatesAccrual=True)
    first = swap.schedule.dates[0]
    latest = max(first, swap.protection_start)
    if latest > option.expiry + SPOT_START or (first < option.expiry - SPOT_START and not swap.is_standard):
        swap.element.refuse("does not start within a week of the option's expiry")
    # These only date the upfront fee, of which there is none.
    for name in ("UpfrontDate", "TradeDate"):
        optional(swap.element, name, lambda found: found.day, None)
    optional(swap.element, "CashSettlementDays", conventions.days, None)
    if swap.terms["stub"] != "short_front" and first != option.expiry:
        trade.translation.assume("The swap of a credit option rolls from the option's expiry.")
    trade.translation.assume("The swap of a credit option pays its premium from the option's expiry.")
    return option, swap.terms | {
        "notional": option.sign * abs(swap.notional),
        "option_type": "call" if swap.notional < 0 else "put",
        "start_date": None,
        "maturity": option.expiry,
        "underlying_maturity": swap.terms["maturity"],
    }


def _strike_spread(holder: Element, coupon: float) -> float:
    """Give the strike as a spread. A price of par is the running coupon."""
    if code(holder, "StrikeType", {"Spread": False, "Price": True}, False):
        if number_or(holder, "Strike", 1.0) != 1.0:
            holder.get("Strike").refuse("is a price, and only a strike that is a spread is supported")
        return coupon
    return number_or(holder, "Strike", coupon)


def credit_default_swap_option(trade: OreTrade) -> None:
    """Translate an option on one name's swap, which a default knocks out unless it says otherwise."""
    holder = trade.element.get("CreditDefaultSwapOptionData")
    swap = _read_swap(trade, holder.get("CreditDefaultSwapData"))
    option, terms = _read_option(trade, holder, swap)
    if _strike_spread(holder, swap.coupon) != swap.coupon:
        holder.get("Strike").refuse("is not the swap's premium, which an option on one name needs")
    is_protected = not flag(holder, "KnockOut", True) and terms["option_type"] == "call"
    own: Row = {"type": "cds_option", "strike": swap.coupon, "front_end_protection": is_protected}
    option.book(own | terms | single_name(trade, swap.element))


def index_credit_default_swap_option(trade: OreTrade) -> None:
    """Translate an option on an index swap, whose exercise settles the defaults before it."""
    holder = trade.element.get("IndexCreditDefaultSwapOptionData")
    allow_only(holder, KnockOut=False)
    swap = _read_swap(trade, holder.get("IndexCreditDefaultSwapData"))
    option, terms = _read_option(trade, holder, swap)
    for name in ("TradeDate", "FrontEndProtectionStartDate"):
        if (stated := holder.find(name)) and stated.day > trade.as_of:
            stated.refuse("is after the date of the import")
    own: Row = {
        "type": "cds_index_option",
        "strike": _strike_spread(holder, swap.coupon),
        "coupon": swap.coupon,
    }
    option.book(own | terms | credit_index(trade, swap.element))


def synthetic_tranche(trade: OreTrade) -> None:
    """Refuse a tranche, and say what it lacks."""
    trade.element.get("CdoData").refuse("lacks the base correlations that a synthetic_tranche needs")
