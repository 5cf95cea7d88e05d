"""Delta, vega and curvature of whole trades, by bumping the one valuation."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    is_one_of,
    map_values,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.conventions.tenors import grid_weights, spread_on_grid
from frtb_spark.inputs.context import Context
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm.exposure import Exposure
from frtb_spark.standardised.sbm.factors import Factors
from frtb_spark.standardised.sbm.jumps import default_and_residual_risk
from frtb_spark.standardised.sbm.labels import (
    CROSS,
    DOWN,
    SENSITIVITIES,
    UP,
    risk_type,
    tenor_label,
    types_of,
)
from frtb_spark.standardised.sbm.weights import FactorLabels, delta_weight, weigh

_FACTOR = (
    "trade_id",
    "desk",
    "risk_type",
    "qualifier",
    "bucket",
    "label1",
    "label2",
    "credit_quality",
    "end_date",
)


def _rows_by_label(
    factor: pa.Table, type_name: str, amounts: Floats, labels: Sequence[str | None], keep_zeros: bool = False
) -> pa.Table:
    """Give a row of `sensitivities` for each item of `amounts`, which is (factors, labels)."""
    row, place = np.nonzero((amounts != 0) | keep_zeros)
    return build_table(
        SENSITIVITIES,
        factor.take(row),
        risk_type=type_name,
        label1=pa.array(labels, pa.string()).take(place),
        amount=amounts[row, place],
    )


def _deltas(book: Book, exposure: Exposure, rules: SbmRules, whole_currency: bool = False) -> Floats:
    """Give deltas as (legs, tenors) (MAR21.19-24). A tenor's bump falls off linearly to its neighbours."""
    step = rules.price_bump if exposure.relative else rules.rate_bump
    size = (lambda tenor: step * grid_weights(tenor, exposure.grid)) if exposure.grid else parallel(step)
    bump = Bump(exposure.role, size, exposure.relative, whole_currency=whole_currency)
    return book.value_change(exposure.leg_rows, bump, scale=exposure.weight) / step


def _curvature(book: Book, exposure: Exposure, rules: SbmRules) -> Iterator[pa.Table]:
    """Give the curvature of instruments with optionality, up and down, a loss being positive (MAR21.5(2)).

    An option that is merely paid in a foreign currency is linear in that rate, and has no FX curvature.
    """
    risk_class = exposure.risk_class
    reporting = book.context.reporting_currency
    has_optionality = book.where("kind", "option", "rate_option", "bond_option") | as_flags(
        book.table["convertible"]
    )
    is_curved = book.where("asset_class", "fx") | (exposure.role != "fx")
    options = exposure.where((has_optionality & is_curved)[exposure.leg_rows])
    leg_rows, factor = options.leg_rows, options.factor
    shock = map_values(
        lambda bucket, quality: delta_weight(
            rules, reporting, risk_class, FactorLabels(bucket, credit_quality=quality)
        ),
        factor["bucket"],
        factor["credit_quality"],
    )
    bump = Bump(options.role, parallel(1, -1), options.relative, whole_currency=True)
    delta = _deltas(book, options, rules, whole_currency=True).sum(axis=1)
    cvr = np.outer(shock * delta, [1, -1]) - book.value_change(leg_rows, bump, scale=shock * options.weight)
    is_cross = ~(book.where("currency", reporting) | book.where("underlying", reporting))[leg_rows]
    factor = with_columns(factor, label2=choose_text(is_cross & (risk_class == "fx"), CROSS, None))
    yield _rows_by_label(factor, risk_type(risk_class, "curvature"), cvr, [UP, DOWN], keep_zeros=True)
    if risk_class == "fx" and rules.fx.divide_curvature == "all":
        # MAR21.98: the reporting currency rises against all others when they all fall.
        reporting_factor = with_columns(factor.filter(~is_cross), qualifier=reporting, bucket=reporting)
        yield _rows_by_label(reporting_factor, "FX_CURV", cvr[~is_cross], [DOWN, UP], keep_zeros=True)


def _vega(book: Book, exposure: Exposure, rules: SbmRules) -> pa.Table:
    """Give vega by expiry, and for rates by the underlying's life after it too (MAR21.25)."""
    grid = rules.vega.maturities
    factor = exposure.factor
    expiry = book.legs.time[exposure.leg_rows]
    labels = [*map(tenor_label, grid)]
    amounts = book.elasticity(exposure.leg_rows, exposure.role)[:, None] * grid_weights(expiry, grid)
    if exposure.risk_class == "girr":
        row, point, share = spread_on_grid(book.legs.end[exposure.leg_rows] - expiry, grid)
        factor = with_columns(factor.take(row), label2=pa.array(labels).take(point))
        amounts = amounts[row] * share[:, None]
    return _rows_by_label(factor, risk_type(exposure.risk_class, "vega"), amounts, labels)


def sensitivities(legs: pa.Table, context: Context) -> pa.Table:
    """Give weighted `sensitivities` from whole trades' `legs`, with their default and residual risk."""
    rules, drc = context.rulebook.sbm, context.rulebook.drc
    assert rules and drc
    book = Book(legs, context)
    factors = Factors(book)
    parts = [*default_and_residual_risk(book, drc)]
    for exposure in factors.delta_exposures():
        labels = [*map(tenor_label, exposure.grid)] if exposure.grid else [exposure.flat_label]
        parts.append(
            _rows_by_label(
                exposure.factor,
                risk_type(exposure.risk_class, "delta"),
                _deltas(book, exposure, rules),
                labels,
            )
        )
        if exposure.has_curvature:
            parts += _curvature(book, exposure, rules)
    parts += [_vega(book, exposure, rules) for exposure in factors.vega_exposures()]

    rows = net_rows(stack_tables(SENSITIVITIES, parts), _FACTOR, ["amount"])
    # Curvature needs both of its directions, even where one is zero.
    rows = rows.filter(
        (as_floats(rows["amount"]) != 0) | is_one_of(rows["risk_type"], *types_of("curvature"))
    )
    rows = book.in_scope(rows, is_one_of(rows["risk_type"], *types_of("fx", "commodity")))
    return weigh(
        build_table(SENSITIVITIES, rows), context.rulebook, context.reporting_currency, context.settings.as_of
    )
