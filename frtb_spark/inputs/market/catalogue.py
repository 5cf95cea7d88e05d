"""The catalogue's series as curves of risk factors, at their levels on the run date."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Dates, Floats, Ints, as_dates, as_floats, split_by
from frtb_spark.conventions.currencies import METALS, unit_of
from frtb_spark.inputs.market.curves import (
    Curve,
    CurvePoint,
    curve_through,
    fx_curves,
    is_discount_factor,
    risk_factor_of,
    series_of,
)
from frtb_spark.inputs.market.dependent_curves import dependent_curves
from frtb_spark.inputs.market.entries import CatalogueEntry, CatalogueRow, CurveKey, catalogue_entry
from frtb_spark.inputs.market.kinds import KINDS, UNITS
from frtb_spark.inputs.market.series_codes import restated_series
from frtb_spark.inputs.market.smile_checks import far_strike_warnings
from frtb_spark.inputs.settings import Settings

# Past these, a rate or a volatility is far more likely in the wrong unit than true.
_LARGEST_LEVEL = {
    "rate": 1.0,
    "fixing": 1.0,
    "dividend": 1.0,
    "inflation": 0.99,
    "basis": 0.2,
    "spread": 5.0,
    "volatility": 5.0,
}
_LARGEST_NORMAL_VOLATILITY = 0.1
_FILLED_SERIES_SHOWN = 10


class Commodity(NamedTuple):
    """What sets a commodity's bucket, and its correlation with others."""

    group: str
    grade: str
    location: str
    carbon_scheme: str | None = None


