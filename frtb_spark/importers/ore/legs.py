"""A `LegData` element that pays interest, as a row of `trade_legs` or as a trade's own columns."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from frtb_spark.conventions.spellings import name_key
from frtb_spark.importers.ore import conventions, coupons
from frtb_spark.importers.ore.amounts import amortised, by_period
from frtb_spark.importers.ore.conventions import ICMA, flag
from frtb_spark.importers.ore.coupons import Coupons
from frtb_spark.importers.ore.leg_dates import Payments, date_terms
from frtb_spark.importers.ore.schedule import Schedule, read_schedule
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.translation import Row
from frtb_spark.importers.xml.element import Element

CouponReader = Callable[[OreTrade, Element, Schedule], Coupons]
INTEREST: dict[str, CouponReader] = {
    "Fixed": coupons.fixed,
    "Floating": coupons.floating,
    "CMS": coupons.constant_maturity,
    "CMSSpread": coupons.constant_maturity,
    "DurationAdjustedCMS": coupons.constant_maturity,
}
_EXCHANGES = {"initial": "Initial", "interim": "Amortizing", "final": "Final"}


@dataclass
class Leg:
    """A leg that has been read."""

    element: Element
    leg_type: str  # as in `trade_legs`
    sign: int  # 1 if the bank receives it, and else -1
    schedule: Schedule
    payments: Payments
    fixed_terms: Row  # currency, dates and conventions, by our columns
    series: dict[str, list[float]]  # by column, a value for each period. `notional` has no sign.
    bounds: list[date]  # of the periods, as our columns state them
    lists_dates: bool  # No rule of ours gives `bounds`, so steps list them.
    exchanges: dict[str, bool]  # by the three columns of `trade_legs`
    is_naked: bool

    @property
    def terms(self) -> Row:
        """Give the columns that hold from the start, without blanks. `notional` has no sign."""
        terms = self.fixed_terms | {name: values[0] for name, values in self.series.items()}
        return {name: value for name, value in terms.items() if value is not None}

    def varies(self, column: str) -> bool:
        """Say whether a term differs between periods."""
        return len(set(self.series.get(column, ()))) > 1

    def steps(self, name: str | None = None) -> list[Row]:
        """Give the rows of `term_steps`, for the leg `name` or else for the whole trade."""
        rows: dict[date, Row] = {day: {"period_end": True} for day in self.bounds[1:] if self.lists_dates}
        for column, values in self.series.items():
            for day, before, value in zip(self.bounds[1:], values, values[1:], strict=False):
                if value != before:
                    rows.setdefault(day, {})[column] = value
        return [({"leg": name} if name else {}) | {"date": day} | rows[day] for day in sorted(rows)]

    def row(self, name: str) -> Row:
        """Give the leg as a swap's row of `trade_legs`."""
        side = "receive" if self.sign > 0 else "pay"
        return {"leg": name, "leg_type": self.leg_type, "side": side, **self.terms, **self.exchanges}

    def refuse_exchanges(self) -> None:
        """Refuse a leg that exchanges its notional, for a product that has no such payments."""
        if any(self.exchanges.values()):
            self.element.refuse("exchanges its notional, which this product does not support")


def leg_sign(element: Element) -> int:
    """Give 1 if the bank receives a `LegData`, and else -1."""
    if element.parent and element.parent.name == "CapFloorData" and not element.has("Payer"):
        return 1  # There `LongShort` gives the side.
    return -1 if element.get("Payer").boolean else 1


def single_value(holder: Element, path: str) -> float:
    """Read a list such as `Rates/Rate` where all its values must be the same."""
    values = {each.number for each in holder.find_all(path)} or holder.refuse(f"has no {path}")
    return values.pop() if len(values) == 1 else holder.get(path).refuse("steps, which is not supported here")


def read_exchanges(element: Element) -> dict[str, bool]:
    """Read which exchanges of notional a `LegData` makes, by our columns."""
    return {
        f"{ours}_exchange": flag(element, f"Notionals/Exchanges/Notional{theirs}Exchange")
        for ours, theirs in _EXCHANGES.items()
    }


def _day_count(trade: OreTrade, counter: Element, schedule: Schedule) -> str:
    if name_key(counter.text) == "SIMPLE":
        trade.translation.assume(
            "The day count Simple is taken as 30/360, which differs only at a month's end."
        )
        return "30/360"
    days_of_year = {(day.month, day.day) for day in schedule.unmoved}
    is_yearly = schedule.tenor == (12, 0) and len(days_of_year) == 1
    # Whole years count as one each.
    return ICMA if is_yearly and name_key(counter.text) in ("11", "YEAR") else conventions.day_count(counter)


def read_leg(
    trade: OreTrade,
    element: Element,
    notional: float | None = None,
    readers: dict[str, CouponReader] = INTEREST,
    may_be_naked: bool = False,
) -> Leg:
    """Read a leg of one of the types of `readers`. `notional` is for a leg that states none."""
    read_coupons = element.get("LegType").choice(readers)
    schedule = read_schedule(element.get("ScheduleData"))
    if len(set(schedule.dates)) < 2:
        element.get("ScheduleData").refuse("has no period")
    paid = read_coupons(trade, element, schedule)
    if paid.is_naked and not may_be_naked:
        element.refuse("is a NakedOption, which this product does not support")
    day_count = _day_count(trade, element.get("DayCounter"), schedule)
    index = paid.index
    if index and index.day_count != day_count:
        trade.translation.assume("A rate is projected on its coupon's day count, which is not its index's.")
    if index and index.is_weekly and day_count == "ACT/ACT-ISDA":
        trade.translation.assume("A weekly rate accrues ACT/365F, which adds 1/365 to a leap year's coupons.")
        day_count = "ACT/365F"
    pays_on_index_days = index and not (index.tenor or index.is_weekly)
    payments = Payments.read(element, index.calendar if index and pays_on_index_days else schedule.calendar)
    exchanges = read_exchanges(element)
    is_lent = exchanges["initial_exchange"]
    dates, bounds, lists_dates = date_terms(schedule, payments, day_count, is_lent, trade.translation)

    starts = schedule.dates[:-1]
    notionals = by_period(element, "Notionals/Notional", starts)
    if not notionals:
        notionals = [notional] * len(starts) if notional else element.refuse("has no Notionals")
    if min(notionals) < 0:
        element.get("Notionals").refuse("has a negative amount")
    notionals = amortised(element, notionals, schedule.dates, paid.series.get("coupon", []))
    terms: Row = {"currency": conventions.currency(element.get("Currency")), "day_count": day_count}
    return Leg(
        element,
        paid.leg_type,
        leg_sign(element),
        schedule,
        payments,
        terms | dates | paid.terms,
        {"notional": notionals} | paid.series,
        bounds,
        lists_dates,
        exchanges,
        paid.is_naked,
    )
