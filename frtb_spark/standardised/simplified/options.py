"""Options under the simplified, delta-plus and scenario methods (40.74-40.86)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    as_dates,
    as_floats,
    is_one_of,
    map_text,
    with_columns,
)
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.valuation import forward_and_delta, forward_price, value_at_forwards
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.simplified.rows import GOLD, ladder_band, rows_of
from frtb_spark.standardised.simplified.specific import debt_weights

OPTION_KINDS = ("option", "rate_option", "bond_option")
_STEP = 1e-3  # of the rule's shift, for a second difference: both of its errors are near 1e-7


@dataclass(frozen=True)
class _Underlyings:
    """Legs of one risk class, the underlying that each belongs to, and the rule's shift of it (40.80)."""

    risk_class: str
    at: Ints
    bucket: Column
    shift: Floats
    role: str = "price"

    def bump(self, *moves: float) -> Bump:
        return Bump(self.role, parallel(*moves), self.risk_class != "girr", whole_currency=True)

    def where(self, mask: Bools) -> "_Underlyings":
        return replace(self, at=self.at[mask], bucket=self.bucket.filter(mask), shift=self.shift[mask])


def is_gold(book: Book) -> Bools:
    names = [name for name, facts in book.context.catalogue.commodities.items() if facts.group == GOLD]
    return book.where("asset_class", "commodity") & book.where("underlying", *names)


def hedged_risks(book: Book, rules: SimplifiedRules) -> dict[str, Bools]:
    """By risk, the legs that leave the main calculation as hedges of options."""
    is_option = book.where("kind", *OPTION_KINDS)
    carries = {
        "equity": book.where("asset_class", "equity"),
        "commodity": book.where("asset_class", "commodity"),
        "fx": ~book.where("currency", book.context.reporting_currency),
        "rates": book.has("pay_date") & ~book.has("asset_class") & (rules.options.method == "scenario"),
    }
    counts = ~is_option & (rules.options.method != "delta_plus")
    return {risk: legs & counts & book.where("option_hedge", risk) for risk, legs in carries.items()}


def _rate_bands(book: Book, at: Ints, rules: SimplifiedRules) -> Ints:
    """Of an option's underlying, or of a hedge's last date."""
    is_option = book.where("kind", *OPTION_KINDS)[at]
    end = np.where(
        is_option,
        as_dates(book.column("end_date", at)),
        book.largest_in_trade(at, as_dates(book.column("pay_date", at))),
    )
    has_coupons = book.where("kind", "rate_option")[at] & (book.legs.flow_amounts.count[at] > 1)
    coupon = np.where(has_coupons, book.legs.strike[at], as_floats(book.column("coupon", at), 0.0))
    return ladder_band(book.tenors(end), book.largest_in_trade(at, coupon), rules.general)


def _underlyings(book: Book, rules: SimplifiedRules) -> Iterator[_Underlyings]:
    context, hedges, gold = book.context, hedged_risks(book, rules), is_gold(book)

    def found(risk_class: str, at: Ints, bucket: Column, shift: float, role: str = "price") -> _Underlyings:
        return _Underlyings(risk_class, at, bucket, np.full(len(at), shift), role)

    at = np.flatnonzero((book.is_option & book.where("asset_class", "equity")) | hedges["equity"])
    market = map_text(lambda name: context.reference.issuers[name].country, book.column("underlying", at))
    yield found("equity", at, market, rules.equity.general)
    goods = (book.is_option & book.where("asset_class", "commodity")) | hedges["commodity"]
    at = np.flatnonzero(goods & ~gold)
    grade = map_text(lambda name: context.catalogue.commodities[name].grade, book.column("underlying", at))
    yield found("commodity", at, grade, rules.commodity.net)
    at = np.flatnonzero(goods & gold)
    yield found("fx", at, pa.repeat(GOLD, len(at)), rules.fx)
    at = np.flatnonzero(book.is_option & book.where("asset_class", "fx"))
    pair, as_dealt = book.fx_pairs(at)
    yield found("fx", at[as_dealt], pair.filter(as_dealt), rules.fx)
    yield found("fx", at[~as_dealt], pair.filter(~as_dealt), rules.fx, "fx")
    at = np.flatnonzero(hedges["fx"])
    pair = map_text(lambda code: code + context.reporting_currency, book.column("currency", at))
    yield found("fx", at, pair, rules.fx, "fx")
    at = np.flatnonzero(book.where("kind", "rate_option", "bond_option") | hedges["rates"])
    band = _rate_bands(book, at, rules)
    name = map_text(
        lambda code, number: f"{code} band {number + 1}", book.column("currency", at), pa.array(band)
    )
    rates = _Underlyings("girr", at, name, np.array(rules.general.yield_changes)[band], "discount")
    is_discounted = book.has("discount_curve")[at]
    yield rates.where(is_discounted)
    yield replace(rates.where(~is_discounted & book.where("kind", "floating")[at]), role="projection")


def _rows(book: Book, found: _Underlyings, label: str, **columns: object) -> pa.Table:
    return rows_of(book, found.at, "options", found.risk_class, bucket=found.bucket, label=label, **columns)


