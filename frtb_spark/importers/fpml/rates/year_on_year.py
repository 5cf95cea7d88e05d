"""Streams that pay each year's inflation. `trade_legs` has no such leg, so each is a trade of its own."""

from dataclasses import replace
from datetime import date, timedelta

from frtb_spark.importers.fpml.conventions import day_count, length
from frtb_spark.importers.fpml.dates import add_length
from frtb_spark.importers.fpml.rates.compounding import compounding_method, has_inner_periods
from frtb_spark.importers.fpml.rates.coupons import WHOLE_PERIODS
from frtb_spark.importers.fpml.rates.floating import formula_values, limit_values
from frtb_spark.importers.fpml.rates.periods import NEAR, Frequency, read_frequency, read_stream_dates
from frtb_spark.importers.fpml.rates.price_index import CALCULATION, INFLATION_RATE, WEEK, read_index
from frtb_spark.importers.fpml.rates.principal import add_exchanges
from frtb_spark.importers.fpml.rates.schedules import (
    Moves,
    accept_error,
    rolling_terms,
    step_rows,
    value_steps,
)
from frtb_spark.importers.fpml.rates.streams import Stream, bare_stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Booking, Row
from frtb_spark.importers.xml.element import Element

_YEAR = Frequency(months=12)
_FIRST_PERIOD_ROOM = 2 * NEAR  # A first period may start on the day of the deal, a little off its roll day.
_LEAP_DAY = timedelta(1)


def is_year_on_year(trade: FpmlTrade, source: Element) -> bool:
    """Say whether an inflation stream has that style. If it states none, several payments show it."""
    if style := source.peek(f"{INFLATION_RATE}/calculationStyle"):
        return style.raw_text.lower() == "yearonyear"
    return len(read_stream_dates(trade, source).periods) > 1


def _year_before(day: date) -> date:
    return add_length(day, -1, "Y")


def _check_yearly(trade: FpmlTrade, stream: Stream, rate: Element) -> None:
    """Refuse a stream unless each payment is for one year's growth."""
    for place, period in enumerate(stream.dates.periods):
        room = _LEAP_DAY if place else _FIRST_PERIOD_ROOM
        if abs(_year_before(period.unmoved_end) - period.unmoved_start) > room:
            rate.refuse(f"is year-on-year, and its payment period to {period.unmoved_end} is not a year")
    if (tenor := rate.find("indexTenor")) and Frequency.of(*length(tenor)) != _YEAR:
        tenor.refuse("of year-on-year inflation is not a year")
    if not rate.has("calculationStyle"):
        # The multiplier could be the real coupon of a linked bond, which is on the index since one base.
        if rate.has("floatingRateMultiplierSchedule"):
            rate.refuse("has a multiplier and no calculationStyle, so its base is in doubt")
        trade.translation.assume("Yearly inflation with no calculationStyle is year-on-year.")
    if compounding_method(stream.source.get(CALCULATION), stream.dates):
        rate.refuse("is compounded within a year")
    if has_inner_periods(stream.dates):
        trade.translation.assume(
            "A year's inflation is paid once, however many calculation periods the year has."
        )


def _read_resets(trade: FpmlTrade, stream: Stream) -> None:
    """Read any `resetDates`, which add nothing where the index is that of a period's end, less its lag."""
    trade.translation.assume("Year-on-year inflation is observed at a period's end, with no fixing days.")
    if resets := stream.source.find("resetDates"):
        if stated := resets.find("resetRelativeTo"):
            stated.choice({"CalculationPeriodEndDate": None})
        if read_frequency(resets.get("resetFrequency")) not in (_YEAR, stream.dates.calculation_frequency):
            resets.refuse("are not those of the stream's own periods")
        for name in ("fixingDates", "resetDatesAdjustments"):
            resets.get(name).pass_over()


