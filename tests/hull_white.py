"""Hull and White's model in QuantLib, and the swaption volatilities that calibrate the lattice to it."""

import QuantLib as ql

from tests.quantlib import ACT365, DAY_COUNTS, day
from tests.support import TODAY

BOND_BASIS = DAY_COUNTS["30/360"]


def dates(start, maturity, frequency):
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    return ql.Schedule(start, maturity, ql.Period(frequency), *rules)


def swaption(side, strike, exercises, maturity, projection, frequency="12M"):
    """Into a swap that starts on the first of `exercises`. No date moves, and `call` pays fixed."""
    conventions = ql.NullCalendar(), ql.Unadjusted, False, ql.Actual360()
    index = ql.IborIndex("Rate", ql.Period("6M"), 0, ql.USDCurrency(), *conventions, projection)
    fixed, floating = (dates(exercises[0], maturity, period) for period in (frequency, "6M"))
    side = ql.Swap.Payer if side == "call" else ql.Swap.Receiver
    swap = ql.VanillaSwap(side, 1, fixed, strike, BOND_BASIS, floating, index, 0, ql.Actual360())
    rights = ql.BermudanExercise(exercises) if len(exercises) > 1 else ql.EuropeanExercise(exercises[0])
    return ql.Swaption(swap, rights)


def priced(contract, engine):
    contract.setPricingEngine(engine)
    return contract.NPV()


def normal_volatilities(engine, discount, projection, strike, exercises, maturity, frequency="12M"):
    """By expiry in years: the volatility at which each co-terminal swaption has the value of `engine`."""
    volatilities = {}
    for expiry in exercises:
        options = [
            swaption(side, strike, [expiry], maturity, projection, frequency) for side in ("call", "put")
        ]
        option = min(options, key=lambda each: priced(each, engine))
        volatilities[ACT365.yearFraction(day(TODAY), expiry)] = option.impliedVolatility(
            option.NPV(), discount, 0.01, 1e-12, 200, 1e-5, 0.1, ql.Normal
        )
    return volatilities


def bond_with_rights(coupon, schedule, prices, *, is_callable=True):
    """Of 100 of face. `prices` are clean, by date, as fractions of par."""
    side = ql.Callability.Call if is_callable else ql.Callability.Put
    rights = ql.CallabilitySchedule()
    for when, price in prices.items():
        rights.append(ql.Callability(ql.BondPrice(100 * price, ql.BondPrice.Clean), side, when))
    return ql.CallableFixedRateBond(
        0, 100, schedule, [coupon], BOND_BASIS, ql.Unadjusted, 100, schedule[0], rights
    )
