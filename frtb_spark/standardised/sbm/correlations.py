"""Correlations within a bucket, in the form that `grid_squares` takes, between buckets, and by scenario."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from frtb_spark.common.arrays import Column, Floats, Ints, distinct_rows, map_values
from frtb_spark.rules.sbm import SbmRules, for_bucket
from frtb_spark.standardised.sbm.labels import BASIS, INFLATION, tenor_label

SCENARIOS = ("low", "medium", "high")


class BucketCorrelations(NamedTuple):
    """The correlation of any two factors of a bucket, by their labels and their places on a grid."""

    labels: tuple[str, ...]  # columns on which two factors match or differ
    grid_columns: tuple[str, ...]  # columns that place a factor on the grid
    grid: Sequence[tuple[str | None, ...]]
    rho: Floats  # (2, ..., 2, grid, grid), in the medium scenario


def in_scenarios(medium: Floats | float, rules: SbmRules) -> list[Floats]:
    """Give a correlation under each of `SCENARIOS` (MAR21.6): a finished one, never its components."""
    rho = np.asarray(medium)
    return [
        np.maximum(2 * rho - 1, rules.low_multiplier * rho),
        rho,
        np.minimum(rules.high_multiplier * rho, 1),
    ]


def _decay(tenors: Sequence[float], theta: float) -> Floats:
    return np.exp(-theta * np.abs(np.subtract.outer(tenors, tenors)) / np.minimum.outer(tenors, tenors))


def _with_inflation_and_basis(between_tenors: Floats, between_curves: float, rules: SbmRules) -> Floats:
    """Add a row and a column for each (MAR21.47-49). Two bases are one factor or else uncorrelated."""
    girr = rules.girr
    size = len(between_tenors)
    rho = np.full((size + 2, size + 2), girr.basis_correlation)
    rho[:-1, :-1] = girr.inflation_correlation
    rho[:size, :size] = between_tenors * between_curves
    rho[size, size] = between_curves
    return rho


def _girr(measure: str, rules: SbmRules) -> BucketCorrelations:
    girr, vega = rules.girr, rules.vega
    points = [*map(tenor_label, girr.tenors if measure == "delta" else vega.maturities), INFLATION, BASIS]
    tenors = (
        np.maximum(_decay(girr.tenors, girr.decay), girr.tenor_floor)
        if measure == "delta"
        else _decay(vega.maturities, vega.decay)
    )
    one_curve = _with_inflation_and_basis(tenors, 1.0, rules)
    one_curve[-1, -1] = 1
    if measure == "delta":  # MAR21.45-46
        rho = np.stack([_with_inflation_and_basis(tenors, girr.curve_correlation, rules), one_curve])
        return BucketCorrelations(("label2",), ("label1",), [(point,) for point in points], rho)
    # MAR21.93: the grid is option maturity by underlying maturity.
    rho = np.kron(tenors, one_curve).astype(float)
    return BucketCorrelations((), ("label1", "label2"), list(product(points[:-2], points)), rho)


def bucket_correlations(risk_class: str, measure: str, bucket: str, rules: SbmRules) -> BucketCorrelations:
    """Give the correlations within a bucket, for delta or vega."""
    if risk_class == "girr":
        return _girr(measure, rules)
    name = np.array([name_correlation(risk_class, bucket, rules), 1])
    if measure == "vega":  # MAR21.94
        maturities = rules.vega.maturities
        rho = np.multiply.outer(name, _decay(maturities, rules.vega.decay))
        return BucketCorrelations(("qualifier",), ("label1",), [(tenor_label(t),) for t in maturities], rho)
    if risk_class == "fx":
        return BucketCorrelations((), (), [()], np.ones((1, 1)))
    named = rules.named(risk_class)
    grid: list[tuple[str | None, ...]] = [(tenor_label(t),) for t in named.tenors] or [()]
    columns: tuple[str, ...] = ("label1",) if named.tenors else ()
    tenor = np.where(np.eye(len(grid)), 1, named.tenor_correlation)
    if risk_class == "commodity" and (parts := rules.commodity.sub_buckets_of(bucket)):
        # The grid is sub-bucket by tenor, since two factors of one sub-bucket may correlate more (CRR 495r).
        own = [
            rules.commodity.sub_buckets[part].tenor_correlation or named.tenor_correlation for part in parts
        ]
        between_parts = np.where(
            np.eye(1 + len(parts)), [named.tenor_correlation, *own], named.tenor_correlation
        )
        tenor = np.kron(between_parts, 1 - np.eye(len(grid))) + np.kron(
            np.ones_like(between_parts), np.eye(len(grid))
        )
        columns, grid = (
            ("sub_bucket", *columns),
            [(part, *point) for part in (None, *parts) for point in grid],
        )
    rho = np.multiply.outer(np.outer(name, [named.basis_correlation, 1]), tenor)
    return BucketCorrelations(("qualifier", "label2"), columns, grid, rho)


def gammas(risk_class: str, buckets: Column, rules: SbmRules) -> tuple[Floats, Ints]:
    """Give the medium gamma between buckets, as one number or a matrix, and each bucket's place in it."""
    girr = rules.girr
    if risk_class == "girr" and girr.pegged_gamma is not None:
        keys, place = distinct_rows(buckets)
        gamma = np.where(np.eye(len(keys)), 1, girr.gamma)
        for currency, peg in rules.pegs.items():
            if peg.band < rules.fx.standard_band and {(currency,), (peg.anchor,)} <= set(keys):  # CRR 325ag
                first, second = keys.index((currency,)), keys.index((peg.anchor,))
                gamma[first, second] = gamma[second, first] = girr.pegged_gamma
        return gamma, place
    gamma = np.array(getattr(rules, risk_class).gamma)
    if not gamma.ndim:
        return gamma, np.zeros(len(buckets), dtype=np.int64)
    return gamma, map_values(rules.named(risk_class).buckets.index, buckets, dtype=np.int64)


def name_correlation(risk_class: str, bucket: str, rules: SbmRules) -> float:
    """Give the correlation of two different names in a bucket. A currency's bucket has one name."""
    if risk_class in ("girr", "fx"):
        return 1.0
    return for_bucket(rules.named(risk_class).name_correlation, bucket)
