"""The level of an inflation index that applies on a day, from the fixings of the reference files."""

from dataclasses import dataclass
from datetime import date

from frtb_spark.conventions.periods import Period
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.ore.conventions import month_end, shifted
from frtb_spark.importers.ore.trade import OreTrade
from frtb_spark.importers.price_indices import check_own_currency
from frtb_spark.importers.xml.element import Element

_INTERPOLATES = {"Linear": True, "Flat": False, "AsIndex": False}


@dataclass(frozen=True)
class PriceIndex:
    """An inflation index, as one leg observes it."""

    trade: OreTrade
    element: Element  # which names it
    lag: Period
    interpolates: bool

    @classmethod
    def read(cls, trade: OreTrade, leg: Element, data: Element) -> "PriceIndex":
        """Read it from the `CPILegData` or `YYLegData` of a leg."""
        lag = conventions.length(data.get("ObservationLag"))
        if lag.days:
            data.get("ObservationLag").refuse("is not whole months")
        check_own_currency(data.get("Index"), conventions.currency(leg.get("Currency")), trade.translation)
        interpolates = conventions.flag(data, "Interpolated")
        trade.translation.assume(
            "An inflation curve is of the index that applies on each day, after the trade's lag."
        )
        return cls(
            trade,
            data.get("Index"),
            lag,
            conventions.code(data, "Interpolation", _INTERPOLATES, interpolates),
        )

    @property
    def name(self) -> str:
        """Give the name of its curve."""
        return self.element.text

    def _published(self, month: date) -> float:
        level = self.trade.reference.fixing(self.name, month)
        if level is None or level <= 0:
            self.element.refuse(f"'{self.name}' needs its fixing of {month}: give it in a reference file")
        return level

    def level(self, day: date) -> float:
        """Give the level that applies on a day."""
        month = shifted(day.replace(day=1), self.lag, -1)
        level = self._published(month)
        if self.interpolates and day.day > 1:
            rise = self._published(shifted(month, Period(1, 0))) - level
            level += rise * (day.day - 1) / month_end(day).day
        return level

    def ratio(self, start: date, base: float | None = None) -> float:
        """Give today's level over a stated `base`, or else over the level of `start`."""
        today = self.trade.as_of
        if base is None and start >= today:
            if start > today:
                self.element.refuse("has no BaseCPI, and its base is still to be fixed")
            return 1.0
        return self.level(today) / (base or self.level(start))
