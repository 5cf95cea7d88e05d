"""The swap under an option: a fixed leg and a floating leg, in one row of `trades`."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date

from frtb_spark.importers.ore.conventions import adjusted
from frtb_spark.importers.ore.legs import Leg, read_leg
from frtb_spark.importers.ore.schedule import Schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_MOVED_DAYS = 5  # the most by which two ways of moving one date to a business day usually differ


def _has_stub(schedule: Schedule) -> bool:
    tenor, days = schedule.tenor or (0, 0), schedule.unmoved
    first, last = days[0], days[-1]
    months = 12 * (last.year - first.year) + last.month - first.month
    return bool((last - first).days % tenor[1] if tenor[1] else months % tenor[0] or first.day != last.day)


@dataclass(frozen=True)
class FixedFloating:
    """Two legs that go opposite ways, on one notional and between the same dates."""

    fixed: Leg
    floating: Leg

    @classmethod
    def read(cls, trade: OreTrade, data: Element) -> "FixedFloating":
        """Read the legs of a swaption or a callable swap."""
        legs = sorted(
            (read_leg(trade, each) for each in data.find_all("LegData")), key=lambda leg: leg.leg_type
        )
        if [leg.leg_type for leg in legs] != ["fixed", "floating"] or legs[0].sign == legs[1].sign:
            data.refuse("must have a fixed leg against a floating leg")
        for leg in legs:
            leg.refuse_exchanges()
            if leg.schedule.rule is None:
                leg.element.get("ScheduleData").refuse("under an option must follow one rule")
        swap = cls(*(replace(leg, bounds=leg.schedule.unmoved, lists_dates=False) for leg in legs))
        swap._check(trade)
        return swap

    def _check(self, trade: OreTrade) -> None:
        fixed, floating = self.fixed, self.floating
        if (fixed.bounds[0], fixed.bounds[-1]) != (floating.bounds[0], floating.bounds[-1]):
            floating.element.refuse("does not start and end with the fixed leg")
        if fixed.schedule.rule != floating.schedule.rule and (
            _has_stub(fixed.schedule) or _has_stub(floating.schedule) or self._rules_differ()
        ):
            floating.element.refuse("does not roll as the fixed leg does")
        if fixed.terms["currency"] != floating.terms["currency"]:
            floating.element.refuse("is not in the fixed leg's currency")
        for start in {*fixed.bounds[:-1], *floating.bounds[:-1]}:
            amounts = {
                leg.series["notional"][bisect_right(leg.bounds, start) - 1] for leg in (fixed, floating)
            }
            if len(amounts) > 1:
                floating.element.refuse("does not have the fixed leg's notional")
        for leg in (fixed, floating):
            ours = [self.moved(day) for day in leg.bounds]
            accrues_alike = leg.schedule.dates == (ours if self._accrues_adjusted else leg.bounds)
            if not accrues_alike or [leg.payments.day(end) for end in leg.schedule.dates[1:]] != ours[1:]:
                trade.translation.assume(
                    "The swap under an option moves all its dates by one rule, with no payment lag."
                )
            if leg.payments.lag > _MOVED_DAYS:
                leg.element.get("PaymentLag").refuse("is too long for the swap under an option")

    def _rules_differ(self) -> bool:
        """Say whether the legs' rules differ in more than their direction."""
        fixed, floating = ((leg.schedule.rule or {}) | {"stub": None} for leg in (self.fixed, self.floating))
        return fixed != floating

    @property
    def _accrues_adjusted(self) -> bool:
        return self.fixed.schedule.business_day != "unadjusted"

    @property
    def calendar(self) -> str:
        """Give the calendar of both legs."""
        return self.fixed.schedule.calendar if self._accrues_adjusted else self.fixed.payments.calendar

    @property
    def _business_day(self) -> str:
        return (
            self.fixed.schedule.business_day if self._accrues_adjusted else self.fixed.payments.business_day
        )

    def moved(self, day: date) -> date:
        """Move a date of either leg to a business day."""
        return adjusted(day, self.calendar, self._business_day)

    def terms(self) -> Row:
        """Give the columns of an `interest_rate_swap`. `notional` has no sign."""
        fixed, floating = self.fixed.terms, self.floating.terms
        terms = floating | fixed | (self.fixed.schedule.rule or {})
        return terms | {
            "start_date": self.fixed.bounds[0],
            "maturity": self.fixed.bounds[-1],
            "calendar": self.calendar,
            "business_day": self._business_day,
            "accrual_dates": "adjusted" if self._accrues_adjusted else "unadjusted",
            "payment_lag": None,
            "float_frequency": floating["frequency"],
            "float_day_count": floating["day_count"],
        }

    def steps(self, exercises: list[date]) -> list[Row]:
        """Give the steps of both legs, with some dates of exercise."""
        rows: dict[object, Row] = {day: {"date": day, "exercise_date": True} for day in exercises}
        for step in (*self.fixed.steps(), *self.floating.steps()):
            rows.setdefault(step["date"], {}).update(step)
        return sorted(rows.values(), key=lambda row: str(row["date"]))

    def entered(self, exercise: Element, day: date) -> date | None:
        """Give the start of the first periods that begin on or after `day`. None if no period is left."""
        fixed, floating = (
            next(
                (
                    bound
                    for bound, start in zip(leg.bounds, leg.schedule.dates[:-1], strict=False)
                    if start >= day
                ),
                None,
            )
            for leg in (self.fixed, self.floating)
        )
        if fixed != floating:
            exercise.refuse(f"{day} enters the two legs on different dates, which is not supported")
        return fixed
