"""The same market in QuantLib. Curve points are whole days of ACT/365F, so both sides see equal times."""

from datetime import date

import numpy as np
import QuantLib as ql

from tests.support import TODAY

ACT365 = ql.Actual365Fixed()
DAY_COUNTS = {
    "ACT/360": ql.Actual360(),
    "ACT/365F": ACT365,
    "ACT/ACT-ISDA": ql.ActualActual(ql.ActualActual.ISDA),
    "ACT/ACT-ICMA": ql.ActualActual(ql.ActualActual.ISMA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "30/360-US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360-ISDA": ql.Thirty360(ql.Thirty360.ISDA),
    "ACT/364": ql.Actual364(),
    "NL/365": ql.Actual365Fixed(ql.Actual365Fixed.NoLeap),
}
RULES = {
    "unadjusted": ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
    "modified_preceding": ql.ModifiedPreceding,
}
TARGET = ql.TARGET()
SOFR = ql.UnitedStates(ql.UnitedStates.SOFR)
USD_RATES = {0.2: 0.052, 1: 0.048, 2: 0.043, 5: 0.039, 10: 0.04, 30: 0.042}
EUR_RATES = {0.2: -0.006, 1: -0.005, 5: -0.002, 10: 0.001, 30: 0.004}
SPREADS = {1: 0.008, 5: 0.014, 10: 0.017}


def day(value):
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return ql.Date(value.day, value.month, value.year)


ql.Settings.instance().evaluationDate = day(TODAY)
DATES = ql.DateVector([day(TODAY) + n for n in range(16 * 365)])


def interpolated(points):
    return lambda years: np.interp(years, list(points), list(points.values()))


def curve(*parts):
    """A curve with a point on every day, whose zero rate sums `parts`: {tenor: rate} or functions."""
    days = np.arange(len(DATES))
    zero = sum((interpolated(part) if isinstance(part, dict) else part)(days / 365) for part in parts)
    return ql.YieldTermStructureHandle(ql.DiscountCurve(DATES, np.exp(-zero * days / 365).tolist(), ACT365))


def hazard(spreads, recovery, bump=lambda years: 0):
    days = np.arange(len(DATES))
    survival = np.exp(-(interpolated(spreads)(days / 365) + bump(days / 365)) * days / 365 / (1 - recovery))
    return ql.DefaultProbabilityTermStructureHandle(
        ql.SurvivalProbabilityCurve(DATES, survival.tolist(), ACT365)
    )


def schedule(
    start, maturity, frequency, rule="unadjusted", stub="short_front", end_of_month=False, calendar=TARGET
):
    start, maturity, tenor = day(start), day(maturity), ql.Period(frequency)
    direction = ql.DateGeneration.Forward if stub.endswith("back") else ql.DateGeneration.Backward

    def build(convention, first=None, next_to_last=None):
        edges = first or ql.Date(), next_to_last or ql.Date()
        return ql.Schedule(
            start, maturity, tenor, calendar, convention, convention, direction, end_of_month, *edges
        )

    plain = build(ql.Unadjusted)
    if stub == "long_front" and len(plain) > 3 and not plain.isRegular(1):
        return build(RULES[rule], first=plain[2])
    if stub == "long_back" and len(plain) > 3 and not plain.isRegular(len(plain) - 1):
        return build(RULES[rule], next_to_last=plain[len(plain) - 3])
    return build(RULES[rule])


def ibor(frequency, projection, fixings, calendar=TARGET):
    index = ql.IborIndex(
        "Test",
        ql.Period(frequency),
        2,
        ql.USDCurrency(),
        calendar,
        ql.ModifiedFollowing,
        False,
        ql.Actual360(),
        projection,
    )
    index.clearFixings()
    for when, rate in fixings.items():
        if index.isValidFixingDate(day(when)):
            index.addFixing(day(when), rate)
    return index


def option(kind, strike, expiry, spot, rates, carry, volatility):
    surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(day(TODAY), TARGET, volatility, ACT365))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), carry, rates, surface)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, strike)
    contract = ql.VanillaOption(payoff, ql.EuropeanExercise(day(expiry)))
    contract.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return contract


def swap(notional, start, maturity, coupon, margin, index, discount):
    """Annual 30/360 against the index; a positive notional receives fixed."""
    legs = [
        schedule(start, maturity, frequency, "modified_following", calendar=index.fixingCalendar())
        for frequency in ("12M", str(index.tenor()))
    ]
    side = ql.Swap.Receiver if notional > 0 else ql.Swap.Payer
    contract = ql.VanillaSwap(
        side, abs(notional), legs[0], coupon, DAY_COUNTS["30/360"], legs[1], index, margin, ql.Actual360()
    )
    contract.setPricingEngine(ql.DiscountingSwapEngine(discount))
    return contract


def cds(notional, start, maturity, coupon):
    side = ql.Protection.Seller if notional > 0 else ql.Protection.Buyer
    dates = ql.Schedule([*list(schedule(start, maturity, "3M", "following"))[:-1], day(maturity)], TARGET)
    return ql.CreditDefaultSwap(
        side,
        abs(notional),
        coupon,
        dates,
        ql.Following,
        ql.Actual360(),
        True,
        True,
        dates[0],
        None,
        ql.Actual360(True),  # the last period accrues on its last day too
        False,
    )


# A different rate on every day, so that a wrong fixing date shows.
FIXINGS = {date.fromordinal(TODAY.toordinal() - n): 0.05 + n * 1e-5 for n in range(1, 400)}
SWAP_TERMS = {
    "frequency": "12M",
    "day_count": "30/360",
    "float_frequency": "6M",
    "float_day_count": "ACT/360",
    "calendar": "ECB",
}
CDS_TERMS = {
    "frequency": "3M",
    "day_count": "ACT/360",
    "calendar": "ECB",
    "seniority": "senior",
    "recovery": 0.4,
}
