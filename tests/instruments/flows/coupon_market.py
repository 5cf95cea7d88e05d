"""One market for coupons with further terms, in a `Bank` and in QuantLib."""

from functools import cache

import QuantLib as ql

from tests import quantlib
from tests.quantlib import ACT365, FIXINGS, SOFR, SPREADS, TARGET, USD_RATES, day
from tests.support import TODAY, Bank

NOTIONAL = 1e6
INDEX_RATES = {0.2: 0.054, 1: 0.051, 2: 0.045, 5: 0.042, 10: 0.043}
VOLATILITIES = {"normal": 0.011, "lognormal": 0.25}
# Vendors fill weekends, and the overnight rate reads a new figure on a weekday as a publication.
OVERNIGHT_FIXINGS = {when: rate for when, rate in FIXINGS.items() if SOFR.isBusinessDay(day(when))}
HELD = {"issuer": "ACME", "seniority": "senior"}
ON_TERM_RATE = {"calendar": "SOFR", "projection_curve": "USD-TERM", "day_count": "ACT/360"}
ON_SOFR = ON_TERM_RATE | {"projection_curve": "USD-SOFR", "fixing_type": "overnight"}


def new_bank(model="normal", **settings):
    bank = Bank(settings).curve("USD", USD_RATES).issuer("ACME").curve("ACME", SPREADS, kind="credit_spread")
    for name, fixings in (("USD-TERM", FIXINGS), ("USD-SOFR", OVERNIGHT_FIXINGS)):
        bank.curve(name, INDEX_RATES).factor("fixing", name, fixings)
        bank.factor("rate_volatility", name, VOLATILITIES[model], model=model)
    return bank


@cache
def curves(shift=0.0):
    """The risk-free, issuer's and projection curves, with every rate moved by `shift`."""
    parts = ((USD_RATES,), (USD_RATES, SPREADS), (INDEX_RATES,))
    return tuple(quantlib.curve(*part, {1: shift}) for part in parts)


def caplet_volatility(model, scale=1.0):
    kind = ql.Normal if model == "normal" else ql.ShiftedLognormal
    surface = ql.ConstantOptionletVolatility(
        day(TODAY), TARGET, ql.Following, VOLATILITIES[model] * scale, ACT365, kind
    )
    return ql.OptionletVolatilityStructureHandle(surface)


def sofr(projection):
    index = ql.OvernightIndex("Test", 0, ql.USDCurrency(), SOFR, ql.Actual360(), projection)
    index.clearFixings()
    for when, rate in OVERNIGHT_FIXINGS.items():
        index.addFixing(day(when), rate)
    return index


def worth(leg, discount):
    return ql.CashFlows.npv(leg, discount, False)


def values(legs):
    """Each trade's value, in the order in which they were dealt."""
    sums = legs.group_by("row").aggregate([("present_value", "sum")]).sort_by("row")
    return sums["present_value_sum"].to_pylist()
