"""The market of ORE's priced example, read from the shared files into a `Bank`."""

import csv
import math
from datetime import date, timedelta
from functools import cache

import numpy as np
import QuantLib as ql
from scipy.interpolate import CubicSpline

from tests.support import SHARED, Bank

FOLDER = SHARED / "cases/ore/priced"
TODAY = date(2016, 2, 5)
YEAR_ON_YEAR = "EUHICPXT-SWAPS"  # ORE fits year-on-year swaps with a curve of their own
INDEX_LAG = 2  # in months, of both inflation trades
QUOTE_LAG = 3  # in months, of the quoted year-on-year swaps
STRIKES = (0.005, 0.01, 0.04)  # at which the trades read caplet volatilities
_NOT_RATES = ("Tenor", "Date", "EUHICPXT", "UKRPI", "BANK", "CPTY_C")


@cache
def table(name):
    return list(csv.DictReader((FOLDER / name).read_text().removeprefix("#").splitlines()))


@cache
def _lines(name):
    return [line.split() for line in (FOLDER / name).read_text().splitlines()]


def quotes(prefix):
    """The quotes of market.txt under `prefix`, by the remaining parts of their keys."""
    return {
        tuple(key.removeprefix(prefix).split("/")[1:]): float(value)
        for _, key, value in _lines("market.txt")
        if f"{key}/".startswith(f"{prefix}/")
    }


def quote(key):
    (value,) = quotes(key).values()
    return value


def fixings(name):
    return {date.fromisoformat(day): float(value) for day, of, value in _lines("fixings.txt") if of == name}


def years(day):
    return (day - TODAY).days / 365


def to_ql(day):
    return ql.Date(day.day, day.month, day.year)


def _years_of(label):
    """The time to a quote's date, or to the end of its period from today."""
    if label[-1] in "MY":
        return years((to_ql(TODAY) + ql.Period(label)).to_date())
    return years(date.fromisoformat(label))


def column(name):
    return {date.fromisoformat(row["Date"]): float(row[name]) for row in table("curves.csv")}


def discount(name, time):
    points = {TODAY: 1.0} | column(name)
    return math.exp(np.interp(time, [years(day) for day in points], np.log(list(points.values()))))


def ql_curve(name):
    points = {TODAY: 1.0} | column(name)
    curve = ql.DiscountCurve([to_ql(day) for day in points], list(points.values()), ql.Actual365Fixed())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)


def _month(day):
    return 12 * day.year + day.month - 1