def _by_kind(book: Book, found: _Underlyings) -> Iterator[tuple[bool, _Underlyings]]:
    """Options on a rate, then on a bond, with whether it is a bond."""
    for kind in ("rate_option", "bond_option"):
        if (own := book.where("kind", kind)[found.at]).any():
            yield kind == "bond_option", found.where(own)


def _band_weights(book: Book, at: Ints, rules: SimplifiedRules) -> Floats:
    return np.asarray(rules.general.weights)[_rate_bands(book, at, rules)]


def _delta_plus(book: Book, found: _Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """40.80. The gamma impact is half the second derivative, times the square of the shift."""
    vega = rules.options.volatility_shift * book.elasticity(found.at, "volatility")
    yield _rows(book, found, "vega", weighted=vega)
    if found.risk_class != "girr":
        changes = book.change(found.at, found.bump(_STEP, -_STEP), scale=found.shift)
        yield _rows(book, found, "gamma", weighted=changes.sum(axis=1) / (2 * _STEP**2))
    for is_bond, own in _by_kind(book, found):
        moves = np.outer(_band_weights(book, own.at, rules) if is_bond else own.shift, [_STEP, -_STEP, 0])
        moved = partial(np.multiply, 1 + moves) if is_bond else partial(np.add, moves)
        values = value_at_forwards(book.legs.take(own.at), book.levels, moved)
        yield _rows(
            book, own, "gamma", weighted=book.fx_rate[own.at] * (values @ [1, 1, -2]) / (2 * _STEP**2)
        )


def _scenarios(book: Book, found: _Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """40.81-40.83."""
    steps = rules.options.price_points // 2
    cells = list(product(range(-steps, steps + 1), (-1, 0, 1)))
    volatility = parallel(*(way * rules.options.volatility_shift for _, way in cells))
    pnl = book.change(
        found.at,
        found.bump(*(step / steps for step, _ in cells)),
        Bump("volatility", volatility, relative=True, scaled=False),
        scale=found.shift,
    )
    for (step, way), column in zip(cells, pnl.T, strict=True):
        yield _rows(
            book, found, f"{step / steps:+.0%}/{('down', 'unchanged', 'up')[way + 1]}", weighted=column
        )


def _bought_on_rates(book: Book, found: _Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """40.76, for an option alone. The underlying of a rate option is its notional."""
    for is_bond, own in _by_kind(book, found):
        legs, weight = book.legs.take(own.at), _band_weights(book, own.at, rules)
        size = legs.amount * book.fx_rate[own.at]
        if is_bond:
            terms = book.table.select(["issuer", "seniority", "currency"]).take(own.at)
            terms = terms.rename_columns(["name", "seniority", "denomination"])
            years = book.tenors(as_dates(book.column("end_date", own.at)))
            weight = weight + debt_weights(with_columns(terms, years=years), book.context, rules.specific)
            size = size * forward_and_delta(legs, book.levels)[0]
        yield _rows(book, own, "alone", amount=size, weighted=np.minimum(weight * size, book.value[own.at]))


def _bought(book: Book, found: _Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """40.76: each option's charge alone and when hedged, and each hedge's.

    `amount` is the underlying's value.
    """
    legs, rate, is_option = book.legs.take(found.at), book.fx_rate[found.at], book.is_option[found.at]
    now = np.zeros(len(legs))
    spot = (book.levels.at(legs, "price", now) / book.levels.at(legs, "denominator", now))[:, 0]
    in_currency = (found.role == "fx") & ~is_option
    size = np.where(in_currency, book.value[found.at], legs.amount * spot * rate)
    is_equity = is_one_of(book.column("asset_class", found.at), "equity") & (found.risk_class == "equity")
    weight = found.shift + rules.equity.specific * is_equity
    is_near = book.tenors(as_dates(book.column("pay_date", found.at))) <= rules.options.spot_moneyness_years
    price = np.where(is_near, spot, forward_price(legs, book.levels)[:, 0])
    in_the_money = np.maximum(legs.call_sign * (price - legs.strike), 0) * legs.amount * rate
    # A call on the reporting currency is a put on the other.
    amount = size * np.where(is_option, legs.call_sign * (-1 if found.role == "fx" else 1), 1)
    name = book.column("underlying", found.at) if found.risk_class == "equity" else found.bucket
    for label, own, charge in (
        ("alone", is_option, np.minimum(weight * size, book.value[found.at])),
        ("hedged", is_option, np.maximum(weight * size - in_the_money, 0)),
        ("hedge", ~is_option, weight * size),
    ):
        side = pa.array(np.sign(amount).astype(np.int64), mask=~is_option)  # keeps calls and puts apart
        yield _rows(book, found, label, name=name, instrument=side, amount=amount, weighted=charge).filter(
            own
        )


def option_positions(book: Book, rules: SimplifiedRules) -> Iterator[pa.Table]:
    for found in _underlyings(book, rules):
        if not len(found.at):
            continue
        bought = _bought_on_rates if found.risk_class == "girr" else _bought
        method = {"delta_plus": _delta_plus, "scenario": _scenarios, "simplified": bought}[
            rules.options.method
        ]
        yield from method(book, found, rules)
