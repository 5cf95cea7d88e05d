"""Equity, commodity and FX positions, at spot prices. All are rows of `simplified_positions`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    as_dates,
    choose_text,
    is_one_of,
    map_text,
    map_values,
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.simplified.rows import GOLD, band_of, position_rows
from frtb_spark.standardised.simplified.underlyings import OptionHedges, is_gold, option_hedges


@dataclass(frozen=True)
class SpotHoldings:
    """A book's legs as holdings of their underlyings. Each array is (legs,)."""

    book: Book
    size: Floats  # at the spot price, in the reporting currency; positive for a long
    has_delta: Bools  # false for the options that their own method takes whole
    is_gold: Bools
    hedges: OptionHedges


def spot_holdings(book: Book, rules: SimplifiedRules) -> SpotHoldings:
    """Value each leg's underlying at spot. An option counts for its delta times the underlying (40.77)."""
    legs, options = book.legs, np.flatnonzero(book.is_option)
    spot = book.levels.at(legs, "price", np.zeros(len(legs)))[:, 0]
    forward = book.levels.at(legs, "price", legs.time)[:, 0]
    size = legs.amount * spot * book.fx_rate
    to_spot = np.divide(
        spot[options], forward[options], out=np.ones(len(options)), where=forward[options] != 0
    )
    size[options] = book.elasticity(options, "price") * to_spot
    return SpotHoldings(
        book=book,
        size=size,
        has_delta=~book.is_option | (rules.options.method == "delta_plus"),
        is_gold=is_gold(book),
        hedges=option_hedges(book, rules),
    )


def equity_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give general risk by national market, and specific risk by share or diversified index (40.41-40.51).

    Under the scenario method, options and their hedges keep their specific risk.
    """
    book, reference = holdings.book, holdings.book.context.reference

    def members(name: str) -> dict[str, float]:
        issuer = reference.issuers[name]
        is_kept_whole = issuer.diversified or issuer.look_through is False
        return {name: 1.0} if is_kept_whole else reference.members(name)

    issuers = book.by_member(np.flatnonzero(book.where("asset_class", "equity")), members)
    leg_index = issuers.leg_rows
    amount = holdings.size[leg_index] * issuers.weight
    market = map_text(lambda name: reference.issuers[name].country, issuers.name)
    has_general_risk = (holdings.has_delta & ~holdings.hedges.equity)[leg_index]
    general = position_rows(
        book,
        leg_index,
        "general",
        "equity",
        bucket=market,
        amount=amount,
        weighted=rules.equity.general * amount,
    )
    yield general.filter(has_general_risk)

    is_index = map_values(lambda name: reference.issuers[name].diversified, issuers.name, dtype=bool)
    specific = position_rows(
        book,
        leg_index,
        "specific",
        "equity",
        bucket=market,
        name=issuers.name,
        label=choose_text(is_index, "index", "share"),
        maturity=pc.if_else(is_index, book.column("pay_date", leg_index), None),
        amount=amount,
        weighted=np.where(is_index, rules.equity.index, rules.equity.specific) * amount,
    )
    yield specific.filter(has_general_risk | (rules.options.method == "scenario"))


def commodity_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> pa.Table:
    """Put each holding on its commodity's ladder (40.63-40.71). An untraded one stands at its notional."""
    book, commodities = holdings.book, holdings.book.context.catalogue.commodities
    is_untraded = book.where("residual_risk", "exotic")
    is_traded = book.where("asset_class", "commodity") & ~holdings.is_gold
    leg_index = np.flatnonzero((is_traded & holdings.has_delta & ~holdings.hedges.commodity) | is_untraded)
    amount = np.where(is_untraded, book.legs.amount * book.fx_rate, holdings.size)[leg_index]
    delivery = book.column("pay_date", leg_index)
    underlying = book.column("underlying", leg_index)
    return position_rows(
        book,
        leg_index,
        "general",
        "commodity",
        bucket=map_text(lambda name: commodities[name].grade if name in commodities else name, underlying),
        band=band_of(book.tenors(as_dates(delivery)), rules.commodity.edges) + 1,
        maturity=delivery,
        amount=amount,
        weighted=rules.commodity.net * amount,
    )


def _value_currencies(holdings: SpotHoldings) -> Column:
    """Give the currency in which each leg's value, apart from its underlying, is a position."""
    book = holdings.book
    if holdings.has_delta.all():
        return book.table["currency"]
    # The option's own method has its pair. What is left is its value, in the pair's second currency.
    on_currencies = np.flatnonzero(book.where("asset_class", "fx"))
    is_inverted = np.zeros(len(book.table), dtype=bool)
    is_inverted[on_currencies] = ~book.fx_pairs(on_currencies)[1]
    return choose_text(is_inverted, book.table["underlying"], book.table["currency"])


def fx_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give the amounts held in each foreign currency and in gold (40.55-40.59).

    Gold, like a currency, is no position in the currency that prices it.
    """
    book, hedges, gold = holdings.book, holdings.hedges, holdings.is_gold
    is_carved_out = ~holdings.has_delta | hedges.commodity
    in_underlying = np.where((book.where("asset_class", "fx") | gold) & ~is_carved_out, holdings.size, 0.0)
    in_currency = np.where(hedges.fx | (gold & is_carved_out), 0.0, book.value - in_underlying)
    in_index = book.index_currencies(holdings.has_delta & ~hedges.equity)
    held = [(in_index.leg_rows, in_index.name, holdings.size[in_index.leg_rows] * in_index.weight)]
    for currency, amount in (
        (_value_currencies(holdings), in_currency),
        (choose_text(gold, GOLD, book.table["underlying"]), in_underlying),
    ):
        leg_index = np.flatnonzero((amount != 0) & ~is_one_of(currency, book.context.reporting_currency))
        held.append((leg_index, currency.take(leg_index), amount[leg_index]))
    for leg_index, currency, amount in held:
        yield position_rows(
            book, leg_index, "general", "fx", bucket=currency, amount=amount, weighted=rules.fx * amount
        )
