"""FX options: plain, barrier, digital and touch."""

from datetime import date
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import day
from frtb_spark.importers.fpml.markets.fx import Pair, cash_settlement, currency_pair, quoted_pair
from frtb_spark.importers.fpml.markets.fx_averages import average_terms
from frtb_spark.importers.fpml.markets.terms import (
    add_premiums,
    allow,
    american_style,
    assume_no_hit,
    book,
    bought,
    check_number,
    check_settlement,
    has_begun,
    positive,
    positive_money,
)
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_OPTION_TYPES = {"PutCurrencyPerCallCurrency": "call", "CallCurrencyPerPutCurrency": "put"}
_IS_UPPER = dict.fromkeys(("Up", "Above", "AtOrAbove"), True) | dict.fromkeys(
    ("Down", "Below", "AtOrBelow"), False
)
_KNOCKS = {
    "Knockin": "knock_in",
    "ReverseKnockin": "knock_in",
    "Knockout": "knock_out",
    "ReverseKnockout": "knock_out",
}
_TOUCHES = {"Touch": "one_touch", "Notouch": "no_touch"}


class _Level(NamedTuple):
    """A rate that triggers something, from below if it `is_upper`."""

    rate: float
    is_upper: bool


def _level(trigger: Element, pair: Pair) -> _Level:
    """Read a trigger, as quoted in `pair`. In the inverse quote an upper level is a lower one."""
    rate = positive(trigger.get("triggerRate"))
    if direction := trigger.find("direction") or trigger.find("triggerCondition"):
        is_upper = direction.choice(_IS_UPPER)
    else:
        is_upper = rate > positive(trigger.find("spotRate") or trigger.refuse("has no direction"))
    return _Level(rate, is_upper) if quoted_pair(trigger, pair) == pair else _Level(1 / rate, not is_upper)


def _monitoring(trade: FpmlTrade, barrier: Element, expiry: date) -> str:
    """Read when a barrier is watched, which must be from now until the expiry, or only then."""
    start = barrier.find("observationStartDate")
    for end in (barrier.find("observationEndDate"), point := barrier.find("observationPoint/date")):
        if end and day(end) != expiry:
            end.refuse("is not the expiry, and a barrier for part of the life is not supported")
    if point or (start and day(start) == expiry):
        return "expiry"
    if start and not has_begun(trade, day(start)):
        start.refuse("is still to come, and a barrier for part of the life is not supported")
    assume_no_hit(trade)
    return "continuous"


def _barriers(trade: FpmlTrade, barriers: list[Element], kinds: list[str], pair: Pair, expiry: date) -> Row:
    """Read one barrier, or one on each side. `kinds` has each one's `barrier_type`."""
    terms: Row = {}
    for barrier, kind in zip(barriers, kinds, strict=True):
        level = _level(barrier, pair)
        column = "upper_barrier" if level.is_upper else "lower_barrier"
        shared: Row = {"barrier_type": kind, "barrier_monitoring": _monitoring(trade, barrier, expiry)}
        if column in terms:
            barrier.refuse("is a second one on the same side of the rate, which is not supported")
        if terms and not shared.items() <= terms.items():
            barrier.refuse(
                "is not of the same kind as the one before it: two must have the same effect, such as "
                "knocking out, and be watched on the same days"
            )
        terms |= shared | {column: level.rate}
    return terms


def _exercise(trade: FpmlTrade) -> tuple[date, str]:
    """Read the expiry and the style of exercise."""
    american = trade.product.find("americanExercise")
    exercise = american or trade.product.get("europeanExercise")
    expiry = day(exercise.get("expiryDate"))
    check_settlement(trade, exercise.find("latestValueDate" if american else "valueDate"), expiry)
    return expiry, american_style(trade, american) if american else "european"


def fx_option(trade: FpmlTrade) -> None:
    """Book an option on the currency for one unit of which the strike is quoted."""
    option = trade.product
    put, call = (positive_money(option.get(f"{side}CurrencyAmount")) for side in ("put", "call"))
    option_type = option.get("strike/strikeQuoteBasis").choice(_OPTION_TYPES)
    asset, price = (call, put) if option_type == "call" else (put, call)
    pair, strike = currency_pair(option, asset.currency, price.currency), price.amount / asset.amount
    check_number(option, "strike/rate", strike, "that of the amounts")
    expiry, style = _exercise(trade)
    # A payoff that is turned into either currency at the rate of the day keeps its value.
    if (settlement := option.find("cashSettlement")) and cash_settlement(trade, settlement, pair)[
        1
    ] != expiry:
        settlement.refuse("does not fix on the expiry")
    terms: Row = {"type": "fx_option", "maturity": expiry, "strike": strike, "option_type": option_type}
    terms |= pair._asdict() | {"quantity": bought(trade, option) * asset.amount}
    if (features := option.find("features")) and style == "american":
        features.refuse("are not supported on an American option")
    if barriers := option.find_all("features/barrier"):
        kinds = [barrier.get("barrierType").choice(_KNOCKS) for barrier in barriers]
        terms |= {"type": "fx_barrier_option"} | _barriers(trade, barriers, kinds, pair, expiry)
    elif asian := option.find("features/asian"):
        # Payment in the other currency would be at the average rate, which we do not model.
        allow(option, "cashSettlement/settlementCurrency", pair.currency)
        terms |= average_terms(trade, asian, expiry, option.get("strike/strikeQuoteBasis").text)
    else:
        terms["exercise_style"] = style
    book(trade, terms)
    add_premiums(trade)


def _digitals(triggers: list[Element], pair: Pair, quantity: float) -> list[Row]:
    """Give a digital, or for a range one that is bought at its foot and one that is sold at its top."""
    levels = sorted(_level(trigger, pair) for trigger in triggers)
    is_range = [level.is_upper for level in levels] == [True, False]
    if len(levels) > 1 and not is_range:
        triggers[-1].refuse("does not make a range with the one before it")
    option_type = "call" if levels[0].is_upper else "put"
    return [
        {"type": "fx_digital_option", "strike": level.rate, "option_type": option_type, "quantity": units}
        for level, units in zip(levels, (quantity, -quantity), strict=False)
    ]


def fx_digital_option(trade: FpmlTrade) -> None:
    """Book a fixed payout on the rate at expiry, or on a touch before it."""
    option = trade.product
    expiry, style = _exercise(trade)
    name = "touch" if style == "american" else "trigger"
    pair, triggers = quoted_pair(option.get(name)), option.find_all(name)
    payout = option.get("payout")
    quantity = bought(trade, option) * positive(payout.get("amount"))
    paid_as: dict[str, Row] = {
        pair.currency: {"paid_in": "cash", "payout": 1.0},
        pair.underlying: {"paid_in": "underlying"},
    }
    terms: Row = pair._asdict() | {"maturity": expiry} | payout.get("currency").choice(paid_as)
    if style == "american":
        kinds = [touch.get("touchCondition").choice(_TOUCHES) for touch in triggers]
        terms |= {"type": "fx_touch_option", "quantity": quantity}
        if kinds[0] == "one_touch":
            terms["paid_at"] = payout.get("payoutStyle").choice({"Immediate": "hit", "Deferred": "expiry"})
        book(trade, terms | _barriers(trade, triggers, kinds, pair, expiry))
    else:
        book(trade, *(terms | digital for digital in _digitals(triggers, pair, quantity)))
    # Any payout but that of a one-touch is known only at the expiry, so both styles are the same.
    allow(payout, "payoutStyle", "Immediate", "Deferred")
    add_premiums(trade)
