"""The periods of a stream of interest, as its confirmation defines them."""

from bisect import bisect_left
from datetime import date, timedelta
from itertools import count, pairwise
from typing import NamedTuple

from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE
from frtb_spark.importers.fpml.conventions import Adjustments, adjustments, day, length
from frtb_spark.importers.fpml.dates import AdjustableDate, Offset, add_length, offset, read_date
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.xml.element import Element

# A date that a file states already moved is no further than this from its place in the schedule.
NEAR = timedelta(5)
WEEKDAYS = {name: number for number, name in enumerate(("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"))}
_IMM = -1  # The third Wednesday stands where a day of the month would.
_ROLL_DAYS: dict[str, int | None] = {str(number): number for number in range(1, 31)}
_ROLL_DAYS |= {"EOM": 31, "IMM": _IMM} | dict.fromkeys(("NONE", *WEEKDAYS))
_STUB_TYPES = {name: name for name in ("ShortInitial", "LongInitial", "ShortFinal", "LongFinal")}
_PAID_AT_START = {"CalculationPeriodEndDate": False, "CalculationPeriodStartDate": True}


class Frequency(NamedTuple):
    """A length in months or in days. The whole life of a stream has neither."""

    months: int = 0
    days: int = 0

    @classmethod
    def of(cls, multiple: int, unit: str) -> "Frequency":
        """Give the frequency of so many of FpML's units."""
        return cls(multiple * {"Y": 12, "M": 1}.get(unit, 0), multiple * {"W": 7, "D": 1}.get(unit, 0))

    @property
    def label(self) -> str | None:
        """Give our `frequency`, or None for more than a year."""
        if 0 < self.months <= 12:
            return f"{self.months}M"
        return f"{self.days}D" if 0 < self.days <= 366 else None

    @property
    def rough_days(self) -> float:
        """Give the length in days, for comparing."""
        return self.months * 365 / 12 + self.days or float("inf")

    def step(self, anchor: date, steps: int, roll_day: int | None = None) -> date:
        """Give the date so many periods after `anchor`, on a `roll_day` of its month."""
        if self.days:
            return anchor + timedelta(steps * self.days)
        if roll_day != _IMM:
            return add_length(anchor, steps * self.months, "M", roll_day)
        fifteenth = add_length(anchor, steps * self.months, "M", 15)
        return fifteenth + timedelta((WEEKDAYS["WED"] - fifteenth.weekday()) % 7)


class Period(NamedTuple):
    """The interest of one payment. It accrues from `start` to `end`, which are already moved."""

    unmoved_start: date
    unmoved_end: date
    start: date
    end: date
    pay: date


class StreamDates(NamedTuple):
    """A stream's payment periods, and the rules that they came from."""

    periods: list[Period]
    calculation_ends: list[date]  # unmoved; several may fall in one payment period
    calculation_frequency: Frequency
    payment_frequency: Frequency
    roll_day: int | None
    accrual: Adjustments
    payment: Adjustments
    payment_lag: int  # in business days
    effective: AdjustableDate
    first_regular: date  # the unmoved start of the first regular calculation period


def read_frequency(holder: Element) -> Frequency:
    """Read a frequency of any length."""
    multiple, unit = length(holder)
    if multiple < 1 or Frequency.of(multiple, unit).months > 1200:
        holder.refuse(f"of {multiple}{unit} is not a frequency")
    return Frequency.of(multiple, unit)


def nearest(days: list[date], wanted: date) -> date:
    """Give the nearest of some sorted dates."""
    place = bisect_left(days, wanted)
    return min(days[max(place - 1, 0) : place + 1], key=lambda each: abs(each - wanted))


def dates_between(anchor: date, limit: date, frequency: Frequency, roll_day: int | None) -> list[date]:
    """Give the regular dates from `anchor` towards `limit`, with neither of those two."""
    direction, found = (1 if limit > anchor else -1), []
    # A limit that is stated already moved must not leave a period of a day or two.
    margin = NEAR if frequency.months else timedelta(0)
    for steps in count(direction, direction) if any(frequency) else ():
        regular = frequency.step(anchor, steps, roll_day)
        if (limit - regular) * direction <= margin:
            break
        found.append(regular)
    return found


def _regular_ends(
    trade: FpmlTrade, holder: Element, first: date, last: date, frequency: Frequency, roll_day: int | None
) -> list[date]:
    """Give the period ends inside the regular part of a schedule, which may prove to have a stub."""
    stub = stated.choice(_STUB_TYPES) if (stated := holder.find("stubPeriodType")) else ""
    if frequency.days and (last - first).days > frequency.days * MOST_FLOWS_PER_TRADE:
        holder.refuse(f"gives more than {MOST_FLOWS_PER_TRADE:,} periods")
    if not any(frequency) or first == last:
        return []
    margin = NEAR if frequency.months else timedelta(0)
    starts_on_roll, ends_on_roll = (
        abs(frequency.step(end, 0, roll_day) - end) <= margin for end in (first, last)
    )
    forward = dates_between(first, last, frequency, roll_day)
    if starts_on_roll and abs(frequency.step(first, len(forward) + 1, roll_day) - last) <= margin:
        return forward
    is_backward = "Initial" in stub or not (stub or starts_on_roll)
    if not (ends_on_roll if is_backward else starts_on_roll):
        if not forward:
            return []
        holder.refuse("has a rollConvention that does not fit its dates")
    if forward and not stub:
        trade.translation.assume(
            "Where whole periods do not fit and no stub is stated, the last period is short, or the first "
            "if only the end is on the roll day."
        )
    ends = dates_between(last, first, frequency, roll_day) if is_backward else forward
    return sorted(ends[:-1] if "Long" in stub else ends)


