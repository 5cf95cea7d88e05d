"""Small pieces of ORE's XML, and the flat curve on which the tests work their values."""

import math
from datetime import date

TODAY = date(2024, 1, 16)


def discount(day, rate=0.03):
    return math.exp(-rate * (day - TODAY).days / 365)


def tags(**children):
    return "".join(f"<{name}>{text}</{name}>" for name, text in children.items())


def listed(name, *values):
    return tags(**{f"{name}s": "".join(tags(**{name: value}) for value in values)})


def rules(start="2024-03-15", end="2027-03-15", tenor="1Y", **more):
    terms = {"StartDate": start, "EndDate": end, "Tenor": tenor, "Calendar": "TARGET", "Convention": "MF"}
    return tags(Rules=tags(**terms | more))


def leg(kind, data, pays=False, schedule=None, notionals="<Notional>1000000</Notional>", **more):
    terms = {
        "LegType": kind,
        "Payer": str(pays).lower(),
        "Currency": "EUR",
        "Notionals": notionals,
        "DayCounter": "A360",
        "PaymentConvention": "MF",
        "ScheduleData": schedule or rules(),
        f"{kind}LegData": data,
    }
    return tags(LegData=tags(**terms | more))


def fixed(*rates, **terms):
    return leg("Fixed", listed("Rate", *rates or [0.04]), **terms)


def floating(data="", index="EUR-EURIBOR-1Y", **terms):
    return leg("Floating", tags(Index=index) + data, **terms)


def trade(kind, *parts, beside=""):
    return f"<Trade id='T'>{tags(TradeType=kind)}{beside}{tags(**{f'{kind}Data': ''.join(parts)})}</Trade>"


def option(side="Long", *days, style="European", **more):
    dates = listed("ExerciseDate", *days or ["2024-03-13"])
    return tags(OptionData=tags(LongShort=side, Style=style, **more) + dates)
