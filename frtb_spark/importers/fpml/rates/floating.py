"""How a floating rate is observed, geared and limited."""

from datetime import date
from typing import NamedTuple

from frtb_spark.conventions.calendars import fixing_calendar_name
from frtb_spark.importers.fpml.conventions import Adjustments, adjustments, calendar
from frtb_spark.importers.fpml.dates import offset
from frtb_spark.importers.fpml.indices import RateIndex, rate_index
from frtb_spark.importers.fpml.rates.periods import WEEKDAYS, Frequency, Period, StreamDates, read_frequency
from frtb_spark.importers.fpml.rates.steps import read_schedule
from frtb_spark.importers.fpml.trade import FpmlTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

_IS_AT_END = {"CalculationPeriodStartDate": False, "CalculationPeriodEndDate": True}
_IS_AVERAGED = {"Averaging": True, "Compounding": False, "CompoundedIndex": False}
_USUAL_OFFSET_DAYS = 5
_LONGEST_DAILY_LIMIT_DAYS = 93
_TENOR_TOLERANCE = 0.1  # 28 days still serve for a month.


class Resets(NamedTuple):
    """A stream's `resetDates`."""

    frequency: Frequency
    weekday: int | None
    is_at_end: bool
    moves: Adjustments
    fixing_lag: int
    fixing_days: Adjustments

    def fixing_date(self, reset: date) -> date:
        """Give the day on which the rate for a reset date is fixed."""
        return self.fixing_days.business_days_after(reset, -self.fixing_lag)


def fixing_lag(trade: FpmlTrade, holder: Element, index: RateIndex) -> tuple[int, Adjustments]:
    """Read the business days from a fixing to its reset date, and their calendar."""
    distance = offset(trade, holder)
    if distance.multiple > 0 or (distance.multiple and not distance.is_business):
        holder.refuse("is not some business days before the reset date")
    _note_calendar(trade, distance.adjustments.calendar, index)
    return -distance.multiple, distance.adjustments


def _note_calendar(trade: FpmlTrade, stated: str | None, index: RateIndex) -> None:
    usual = fixing_calendar_name(index.currency, index.curve, "")
    if stated and stated != {"SOFR": "USGS"}.get(usual, usual):
        trade.translation.assume(
            "A rate fixes on its index's own calendar, where the confirmation names another."
        )


def read_resets(trade: FpmlTrade, holder: Element, index: RateIndex) -> Resets:
    """Read `resetDates`."""
    resetting = holder.get("resetFrequency")
    weekday = stated.choice(WEEKDAYS) if (stated := resetting.find("weeklyRollConvention")) else None
    is_at_end = stated.choice(_IS_AT_END) if (stated := holder.find("resetRelativeTo")) else False
    moves = adjustments(trade, holder.get("resetDatesAdjustments"))
    lag, days = fixing_lag(trade, holder.get("fixingDates"), index)
    if (first := holder.find("initialFixingDate")) and fixing_lag(trade, first, index)[0] != lag:
        trade.translation.assume("A first fixing has the same lag as the others.")
    return Resets(read_frequency(resetting), weekday, is_at_end, moves, lag, days)


def _offset_days(trade: FpmlTrade, holder: Element) -> int:
    if stated := holder.find("offsetDays"):
        return stated.integer if stated.integer >= 0 else stated.refuse("is negative")
    trade.translation.assume("A lookback, shift or lockout of no stated length is of five business days.")
    return _USUAL_OFFSET_DAYS


def observation_terms(trade: FpmlTrade, holder: Element, index: RateIndex, is_fallback: bool = False) -> Row:
    """Read the `calculationParameters` of an overnight rate."""
    terms: Row = {"overnight_averaging": holder.get("calculationMethod").choice(_IS_AVERAGED) or None}
    if days := holder.find("applicableBusinessDays"):
        _note_calendar(trade, calendar(trade, days), index)
    if lookback := holder.find("lookback"):
        terms["lookback_days"] = _offset_days(trade, lookback)
    elif shift := holder.find("observationShift"):
        terms |= {"lookback_days": (shifted := _offset_days(trade, shift)), "observation_shift": shifted > 0}
        if stated := shift.find("observationPeriodDates"):
            stated.choice(dict.fromkeys(("Standard", "FixingDate") if is_fallback else ("Standard",)))
        if days := shift.find("additionalBusinessDays"):
            _note_calendar(trade, calendar(trade, days), index)
    elif lockout := holder.find("lockout"):
        # The days are counted to the last fixing that is used, so one fewer repeat it.
        terms["lockout_days"] = max(_offset_days(trade, lockout) - 1, 0)
    return terms


def overnight_terms(trade: FpmlTrade, stream: Element, rate: Element, index: RateIndex) -> Row:
    """Read how an overnight rate is compounded or averaged over a calculation period."""
    holder = stream.find("resetDates")
    resets = read_resets(trade, holder, index) if holder else None
    terms: Row = {}
    if parameters := rate.find("calculationParameters"):
        terms = observation_terms(trade, parameters, index)
    elif not index.is_compounded:
        if resets is None or resets.frequency != Frequency(days=1):
            rate.refuse("does not say how its overnight rate is compounded or averaged")
        rate.get("averagingMethod").choice({"Weighted": None})
        terms = {"overnight_averaging": True, "lookback_days": resets.fixing_lag}
    elif resets and resets.fixing_lag:
        trade.translation.assume("The fixing offset of a rate that compounds by definition is no lookback.")
    if holder and (cut_off := holder.find("rateCutOffDaysOffset")):
        distance = offset(trade, cut_off)
        if (
            distance.multiple > 0
            or (distance.multiple and not distance.is_business)
            or "lockout_days" in terms
        ):
            cut_off.refuse("is not a single cut-off, some business days before the period's end")
        terms["lockout_days"] = max(-distance.multiple - 1, 0)
    terms["fixing_type"] = "overnight"
    return {name: value for name, value in terms.items() if value}