def _either_date(trade: FpmlTrade, holder: Element, name: str) -> AdjustableDate:
    relative = holder.find(f"relative{name[0].upper()}{name[1:]}")
    return read_date(trade, relative or holder.get(name))


def _payment_ends(
    paying: Element,
    bounds: list[date],
    regular: tuple[date, date],
    frequency: Frequency | None,
    roll_day: int | None,
) -> list[date]:
    """Choose among the `bounds` of calculation periods. With no `frequency`, each is paid by itself."""
    first, last = regular
    if stated := paying.find("firstPaymentDate"):
        first = _on_bound(stated, bounds)
    if stated := paying.find("lastRegularPaymentDate"):
        last = _on_bound(stated, bounds)
    if frequency is None:
        between = [each for each in bounds if first < each < last]
    elif any(frequency):
        between = dates_between(first, last, frequency, roll_day) if first < last else []
    else:
        return [bounds[0], bounds[-1]]
    if not set(between) <= set(bounds):
        paying.refuse("does not pay at the ends of calculation periods")
    return sorted({bounds[0], first, *between, last, bounds[-1]})


def _on_bound(element: Element, bounds: list[date]) -> date:
    """Give the end of the period that a stated payment date is for, which it may follow by a lag."""
    found = nearest(bounds, day(element))
    if abs(found - day(element)) > 2 * NEAR:
        element.refuse("is not the end of a calculation period")
    return found


def _payment_rule(trade: FpmlTrade, paying: Element) -> tuple[Offset, bool]:
    """Give the distance to a payment, and whether it is from the period's start."""
    moves = adjustments(trade, paying.get("paymentDatesAdjustments"))
    stated = paying.find("paymentDaysOffset")
    distance = offset(trade, stated) if stated else Offset(0, "D", False, moves)
    return distance._replace(adjustments=moves), paying.get("payRelativeTo").choice(_PAID_AT_START)


def read_stream_dates(trade: FpmlTrade, stream: Element) -> StreamDates:
    """Read the `calculationPeriodDates` and the `paymentDates` of a stream."""
    accruing, paying = stream.get("calculationPeriodDates"), stream.get("paymentDates")
    effective, end = (_either_date(trade, accruing, name) for name in ("effectiveDate", "terminationDate"))
    start = read_date(trade, early) if (early := accruing.find("firstPeriodStartDate")) else effective
    first, last = start.unadjusted, end.unadjusted
    if stated := accruing.find("firstRegularPeriodStartDate"):
        first = day(stated)
    if stated := accruing.find("lastRegularPeriodEndDate"):
        last = day(stated)
    if not (start.unadjusted <= first <= last <= end.unadjusted and start.adjusted < end.adjusted):
        accruing.refuse("has its dates out of order")

    rolling = accruing.get("calculationPeriodFrequency")
    frequency, payment_frequency = read_frequency(rolling), read_frequency(paying.get("paymentFrequency"))
    roll_day = rolling.get("rollConvention").choice(_ROLL_DAYS)
    # Weeks do not add up to months, so they start afresh with each payment.
    restarts = bool(frequency.days and payment_frequency.months)
    regular = _regular_ends(
        trade, accruing, first, last, payment_frequency if restarts else frequency, roll_day
    )
    bounds = sorted({start.unadjusted, first, *regular, last, end.unadjusted})
    is_each_paid = restarts or payment_frequency == frequency
    paid = _payment_ends(paying, bounds, (first, last), None if is_each_paid else payment_frequency, roll_day)
    if restarts:
        weeks = (dates_between(*span, frequency, None) for span in pairwise(paid))
        bounds = sorted({*paid, *(each for found in weeks for each in found)})

    accrual = adjustments(trade, accruing.get("calculationPeriodDatesAdjustments"))
    distance, is_prepaid = _payment_rule(trade, paying)
    moved = [start.adjusted, *map(accrual.adjust, paid[1:-1]), end.adjusted]
    # An offset counts from the moved date. With none, the payment has its own rule.
    pay_days = [distance.after(each).adjusted for each in (moved if distance.multiple else paid)]
    periods = list(map(Period, paid, paid[1:], moved, moved[1:], pay_days if is_prepaid else pay_days[1:]))
    return StreamDates(
        periods=periods,
        calculation_ends=bounds[1:],
        calculation_frequency=frequency,
        payment_frequency=payment_frequency,
        roll_day=roll_day,
        accrual=accrual,
        payment=distance.adjustments,
        payment_lag=max(distance.multiple, 0) if distance.is_business else 0,
        effective=effective,
        first_regular=first,
    )
