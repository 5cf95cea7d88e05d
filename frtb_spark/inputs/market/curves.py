"""Published series, the risk factors that they make, and the curves that those form."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Bools, Floats
from frtb_spark.inputs.market.deltas import DeltaPoint
from frtb_spark.inputs.market.entries import CatalogueEntry, CurveKey
from frtb_spark.inputs.market.kinds import KINDS, UNITS
from frtb_spark.inputs.market.strike_types import STRIKE, axis_of, place_on_axis

_LARGEST_DISCOUNT_FACTOR = 3.0  # a rate of -1% for over a century
_LARGEST_ZERO_RATE = 1.0


class Series(NamedTuple):
    """How to read one published series."""

    factor_id: str
    scale: float
    inverted: bool
    proxy: "Series | None"
    place: str  # its row of the catalogue, for messages
    discount_years: float | None = None  # the tenor of a series of discount factors

    def levels(self, published: Floats) -> Floats:
        """Give published values in decimals and whole currencies, and as direct quotes.

        Discount factors become continuous zero rates. One of zero or below becomes an infinite rate.
        """
        with np.errstate(divide="ignore"):
            if self.discount_years:
                return np.asarray(-np.log(np.maximum(published * self.scale, 0)) / self.discount_years)
            return 1 / (published * self.scale) if self.inverted else published * self.scale


class RiskFactor(NamedTuple):
    """A point of a curve. It is one series, or for an FX cross a product of series to the power 1 or -1."""

    factor_id: str
    series: tuple[tuple[Series, int], ...]
    level: float  # in decimals
    tenor: float
    strike: float  # in the terms of `strike_type`
    underlying_tenor: float
    relative: bool
    kind: str  # as `CatalogueEntry.factor_kind`
    factor_class: str
    horizon_category: str | None
    reduced_set: bool | None
    in_risk_model: bool
    idiosyncratic: bool
    name: str  # of its curve
    liquidity_horizon: int | None  # as the catalogue states it, in business days
    bucket_from: float | None
    delta: float | None
    strike_type: str | None = None

    @property
    def place_on_smile(self) -> float:
        """Give the point's coordinate along its smile, which rises with the strike."""
        return place_on_axis(self.strike, self.strike_type) or 0.0

    @property
    def place(self) -> str:
        """Name the factor's rows of the catalogue, for messages."""
        return " and ".join(series.place for series, _ in self.series)


class Curve(NamedTuple):
    """The risk factors of one family and name: a spot price, a term structure or a volatility surface."""

    currency: str | None
    factors: tuple[RiskFactor, ...]  # by underlying tenor, then strike, then tenor
    coupons_per_year: int | None = None  # for par yields
    normal: bool = False  # for volatilities
    log_linear: bool = False  # for rates and spreads
    smile_axis: str = STRIKE
    recovery: float | None = None  # for CDS spreads
    # The rest come from other curves: see `dependent_curves`.
    stripped_on: CurveKey | None = None  # for CDS spreads: the rate curve
    zero_spreads: tuple[float, ...] = ()  # and what they give today, for each factor
    strike_unit: float = 1.0  # for a surface by spot moneyness: today's price
    deltas: tuple[DeltaPoint, ...] = ()  # for a surface by delta: one for each factor


class CurvePoint(NamedTuple):
    """A risk factor, with the catalogue's entry that it came from."""

    entry: CatalogueEntry
    factor: RiskFactor


def is_discount_factor(zero_rate: Floats, years: float) -> Bools:
    """Say which of the rates read from discount factors are possible. One in the wrong unit is not."""
    return np.asarray(
        (np.abs(zero_rate) <= _LARGEST_ZERO_RATE) & (-zero_rate * years <= np.log(_LARGEST_DISCOUNT_FACTOR))
    )


def series_of(entry: CatalogueEntry, proxy: CatalogueEntry | None = None) -> Series:
    """Give the way to read an entry's published values. A proxy's own proxy is not followed."""
    return Series(
        factor_id=entry.factor_id,
        scale=UNITS[entry.unit] * entry.scale,
        inverted=entry.quote == "indirect",
        proxy=series_of(proxy) if proxy else None,
        place=f"{entry.source_file}, line {entry.source_line}",
        discount_years=entry.tenor if entry.kind == "discount_factor" else None,
    )


def risk_factor_of(entry: CatalogueEntry, proxy: CatalogueEntry | None, published: float) -> RiskFactor:
    """Give an entry's risk factor, at the level that its `published` value stands for."""
    series = series_of(entry, proxy)
    return RiskFactor(
        factor_id=entry.factor_id,
        series=((series, 1),),
        level=float(series.levels(np.array(published))),
        tenor=entry.tenor or 0.0,
        strike=entry.strike or 0.0,
        underlying_tenor=entry.underlying_tenor or 0.0,
        relative=entry.is_relative,
        kind=entry.factor_kind,
        factor_class=KINDS[entry.kind].factor_class,
        horizon_category=entry.horizon_category,
        reduced_set=entry.reduced_set,
        in_risk_model=entry.in_risk_model is not False,
        idiosyncratic=bool(entry.idiosyncratic),
        name=entry.name,
        liquidity_horizon=entry.liquidity_horizon,
        bucket_from=entry.bucket_from,
        delta=entry.delta,
        strike_type=entry.strike_type,
    )


def curve_through(points: Sequence[CurvePoint]) -> Curve:
    """Give the curve of points that are in order, and agree on its terms."""
    terms = points[0].entry
    factors = tuple(point.factor for point in points)
    return Curve(
        terms.currency,
        factors,
        terms.coupons_per_year,
        normal=terms.model == "normal",
        log_linear=terms.interpolation == "log_linear",
        smile_axis=axis_of(terms.strike_type),
        recovery=terms.recovery,
    )


def _cross_rate(factor_id: str, chain: Sequence[tuple[RiskFactor, int]]) -> RiskFactor:
    """Give the product of FX quotes, each to the power 1 or -1, on the terms of the last."""
    in_reduced_set = [quote.reduced_set for quote, _ in chain]
    last_quote, _ = chain[-1]
    return last_quote._replace(
        factor_id=factor_id,
        series=tuple((quote.series[0][0], power) for quote, power in chain),
        level=float(np.prod([quote.level**power for quote, power in chain])),
        reduced_set=None if None in in_reduced_set else all(in_reduced_set),
        in_risk_model=all(quote.in_risk_model for quote, _ in chain),
        liquidity_horizon=max(quote.liquidity_horizon or 0 for quote, _ in chain) or None,
    )


def fx_curves(quotes: Sequence[CurvePoint], reporting_currency: str) -> dict[CurveKey, Curve]:
    """Price each currency in the reporting one, along the shortest chain of quotes."""
    links: dict[str, list[tuple[str, RiskFactor, int]]] = defaultdict(list)
    for entry, quote in quotes:
        price_currency = str(entry.currency)
        links[price_currency].append((entry.name, quote, 1))
        links[entry.name].append((price_currency, quote, -1))
    chains: dict[str, list[tuple[RiskFactor, int]]] = {reporting_currency: []}
    queue = [reporting_currency]
    for priced in queue:
        for currency, quote, power in links[priced]:
            if currency not in chains:
                chains[currency] = [*chains[priced], (quote, power)]
                queue.append(currency)
    curves = {("fx", reporting_currency): Curve(reporting_currency, ())}
    for currency in queue[1:]:
        factor = _cross_rate(f"{currency}/{reporting_currency}", chains[currency])
        curves["fx", currency] = Curve(currency, (factor,))
    return curves
