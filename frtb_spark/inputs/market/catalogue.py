"""The catalogue's series as curves of risk factors, at their levels on the run date."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, as_dates, as_floats, split_by
from frtb_spark.conventions.currencies import METALS, unit_of
from frtb_spark.inputs.market.factor_checks import KINDS, UNITS, Row, curve_key, is_relative
from frtb_spark.inputs.market.series_codes import restated_series
from frtb_spark.inputs.settings import Settings

# Past these, a rate or a volatility is far more likely in the wrong unit than true.
_LARGEST = {
    "rate": 1.0,
    "fixing": 1.0,
    "dividend": 1.0,
    "inflation": 0.99,
    "basis": 0.2,
    "spread": 5.0,
    "volatility": 5.0,
}
_LARGEST_NORMAL = 0.1
CurveKey = tuple[str, str]  # family, name


class Series(NamedTuple):
    """How to read one published series."""

    factor_id: str
    scale: float
    inverted: bool
    proxy: "Series | None"
    place: str  # its row of the catalogue, for messages

    def levels(self, published: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return 1 / (published * self.scale) if self.inverted else published * self.scale


class RiskFactor(NamedTuple):
    """A point of a curve. It is one series, or for an FX cross a product of series to the power 1 or -1."""

    factor_id: str
    series: tuple[tuple[Series, int], ...]
    level: float  # in decimals
    tenor: float
    strike: float
    underlying_tenor: float
    relative: bool
    kind: str
    factor_class: str
    horizon_category: str | None
    reduced_set: bool | None
    in_risk_model: bool
    idiosyncratic: bool


class Curve(NamedTuple):
    currency: str | None
    factors: tuple[RiskFactor, ...]  # by underlying tenor, then strike, then tenor
    coupons_per_year: int | None = None  # for par yields
    normal: bool = False  # for volatilities


class Commodity(NamedTuple):
    group: str
    grade: str
    location: str


@dataclass
class Catalogue:
    as_of: date
    reporting_currency: str
    curves: dict[CurveKey, Curve] = field(
        default_factory=dict
    )  # "fx" curves price a currency in the reporting one
    unusable: dict[CurveKey, str] = field(default_factory=dict)  # why
    risk_free: dict[str, str] = field(default_factory=dict)  # currency: rate curve
    commodities: dict[str, Commodity] = field(default_factory=dict)
    fixings: dict[str, tuple[Dates, Floats]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def why_missing(self, family: str, name: str) -> str | None:
        if (family, name) in self.curves:
            return None
        kinds = " or ".join(label for label, kind in KINDS.items() if kind.family == family)
        if family == "fx":
            stale = "".join(
                f"; {why}" for (f, pair), why in self.unusable.items() if f == "fx" and name in pair
            )
            return f"has no FX rate between {name} and {self.reporting_currency}{stale}"
        return self.unusable.get((family, name), f"needs a {kinds} named '{name}' in the catalogue")

    def risk_free_curve(self, currency: str) -> str:
        """Where none is known, the code stands for it."""
        return self.risk_free.get(currency, currency)

    def fx_rates(self) -> dict[str, float]:
        """Return the worth in the reporting currency of one of each currency, and an ounce of each metal."""
        rates = {
            name: curve.factors[0].level if curve.factors else 1.0
            for (f, name), curve in self.curves.items()
            if f == "fx"
        }
        for metal in METALS:
            if (price := self.curves.get(("commodity", metal))) and price.currency in rates:
                rates.setdefault(metal, price.factors[0].level * rates[price.currency])
        return rates


def _series(row: Row, proxy: Row | None = None) -> Series:
    place = f"{row['source_file']}, line {row['source_line']}"
    return Series(
        row["factor_id"],
        UNITS[row["unit"]] * row["scale"],
        row["quote"] == "indirect",
        _series(proxy) if proxy else None,
        place,
    )


def _why_unusable(row: Row, level: float, last: date | None, age: int, limit: int) -> str | None:
    family = KINDS[row["kind"]].family.split("_")[-1]
    needs = f"needs {row['factor_id']}, which"
    if last is None:
        return f"{needs} has no value on or before the run date"
    if age > limit:
        return f"{needs} was last seen on {last}, more than max_fill_days ({limit}) business days ago"
    if family in ("fx", "equity", "volatility") and not 0 < level < np.inf:
        return f"{needs} is not above zero on {last}"
    is_normal_rate = (row["kind"], row["model"]) == ("rate_volatility", "normal")
    if abs(level) > (_LARGEST_NORMAL if is_normal_rate else _LARGEST.get(family, np.inf)):
        return f"{needs} is {level:.0%} on {last}: check its unit"
    return None


def _fx_curves(quotes: list[tuple[Row, RiskFactor]], reporting: str) -> dict[CurveKey, Curve]:
    """Each currency in the reporting one, along the shortest chain of quotes."""
    links: dict[str, list[tuple[str, RiskFactor, int]]] = defaultdict(list)
    for row, quote in quotes:
        links[row["currency"]].append((row["name"], quote, 1))
        links[row["name"]].append((row["currency"], quote, -1))
    chains: dict[str, list[tuple[RiskFactor, int]]] = {reporting: []}
    queue = [reporting]
    for known in queue:
        for currency, quote, power in links[known]:
            if currency not in chains:
                chains[currency] = [*chains[known], (quote, power)]
                queue.append(currency)
    curves = {("fx", reporting): Curve(reporting, ())}
    for currency in queue[1:]:
        chain = chains[currency]
        in_reduced_set = [quote.reduced_set for quote, _ in chain]
        factor = chain[-1][0]._replace(
            factor_id=f"{currency}/{reporting}",
            series=tuple((quote.series[0][0], power) for quote, power in chain),
            level=float(np.prod([quote.level**power for quote, power in chain])),
            reduced_set=None if None in in_reduced_set else all(in_reduced_set),
            in_risk_model=all(quote.in_risk_model for quote, _ in chain),
        )
        curves["fx", currency] = Curve(currency, (factor,))
    return curves


def _risk_free_curves(rows: list[Row], chosen: dict[str, str]) -> dict[str, str]:
    names: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        if KINDS[row["kind"]].family == "rate":
            names[row["currency"]].add(row["name"])
    only = {currency: min(found) for currency, found in names.items() if len(found) == 1}
    by_alias = {
        currency: name
        for currency, found in names.items()
        for name in sorted(found)
        if unit_of(name) == (currency, 1.0)
    }
    namesakes = {currency: currency for currency, found in names.items() if currency in found}
    return only | by_alias | namesakes | chosen


def build_catalogue(rows: list[Row], latest: pa.Table, fixings: pa.Table, settings: Settings) -> Catalogue:
    """`rows` is a faultless catalogue. `latest` has each series' last observation, `fixings` recent ones."""
    catalogue = Catalogue(settings.run_date, settings.reporting_currency)
    rows = sorted(
        restated_series(rows),
        key=lambda row: (
            *(row[axis] or 0.0 for axis in ("underlying_tenor", "strike", "tenor")),
            row["factor_id"],
        ),
    )
    by_id = {row["factor_id"]: row for row in rows}
    seen = {row["factor_id"]: row for row in latest.to_pylist()}
    calendar = settings.business_days()
    points: dict[CurveKey, list[tuple[Row, RiskFactor]]] = defaultdict(list)
    filled = []
    for row in (row for row in rows if row["kind"] != "fixing"):
        series = _series(row, by_id.get(row["proxy"]))
        last = seen.get(row["factor_id"], {"date": None, "value": np.nan})
        level = float(series.levels(np.array(last["value"])))
        age = int(
            np.busday_count(
                np.datetime64(last["date"] or settings.run_date) + 1,
                np.datetime64(settings.run_date) + 1,
                busdaycal=calendar,
            )
        )
        if why := _why_unusable(row, level, last["date"], age, settings.max_fill_days):
            catalogue.unusable[curve_key(row)] = why
        elif age:
            filled.append(row["factor_id"])
        factor = RiskFactor(
            row["factor_id"],
            ((series, 1),),
            level,
            row["tenor"] or 0.0,
            row["strike"] or 0.0,
            row["underlying_tenor"] or 0.0,
            is_relative(row),
            row["kind"],
            KINDS[row["kind"]].factor_class,
            row["horizon_category"],
            row["reduced_set"],
            row["in_risk_model"] is not False,
            bool(row["idiosyncratic"]),
        )
        points[curve_key(row)].append((row, factor))
        if row["commodity_group"]:
            catalogue.commodities[row["name"]] = Commodity(
                row["commodity_group"], row["grade"] or row["name"], row["location"] or row["name"]
            )

    usable = {key: found for key, found in points.items() if key not in catalogue.unusable}
    catalogue.curves = {
        key: Curve(
            found[0][0]["currency"],
            tuple(factor for _, factor in found),
            found[0][0]["coupons_per_year"],
            found[0][0]["model"] == "normal",
        )
        for key, found in usable.items()
        if key[0] != "fx"
    } | _fx_curves([found[0] for key, found in usable.items() if key[0] == "fx"], settings.reporting_currency)
    catalogue.risk_free = _risk_free_curves(rows, settings.risk_free_curves)
    for (factor_id,), history in split_by(fixings.sort_by("date"), "factor_id"):
        row = by_id[factor_id]
        catalogue.fixings[row["name"]] = (
            as_dates(history["date"]),
            _series(row).levels(as_floats(history["value"])),
        )
    if filled:
        catalogue.warnings.append(
            f"{len(filled)} series have no value on the run date and take their last one: "
            f"{', '.join(sorted(filled)[:10])}"
        )
    return catalogue