@dataclass
class Catalogue:
    """The market on the run date. An "fx" curve prices a currency in the reporting one."""

    as_of: date
    reporting_currency: str
    curves: dict[CurveKey, Curve] = field(default_factory=dict)
    unusable: dict[CurveKey, str] = field(default_factory=dict)  # each with the reason
    risk_free: dict[str, str] = field(default_factory=dict)  # currency: rate curve
    commodities: dict[str, Commodity] = field(default_factory=dict)
    fixings: dict[str, tuple[Dates, Floats]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    is_sticky_delta: bool = False  # under a shock, a smile moves with the forward (MAR21.27)

    def why_missing(self, family: str, name: str) -> str | None:
        """Say why a trade cannot use a curve, or give None if it can."""
        if (family, name) in self.curves:
            return None
        if family == "fx":
            stale_quotes = "".join(
                f"; {reason}"
                for (curve_family, pair), reason in self.unusable.items()
                if curve_family == "fx" and name in pair
            )
            return f"has no FX rate between {name} and {self.reporting_currency}{stale_quotes}"
        kinds = " or ".join(
            label for label, kind in KINDS.items() if kind.family == family and not kind.counts_as
        )
        return self.unusable.get((family, name), f"needs a {kinds} named '{name}' in the catalogue")

    def risk_free_curve(self, currency: str) -> str:
        """Name a currency's risk-free curve. Where none is known, the code stands for it."""
        return self.risk_free.get(currency, currency)

    def fx_rates(self) -> dict[str, float]:
        """Give the worth in the reporting currency of one of each currency, and an ounce of each metal."""
        rates = {
            name: curve.factors[0].level if curve.factors else 1.0
            for (family, name), curve in self.curves.items()
            if family == "fx"
        }
        for metal in METALS:
            price = self.curves.get(("commodity", metal))
            if price and price.currency in rates:
                rates.setdefault(metal, price.factors[0].level * rates[price.currency])
        return rates


class _LastObservation(NamedTuple):
    day: date | None = None
    published: float = np.nan
    age: int = 0  # in business days, up to the run date


def business_days_since(days: Column, settings: Settings) -> Ints:
    """Count the business days after each of `days`, up to the run date. A blank day gives zero."""
    day_after_run = np.datetime64(settings.run_date) + 1
    known_days = as_dates(days.fill_null(settings.run_date))
    return np.busday_count(known_days + 1, day_after_run, busdaycal=settings.business_days())


def _last_observations(latest: pa.Table, settings: Settings) -> dict[str, _LastObservation]:
    ages = business_days_since(latest["date"], settings)
    return {
        row["factor_id"]: _LastObservation(row["date"], row["value"], int(age))
        for row, age in zip(latest.to_pylist(), ages, strict=True)
    }


def _why_unusable(point: CurvePoint, last: _LastObservation, max_fill_days: int) -> str | None:
    entry, level = point.entry, point.factor.level
    quantity = entry.family.split("_")[-1]  # Every family of volatilities has the same bounds.
    needs = f"needs {entry.factor_id}, which"
    if last.day is None:
        return f"{needs} has no value on or before the run date"
    if last.age > max_fill_days:
        too_long_ago = f"more than max_fill_days ({max_fill_days}) business days ago"
        return f"{needs} was last seen on {last.day}, {too_long_ago}"
    if quantity in ("fx", "equity", "volatility") and not 0 < level < np.inf:
        return f"{needs} is not above zero on {last.day}"
    if entry.kind == "discount_factor" and not is_discount_factor(np.array(level), point.factor.tenor):
        factor = last.published * UNITS[entry.unit]
        return (
            f"{needs} is a discount factor of {factor:g} on {last.day}: check its unit ({point.factor.place})"
        )
    is_normal_volatility = entry.kind == "rate_volatility" and entry.model == "normal"
    largest = _LARGEST_NORMAL_VOLATILITY if is_normal_volatility else _LARGEST_LEVEL.get(quantity, np.inf)
    if abs(level) > largest:
        return f"{needs} is {level:.0%} on {last.day}: check its unit"
    return None


def _risk_free_curves(entries: list[CatalogueEntry], chosen: dict[str, str]) -> dict[str, str]:
    """Name each currency's risk-free curve: the chosen one, else its namesake, else its only one."""
    curve_names: dict[str, set[str]] = defaultdict(set)
    for entry in entries:
        if entry.family == "rate":
            curve_names[str(entry.currency)].add(entry.name)
    only_curves = {currency: min(names) for currency, names in curve_names.items() if len(names) == 1}
    named_by_alias = {
        currency: name
        for currency, names in curve_names.items()
        for name in sorted(names)
        if unit_of(name) == (currency, 1.0)
    }
    namesakes = {currency: currency for currency, names in curve_names.items() if currency in names}
    return only_curves | named_by_alias | namesakes | chosen


def _commodities(entries: list[CatalogueEntry]) -> dict[str, Commodity]:
    return {
        entry.name: Commodity(
            entry.commodity_group,
            entry.grade or entry.name,
            entry.location or entry.name,
            entry.carbon_scheme,
        )
        for entry in entries
        if entry.commodity_group
    }


def _fixing_histories(
    fixings: pa.Table, by_id: Mapping[str, CatalogueEntry]
) -> Iterator[tuple[str, tuple[Dates, Floats]]]:
    for (factor_id,), history in split_by(fixings.sort_by("date"), "factor_id"):
        entry = by_id[factor_id]
        yield entry.name, (as_dates(history["date"]), series_of(entry).levels(as_floats(history["value"])))


def _curves(points: Mapping[CurveKey, list[CurvePoint]], reporting_currency: str) -> dict[CurveKey, Curve]:
    curves = {}
    fx_quotes = []
    for (family, name), curve_points in points.items():
        if family == "fx":
            fx_quotes.append(curve_points[0])
        else:
            curves[family, name] = curve_through(curve_points)
    return curves | fx_curves(fx_quotes, reporting_currency)


def _order_on_curve(entry: CatalogueEntry) -> tuple[float, float, float, str]:
    return entry.underlying_tenor or 0.0, entry.place_on_smile or 0.0, entry.tenor or 0.0, entry.factor_id


def _fill_warnings(factor_ids: list[str]) -> list[str]:
    if not factor_ids:
        return []
    shown = ", ".join(sorted(factor_ids)[:_FILLED_SERIES_SHOWN])
    return [f"{len(factor_ids)} series have no value on the run date and take their last one: {shown}"]


def build_catalogue(
    rows: list[CatalogueRow], latest: pa.Table, fixings: pa.Table, settings: Settings
) -> Catalogue:
    """Give the market on the run date, from the faultless rows of `risk_factors`.

    `latest` has each series' last observation and `fixings` the recent fixings, both by `factor_id`,
    `date` and `value`. One stale or impossible point makes its whole curve unusable.
    """
    entries = sorted(restated_series([catalogue_entry(row) for row in rows]), key=_order_on_curve)
    by_id = {entry.factor_id: entry for entry in entries}
    last_observations = _last_observations(latest, settings)
    points: dict[CurveKey, list[CurvePoint]] = defaultdict(list)
    unusable = {}
    filled_ids = []
    for entry in entries:
        if entry.kind == "fixing":
            continue
        last = last_observations.get(entry.factor_id, _LastObservation())
        proxy = by_id.get(entry.proxy) if entry.proxy else None
        point = CurvePoint(entry, risk_factor_of(entry, proxy, last.published))
        points[entry.curve_key].append(point)
        if reason := _why_unusable(point, last, settings.max_fill_days):
            unusable[entry.curve_key] = reason
        elif last.age:
            filled_ids.append(entry.factor_id)
    usable_points = {key: curve_points for key, curve_points in points.items() if key not in unusable}
    curves = _curves(usable_points, settings.reporting_currency)
    risk_free = _risk_free_curves(entries, settings.risk_free_curves)
    for key, completed in list(dependent_curves(curves, risk_free)):
        if isinstance(completed, str):
            unusable[key] = completed
            del curves[key]
        else:
            curves[key] = completed
    return Catalogue(
        as_of=settings.run_date,
        reporting_currency=settings.reporting_currency,
        curves=curves,
        unusable=unusable,
        risk_free=risk_free,
        commodities=_commodities(entries),
        fixings=dict(_fixing_histories(fixings, by_id)),
        warnings=[*_fill_warnings(filled_ids), *far_strike_warnings(curves)],
        is_sticky_delta=settings.smile_rule == "sticky_delta",
    )
