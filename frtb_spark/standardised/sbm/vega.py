"""The vega of legs, times their volatility, on the rule's grid of maturities (MAR21.25-26; CRR 325s)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, with_columns
from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.volatility_in_use import volatility_in_use
from frtb_spark.rules.sbm import Vega
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm.exposure import Exposure, rows_by_label
from frtb_spark.standardised.sbm.labels import risk_type, tenor_label

_STEP = 1e-5  # of a central difference
_Shape = Callable[
    [Floats], Floats
]  # tenors (legs,) -> each scenario's share of a bump, (legs or 1, scenarios)


def _vega_times_volatility(
    book: Book, exposure: Exposure, rules: Vega, by_expiry: _Shape, by_underlying: _Shape | None = None
) -> Floats:
    """Give each leg's sensitivity to a relative move in its volatility, as (legs, scenarios)."""

    def change(size: float, is_relative: bool = True) -> Floats:
        bump = Bump(
            exposure.role, lambda expiry: size * by_expiry(expiry), is_relative, by_underlying=by_underlying
        )
        return book.value_change(exposure.leg_rows, bump)

    if rules.sensitivity == "slope":
        return (change(_STEP) - change(-_STEP)) / (2 * _STEP)
    if rules.sensitivity == "relative_bump":
        return change(rules.bump) / rules.bump
    legs = book.legs.take(exposure.leg_rows)
    return change(rules.bump, False) / rules.bump * volatility_in_use(legs, book.levels, exposure.role)


def _has_underlying_maturity(exposure: Exposure) -> bool:
    return exposure.risk_class == "girr" and exposure.flat_label is None


def _at_one_point(book: Book, exposure: Exposure, rules: Vega) -> Floats:
    """Share the vega of a plain option between the maturities on either side of its own."""
    expiry = book.legs.time[exposure.leg_rows]
    vega = _vega_times_volatility(book, exposure, rules, parallel(1))
    by_expiry = (vega * grid_weights(expiry, rules.maturities))[:, None, :]
    if not _has_underlying_maturity(exposure):
        return by_expiry
    return by_expiry * grid_weights(book.legs.end[exposure.leg_rows] - expiry, rules.maturities)[:, :, None]


def _where_model_reads(book: Book, exposure: Exposure, rules: Vega) -> Floats:
    """Bump each point of the grid in turn, since a model may read the surface at several (MAR21.26)."""
    shares, count = partial(grid_weights, grid=rules.maturities), len(rules.maturities)
    if not _has_underlying_maturity(exposure):
        return _vega_times_volatility(book, exposure, rules, shares)[:, None, :]
    vega = _vega_times_volatility(
        book,
        exposure,
        rules,
        lambda expiry: np.tile(shares(expiry), count),
        lambda tenor: np.repeat(shares(tenor), count, axis=1),
    )
    return vega.reshape(-1, count, count)


def vegas(book: Book, exposure: Exposure, rules: Vega) -> Iterator[pa.Table]:
    """Give rows of `sensitivities` by expiry, and for rates by the underlying's life after it too."""
    labels = [*map(tenor_label, rules.maturities)]
    has_model = book.has("model")[exposure.leg_rows]
    for measure, chosen in ((_at_one_point, ~has_model), (_where_model_reads, has_model)):
        if not chosen.any():
            continue
        part = exposure.where(chosen)
        amounts = measure(book, part, rules)  # (legs, underlying maturities, expiries)
        for point in range(amounts.shape[1]):
            factor = (
                with_columns(part.factor, label2=labels[point])
                if _has_underlying_maturity(part)
                else part.factor
            )
            yield rows_by_label(factor, risk_type(part.risk_class, "vega"), amounts[:, point], labels)
