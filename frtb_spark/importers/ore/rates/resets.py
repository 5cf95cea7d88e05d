"""The notional of a cross-currency leg that is reset to the other leg's at each period's FX rate."""

from datetime import date

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import advanced, optional
from frtb_spark.importers.ore.legs import Leg
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.xml.element import Element


def _fixed_rate(trade: OreTrade, index: Element, foreign: str, own: str, day: date) -> float | None:
    """Give the leg's currency for one of the foreign currency, from a fixing that is quoted either way."""
    source = index.text[: -len("-CCY-CCY")]
    if index.text not in (f"{source}-{foreign}-{own}", f"{source}-{own}-{foreign}"):
        index.refuse(f"'{index.text}' is not between {foreign} and {own}")
    inverse = trade.reference.fixing(f"{source}-{own}-{foreign}", day)
    return trade.reference.fixing(f"{source}-{foreign}-{own}", day) or (1 / inverse if inverse else None)


def apply_reset(trade: OreTrade, leg: Leg, legs: dict[str, Leg]) -> None:
    """Name the leg that `leg` resets to, if it does, and give it the notionals that have been fixed."""
    reset = leg.element.find("Notionals/FXReset")
    if reset is None:
        return
    foreign, amount = reset.get("ForeignCurrency").text, reset.get("ForeignAmount").number
    targets = [
        name
        for name, other in legs.items()
        if other is not leg
        and other.terms["currency"] == foreign
        and set(other.series["notional"]) == {amount}
    ]
    if not targets or leg.varies("notional"):
        reset.refuse("needs a constant notional, and another leg whose notional is its ForeignAmount")
    if not leg.exchanges["final_exchange"]:
        reset.refuse("is not supported on a leg that does not exchange its notional")
    lag = optional(reset, "FixingDays", conventions.days, 2)
    calendar = optional(reset, "FixingCalendar", conventions.calendar, leg.schedule.calendar)
    trade.translation.assume(
        "A notional that is still to reset takes the forward FX rate of its period's start."
    )

    notionals, dates = leg.series["notional"], leg.schedule.dates
    for place, start in enumerate(dates[:-1]):
        day = advanced(start, -lag, calendar, "preceding")
        rate = _fixed_rate(trade, reset.get("FXIndex"), foreign, str(leg.terms["currency"]), day)
        if place == 0 or day > trade.as_of or leg.payments.day(dates[place + 1]) <= trade.as_of:
            continue
        if not rate:
            if day == trade.as_of < start:
                continue
            reset.refuse(
                f"needs the fixing of {reset.get('FXIndex').text} on {day}: give it in a reference file"
            )
        # Our own `notional` is the current period's, so the periods that have been paid take it too.
        first = 0 if leg.payments.day(start) <= trade.as_of else place
        notionals[first:] = [amount * rate] * (len(notionals) - first)
    leg.fixed_terms["resets_to_leg"] = targets[0]
    leg.exchanges["interim_exchange"] = True