def _base(trade: FpmlTrade, stream: Stream, rate: Element) -> Row:
    """Give the `index_ratio`, if the year of the next coupon has begun."""
    periods = stream.dates.periods
    coming = next((period for period in periods if period.pay > trade.as_of), None)
    if coming is None:
        return {}
    ahead = _year_before(coming.unmoved_end) - trade.as_of
    if ahead < -WEEK:
        rate.refuse("needs today's index over its base, since the year of its next coupon has begun")
    if ahead <= WEEK:
        trade.translation.assume(
            "A year of inflation that starts within a week has the index of today, after its lag, as its "
            "base. Keep index_ratio up to date."
        )
    elif coming is periods[0] and rate.has("initialIndexLevel"):
        rate.refuse("needs today's index over its initialIndexLevel, since it starts over a week ahead")
    # A run takes the year from the period's end as it accrues, which may be the moved date.
    return {"index_ratio": 1.0} if _year_before(min(coming.end, coming.unmoved_end)) < trade.as_of else {}


def _formula(trade: FpmlTrade, stream: Stream, rate: Element) -> Row:
    """Read the margin, gearing, cap and floor."""
    values = formula_values(trade, rate, stream.dates.periods)
    values |= limit_values(trade, rate, stream.dates.periods, values)
    if any(len(set(each)) > 1 for each in values.values()):
        rate.refuse("has a spread, a multiplier, a cap or a floor that steps")
    terms: Row = {name: each[0] for name, each in values.items()}
    terms["other_margin"] = terms.pop("margin") or None
    return terms


def _schedule(trade: FpmlTrade, stream: Stream) -> tuple[Row, list[date]]:
    """Give the columns of the dates and the day count, and the bounds of the periods."""
    stated = stream.source.get(f"{CALCULATION}/dayCountFraction")
    periods, bounds = stream.dates.periods, stream.bare_leg.bounds
    moves = replace(Moves.of(stream.dates), lag=0)  # Our type has no payment lag.
    if stated.text == WHOLE_PERIODS:
        # Under ACT/ACT-ICMA each regular, unmoved year counts as one.
        basis, moves = "ACT/ACT-ICMA", replace(moves, is_accrual_moved=False)
        bounds[0] = _year_before(bounds[1])
        periods = [
            period._replace(start=start, end=period.unmoved_end)
            for period, start in zip(periods, bounds[:-1], strict=True)
        ]
    else:
        basis = day_count(stated)
    accept_error(trade, stream.source, moves.error(bounds, periods))
    rolling = next((each for each in rolling_terms(bounds, _YEAR) if "stub" in each), None)
    if rolling is None:
        stream.source.refuse("has dates that do not roll by one rule")
    terms: Row = {"start_date": bounds[0], "maturity": bounds[-1]}
    terms |= {"frequency": "12M", "day_count": basis, "other_frequency": "12M", "other_day_count": basis}
    return terms | rolling | moves.terms, bounds


def year_on_year_booking(trade: FpmlTrade, source: Element, part: str) -> Booking:
    """Book a stream as a swap against a coupon of zero."""
    source.get(f"{CALCULATION}/notionalSchedule")
    stream, rate = bare_stream(trade, source), source.get(INFLATION_RATE)
    index = read_index(trade, stream, "YearOnYear")
    _check_yearly(trade, stream, rate)
    _read_resets(trade, stream)
    add_exchanges(trade, stream)
    if stream.payments:
        source.refuse("exchanges principal, which a year-on-year stream does not support")
    dates, bounds = _schedule(trade, stream)
    terms: Row = {
        "type": "yoy_inflation_swap",
        "currency": stream.currency,
        "notional": -stream.sign * stream.notionals[0],  # A positive one pays inflation.
        "coupon": 0.0,
        "underlying": index,
    }
    terms |= dates | _formula(trade, stream, rate) | _base(trade, stream, rate)
    return Booking(terms, steps=step_rows(value_steps({"notional": stream.notionals}, bounds)), part=part)
