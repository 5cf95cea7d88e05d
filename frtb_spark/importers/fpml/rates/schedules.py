"""Stating a confirmation's periods in our columns, and measuring how well that reproduces them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise, product

from frtb_spark.importers.fpml.conventions import UNADJUSTED, Adjustments
from frtb_spark.importers.fpml.dates import add_length
from frtb_spark.importers.fpml.rates.periods import NEAR, Frequency, Period, StreamDates
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_STUBS = ("short_front", "short_back", "long_front", "long_back")
_YEARLY = Frequency(months=12)


@dataclass(frozen=True)
class Leg:
    """Periods that follow one another, with terms that hold for all and terms that have a value for each."""

    source: Element
    dates: StreamDates  # of the whole stream
    periods: list[Period]
    terms: Row
    values: dict[str, list[float]] = field(default_factory=dict)

    @property
    def frequency(self) -> Frequency:
        """Give the frequency that we state. Longer periods are listed one by one."""
        return self.dates.payment_frequency if self.dates.payment_frequency.label else _YEARLY

    @property
    def bounds(self) -> list[date]:
        """Give the unmoved dates that bound the periods."""
        return [self.periods[0].unmoved_start, *(period.unmoved_end for period in self.periods)]

    @property
    def is_level(self) -> bool:
        """Say whether no term steps."""
        return all(len(set(values)) == 1 for values in self.values.values())

    def part(self, first: int, beyond: int | None = None) -> "Leg":
        """Give the leg of some of the periods."""
        values = {name: each[first:beyond] for name, each in self.values.items()}
        return replace(self, periods=self.periods[first:beyond], values=values)


def _is_month_end(day: date) -> bool:
    return day == add_length(day, 0, "M", 31)


def _rolled(start: date, end: date, frequency: Frequency, stub: str, keeps_month_end: bool) -> list[date]:
    """Give the unmoved dates that our own columns stand for."""
    anchor, limit, direction = (start, end, 1) if stub.endswith("back") else (end, start, -1)
    roll_day = 31 if keeps_month_end and _is_month_end(anchor) else None
    found = [anchor]
    while (limit - found[-1]).days * direction > 0:
        found.append(frequency.step(anchor, len(found) * direction, roll_day))
    is_joined = stub.startswith("long") and found[-1] != limit and len(found) > 2
    return sorted([*found[: -2 if is_joined else -1], limit])


def rolling_terms(bounds: list[date], frequency: Frequency) -> Iterator[Row]:
    """Give each set of our columns that rolls to just these dates, the plainest first."""
    for stub, keeps_month_end in product(_STUBS, (False, True)):
        if _rolled(bounds[0], bounds[-1], frequency, stub, keeps_month_end) == bounds:
            yield {"stub": stub, "end_of_month": keeps_month_end}
    middle = bounds[1:-1]
    for keeps_month_end in (False, True) if len(middle) > 1 else ():
        both_ways = (_rolled(middle[0], middle[-1], frequency, stub, keeps_month_end) for stub in _STUBS)
        roll_day = 31 if keeps_month_end and _is_month_end(middle[0]) else None
        is_whole = frequency.step(middle[0], len(middle) - 1, roll_day) == middle[-1]
        if is_whole and all(rolled == middle for rolled in both_ways):
            regular: Row = {"first_regular_date": middle[0], "last_regular_date": middle[-1]}
            yield regular | {"end_of_month": keeps_month_end}


@dataclass(frozen=True)
class Moves:
    """How our columns move a schedule's dates: by one rule, on one calendar."""

    adjustments: Adjustments
    is_accrual_moved: bool
    lag: int = 0

    @classmethod
    def of(cls, dates: StreamDates) -> "Moves":
        """Give the nearest to a stream's own rules."""
        is_moved = dates.accrual.rule != UNADJUSTED
        has_own_rule = dates.payment.rule != UNADJUSTED or not is_moved
        moves = dates.payment if has_own_rule else dates.accrual
        return cls(moves._replace(calendar=moves.calendar or "WEEKENDS"), is_moved, dates.payment_lag)

    @property
    def terms(self) -> Row:
        """Give our columns."""
        accrual: Row = {"accrual_dates": "adjusted" if self.is_accrual_moved else UNADJUSTED}
        return self.adjustments.terms | accrual | ({"payment_lag": self.lag} if self.lag else {})

    def error(self, bounds: list[date], periods: list[Period]) -> timedelta:
        """Give the furthest that a date from `bounds` falls from the confirmation's."""
        adjusted = list(map(self.adjustments.adjust, bounds))
        accrual = adjusted if self.is_accrual_moved else bounds
        lagged = (self.adjustments.business_days_after(each, self.lag) for each in accrual[1:])
        ours = zip(periods, pairwise(accrual), lagged if self.lag else adjusted[1:], strict=True)
        return max(
            max(abs(period.start - start), abs(period.end - end), abs(period.pay - pay))
            for period, (start, end), pay in ours
        )


