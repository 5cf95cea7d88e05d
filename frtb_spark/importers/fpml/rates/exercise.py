"""When an option on a swap may be exercised, and from when each exercise has effect."""

from datetime import date, timedelta
from statistics import median_low
from typing import NamedTuple

from frtb_spark.importers.fpml.conventions import Adjustments, day
from frtb_spark.importers.fpml.dates import offset, read_date, read_dates
from frtb_spark.importers.fpml.rates.periods import NEAR, Period, nearest
from frtb_spark.importers.fpml.rates.streams import Stream
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_STYLES = {"europeanExercise": "european", "bermudaExercise": "bermudan", "americanExercise": "american"}


class Exercise(NamedTuple):
    """The days on which notice is given. An American right has its first and its last."""

    source: Element
    style: str
    notices: list[date]
    relevant: list[date] | None  # the day on the underlying that each exercise sets, if the file says


def _is_within(element: Element | None, holder: Element) -> bool:
    while element and element is not holder:
        element = element.parent
    return element is holder


def _dates_on_stream(trade: FpmlTrade, relative: Element, stream: Stream) -> list[date]:
    """Read dates that are at an offset from a stream's own, within any `scheduleBounds`."""
    periods = stream.dates.periods
    anchors = [(period.unmoved_start, period.start) for period in periods]
    if trade.follow(relative.get("dateRelativeTo")).name == "paymentDates":
        anchors = [(period.unmoved_end, period.pay) for period in periods[:-1]]
    if bounds := relative.find("scheduleBounds"):
        first, last = day(bounds.get("unadjustedFirstDate")), day(bounds.get("unadjustedLastDate"))
        anchors = [each for each in anchors if first - NEAR <= each[0] <= last + NEAR]
    skip = stated.integer if (stated := relative.find("periodSkip")) else 1
    if skip < 1 or not anchors:
        relative.refuse("gives no date")
    distance = offset(trade, relative)
    return [distance.after(moved).adjusted for _, moved in anchors[::skip]]


def _dates(trade: FpmlTrade, holder: Element, streams: list[Stream]) -> list[date]:
    if relative := holder.find("relativeDates"):
        target = trade.follow(relative.get("dateRelativeTo"))
        for stream in streams:
            if target.parent is stream.source:
                return _dates_on_stream(trade, relative, stream)
    return sorted(each.adjusted for each in read_dates(trade, holder))


def read_exercise(trade: FpmlTrade, holder: Element, streams: list[Stream]) -> Exercise:
    """Read the European, Bermudan or American exercise in `holder`."""
    source = next(filter(None, map(holder.find, _STYLES)), None) or holder.refuse("has no exercise")
    if source.name == "bermudaExercise":
        notices = _dates(trade, source.get("bermudaExerciseDates"), streams)
    else:
        names = ("commencementDate", "expirationDate")[source.name == "europeanExercise" :]
        notices = [read_date(trade, source.get(name)).adjusted for name in names]
    relevant = None
    if stated := source.find("relevantUnderlyingDate"):
        relative = stated.find("relativeDates")
        if relative and _is_within(trade.follow(relative.get("dateRelativeTo")), source):
            relevant = [offset(trade, relative).after(notice).adjusted for notice in notices]
        else:
            relevant = _dates(trade, stated, streams)
        if len(relevant) != len(notices):
            stated.refuse("does not give one date for each exercise date")
    return Exercise(source, _STYLES[source.name], notices, relevant)


def effective_dates(trade: FpmlTrade, exercise: Exercise, periods: list[Period]) -> dict[date, date]:
    """Give the last notice for each day from which an exercise has effect."""
    starts = [period.start for period in periods]
    relevant = exercise.relevant
    if relevant is None:
        if exercise.style == "american" and exercise.notices[-1] > starts[0]:
            exercise.source.refuse("has no relevantUnderlyingDate")
        if any(timedelta(0) < notice - nearest(starts, notice) <= NEAR for notice in exercise.notices):
            exercise.source.refuse("is just after a period's start, and has no relevantUnderlyingDate")
        relevant = [
            next((each for each in starts if each >= notice), date.max) for notice in exercise.notices
        ]
    if min(relevant) < starts[0] - NEAR:
        trade.translation.assume("An exercise before a swap's effective date has effect from that date.")
    notices = {}
    for notice, effective in zip(exercise.notices, relevant, strict=True):
        if effective < notice or effective >= periods[-1].end:
            exercise.source.refuse(f"on {notice} has no effect between then and the swap's end")
        notices[max(effective, starts[0])] = notice
    return notices


def _business_days_between(first: date, last: date, calendar: Adjustments) -> int:
    days = (first + timedelta(count) for count in range((last - first).days))
    return sum(calendar._replace(rule="following").adjust(each) == each for each in days)


def exercise_terms(
    trade: FpmlTrade, exercise: Exercise, periods: list[Period], calendar: Adjustments
) -> tuple[Row, list[date]]:
    """Give our columns for a right, and the dates that its steps must list."""
    notices = effective_dates(trade, exercise, periods)
    lags = [_business_days_between(notice, effective, calendar) for effective, notice in notices.items()]
    if exercise.style == "american":
        lags = lags[-1:]
    if max(lags) - min(lags) > NEAR.days:
        exercise.source.refuse("has periods of notice that differ by more than five business days")
    if max(lags) > min(lags):
        trade.translation.assume("Every exercise has the same notice, which is within five days of its own.")
    # Our dates are unmoved, and none may be before the start.
    unmoved = {period.start: period.unmoved_start for period in periods}
    days = [unmoved.get(effective, effective) for effective in sorted(notices)]
    style = "european" if len(days) == 1 else exercise.style
    terms: Row = {"exercise_style": style, "notice_days": median_low(lags)}
    if style == "bermudan":
        return terms, days
    return terms | {"first_exercise": days[0], "last_exercise": days[-1]}, []
