"""Equity, commodity and FX positions, at spot prices. All are rows of `simplified_positions`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    choose_text,
    is_one_of,
    map_text,
    map_values,
)
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.simplified.funds import FUNDS, fund_weights, is_fund_unit
from frtb_spark.standardised.simplified.rows import GOLD, band_of, position_rows
from frtb_spark.standardised.simplified.underlyings import OptionHedges, is_gold, option_hedges


@dataclass(frozen=True)
class SpotHoldings:
    """A book's legs as holdings of their underlyings. Each array is (legs,)."""

    book: Book
    size: Floats  # at the spot price, in the reporting currency; positive for a long
    has_delta: Bools  # false for the options that their own method takes whole
    is_gold: Bools
    is_fund: Bools  # true where the underlying takes the charge for funds
    hedges: OptionHedges


def spot_holdings(book: Book, rules: SimplifiedRules) -> SpotHoldings:
    """Value each leg's underlying at spot. An option counts for its delta times the underlying (40.77)."""
    legs, options = book.legs, np.flatnonzero(book.is_option)
    spot = book.levels.at(legs, "price", np.zeros(len(legs)))[:, 0]
    forward = book.levels.at(legs, "price", book.years_to_delivery)[:, 0]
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
        is_fund=is_fund_unit(book.table, rules),
        hedges=option_hedges(book, rules),
    )


def equity_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give general risk by national market, and specific risk by share or diversified index (40.41-40.51).

    Under the scenario method, options and their hedges keep their specific risk.
    """
    book, reference = holdings.book, holdings.book.context.reference

    def takes_index_rate(name: str, trade_type: str) -> bool:
        is_eligible = trade_type == "equity_future" or not rules.equity.index_futures_only  # CRR 344
        return bool(reference.issuers[name].diversified) and is_eligible

    def members(name: str, trade_type: str) -> dict[str, float]:
        is_kept_whole = takes_index_rate(name, trade_type) or reference.issuers[name].look_through is False
        return {name: 1.0} if is_kept_whole else reference.members(name)

    shares = np.flatnonzero(book.where("asset_class", "equity") & ~holdings.is_fund)
    issuers = book.by_member(shares, members, "issuer", "type")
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

    is_index = map_values(takes_index_rate, issuers.name, book.column("type", leg_index), dtype=bool)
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


def fund_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> pa.Table:
    """Give each fund's one charge for general and specific risk. It nets with nothing else (CRR 348)."""
    book = holdings.book
    leg_index = np.flatnonzero(holdings.is_fund & holdings.has_delta & ~holdings.hedges.equity)
    amount = holdings.size[leg_index]
    return position_rows(
        book,
        leg_index,
        "specific",
        "equity",
        bucket=FUNDS,
        name=book.column("issuer", leg_index),
        label="fund",
        amount=amount,
        weighted=fund_weights(book.table, book.context.reporting_currency, rules)[leg_index] * amount,
    )


def commodity_positions(holdings: SpotHoldings, rules: SimplifiedRules) -> pa.Table:
    """Put each holding on its commodity's ladder (40.63-40.71). An untraded one stands at its notional."""
    book, commodities = holdings.book, holdings.book.context.catalogue.commodities
    # A fund's residual legs say only what its mandate allows, for the residual risk add-on.
    is_untraded = book.is_untraded & ~book.where("fund_route", "fall_back")
    is_traded = book.where("asset_class", "commodity") & ~holdings.is_gold
    leg_index = np.flatnonzero((is_traded & holdings.has_delta & ~holdings.hedges.commodity) | is_untraded)
    amount = np.where(is_untraded, book.legs.amount * book.fx_rate, holdings.size)[leg_index]
    delivery = book.delivery[leg_index]
    underlying = book.column("underlying", leg_index)
    # A grade has one ladder, so its names take the extended rates only if they all agree on them.
    ladders: dict[str, set[str | None]] = defaultdict(set)
    for commodity in commodities.values():
        ladders[commodity.grade].add(rules.commodity.ladder_of(commodity.group))
    grade = map_text(lambda name: commodities[name].grade if name in commodities else name, underlying)
    ladder = map_text(lambda name: next(iter(ladders[name])) if len(ladders[name]) == 1 else None, grade)
    return position_rows(
        book,
        leg_index,
        "general",
        "commodity",
        bucket=grade,
        label=ladder,
        band=band_of(book.tenors(delivery), rules.commodity.edges) + 1,
        maturity=pa.array(delivery, from_pandas=True),
        amount=amount,
        weighted=map_values(lambda name: rules.commodity.on_ladder(name).net, ladder) * amount,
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
    is_in_main = holdings.has_delta & ~hedges.equity
    # The charge on a fund in a foreign currency covers its FX risk (CRR 348).
    in_currency -= np.where(holdings.is_fund & is_in_main & ~hedges.fx, holdings.size, 0.0)
    in_index = book.index_currencies(is_in_main & ~holdings.is_fund)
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
