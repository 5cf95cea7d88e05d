"""Options and their hedges, grouped by the underlying that the rules shift (40.74-40.83)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Floats, Ints, as_dates, as_floats, map_text
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows
from frtb_spark.rules.simplified import GeneralRisk, SimplifiedRules
from frtb_spark.standardised.exposures import OPTION_KINDS, Book
from frtb_spark.standardised.simplified.funds import fund_weights, is_fund_unit
from frtb_spark.standardised.simplified.rows import GOLD, ladder_band, position_rows


class OptionHedges(NamedTuple):
    """For each risk, which legs leave the main calculation as hedges of options. Each is (legs,)."""

    equity: Bools
    commodity: Bools
    fx: Bools
    rates: Bools


@dataclass(frozen=True)
class Underlyings:
    """Legs of one risk class, the underlying that each belongs to, and the rule's shift of it (40.80)."""

    risk_class: str
    leg_index: Ints
    bucket: Column  # names the underlying
    shift: Floats  # absolute for rates, and otherwise relative
    role: str = "price"  # of the curve that shifts

    def bump(self, *moves: float) -> Bump:
        """Give a bump with one scenario for each of `moves`, which are multiples of the shift."""
        return Bump(self.role, parallel(*moves), relative=self.risk_class != "girr", whole_currency=True)

    def filter(self, kept: Bools) -> Self:
        """Keep some of the legs."""
        return replace(
            self, leg_index=self.leg_index[kept], bucket=self.bucket.filter(kept), shift=self.shift[kept]
        )

    def of_kind(self, book: Book, kind: str) -> Self:
        """Keep the legs of one kind."""
        return self.filter(book.where("kind", kind)[self.leg_index])

    def rows(self, book: Book, label: str, **columns: object) -> pa.Table:
        """Give a row of `simplified_positions` for each leg, in the charge for options."""
        return position_rows(
            book, self.leg_index, "options", self.risk_class, bucket=self.bucket, label=label, **columns
        )


def is_gold(book: Book) -> Bools:
    """Say which legs are on gold, which these rules treat as a currency."""
    names = [
        name for name, commodity in book.context.catalogue.commodities.items() if commodity.group == GOLD
    ]
    return book.where("asset_class", "commodity") & book.where("underlying", *names)


def option_hedges(book: Book, rules: SimplifiedRules) -> OptionHedges:
    """Find the legs that are marked as hedges of options, and that the method for options carves out."""
    method = rules.options.method
    may_hedge = ~book.where("kind", *OPTION_KINDS) & (method != "delta_plus")

    def marked(risk: str) -> Bools:
        return may_hedge & book.where("option_hedge", risk)

    return OptionHedges(
        equity=marked("equity") & book.where("asset_class", "equity"),
        commodity=marked("commodity") & book.where("asset_class", "commodity"),
        fx=marked("fx") & ~book.where("currency", book.context.reporting_currency),
        rates=marked("rates") & book.has("pay_date") & ~book.has("asset_class") & (method == "scenario"),
    )


def _rate_bands(book: Book, leg_index: Ints, rules: GeneralRisk) -> Ints:
    """Give the ladder's band, from 0, of an option's underlying or of a hedge's last date."""
    end = np.where(
        book.where("kind", *OPTION_KINDS)[leg_index],
        np.fmax(*(as_dates(book.column(name, leg_index)) for name in ("end_date", "pay_date"))),
        book.largest_in_trade(leg_index, as_dates(book.column("pay_date", leg_index))),
    )
    is_swaption = book.where("kind", "rate_option")[leg_index] & (
        book.legs.terms(UnderlyingFlows).flow_amounts.count[leg_index] > 1
    )
    coupon = np.where(
        is_swaption,
        book.legs.terms(OptionTerms).strike[leg_index],
        as_floats(book.column("coupon", leg_index), 0.0),
    )
    return ladder_band(book.tenors(end), book.largest_in_trade(leg_index, coupon), rules)


