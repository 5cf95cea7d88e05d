"""Each option's P&L beyond delta, in the scenarios that the rulebook's method for options needs (163-170)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    as_dates,
    as_flags,
    build_table,
    map_text,
    map_values,
)
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.rules.vertex import VertexRules
from frtb_spark.standardised.exposures import RATE_OPTION_KINDS, Book
from frtb_spark.standardised.vertex.buckets import credit_bucket, credit_weights, equity_bucket
from frtb_spark.standardised.vertex.notionals import POSITIONS
from frtb_spark.standardised.vertex.option_aggregation import CURVATURE_SCENARIOS, SCENARIOS, Scenario

_SIGNS = {"unchanged": 0, "up": 1, "down": -1}
_LEAST_VEGA = 1e-9  # of an option's value: well above the rounding of a difference, and far below any charge


class _Underlyings(NamedTuple):
    """Options of one risk class, and how their underlyings move (167)."""

    risk_class: str
    leg_index: Ints
    name: Column
    bucket: Column
    shift: Floats
    role: str = "price"
    by_tenor: Callable[[Floats], Floats] | None = None  # shapes an absolute shift; without it, a relative one

    def bump(self, *moves: float) -> Bump:
        """Give a bump with one scenario for each of `moves`, which are multiples of the shift."""
        shape = self.by_tenor or np.ones_like
        return Bump(
            self.role,
            lambda tenor: np.outer(shape(tenor), moves),
            relative=self.by_tenor is None,
            whole_currency=True,
        )


def _price_underlyings(book: Book, rules: VertexRules) -> Iterator[_Underlyings]:
    """Give the options on shares, commodities and currencies, whose prices move by their risk weights."""
    reference, commodities = book.context.reference, book.context.catalogue.commodities
    is_option = book.is_option & ~as_flags(book.table["convertible"])

    options = np.flatnonzero(is_option & book.where("asset_class", "equity"))
    issuer = book.column("underlying", options)
    bucket = map_text(lambda name: equity_bucket(name, reference, rules), issuer)
    shift = map_values(rules.equity.risk_weights.__getitem__, bucket)
    yield _Underlyings("equity", options, issuer, bucket, shift)

    options = np.flatnonzero(is_option & book.where("asset_class", "commodity"))
    commodity = book.column("underlying", options)
    bucket = map_text(lambda name: rules.commodity.groups[commodities[name].group], commodity)
    shift = map_values(rules.commodity.risk_weights.__getitem__, bucket)
    yield _Underlyings("commodity", options, commodity, bucket, shift)

    # A pair is one underlying in either order. Its first currency moves.
    options = np.flatnonzero(is_option & book.where("asset_class", "fx"))
    pairs, as_dealt = book.fx_pairs(options)
    for role, has_role in (("price", as_dealt), ("fx", ~as_dealt)):
        pair = pairs.filter(has_role)
        bucket = map_text(lambda codes: codes[:3], pair) if rules.options.method == "extended" else pair
        shift = np.full(len(pair), rules.fx.risk_weight)
        yield _Underlyings("fx", options[has_role], pair, bucket, shift, role)


def _rate_and_spread_underlyings(book: Book, rules: VertexRules) -> Iterator[_Underlyings]:
    """Give the options on rates and spreads, which move by their risk weight over their tenor.

    A bond option or a callable bond stands in both matrices.
    """
    vertices = rules.girr.vertices
    vertex_shifts = np.divide(rules.girr.risk_weights, vertices)
    for role, options in book.by_rate_role(np.flatnonzero(book.where("kind", *RATE_OPTION_KINDS))):
        currency = book.column("currency", options)
        yield _Underlyings(
            "girr",
            options,
            name=currency,
            bucket=currency,
            shift=np.ones(len(options)),
            role=role,
            by_tenor=lambda tenor: np.interp(tenor, vertices, vertex_shifts),
        )

    options = np.flatnonzero(book.is_option_on_spread)
    issuer = book.column("issuer", options)
    tenor = book.tenors(as_dates(book.column("end_date", options)))
    bucket = map_text(lambda name: credit_bucket(name, book.context.reference, rules), issuer)
    shift = credit_weights(bucket, tenor, rules) / np.maximum(tenor, vertices[0])
    yield _Underlyings("csr_ns", options, issuer, bucket, shift, role="spread", by_tenor=np.ones_like)


def _signed_vega(book: Book, options: Ints) -> Floats:
    """Give vega times volatility. Where rounding loses it, it has the sign of the position (168)."""
    amount = book.legs.amount[options]
    least = _LEAST_VEGA * (np.abs(book.value[options]) + _LEAST_VEGA * np.abs(amount))
    vega = book.elasticity(options, "volatility")
    # A bought barrier or digital option may be short vega. A plain one never is.
    sign = np.sign(np.where(book.has("model")[options] & (np.abs(vega) > least), vega, amount))
    return sign * np.maximum(np.abs(vega), least)


def _volatility_shift(scenario: Scenario, risk_class: str, rules: VertexRules, *, long_vega: bool) -> float:
    """Give the relative shift of volatility in a scenario, for a node that is long vega or is not (168)."""
    if scenario.volatility == "unchanged":
        return 0.0
    shifts = rules.options.volatility_shifts[risk_class][scenario.underlying]
    if_long, if_short = shifts[:2] if scenario.volatility == "up" else shifts[2:]
    return if_long if long_vega else if_short


def _scenario_rows(book: Book, underlyings: _Underlyings, rules: VertexRules) -> Iterator[pa.Table]:
    """Give each scenario's P&L less the effect of delta (168-170).

    The volatility shift depends on the sign of a node's net vega, so the P&L is kept for both signs.
    """
    options, risk_class = underlyings.leg_index, underlyings.risk_class
    scenarios = CURVATURE_SCENARIOS if rules.options.method == "extended" else SCENARIOS[1:]
    moves = [_SIGNS[scenario.underlying] for scenario in scenarios]
    delta_effect = np.outer(book.derivative(options, underlyings.bump, underlyings.shift), moves)

    def pnl(*, long_vega: bool) -> Floats:
        shifts = [
            _volatility_shift(scenario, risk_class, rules, long_vega=long_vega) for scenario in scenarios
        ]
        volatility = Bump("volatility", parallel(*shifts), relative=True, scaled=False)
        change = book.value_change(options, underlyings.bump(*moves), volatility, scale=underlyings.shift)
        return change - delta_effect

    contracts = book.rows(
        options,
        name=underlyings.name,
        bucket=underlyings.bucket,
        instrument=book.column("instrument", options),
        vega=_signed_vega(book, options),
    )
    if_long, if_short = pnl(long_vega=True), pnl(long_vega=False)
    for number, scenario in enumerate(scenarios):
        yield build_table(
            POSITIONS,
            contracts,
            component="options",
            risk_class=risk_class,
            label=scenario.label,
            amount=if_long[:, number],
            amount_if_short=if_short[:, number],
        )


def option_scenarios(book: Book, rules: VertexRules) -> Iterator[pa.Table]:
    """Give rows of `positions` with each option's P&L in each scenario, negative for a loss (163-170)."""
    for underlyings in (*_price_underlyings(book, rules), *_rate_and_spread_underlyings(book, rules)):
        yield from _scenario_rows(book, underlyings, rules)