def check_tenor(holder: Element, index: RateIndex, days: float) -> None:
    """Refuse a term rate that holds for `days`, unless that is about its tenor. We project it over them."""
    tenor = Frequency.of(int(str(index.tenor)[:-1]), str(index.tenor)[-1])
    if not abs(tenor.rough_days - days) <= max(_TENOR_TOLERANCE * days, 3):
        holder.refuse(f"has an index of {index.tenor}, which is not the time for which each rate holds")


def note_reset_rule(trade: FpmlTrade, resets: Resets, dates: StreamDates) -> None:
    """Tell the user where the resets' own business-day rule would give other fixing dates than ours."""
    starts = [(period.unmoved_start, period.start) for period in dates.periods[1:]]
    if any(
        resets.fixing_date(resets.moves.adjust(unmoved)) != resets.fixing_date(start)
        for unmoved, start in starts
    ):
        trade.translation.assume("A reset date moves as its period does, and not by a rule of its own.")


def term_rate_terms(
    trade: FpmlTrade, rate: Element, index: RateIndex, resets: Resets, dates: StreamDates
) -> Row:
    """Read how a term rate is fixed."""
    life = (dates.periods[-1].end - dates.periods[0].start).days
    held = resets.frequency.rough_days if any(resets.frequency) else life
    if resets.frequency.rough_days > dates.calculation_frequency.rough_days:
        rate.refuse("is reset less often than its interest is calculated")
    check_tenor(rate, index, held)
    note_reset_rule(trade, resets, dates)
    if treatment := rate.find("rateTreatment"):
        treatment.choice({"MoneyMarketYield": None})
        trade.translation.assume(
            "An interbank rate is a money-market yield already, and is not converted to one."
        )
    return {"fixing_type": "term", "fixing_lag": resets.fixing_lag, "in_arrears": resets.is_at_end or None}


def formula_values(trade: FpmlTrade, rate: Element, periods: list[Period]) -> dict[str, list[float]]:
    """Read each period's margin and gearing."""
    if rate.find("finalRateRounding"):
        trade.translation.assume("A floating rate is not rounded.")
    names = {"spreadSchedule": "margin", "floatingRateMultiplierSchedule": "gearing"}
    stated = {ours: read_schedule(each, periods) for name, ours in names.items() if (each := rate.find(name))}
    return {"margin": [0.0] * len(periods)} | stated


def strike_buyer(schedule: Element) -> int | None:
    """Give 1 if the stream's receiver has bought a cap or a floor, and -1 if its payer has."""
    sides = {
        side * element.choice({"Receiver": 1, "Payer": -1})
        for name, side in (("buyer", 1), ("seller", -1))
        if (element := schedule.find(name))
    }
    if len(sides) > 1:
        schedule.refuse("has the same buyer and seller")
    return next(iter(sides), None)


def _index_limits(trade: FpmlTrade, rate: Element, periods: list[Period], side: str) -> list[list[float]]:
    """Read the caps or the floors on the index, before any margin."""
    limits = []
    if schedule := rate.find(f"{side}RateSchedule"):
        if strike_buyer(schedule) not in (None, -1 if side == "cap" else 1):
            schedule.refuse("is bought by the side that a limit on the coupon harms")
        limits.append(read_schedule(schedule, periods))
    if daily := rate.find(f"calculationParameters/observation{side.title()}Rate"):
        if max((period.end - period.start).days for period in periods) > _LONGEST_DAILY_LIMIT_DAYS + 5:
            daily.refuse("is on each day of periods that are longer than three months")
        trade.translation.assume(
            "A cap or floor on each day's overnight rate is put on the rate of the whole period, which is "
            "three months at most. That understates the option."
        )
        limits.append([daily.number] * len(periods))
    return limits


def limit_values(
    trade: FpmlTrade, rate: Element, periods: list[Period], formula: dict[str, list[float]]
) -> dict[str, list[float]]:
    """Read each period's cap and floor. FpML's are before the margin, and ours are after it."""
    caps, floors = (_index_limits(trade, rate, periods, side) for side in ("cap", "floor"))
    treatment = rate.find("negativeInterestRateTreatment")
    methods = {"NegativeInterestRateMethod": None, "ZeroInterestRateMethod": "coupon"}
    floored = (
        treatment.choice(methods | {"ZeroInterestRateExcludingSpreadMethod": "index"}) if treatment else None
    )
    if floored == "index":
        floors.append([0.0] * len(periods))
    if (caps or floors) and set(formula.get("gearing", [1.0])) != {1.0}:
        rate.refuse("has a multiplier and a cap or floor, and does not say which comes first")
    if floored == "coupon":
        floors.append([-margin for margin in formula["margin"]])
    return {
        name: [tightest(each) + margin for margin, *each in zip(formula["margin"], *limits, strict=True)]
        for name, tightest, limits in (("cap_rate", min, caps), ("floor_rate", max, floors))
        if limits
    }


def own_index(rate: Element, currency: str) -> RateIndex:
    """Read a rate's index, which must be of the currency in which it is paid."""
    index = rate_index(rate)
    if index.currency != currency and {index.currency, currency} != {"CNY", "CNH"}:
        rate.refuse(f"pays a rate of {index.currency} in {currency}")
    return index
