"""The buckets in which real prices are counted: the bank's own, or the regulatory ones (MAR31.16)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import map_text
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.curves import Curve, RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.strike_types import DELTA, axis_of
from frtb_spark.rules.models import Modellability, RegulatoryBuckets

# The columns of `observations` that place a price on its curve. A blank is that of the series it names.
PRICE_TERMS = ("tenor", "underlying_tenor", "delta")


class _Placing(NamedTuple):
    """This says which bucket holds a price that names one series."""

    curve: str  # the part of the bucket's name that no term of a price changes
    edges: dict[str, Sequence[float]]  # the lower edges of the buckets, by term
    terms: dict[str, float | None]  # the series' own

    def bucket(self, *price_terms: float | None) -> str:
        given = {term: x for term, x in zip(PRICE_TERMS, price_terms, strict=False) if x is not None}
        words = [self.curve]
        for term, edges in self.edges.items():
            place = max(int(np.searchsorted(edges, (self.terms | given)[term] or 0.0, "right")) - 1, 0)
            upper = f"to {edges[place + 1]:g}" if place + 1 < len(edges) else "and over"
            words.append(f"{term} {edges[place]:g} {upper}")
        return ", ".join(words)


def _delta(factor: RiskFactor) -> float | None:
    """Give the stated delta, or on a surface by delta that of the call at the point's strike."""
    if factor.delta is None and axis_of(factor.strike_type) == DELTA:
        return round(1 - factor.place_on_smile, 12)
    return factor.delta


def _terms(factor: RiskFactor) -> dict[str, float | None]:
    return {"tenor": factor.tenor, "underlying_tenor": factor.underlying_tenor, "delta": _delta(factor)}


def _own_edges(line: Sequence[RiskFactor]) -> list[float]:
    """Give the lower edges of a line of points. Unless it is stated, an edge lies half-way between two."""
    edges = [0.0]
    if line[0].bucket_from:
        raise InputError(f"{line[0].place}: bucket_from must be blank or 0 on a curve's first point")
    for below, factor in pairwise(line):
        edge = (below.tenor + factor.tenor) / 2 if factor.bucket_from is None else factor.bucket_from
        if not below.tenor < edge <= factor.tenor:
            raise InputError(
                f"{factor.place}: bucket_from must be above the tenor {below.tenor:g} and at most "
                f"{factor.tenor:g}, since each bucket holds one risk factor (MAR31.16(1))"
            )
        edges.append(edge)
    return edges


def _own_placings(key: CurveKey, curve: Curve) -> Iterator[tuple[RiskFactor, _Placing]]:
    lines: dict[tuple[float, float], list[RiskFactor]] = {}
    for factor in curve.factors:
        lines.setdefault((factor.underlying_tenor, factor.place_on_smile), []).append(factor)
    for (underlying_tenor, _), line in lines.items():
        strike = line[0].strike
        name = " ".join(key) + "".join(
            f", {term} {x:.12g}"
            for term, x in (("underlying_tenor", underlying_tenor), ("strike", strike))
            if x
        )
        lower_edges = _own_edges(line)
        edges: dict[str, Sequence[float]] = {"tenor": lower_edges} if len(line) > 1 else {}
        yield from ((factor, _Placing(name, edges, _terms(factor))) for factor in line)


def _regulatory_placings(
    key: CurveKey, curve: Curve, rules: RegulatoryBuckets
) -> Iterator[tuple[RiskFactor, _Placing]]:
    """Place a curve on the dimensions that any of its points has, so that a flat curve is one bucket."""
    first, edges = curve.factors[0], {}
    is_volatility = "volatility" in first.kind
    if first.kind == "rate_volatility" and any(factor.underlying_tenor for factor in curve.factors):
        edges["underlying_tenor"] = rules.underlying_maturity
    if any(factor.tenor for factor in curve.factors):
        is_row_c = is_volatility or first.factor_class in ("credit", "equity")
        edges["tenor"] = rules.spread_maturity_or_expiry if is_row_c else rules.maturity
    if any(factor.strike for factor in curve.factors):
        edges["delta"] = rules.delta
    for factor in curve.factors:
        if "delta" in edges and _delta(factor) is None:
            raise InputError(f"{factor.place}: {factor.factor_id} needs a delta for its regulatory bucket")
        yield factor, _Placing(" ".join(key), dict(edges), _terms(factor))


class Buckets:
    """This gives the bucket of each series behind the catalogue's risk factors, and of each real price."""

    def __init__(self, catalogue: Catalogue, rules: Modellability) -> None:
        self._placings: dict[str, _Placing] = {}
        for key, curve in catalogue.curves.items():
            if key[0] == "fx":  # Its factor may be a cross of several quotes, each of which is tested.
                quotes = (series.factor_id for factor in curve.factors for series, _ in factor.series)
                self._placings |= {quote: _Placing(f"fx {quote}", {}, {}) for quote in quotes}
                continue
            regulatory = rules.regulatory_buckets if rules.bucketing == "regulatory" else None
            placings = (
                _regulatory_placings(key, curve, regulatory) if regulatory else _own_placings(key, curve)
            )
            self._placings |= {factor.factor_id: placing for factor, placing in placings}

    def of_series(self) -> dict[str, str]:
        """Give each series' bucket, in the order of their ids."""
        return {series_id: self._placings[series_id].bucket() for series_id in sorted(self._placings)}

    def of_prices(self, observations: pa.Table) -> pa.Array:
        """Give the bucket of each row of `observations`, or a blank where its series is not in use."""

        def bucket(series_id: str, *price_terms: float | None) -> str | None:
            return self._placings[series_id].bucket(*price_terms) if series_id in self._placings else None

        return map_text(bucket, *(observations[name] for name in ("factor_id", *PRICE_TERMS)))