def band_weights(book: Book, options: Ints, rules: GeneralRisk) -> Floats:
    """Give the maturity ladder's weight of each option's underlying."""
    return np.asarray(rules.weights)[_rate_bands(book, options, rules)]


def _with_one_shift(
    risk_class: str, leg_index: Ints, bucket: Column, shift: float, role: str = "price"
) -> Underlyings:
    return Underlyings(risk_class, leg_index, bucket, np.full(len(leg_index), shift), role)


def _price_underlyings(book: Book, hedges: OptionHedges, rules: SimplifiedRules) -> Iterator[Underlyings]:
    """Give each national equity market, each fund, each commodity, gold, and each currency pair."""
    issuers, commodities = book.context.reference.issuers, book.context.catalogue.commodities

    is_equity = (book.is_option & book.where("asset_class", "equity")) | hedges.equity
    is_fund = is_fund_unit(book.table, rules)
    on_funds = np.flatnonzero(is_equity & is_fund)
    shift = fund_weights(book.table, book.context.reporting_currency, rules)[on_funds]
    fund = map_text(lambda name: f"fund {name}", book.column("issuer", on_funds))
    yield Underlyings("equity", on_funds, fund, shift)
    on_shares = np.flatnonzero(is_equity & ~is_fund)
    market = map_text(lambda name: issuers[name].country, book.column("underlying", on_shares))
    yield _with_one_shift("equity", on_shares, market, rules.equity.general)

    is_commodity = (book.is_option & book.where("asset_class", "commodity")) | hedges.commodity
    gold = is_gold(book)
    on_commodities = np.flatnonzero(is_commodity & ~gold)
    grade = map_text(lambda name: commodities[name].grade, book.column("underlying", on_commodities))
    yield _with_one_shift("commodity", on_commodities, grade, rules.commodity.net)
    on_gold = np.flatnonzero(is_commodity & gold)
    yield _with_one_shift("fx", on_gold, pa.repeat(GOLD, len(on_gold)), rules.fx)

    fx_options = np.flatnonzero(book.is_option & book.where("asset_class", "fx"))
    pair, as_dealt = book.fx_pairs(fx_options)
    yield _with_one_shift("fx", fx_options[as_dealt], pair.filter(as_dealt), rules.fx)
    yield _with_one_shift("fx", fx_options[~as_dealt], pair.filter(~as_dealt), rules.fx, role="fx")
    fx_hedges = np.flatnonzero(hedges.fx)
    pair = map_text(lambda code: code + book.context.reporting_currency, book.column("currency", fx_hedges))
    yield _with_one_shift("fx", fx_hedges, pair, rules.fx, role="fx")


def _rate_underlyings(book: Book, hedges: OptionHedges, rules: GeneralRisk) -> Iterator[Underlyings]:
    """Give each band of each currency's ladder, which shifts by its assumed change in yield.

    For an option on a credit swap, that change is in the spread.
    """
    leg_index = np.flatnonzero((book.where("kind", *OPTION_KINDS) & ~book.is_option) | hedges.rates)
    band = _rate_bands(book, leg_index, rules)
    name = map_text(
        lambda code, number: f"{code} band {number + 1}", book.column("currency", leg_index), pa.array(band)
    )
    rates = Underlyings("girr", leg_index, name, np.array(rules.yield_changes)[band], role="discount")
    is_on_spread = book.where("kind", "credit_option")[leg_index]
    is_discounted = book.has("discount_curve")[leg_index]
    yield rates.filter(is_discounted & ~is_on_spread)
    yield replace(
        rates.filter(~is_discounted & book.reads("projection", "rate")[leg_index]), role="projection"
    )
    yield replace(rates.filter(is_on_spread), role="spread")


def option_underlyings(book: Book, rules: SimplifiedRules) -> list[Underlyings]:
    """Group the book's options and their hedges by how their underlyings shift. No group is empty."""
    hedges = option_hedges(book, rules)
    groups = [*_price_underlyings(book, hedges, rules), *_rate_underlyings(book, hedges, rules.general)]
    return [group for group in groups if len(group.leg_index)]
