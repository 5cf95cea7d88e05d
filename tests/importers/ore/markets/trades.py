"""ORE trades in few words, and QuantLib's view of the flat market of `tests.importers.support`."""

from datetime import date
from math import exp

import QuantLib as ql

from tests.importers.support import from_ore

TODAY, EXPIRY = date(2024, 1, 16), date(2025, 1, 15)  # 365 days apart
RATE = 0.03
EURO = {"EUR": 0.01, "fx_rate:EURUSD": 1.1}


def xml(**children):
    """Elements from keywords. A dict nests, a list repeats its element, and None leaves it out."""
    return "".join(
        f"<{name}>{xml(**each) if isinstance(each, dict) else each}</{name}>"
        for name, value in children.items()
        for each in (value if isinstance(value, list) else [value])
        if each is not None
    )


def imported(product, data, holder=None, references=None):
    body = xml(TradeType=product, **{holder or f"{product}Data": data})
    return from_ore(f"<Trade id='T'>{body}</Trade>", TODAY, references)


def option(side="Long", kind="Call", expiry=EXPIRY, **more):
    return {"LongShort": side, "OptionType": kind, "ExerciseDates": {"ExerciseDate": expiry}, **more}


def rules(start, end, tenor, **more):
    usual = {"Calendar": "NullCalendar", "Convention": "U"}
    return {"Rules": {"StartDate": start, "EndDate": end, "Tenor": tenor, **usual, **more}}


def fixed_leg(is_paid, notional, rate, schedule, **more):
    return {
        "LegType": "Fixed",
        "Payer": is_paid,
        "Currency": "USD",
        "Notionals": notional and {"Notional": notional},
        "DayCounter": "A360",
        "ScheduleData": schedule,
        "FixedLegData": {"Rates": {"Rate": rate}},
        **more,
    }


def discount(day, rate=RATE):
    return exp(-rate * (date.fromisoformat(str(day)) - TODAY).days / 365)


def to_ql(day):
    return ql.DateParser.parseISO(str(day))


def flat_curve(rate=RATE):
    ql.Settings.instance().evaluationDate = to_ql(TODAY)
    return ql.YieldTermStructureHandle(ql.FlatForward(to_ql(TODAY), rate, ql.Actual365Fixed()))


def process(spot, carry, volatility):
    surface = ql.BlackConstantVol(to_ql(TODAY), ql.NullCalendar(), volatility, ql.Actual365Fixed())
    quote = ql.QuoteHandle(ql.SimpleQuote(spot))
    return ql.BlackScholesMertonProcess(
        quote, flat_curve(carry), flat_curve(), ql.BlackVolTermStructureHandle(surface)
    )


def black(kind, strike, forward, volatility):
    """The value of one unit of an option that expires at EXPIRY."""
    return ql.blackFormula(getattr(ql.Option, kind), strike, forward, volatility, discount(EXPIRY))
