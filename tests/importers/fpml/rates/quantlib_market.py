"""QuantLib on the flat market of the importers' tests."""

from itertools import pairwise

import QuantLib as ql

TODAY = ql.Date(16, 1, 2024)
NOTIONAL = 1e6
LEVELS = {"EUR-EURIBOR-6M": 0.035, "EUR-EURIBOR-3M": 0.033, "EUR-ESTER": 0.032}
VOLATILITY = 0.005


def day(text):
    return ql.DateParser.parseISO(text)


def discount(when, rate=0.03):
    return ql.FlatForward(TODAY, rate, ql.Actual365Fixed()).discount(when)


def dates(months, start="2024-03-15", end="2027-03-15", first=None):
    rule = ql.ModifiedFollowing
    period, stub = ql.Period(months, ql.Months), day(first) if first else ql.Date()
    return list(
        ql.Schedule(
            day(start), day(end), period, ql.TARGET(), rule, rule, ql.DateGeneration.Backward, False, stub
        )
    )


def annuity(days):
    return NOTIONAL * sum((end - start) / 360 * discount(end) for start, end in pairwise(days))


def forward(start, end, index="EUR-EURIBOR-6M"):
    return (discount(start, LEVELS[index]) / discount(end, LEVELS[index]) - 1) * 360 / (end - start)


def floating_value(days, index="EUR-EURIBOR-6M"):
    return sum(forward(start, end, index) * annuity([start, end]) for start, end in pairwise(days))


def bachelier(is_call, strike, rate, expiry):
    deviation = VOLATILITY * ((expiry - TODAY) / 365) ** 0.5
    return ql.bachelierBlackFormula(ql.Option.Call if is_call else ql.Option.Put, strike, rate, deviation)
