"""Positions in prices and volatilities, whose shifts are relative. All are rows of `factor_positions`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Ints, map_text
from frtb_spark.rules.fuller import NON_HEDGEABLE
from frtb_spark.standardised.fuller.hierarchy import (
    WORLD,
    commodity_hierarchy,
    hierarchy_under_world,
    issuer_hierarchy,
    wholly_on,
)
from frtb_spark.standardised.fuller.sizing import Sizer, relative_bumps


def equity_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in share prices (Table 1). Only derivatives have a non-hedgeable one."""
    book = sizer.book
    for level, factors in issuer_hierarchy(book, book.where("asset_class", "equity"), sizer.rules).items():
        exposed = sizer.only_derivatives(factors) if level == NON_HEDGEABLE else factors
        yield sizer.revalued("equity", level, exposed, relative_bumps("price"))


def commodity_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in commodity prices (Table 1), with untraded underlyings at their notional.

    No hedgeable factor tells grades apart, so a spot holding has a non-hedgeable one too.
    """
    book = sizer.book
    traded = np.flatnonzero(book.where("asset_class", "commodity"))
    for level, factors in commodity_hierarchy(book, traded, sizer.rules).items():
        yield sizer.revalued("commodity", level, factors, relative_bumps("price"))
    untraded = np.flatnonzero(book.is_untraded)
    notional = (book.legs.amount * book.fx_rate)[untraded]
    for level, factors in commodity_hierarchy(book, untraded, sizer.rules).items():
        yield sizer.linear("commodity", level, factors, notional)


def fx_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in the foreign currencies that legs pay, deliver or hold in an index (Table 1)."""
    book, reporting = sizer.book, sizer.book.context.reporting_currency
    pays_foreign = ~book.where("currency", reporting)
    is_on_foreign = book.where("asset_class", "fx") & ~book.where("underlying", reporting)
    # At level I all foreign currencies move together, so a cross rate stands still.
    for is_exposed, bumps in (
        (pays_foreign & ~is_on_foreign, relative_bumps("fx")),
        (is_on_foreign & ~pays_foreign, relative_bumps("price")),
        (pays_foreign & is_on_foreign, relative_bumps("fx", "price")),
    ):
        yield sizer.revalued("fx", "I", wholly_on(np.flatnonzero(is_exposed), WORLD), bumps)
    for is_exposed, role, column in (
        (pays_foreign, "fx", "currency"),
        (is_on_foreign, "price", "underlying"),
    ):
        leg_index = np.flatnonzero(is_exposed)
        currencies = wholly_on(leg_index, book.column(column, leg_index))
        yield sizer.revalued("fx", "II", currencies, relative_bumps(role))
        yield sizer.revalued("fx", NON_HEDGEABLE, sizer.only_derivatives(currencies), relative_bumps(role))
    in_index = book.index_currencies()
    for level, factors in (
        ("I", replace(in_index, name=pa.repeat(WORLD, len(in_index.leg_rows)))),
        ("II", in_index),
        (NON_HEDGEABLE, sizer.only_derivatives(in_index)),
    ):
        yield sizer.revalued("fx", level, factors, relative_bumps("price"))


def volatility_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in implied volatilities, in their underlyings' hierarchy (Annex 2, Example 1a).

    An index's volatility is its own. That of a bond, a credit spread or inflation counts as one of rates.
    """
    book, rules, issuers = sizer.book, sizer.rules, sizer.book.context.reference.issuers

    def options_on(asset_class: str) -> Ints:
        return np.flatnonzero(book.is_option & book.where("asset_class", asset_class))

    on_shares, on_currencies = options_on("equity"), options_on("fx")
    on_rates = np.flatnonzero(book.is_any_option & ~book.is_option)
    issuer = book.column("underlying", on_shares)
    industry = map_text(lambda name: rules.industry(issuers[name].sector), issuer)
    volatility_names = pa.array([name for _, name in book.market.keys])
    hierarchies = {
        "equity": hierarchy_under_world(on_shares, industry, issuer),
        "commodity": commodity_hierarchy(book, options_on("commodity"), rules),
        "fx": hierarchy_under_world(on_currencies, book.fx_pairs(on_currencies)[0]),
        "girr": hierarchy_under_world(
            on_rates,
            book.column("currency", on_rates),
            volatility_names.take(book.legs.curves["volatility"][on_rates]),
        ),
    }
    for risk_class, hierarchy in hierarchies.items():
        for level, factors in hierarchy.items():
            yield sizer.revalued(risk_class, level, factors, relative_bumps("volatility"), "vega")
    quantos = np.flatnonzero(book.has("quanto_currency"))
    for level, factors in hierarchy_under_world(
        quantos, book.fx_pairs(quantos, "quanto_currency")[0]
    ).items():
        yield sizer.revalued("fx", level, factors, relative_bumps("quanto_volatility"), "vega")
