"""Options to enter a swap."""

from dataclasses import replace
from datetime import date

from frtb_spark.importers.fpml.payments import add_payments, read_payment
from frtb_spark.importers.fpml.rates.coupons import fixed_amounts
from frtb_spark.importers.fpml.rates.exercise import Exercise, effective_dates, exercise_terms, read_exercise
from frtb_spark.importers.fpml.rates.streams import read_stream
from frtb_spark.importers.fpml.rates.termination import read_early_termination
from frtb_spark.importers.fpml.rates.underlying import Underlying
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_CASH_METHODS = dict.fromkeys(
    ("parYieldCurveUnadjustedMethod", "parYieldCurveAdjustedMethod"), "cash_par_yield"
)
_CASH_METHODS |= dict.fromkeys(
    (
        "cashPriceMethod",
        "cashPriceAlternateMethod",
        "collateralizedCashPriceMethod",
        "zeroCouponYieldAdjustedMethod",
        "midMarketValuation",
        "replacementValue",
    ),
    "cash",
)
_LARGEST_EXERCISE_FEE = 0.005  # of the notional


def _settlement(trade: FpmlTrade, swaption: Element) -> str:
    cash = swaption.find("cashSettlement")
    if cash is None:
        return "physical"
    trade.translation.assume("A swaption that settles in cash pays its mid-market value as of its exercise.")
    return next((ours for name, ours in _CASH_METHODS.items() if cash.has(name)), "cash")


def _fee_as_rate(trade: FpmlTrade, fee: Element, swap: Underlying, bought: int) -> float:
    """Give the yearly rate that is worth as much as the fee that the buyer pays on exercise."""
    if stated := fee.find("feeAmount"):
        share = stated.number / (swap.notional or fee.refuse("is on no notional"))
    else:
        share = fee.get("feeRate").number
    if abs(share) > _LARGEST_EXERCISE_FEE or not swap.fixed.is_level:
        fee.refuse("is over 0.5% of the notional, or is on a swap with steps")
    trade.translation.assume(
        "A fee on exercise, of 0.5% at most, is put into the strike, as an annuity at the fixed rate."
    )
    fixed, annuity, discount = swap.fixed, 0.0, 1.0
    ones = [1.0] * len(fixed.periods)
    for years in fixed_amounts(replace(fixed, values={"notional": ones, "coupon": ones})):
        discount /= 1 + fixed.values["coupon"][0] * years
        annuity += years * discount
    return -trade.sign(fee) * bought * share / annuity


def _european(trade: FpmlTrade, swap: Underlying, expiry: date, settlement: str) -> Booking | None:
    """Book an option on a whole swap, if that is plain enough for a closed form."""
    terms = swap.terms(trade)
    if not (swap.fixed.is_level and swap.floating.is_level) or {"gearing", "first_regular_date"} & set(terms):
        return None
    dates: Row = {"underlying_start": swap.fixed.bounds[0], "underlying_maturity": swap.fixed.bounds[-1]}
    return Booking(terms | dates | {"type": "swaption", "maturity": expiry, "settlement": settlement})


def _option(trade: FpmlTrade, swap: Underlying, exercise: Exercise, settlement: str) -> Booking:
    periods = swap.fixed.periods
    notices = effective_dates(trade, exercise, periods)
    # Nothing is gained by entering the same swap early, unless its value is paid at once.
    is_on_whole_swap = list(notices) == [periods[0].start]
    if settlement != "physical" and len(notices) < len(exercise.notices):
        exercise.source.refuse("settles in cash on several dates before the swap starts")
    booking = _european(trade, swap, notices[periods[0].start], settlement) if is_on_whole_swap else None
    if booking:
        return booking
    if settlement == "cash_par_yield":
        swap.source.refuse("settles at a par yield, and is not a European option on a level swap")
    right, listed = exercise_terms(trade, exercise, periods, swap.moves.adjustments)
    dates: Row = {"start_date": swap.fixed.bounds[0], "maturity": swap.fixed.bounds[-1]}
    return Booking(
        {"type": "bermudan_swaption"} | swap.terms(trade) | dates | right, steps=swap.steps(listed)
    )


def _option_types(swaption: Element, as_streams_say: str) -> list[str]:
    """Give `call` if the buyer would pay fixed, `put` if it would receive it, or both."""
    both = ["call", "put"]
    straddle = swaption.find("swaptionStraddle")
    types = both if straddle and straddle.boolean else [as_streams_say]
    if stated := swaption.find("optionType"):
        named = stated.choice({"Payer": ["call"], "Receiver": ["put"], "Straddle": both})
        if named != types and (straddle or named != both):
            stated.refuse("is not the side of the swap that the buyer has")
        return named
    return types


def translate_swaption(trade: FpmlTrade) -> None:
    """Book a swaption, or the payer and the receiver of a straddle."""
    swaption = trade.product
    holder = swaption.get("swap")
    streams = [read_stream(trade, source) for source in holder.find_all("swapStream")]
    swap, bought = Underlying.of(trade, swaption, streams), trade.sign(swaption, "buyer", "seller")
    read_early_termination(trade, holder)
    exercise, settlement = read_exercise(trade, swaption, streams), _settlement(trade, swaption)
    if {"lookback_days", "lockout_days"} & set(swap.floating.terms):
        trade.translation.assume("The overnight rate of a swaption's swap has no lookback or lockout.")
    sides = _option_types(swaption, "put" if swap.receives_fixed == bought else "call")
    if exercise.style != "european" and len(sides) > 1:
        swaption.refuse("is a straddle with several exercise dates")
    fee = exercise.source.find("exerciseFee") if exercise.style == "european" else None
    fee_rate = _fee_as_rate(trade, fee, swap, bought) if fee else 0.0
    for side in sides:
        struck = swap.shifted(fee_rate if side == "call" else -fee_rate)
        booking = _option(trade, struck, exercise, settlement)
        booking.terms |= {"notional": bought * swap.notional, "option_type": side}
        booking.terms["strike"] = struck.fixed.values["coupon"][0]
        booking.part = {"call": "payer", "put": "receiver"}[side] if len(sides) > 1 else ""
        trade.translation.bookings.append(booking)
    add_payments(trade, [read_payment(trade, premium) for premium in swaption.find_all("premium")])
