"""Caps, floors and collars, on interest rates, swap rates and inflation."""

from dataclasses import replace

from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.amounts import by_period
from frtb_spark.importers.ore.legs import Leg, read_leg
from frtb_spark.importers.ore.payments import add_payments, read_premiums
from frtb_spark.importers.ore.rates import inflation
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Booking, Row

_STRIKES = {"cap": "Caps/Cap", "floor": "Floors/Floor"}
_PREFIXES = {"floating": "", "swap_rate": "cms_", "year_on_year": "yoy_inflation_"}


def _option(leg: Leg, kind: str, limits: list[float], sign: int, part: str) -> Booking:
    """Give a cap or floor on a leg's rate, as one on its index: the margin and gearing move the strike."""
    count = len(limits)
    gearings, margins = leg.series.get("gearing", [1.0] * count), leg.series.get("margin", [0.0] * count)
    if min(gearings) <= 0:
        leg.element.refuse("has a gearing that is not positive, which a cap or floor does not support")
    if "less_swap_tenor" in leg.terms:
        leg.element.refuse("is an option on a spread, which needs the correlation of the two rates")
    leg.refuse_exchanges()
    strikes = [
        (limit - margin) / gearing for limit, margin, gearing in zip(limits, margins, gearings, strict=True)
    ]
    notionals = [
        notional * gearing for notional, gearing in zip(leg.series["notional"], gearings, strict=True)
    ]
    option = replace(leg, series={"notional": notionals, f"{kind}_rate": strikes})
    own: Row = {"type": _PREFIXES[leg.leg_type] + kind, "notional": sign * notionals[0]}
    terms = option.terms | own
    terms["strike"] = terms.pop(f"{kind}_rate")
    return Booking(terms, steps=option.steps(), part=part)


def _signs(kinds: list[str], sign: int) -> dict[str, int]:
    """Give the side of each option. A long collar is a long cap and a short floor."""
    return dict(zip(kinds, (sign, -sign), strict=False))


def naked_options(leg: Leg, part: str) -> list[Booking]:
    """Give the options of a leg that pays nothing else. Its receiver is long: of a collar, the floor."""
    kinds = [kind for kind in ("floor", "cap") if f"{kind}_rate" in leg.series]
    if not kinds:
        leg.element.refuse("is a NakedOption with no cap or floor")
    return [
        _option(leg, kind, leg.series[f"{kind}_rate"], sign, f"{part}-{kind}")
        for kind, sign in _signs(kinds, leg.sign).items()
    ]


def cap_floor(trade: OreTrade) -> None:
    """Book a cap, a floor, or one of each. `LongShort` gives the side, whatever the leg's `Payer` says."""
    data = trade.element.get("CapFloorData")
    element, side = data.get("LegData"), conventions.long_short(data)
    kinds = [kind for kind, path in _STRIKES.items() if data.has(path)] or data.refuse(
        "has no Caps or Floors"
    )
    signs, bookings = _signs(kinds, side), trade.translation.bookings
    if element.get("LegType").text == "CPI":
        for kind, sign in signs.items():
            terms: Row = inflation.zero_coupon_option(trade, data, _STRIKES[kind], sign)
            bookings.append(Booking(terms | {"type": f"inflation_{kind}"}, part=kind))
    else:
        is_inflation = element.get("LegType").text == "YY"
        leg = inflation.year_on_year_leg(trade, element) if is_inflation else read_leg(trade, element)
        if leg.leg_type not in _PREFIXES or leg.series.keys() & {"cap_rate", "floor_rate"}:
            element.refuse("must float, and have no cap or floor of its own")
        for kind, sign in signs.items():
            limits = by_period(data, _STRIKES[kind], leg.schedule.dates[:-1])
            bookings.append(_option(leg, kind, limits, sign, kind))
    if len(bookings) == 1:
        bookings[0].part = ""
    add_payments(trade.translation, read_premiums(data, side))
