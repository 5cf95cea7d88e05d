"""The dates and past rates of an FX option on an average."""

from datetime import date, timedelta

from frtb_spark.importers.fpml.conventions import day, period
from frtb_spark.importers.fpml.markets.terms import allow, check_lag, positive
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_HEAVIEST_WEIGHT = 5  # a day, and the longest run of closed days after it


def _observations(asian: Element) -> dict[date, Element]:
    """Give the observation for each day. One with a weight of three stands for the next two days as well."""
    observed: dict[date, Element] = {}
    for observation in asian.find_all("rateObservation"):
        weight = observation.get("averageRateWeightingFactor")
        if not 1 <= weight.integer <= _HEAVIEST_WEIGHT:
            weight.refuse(f"'{weight.text}' is not a number of days from 1 to {_HEAVIEST_WEIGHT}")
        for later in range(weight.integer):
            each = day(observation.get("date")) + timedelta(later)
            if observed.setdefault(each, observation) is not observation:
                observation.refuse("overlaps another, and unequal weights are not supported")
    return observed


def _window(asian: Element, observed: dict[date, Element]) -> tuple[date, date]:
    schedule = asian.find("observationSchedule")
    if schedule is None:
        return (min(observed), max(observed)) if observed else asian.refuse("has no observationSchedule")
    frequency = schedule.get("calculationPeriodFrequency")
    if period(frequency) != "1D":
        frequency.refuse("is not daily")
    allow(frequency, "rollConvention", "NONE")
    return day(schedule.get("startDate")), day(schedule.get("endDate"))


def average_terms(trade: FpmlTrade, asian: Element, expiry: date, quote_basis: str) -> Row:
    """Read a daily average of the rate as the strike quotes it, over weekdays or over all days."""
    allow(asian, "rateObservationQuoteBasis", quote_basis)
    observed = _observations(asian)
    start, end = _window(asian, observed)
    check_lag(trade, asian, end, expiry)
    has_weekends = any(each.weekday() > 4 for each in observed)
    days = [start + timedelta(later) for later in range((end - start).days + 1)]
    days = [each for each in days if has_weekends or each.weekday() <= 4]
    # With a schedule, the list need only give the first days.
    listed = days[: len(observed)] if asian.has("observationSchedule") else days
    if not days or sorted(observed) != listed:
        asian.refuse("does not weigh every weekday, or every day, equally")
    trade.translation.assume(
        "An FX average has a rate for each weekday, or for each day if weekends are weighed, and pays its "
        "difference from the strike in the strike's currency."
    )
    rates = {each: positive(rate) for each, found in observed.items() if (rate := found.find("rate"))}
    terms: Row = {"type": "fx_average_option", "start_date": start, "maturity": end}
    terms |= {"averaging_frequency": "1D", "calendar": "ALL-DAYS" if has_weekends else "WEEKENDS"}
    if start <= trade.as_of < end and (past := [each for each in days if each <= trade.as_of]):
        if missing := [each for each in past if each not in rates]:
            asian.refuse(f"has no rate for {missing[0]}, which has fixed")
        terms["average_so_far"] = sum(rates[each] for each in past) / len(past)
    return terms
