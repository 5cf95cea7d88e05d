"""Whole trades' legs into the positions of every charge."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    as_dates,
    as_flags,
    as_floats,
    choose_text,
    is_filled,
    is_one_of,
    map_text,
    map_values,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.equivalents import delta_equivalents
from frtb_spark.standardised.exposures import Book, as_forwards
from frtb_spark.standardised.issues import issues
from frtb_spark.standardised.simplified.options import OPTION_KINDS, hedged_risks, is_gold, option_positions
from frtb_spark.standardised.simplified.rates import ladder_positions
from frtb_spark.standardised.simplified.rows import AMOUNTS, GOLD, POSITIONS, band_of, rows_of
from frtb_spark.standardised.simplified.specific import specific_positions


class _Prices:
    """Equity, FX and commodity positions, at spot prices."""

    def __init__(self, book: Book, rules: SimplifiedRules) -> None:
        self.book, self.rules, self.hedges, self.gold = book, rules, hedged_risks(book, rules), is_gold(book)
        legs, options = book.legs, np.flatnonzero(book.is_option)
        spot, at_delivery = (book.levels.at(legs, "price", t)[:, 0] for t in (np.zeros(len(legs)), legs.time))
        self.size = legs.amount * spot * book.fx_rate
        # 40.77: an option counts for its delta times the underlying.
        self.size[options] = book.elasticity(options, "price") * np.divide(
            spot[options], at_delivery[options], out=np.ones(len(options)), where=at_delivery[options] != 0
        )
        self.has_delta = ~book.is_option | (rules.options.method == "delta_plus")

    def equity(self) -> Iterator[pa.Table]:
        """40.41-40.51. Under the scenario method, options and their hedges keep their specific risk."""
        book, rules, reference = self.book, self.rules.equity, self.book.context.reference

        def members(name: str) -> dict[str, float]:
            issuer = reference.issuers[name]
            return (
                {name: 1.0} if issuer.diversified or issuer.look_through is False else reference.members(name)
            )

        names = book.names(np.flatnonzero(book.where("asset_class", "equity")), members)
        amount, market = (
            self.size[names.at] * names.weight,
            map_text(lambda n: reference.issuers[n].country, names.name),
        )
        is_general = (self.has_delta & ~self.hedges["equity"])[names.at]
        yield rows_of(
            book, names.at, "general", "equity", bucket=market, amount=amount, weighted=rules.general * amount
        ).filter(is_general)
        is_index = map_values(lambda name: reference.issuers[name].diversified, names.name, dtype=bool)
        yield rows_of(
            book,
            names.at,
            "specific",
            "equity",
            bucket=market,
            name=names.name,
            label=choose_text(is_index, "index", "share"),
            maturity=pc.if_else(is_index, book.column("pay_date", names.at), None),
            amount=amount,
            weighted=np.where(is_index, rules.index, rules.specific) * amount,
        ).filter(is_general | (self.rules.options.method == "scenario"))

    def commodity(self) -> Iterator[pa.Table]:
        """40.63-40.71. An untraded underlying stands at its notional."""
        book, rules, facts = self.book, self.rules.commodity, self.book.context.catalogue.commodities
        untraded = book.where("residual_risk", "exotic")
        traded = (
            book.where("asset_class", "commodity") & ~self.gold & self.has_delta & ~self.hedges["commodity"]
        )
        at = np.flatnonzero(traded | untraded)
        amount, day = (
            np.where(untraded, book.legs.amount * book.fx_rate, self.size)[at],
            book.column("pay_date", at),
        )
        yield rows_of(
            book,
            at,
            "general",
            "commodity",
            bucket=map_text(
                lambda name: facts[name].grade if name in facts else name, book.column("underlying", at)
            ),
            band=band_of(book.tenors(as_dates(day)), rules.edges) + 1,
            maturity=day,
            amount=amount,
            weighted=rules.net * amount,
        )

    def fx(self) -> Iterator[pa.Table]:
        """40.55-40.59. Gold, like a currency, is no position in the currency that prices it."""
        book, reporting = self.book, self.book.context.reporting_currency
        on_currency = book.where("asset_class", "fx")
        is_carved_out = ~self.has_delta | self.hedges["commodity"]
        foreign = np.where((on_currency | self.gold) & ~is_carved_out, self.size, 0.0)
        own = np.where(self.hedges["fx"] | (self.gold & is_carved_out), 0.0, book.value - foreign)
        currency = book.table["currency"]
        if not self.has_delta.all():
            # The option's own method has its pair. What is left is its value, in the pair's second currency.
            at = np.flatnonzero(on_currency)
            swapped = np.zeros(len(own), dtype=bool)
            swapped[at] = ~book.fx_pairs(at)[1]
            currency = choose_text(swapped, book.table["underlying"], currency)
        in_index = book.index_currencies(self.has_delta & ~self.hedges["equity"])
        positions = [(in_index.at, in_index.name, self.size[in_index.at] * in_index.weight)]
        for bucket, amount in (
            (currency, own),
            (choose_text(self.gold, GOLD, book.table["underlying"]), foreign),
        ):
            at = np.flatnonzero((amount != 0) & ~is_one_of(bucket, reporting))
            positions.append((at, bucket.take(at), amount[at]))
        for at, bucket, amount in positions:
            yield rows_of(
                book, at, "general", "fx", bucket=bucket, amount=amount, weighted=self.rules.fx * amount
            )


def positions(legs: pa.Table, context: Context, rules: SimplifiedRules) -> pa.Table:
    book, method = Book(as_forwards(legs), context), rules.options.method
    # The ladders discount a future's flows (40.33). The scenario method revalues it as it is margined.
    revalued = Book(legs, context) if method == "scenario" else book
    prices, equivalents = _Prices(book, rules), delta_equivalents(book, with_principal=True)
    parts = [
        *prices.equity(),
        *prices.commodity(),
        *prices.fx(),
        *option_positions(revalued, rules),
        *specific_positions(issues(book), context, rules.specific),
        ladder_positions(book, ~prices.hedges["rates"], rules.general),
    ]
    if method != "simplified":  # 40.75
        parts += specific_positions(issues(equivalents), context, rules.specific)
    if method == "delta_plus":
        parts.append(ladder_positions(equivalents, equivalents.has("trade_id"), rules.general))
    return book.finished(parts, POSITIONS, AMOUNTS)


def check_trades(legs: pa.Table, problems: Problems, context: Context, rules: SimplifiedRules) -> None:
    row, facts = np.asarray(legs["row"]), context.catalogue.commodities

    def blame(mask: Bools, reason: str, warning: bool = False) -> None:
        problems.blame(row[mask], "trade_id", pa.repeat(reason, mask.sum()), warning=warning)

    if rules.options.method == "simplified":
        counts = ~as_flags(legs["banking_book"]) | is_one_of(legs["asset_class"], "fx", "commodity")
        blame(
            is_one_of(legs["kind"], *OPTION_KINDS) & (as_floats(legs["amount"]) < 0) & counts,
            "is a written option, and the simplified method is for banks that only buy (MAR40.74): set "
            "rules.simplified.options.method to delta_plus or scenario",
        )
    doubtful = [
        name
        for name, one in facts.items()
        if one.group == "precious_metals" and re.search("(?i)gold|xau", name)
    ]
    blame(
        is_one_of(legs["underlying"], *doubtful) & is_filled(legs["asset_class"]),
        "looks like gold, which is FX in the simplified approach: give it the commodity_group gold",
        warning=True,
    )
