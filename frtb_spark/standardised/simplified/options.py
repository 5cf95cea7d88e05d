"""Options under the simplified, delta-plus and scenario methods (40.74-40.86).

Every function gives rows of `simplified_positions`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, is_one_of, with_columns
from frtb_spark.pricing.legs.holding import forward_price
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.pricing.options import OptionTerms
from frtb_spark.pricing.valuation import forward_and_delta, value_at_forwards
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.shared.equivalents import by_model, has_one_underlying
from frtb_spark.standardised.simplified.debt import debt_weights
from frtb_spark.standardised.simplified.funds import is_fund_unit
from frtb_spark.standardised.simplified.underlyings import Underlyings, band_weights, option_underlyings

_STEP = 1e-3  # of the rule's shift, for a second difference: both of its errors are near 1e-7
_VOLATILITY_MOVES = {"down": -1, "unchanged": 0, "up": 1}


def _rate_gamma(book: Book, underlyings: Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give gamma as a forward rate moves by its band's change in yield, or a bond's price by its weight."""
    for leg_index in by_model(book, underlyings.leg_index):
        options = underlyings.filter(np.isin(underlyings.leg_index, leg_index))
        steps = [_STEP, -_STEP, 0]
        if book.where("kind", "bond_option")[leg_index[0]]:
            moved = partial(np.multiply, 1 + np.outer(band_weights(book, leg_index, rules.general), steps))
        else:
            moved = partial(np.add, np.outer(options.shift, steps))
        values = value_at_forwards(book.legs.take(leg_index), book.levels, moved)
        gamma = book.fx_rate[leg_index] * (values @ [1, 1, -2]) / (2 * _STEP**2)
        yield options.rows(book, "gamma", weighted=gamma)


def _delta_plus(book: Book, underlyings: Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give vega, and the gamma impact: half the second derivative, times the square of the shift (40.80)."""
    vega = rules.options.volatility_shift * book.elasticity(underlyings.leg_index, "volatility")
    yield underlyings.rows(book, "vega", weighted=vega)
    has_forward = has_one_underlying(book)[underlyings.leg_index]
    yield from _rate_gamma(book, underlyings.filter(has_forward), rules)
    others = underlyings.filter(~has_forward)
    changes = book.value_change(others.leg_index, others.bump(_STEP, -_STEP), scale=others.shift)
    yield others.rows(book, "gamma", weighted=changes.sum(axis=1) / (2 * _STEP**2))


def _scenario_grid(book: Book, underlyings: Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give each leg's P&L in each cell of the grid of prices and volatilities (40.81-40.83)."""
    steps = rules.options.price_points // 2
    price_moves = [step / steps for step in range(-steps, steps + 1)]
    cells = list(product(price_moves, _VOLATILITY_MOVES))
    volatility_shifts = [_VOLATILITY_MOVES[way] * rules.options.volatility_shift for _, way in cells]
    pnl = book.value_change(
        underlyings.leg_index,
        underlyings.bump(*(price_move for price_move, _ in cells)),
        Bump("volatility", parallel(*volatility_shifts), relative=True, scaled=False),
        scale=underlyings.shift,
    )
    for (price_move, way), cell_pnl in zip(cells, pnl.T, strict=True):
        yield underlyings.rows(book, f"{price_move:+.0%}/{way}", weighted=cell_pnl)


def _bought_on_rates(book: Book, underlyings: Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give each option's charge alone (40.76). The underlying of a rate option is its notional."""
    for kind in ("rate_option", "bond_option"):
        options = underlyings.of_kind(book, kind)
        leg_index = options.leg_index
        if not len(leg_index):
            continue
        legs = book.legs.take(leg_index)
        weight = band_weights(book, leg_index, rules.general)
        size = legs.amount * book.fx_rate[leg_index]
        if kind == "bond_option":
            bonds = book.table.select(["issuer", "seniority", "currency"]).take(leg_index)
            bonds = bonds.rename_columns(["name", "seniority", "denomination"])
            years = book.tenors(as_dates(book.column("end_date", leg_index)))
            weight = weight + debt_weights(with_columns(bonds, years=years), book.context, rules.specific)
            size = size * forward_and_delta(legs, book.levels)[0]
        yield options.rows(
            book, "alone", amount=size, weighted=np.minimum(weight * size, book.value[leg_index])
        )


def _bought_on_prices(book: Book, underlyings: Underlyings, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give each option's charge alone and when hedged, and each hedge's (40.76).

    `amount` is the underlying's value, negative for a put.
    """
    leg_index, on_shares = underlyings.leg_index, underlyings.risk_class == "equity"
    legs = book.legs.take(leg_index)
    fx_rate, value, is_option = book.fx_rate[leg_index], book.value[leg_index], book.is_option[leg_index]
    today = np.zeros(len(legs))
    spot = (book.levels.at(legs, "price", today) / book.levels.at(legs, "denominator", today))[:, 0]
    is_currency_hedge = (underlyings.role == "fx") & ~is_option
    size = np.where(is_currency_hedge, value, legs.amount * spot * fx_rate)
    has_specific_risk = is_one_of(book.column("asset_class", leg_index), "equity") & on_shares
    has_specific_risk &= ~is_fund_unit(book.table, rules)[leg_index]  # A fund's shift includes it.
    weight = underlyings.shift + rules.equity.specific * has_specific_risk

    is_near = book.tenors(as_dates(book.column("pay_date", leg_index))) <= rules.options.spot_moneyness_years
    price = np.where(
        is_near, spot, forward_price(replace(legs, time=book.years_to_delivery[leg_index]), book.levels)[:, 0]
    )
    option = legs.terms(OptionTerms)
    in_the_money = np.maximum(option.call_sign * (price - option.strike), 0) * legs.amount * fx_rate

    # A call on the reporting currency is a put on the other.
    call_sign = -option.call_sign if underlyings.role == "fx" else option.call_sign
    amount = size * np.where(is_option, call_sign, 1)
    side = pa.array(np.sign(amount).astype(np.int64), mask=~is_option)  # keeps calls and puts apart
    name = book.column("underlying", leg_index) if on_shares else underlyings.bucket
    for label, applies, charge in (
        ("alone", is_option, np.minimum(weight * size, value)),
        ("hedged", is_option, np.maximum(weight * size - in_the_money, 0)),
        ("hedge", ~is_option, weight * size),
    ):
        rows = underlyings.rows(book, label, name=name, instrument=side, amount=amount, weighted=charge)
        yield rows.filter(applies)


def option_positions(book: Book, rules: SimplifiedRules) -> Iterator[pa.Table]:
    """Give what the rulebook's method for options needs of each option, and of each hedge of one."""
    for underlyings in option_underlyings(book, rules):
        if rules.options.method == "delta_plus":
            yield from _delta_plus(book, underlyings, rules)
        elif rules.options.method == "scenario":
            yield from _scenario_grid(book, underlyings, rules)
        elif underlyings.risk_class == "girr":
            yield from _bought_on_rates(book, underlyings, rules)
        else:
            yield from _bought_on_prices(book, underlyings, rules)
