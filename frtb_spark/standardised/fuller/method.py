"""BaFin's fuller risk factor approach of 2012 as a `Method`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, as_dates, as_flags, as_floats
from frtb_spark.conventions.day_count import add_months
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.fuller.gradient import capital_gradient
from frtb_spark.standardised.fuller.positions import AMOUNTS, KEYS, positions
from frtb_spark.standardised.fuller.variance import across_buckets, charged_buckets, diversification_factors
from frtb_spark.standardised.shared.approximations import (
    Approximation,
    CheckedLegs,
    approximations_of_obligors,
    convertibles_as_european,
    uncharged_residual_risk,
)
from frtb_spark.standardised.shared.method import Method
from frtb_spark.standardised.shared.traced_buckets import bucket_values


def fuller_method(rulebook: Rulebook) -> Method:
    """Give the fuller risk factor approach with a rulebook's figures."""
    rules = rulebook.fuller
    assert rules
    uncalibrated = (
        f"the deviations and the scalar of {rulebook.name} are the paper's illustrations, and no "
        "calibration: see frtb calibrate"
    )
    return Method(
        table="factor_positions",
        netting_keys=KEYS,
        amounts=AMOUNTS,
        from_legs=positions,
        within_buckets=partial(bucket_values, formula=partial(charged_buckets, rules=rules)),
        across_buckets=partial(across_buckets, rules=rules),
        capital_gradient=partial(capital_gradient, rules=rules),
        charge_factors=partial(diversification_factors, rules=rules) if rules.class_correlation < 1 else None,
        find_approximations=_approximations,
        cautions=(uncalibrated,) if rules.illustrative else (),
    )


def _runs_under_a_year(trades: pa.Table) -> Bools:
    """Say which trades mature less than a year after their start. One with no start does not."""
    start, maturity = as_dates(trades["start_date"]), as_dates(trades["maturity"])
    has_start = ~np.isnat(start)
    anniversary = maturity.copy()
    anniversary[has_start] = add_months(start[has_start], 12)
    return maturity < anniversary


def _approximations(legs: CheckedLegs) -> Iterator[Approximation]:
    yield from approximations_of_obligors(legs)
    yield convertibles_as_european(legs)
    yield uncharged_residual_risk(legs)
    curves = legs.context.catalogue.curves
    pays_dividends = legs.satisfying(lambda name: ("dividend", name) in curves, "underlying")
    has_dividend_risk = pays_dividends & legs.where("asset_class", "equity") & legs.has("discount_curve")
    has_basis_risk = legs.has("basis_curve") | legs.where("type", "basis_swap")
    yield Approximation(
        (legs.where("kind", "indexed", "inflation_option") | has_basis_risk | has_dividend_risk)
        & legs.in_trading_book,
        "has inflation, basis or dividend risk, for which BaFin's paper has no factor and no charge",
    )
    is_brief = _runs_under_a_year(legs.trades)[legs.trade_row]
    is_bought = legs.where("kind", "protection") & (as_floats(legs.table["face"], 0.0) < 0)
    yield Approximation(
        is_bought & is_brief & ~as_flags(legs.table["notional_only"]) & legs.in_trading_book,
        "hedges longer debt by its remaining maturity: the test of an original maturity of one year "
        "(Basel II, 204) is not applied",
    )