def accept_error(trade: FpmlTrade, source: Element, error: timedelta) -> None:
    """Refuse dates that we cannot follow, unless they are only a few days out."""
    if error > NEAR:
        for each in source.descendants():
            if each.name == "payRelativeTo" and each.raw_text.lower() == "calculationperiodstartdate":
                each.refuse("pays in advance, which is supported only on a swap's fixed stream")
        source.refuse(f"has dates that our schedules miss by {error.days} days")
    if error:
        trade.translation.assume(
            "Some accrual or payment dates are up to five days from the confirmation's, since they follow "
            "one business-day rule, calendar and payment lag."
        )


def best_fit(leg: Leg) -> tuple[timedelta, list[date], Moves]:
    """Choose between a leg's unmoved dates and its moved ones, which can follow several rules at once."""
    moves = Moves.of(leg.dates)
    if not (error := moves.error(leg.bounds, leg.periods)):
        return error, leg.bounds, moves
    moved = [leg.periods[0].start, *(period.end for period in leg.periods)]
    fixed_in_place = replace(moves, is_accrual_moved=False)
    other_error = fixed_in_place.error(moved, leg.periods)
    # ACT/ACT-ICMA counts regular periods, which moved dates are not.
    if other_error < error and leg.terms.get("day_count") != "ACT/ACT-ICMA":
        return other_error, moved, fixed_in_place
    return error, leg.bounds, moves


def value_steps(values: dict[str, list[float]], bounds: list[date]) -> dict[date, Row]:
    """Give the terms that change, by the start of the period from which they hold."""
    steps: dict[date, Row] = {}
    for name, each in values.items():
        for start, (before, after) in zip(bounds[1:-1], pairwise(each), strict=True):
            if after != before:
                steps.setdefault(start, {})[name] = after
    return steps


def step_rows(steps: dict[date, Row]) -> list[Row]:
    """Give rows of `term_steps`."""
    return [{"date": start} | steps[start] for start in sorted(steps)]


def leg_rows(trade: FpmlTrade, leg: Leg) -> tuple[Row, list[Row]]:
    """Give a leg's columns, and its rows of `term_steps`."""
    error, bounds, moves = best_fit(leg)
    accept_error(trade, leg.source, error)
    row = leg.terms | moves.terms | {name: values[0] for name, values in leg.values.items()}
    row |= {"start_date": bounds[0], "maturity": bounds[-1]}
    if row.get("leg_type") == "zero_coupon_overnight":
        return row, []
    steps = value_steps(leg.values, bounds)
    rolling = next(rolling_terms(bounds, leg.frequency), None)
    if rolling is None:
        if row["day_count"] == "ACT/ACT-ICMA":
            leg.source.refuse("has periods that are too irregular for ACT/ACT.ICMA")
        for end in bounds[1:]:
            steps.setdefault(end, {})["period_end"] = True
    return row | {"frequency": leg.frequency.label} | (rolling or {}), step_rows(steps)