def _first_day(month):
    return date(month // 12, month % 12 + 1, 1)


def index_today(name):
    """The published level that applies on the run date, after the lag."""
    return fixings(name)[_first_day(_month(TODAY) - INDEX_LAG)]


def _rates(bank):
    for name in table("curves.csv")[0]:
        if name in _NOT_RATES:
            continue
        points = {years(day): factor for day, factor in column(name).items()}
        currency = name.removeprefix("BENCHMARK_")[:3]
        bank.curve(name, points, currency, "discount_factor", interpolation="log_linear")
        if history := fixings(name):
            bank.factor("fixing", name, history, currency=currency)
    # ORE's discount curves already hold the cross-currency basis.
    bank.curve("EUR", 0.0, kind="basis_spread")
    bank.fx("EUR", quote("FX/RATE/EUR/USD")).fx("GBP", quote("FX/RATE/GBP/USD"))


def _credit(bank):
    for name in ("BANK", "CPTY_C"):
        loss = 1 - quote(f"RECOVERY_RATE/RATE/{name}")
        spreads = {years(day): -loss * math.log(alive) / years(day) for day, alive in column(name).items()}
        bank.issuer(name).curve(name, spreads, kind="credit_spread", interpolation="log_linear")


def _shares_and_fx_volatility(bank):
    for (name, currency), price in quotes("EQUITY/PRICE").items():
        bank.issuer(name).factor("equity_price", name, price, currency=currency)
        bank.factor("equity_volatility", name, quote(f"EQUITY_OPTION/RATE_LNVOL/{name}"))
        for (_, label), rate in quotes(f"EQUITY_DIVIDEND/RATE/{name}").items():
            bank.factor("dividend_yield", name, rate, tenor=_years_of(label))
        for (_, label), forward in quotes(f"EQUITY_FWD/PRICE/{name}").items():
            time = _years_of(label)
            rate = -math.log(forward * discount(currency, time) / price) / time
            bank.factor("dividend_yield", name, rate, tenor=time)
    for (label, _), volatility in quotes("FX_OPTION/RATE_LNVOL/EUR/USD").items():
        bank.factor("fx_volatility", "EURUSD", volatility, tenor=_years_of(label))


def _caplet_volatilities(bank, name, index):
    """Strip the flat volatilities of quoted caps, since our surface holds those of caplets.

    Two strikes are not quoted. A natural spline gives them, as ours is linear in strike and flat beyond.
    """
    flat = {(key[0], float(key[-1])): v for key, v in quotes(f"CAPFLOOR/RATE_NVOL/{name[:3]}").items()}
    terms = sorted({term for term, _ in flat}, key=_years_of)
    strikes = sorted({strike for _, strike in flat})
    surface = ql.CapFloorTermVolSurface(
        to_ql(TODAY),
        index.fixingCalendar(),
        ql.Following,
        [ql.Period(term) for term in terms],
        strikes,
        [[flat[term, strike] for strike in strikes] for term in terms],
    )
    stripped = ql.OptionletStripper1(
        surface, index, discount=ql_curve(name[:3]), type=ql.Normal, dontThrow=True
    )
    for place, day in enumerate(stripped.optionletFixingDates()):
        if (time := years(day.to_date())) < 10.5:
            smile = CubicSpline(strikes, stripped.optionletVolatilities(place), bc_type="natural")
            for strike, volatility in zip(STRIKES, smile(STRIKES).tolist(), strict=True):
                bank.factor("rate_volatility", name, volatility, tenor=time, strike=strike, model="normal")


def _rate_volatilities(bank):
    for (expiry, length, _), volatility in quotes("SWAPTION/RATE_NVOL/EUR").items():
        point = {"tenor": _years_of(expiry), "underlying_tenor": length}
        bank.factor("rate_volatility", "EUR-EURIBOR-3M", volatility, model="normal", **point)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = to_ql(TODAY)
        _caplet_volatilities(bank, "EUR-EURIBOR-6M", ql.Euribor6M(ql_curve("EUR-EURIBOR-6M")))
        _caplet_volatilities(bank, "USD-LIBOR-3M", ql.USDLibor(ql.Period("3M"), ql_curve("USD-LIBOR-3M")))


def _index_curve(bank, name, currency, growth):
    """`growth` is each month's index over today's. It applies all through the month after the lag."""
    points = {
        years(day): ratio ** (1 / years(day)) - 1
        for month, ratio in growth.items()
        for day in (_first_day(month + INDEX_LAG), _first_day(month + INDEX_LAG + 1) - timedelta(1))
        if 0 < years(day) < 6
    }
    bank.curve(name, points, currency, "inflation_rate")


def _year_on_year_growth():
    """An index, by month, whose yearly growth is linear between the rates that put quoted swaps at par."""
    par = quotes("YY_INFLATIONSWAP/RATE/EUHICPXT")
    terms = np.arange(1, 8)
    factors = np.array([discount("EUR", _years_of(f"{term}Y")) for term in terms])
    fixed_legs = np.array([par[f"{term}Y",] for term in terms]) * factors.cumsum()
    rates = np.diff(fixed_legs, prepend=0) / factors
    observed, first = _month(TODAY) + 12 * terms - QUOTE_LAG, _month(TODAY) - INDEX_LAG
    growth = {first + months: (1 + rates[0]) ** (months / 12) for months in range(12)}
    for month in range(first + 12, observed[-1]):
        growth[month] = growth[month - 12] * (1 + np.interp(month, observed, rates))
    return growth


def _inflation(bank):
    growth = {_month(day): level / index_today("UKRPI") for day, level in column("UKRPI").items()}
    _index_curve(bank, "UKRPI", "GBP", growth)
    _index_curve(bank, YEAR_ON_YEAR, "EUR", _year_on_year_growth())


def ore_market():
    bank = Bank({"as_of": TODAY, "reporting_currency": "EUR"})
    for add in (_rates, _credit, _shares_and_fx_volatility, _rate_volatilities, _inflation):
        add(bank)
    return bank
