"""The checks of the catalogue's surfaces by moneyness and by delta."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.market.curves import Curve
from frtb_spark.inputs.market.entries import CatalogueEntry, CurveKey
from frtb_spark.inputs.market.strike_types import (
    AT_THE_MONEY,
    DELTA,
    DELTAS,
    MONEYNESS,
    OFFSET,
    SPOT_MONEYNESS,
    STRIKE,
    TYPES_OF_KIND,
    axis_of,
)

# Past these, a strike is far more likely in per cent or basis points than true.
_LARGEST_MONEYNESS = 10.0
_LARGEST_OFFSET = 0.1
_PRICE_VOLATILITIES = ("equity_volatility", "commodity_volatility")


def _why_wrong_strike(strike: float | None, strike_type: str) -> str | None:
    if strike_type in AT_THE_MONEY:
        return None if strike is None else f"does not apply to a point that is {strike_type}: leave it blank"
    if strike is None:
        return f"is blank, and the strike_type {strike_type} needs it"
    if strike_type in DELTAS and not 0 < abs(strike) < 1:
        return "is no delta: write 0.25 for a 25-delta call, and -0.25 for a 25-delta put"
    if strike_type in (MONEYNESS, SPOT_MONEYNESS) and not 0 < strike <= _LARGEST_MONEYNESS:
        return "is no moneyness: write a strike of 90% as 0.9"
    if strike_type == OFFSET and abs(strike) > _LARGEST_OFFSET:
        return "is too far from the forward: write 50 basis points below it as -0.005"
    return None


def strike_faults(entry: CatalogueEntry, first_on_curve: CatalogueEntry) -> Iterator[tuple[str, str]]:
    """Yield the column and the reason of each fault in the way that a volatility gives its strike."""
    if entry.kind not in TYPES_OF_KIND:
        return
    axis, first_axis = axis_of(entry.strike_type), axis_of(first_on_curve.strike_type)
    if axis != first_axis:
        other = f"line {first_on_curve.source_line}, whose strikes are {first_axis}"
        yield "strike_type", f"disagrees with {other}: a surface has one axis"
    if axis == STRIKE and (entry.strike or 0) < 0 and OFFSET not in TYPES_OF_KIND[entry.kind]:
        yield "strike", "is below zero: if it is a put's delta, give its strike_type"
    if axis == STRIKE or entry.strike_type is None:
        return
    if entry.strike_type not in (possible := TYPES_OF_KIND[entry.kind]):
        yield "strike_type", f"is not possible for a {entry.kind}: use {', '.join((STRIKE, *possible))}"
    elif reason := _why_wrong_strike(entry.strike, entry.strike_type):
        yield "strike", reason
    if axis == DELTA and not entry.tenor:
        yield "tenor", "must be above zero on a surface by delta, since the strike depends on it"


def delta_grid_faults(entries: Sequence[CatalogueEntry]) -> Iterator[tuple[CatalogueEntry, str, str]]:
    """Yield the entry, column and reason where a surface by delta has a gap, or mixes conventions."""
    surfaces: dict[CurveKey, dict[float | None, list[CatalogueEntry]]] = defaultdict(dict)
    for entry in entries:
        if axis_of(entry.strike_type) == DELTA:
            surfaces[entry.curve_key].setdefault(entry.tenor, []).append(entry)
    for smiles in surfaces.values():
        lines = {point.place_on_smile: point for smile in smiles.values() for point in smile}
        for smile in smiles.values():
            places = {point.place_on_smile for point in smile}
            if lacking := next((point for place, point in lines.items() if place not in places), None):
                reason = (
                    f"lacks the delta that line {lacking.source_line} has: give every delta at every expiry"
                )
                yield smile[0], "tenor", reason
            wings = [point for point in smile if point.strike_type in DELTAS]
            for point in wings:
                if point.strike_type != wings[0].strike_type:
                    reason = f"disagrees with line {wings[0].source_line}: an expiry has one type of delta"
                    yield point, "strike_type", reason


def _price_under(family: str, name: str, curves: Mapping[CurveKey, Curve]) -> float | None:
    """Give the price that a surface's strikes are of: for a pair, its first currency's in its second."""
    if family == "fx_volatility":
        base, quoted = curves.get(("fx", name[:3])), curves.get(("fx", name[3:]))
        if not (base and quoted):
            return None
        worth = [curve.factors[0].level if curve.factors else 1.0 for curve in (base, quoted)]
        return worth[0] / worth[1]
    prices = curves.get((family.removesuffix("_volatility"), name))
    return prices.factors[0].level if prices and family in _PRICE_VOLATILITIES else None


def far_strike_warnings(curves: Mapping[CurveKey, Curve]) -> Iterator[str]:
    """Warn of a smile by strike that is nowhere near its underlying's price, as one by moneyness would be."""
    ratio = plausible_bounds()["strike_ratio"]
    for (family, name), curve in curves.items():
        strikes = [factor.strike for factor in curve.factors if factor.strike]
        price = _price_under(family, name, curves) if strikes and curve.smile_axis == STRIKE else None
        if price is not None and not min(strikes) / ratio < price < max(strikes) * ratio:
            yield (
                f"{curve.factors[0].place}: the strikes of the {family} '{name}' are far from its price of "
                f"{price:g}: if they are moneyness or deltas, give their strike_type"
                + (
                    ", and if they are the other way up, reverse its name"
                    if family == "fx_volatility"
                    else ""
                )
            )
