"""The curvature of legs, up and down, a loss being positive (MAR21.5(2))."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, choose_text, is_one_of, map_values, with_columns
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.sbm.base_currency import reporting_currency_curvature
from frtb_spark.standardised.sbm.exposure import Exposure, deltas, rows_by_label
from frtb_spark.standardised.sbm.labels import CROSS, DOWN, UP, risk_type
from frtb_spark.standardised.sbm.weights import FactorLabels, delta_weight

_DIRECTIONS = np.array([1, -1])


def _in_scope(book: Book, exposure: Exposure, rules: SbmRules) -> Bools:
    """Say which of the exposure's legs bear curvature (MAR21.2).

    What is linear in a price has none, so only rates and spreads take in the legs without optionality. An
    option that is merely paid in a foreign currency is linear in that rate.
    """
    if rules.curvature_scope == "all" and not exposure.relative:
        return np.ones(len(exposure.leg_rows), dtype=bool)
    is_curved = book.where("asset_class", "fx") | (exposure.role != "fx")
    return np.asarray((book.has_optionality & is_curved)[exposure.leg_rows])


def _is_on(book: Book, exposure: Exposure, currency: str) -> Bools:
    return np.asarray(
        (book.where("currency", currency) | book.where("underlying", currency))[exposure.leg_rows]
    )


def _value_changes(book: Book, exposure: Exposure, moves: Floats) -> Floats:
    """Give the change in each leg's value when its factor takes each of its `moves`, which is (legs, 2)."""
    bump = Bump(exposure.role, parallel(1), exposure.relative, whole_currency=True)
    return np.hstack(
        [
            book.value_change(exposure.leg_rows, bump, scale=move * exposure.weight, member=exposure.member)
            for move in moves.T
        ]
    )


def _member_spreads(book: Book, exposure: Exposure) -> Floats:
    """Give today's spread of the name in each leg's pool that the exposure moves, as (legs, tenors)."""
    assert exposure.member is not None
    legs = replace(book.legs.take(exposure.leg_rows), member=exposure.member)
    legs = replace(legs, curves=legs.curves | {"spread": legs.member_curve})
    return np.hstack([book.levels.at(legs, "spread", np.full(len(legs), tenor)) for tenor in exposure.grid])


def _cvr(book: Book, exposure: Exposure, rules: SbmRules) -> Floats:
    shock = map_values(
        lambda *labels: delta_weight(
            rules,
            book.context.settings,
            exposure.risk_class,
            FactorLabels(labels[0], None, None, *labels[1:]),
        ),
        *(exposure.factor[name] for name in ("bucket", "credit_quality", "sub_bucket")),
    )
    moves = np.outer(shock, _DIRECTIONS)
    by_tenor = deltas(book, exposure, rules, whole_currency=True)
    by_delta = moves * by_tenor.sum(axis=1)[:, None]
    if exposure.member is not None:
        # The copula stops a spread at zero, so the delta term falls no further (MAR21.99, FAQ 2).
        fall = np.clip(_member_spreads(book, exposure), 0, shock[:, None])
        by_delta[:, 1] = -(fall * by_tenor).sum(axis=1)
    return np.asarray(by_delta - _value_changes(book, exposure, moves))


def _of_reporting_currency(book: Book, exposure: Exposure, rules: SbmRules) -> tuple[Exposure, Floats]:
    """Give the options on the reporting currency as exposed to it, and their curvature against the base."""
    settings = book.context.settings
    reporting = settings.reporting_currency
    options = exposure.where(
        book.where("asset_class", "fx")[exposure.leg_rows] & _is_on(book, exposure, reporting)
    )
    shock = np.tile(
        rules.fx_weight(reporting, settings.base_currency) * _DIRECTIONS, (len(options.leg_rows), 1)
    )
    changes = _value_changes(book, options, 1 / (1 + shock) - 1)
    cvr = reporting_currency_curvature(shock, changes, deltas(book, options, rules).sum(axis=1))
    return replace(options, factor=with_columns(options.factor, qualifier=reporting, bucket=reporting)), cvr


def _fx_rows(book: Book, exposure: Exposure, cvr: Floats, rules: SbmRules) -> Iterator[pa.Table]:
    settings = book.context.settings
    base = settings.base_currency
    is_on_base = _is_on(book, exposure, base)
    is_cross = ~is_on_base & ~_is_on(book, exposure, settings.reporting_currency)
    factor = with_columns(exposure.factor, label2=choose_text(is_cross, CROSS, None))
    yield rows_by_label(factor, "FX_CURV", cvr, [UP, DOWN], keep_zeros=True)
    if rules.fx.divide_curvature == "all":
        # MAR21.98: the base currency rises against all others when they all fall.
        base_factor = with_columns(factor.filter(is_on_base), qualifier=base, bucket=base)
        yield rows_by_label(base_factor, "FX_CURV", cvr[is_on_base], [DOWN, UP], keep_zeros=True)


def curvature(book: Book, exposure: Exposure, rules: SbmRules) -> Iterator[pa.Table]:
    """Give the exposure's curvature as rows of `sensitivities`, not yet netted or weighted."""
    exposure = replace(exposure, factor=with_columns(exposure.factor, label2=None))
    exposure = exposure.where(_in_scope(book, exposure, rules))
    if exposure.risk_class != "fx":
        type_name = risk_type(exposure.risk_class, "curvature")
        yield rows_by_label(
            exposure.factor, type_name, _cvr(book, exposure, rules), [UP, DOWN], keep_zeros=True
        )
        return
    settings = book.context.settings
    if settings.base_currency != settings.reporting_currency:
        yield from _fx_rows(book, *_of_reporting_currency(book, exposure, rules), rules)
        exposure = exposure.where(~is_one_of(exposure.factor["bucket"], settings.base_currency))
    yield from _fx_rows(book, exposure, _cvr(book, exposure, rules), rules)
