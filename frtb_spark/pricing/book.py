"""Trades into priced legs: every curve found, market prices matched, every value finite."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_flags,
    as_floats,
    choose_text,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.reference.funds import LOOK_THROUGH
from frtb_spark.instruments.asset_classes.funds import UNITS
from frtb_spark.instruments.explode import explode
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.curves import ONE, ONE_NUMBER, ZERO
from frtb_spark.pricing.funds import legs_of_funds, with_opaque_funds
from frtb_spark.pricing.implied_spreads import implied_spreads
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.roles import find_curves
from frtb_spark.pricing.valuation import value

STANDARDISED_ONLY = ("tranche", "correlation_hedge")  # a leg with either of these
_ROLES_IN_LEG_CURRENCY = ("discount", "projection", "price")
_OTHER_CURRENCY = {"price": "quanto_currency", "projection": "reset_currency"}  # unless the leg names another
_NOT_FINITE = "has no finite value: check its price, and the levels of its curves"
_NO_SPREAD = (
    "has a price that no spread gives beside its exercise price: check both, the dates and notice_days"
)
_ABOVE_CALL = (
    "is well above what a near call pays, so its spread is far below zero, which inflates any charge on "
    "gross flows: check the price and the call"
)
_LARGE_CALL = 0.25  # of the face amount
_FAR_BELOW_CURVE = -0.05


def _check_curves(legs: pa.Table, problems: Problems, catalogue: Catalogue) -> None:
    """Refuse the trades with a leg whose curve is missing, or in another currency."""
    curves = find_curves(legs, catalogue)

    def why_unusable(role: str, currency: str, number: int) -> str | None:
        key = curves.keys[number]
        if key in (ZERO, ONE):
            return None
        family, name = key
        if why := catalogue.why_missing(family, name):
            return why
        curve_currency = catalogue.curves[key].currency
        if role in _ROLES_IN_LEG_CURRENCY and family != "fx" and curve_currency != currency:
            return f"is in {currency}, but the {family} curve '{name}' is in {curve_currency}"
        return None

    for role, numbers in curves.roles.items():
        if not (numbers > ONE_NUMBER).any():
            continue
        currency = pc.coalesce(legs[_OTHER_CURRENCY.get(role, "currency")], legs["currency"])
        reason = map_text(partial(why_unusable, role), currency, pa.array(numbers))
        problems.blame(np.asarray(legs["row"])[is_filled(reason)], "trade_id", reason.drop_null())


def _has_market_price(legs: pa.Table) -> Bools:
    """Say which legs carry the credit of a trade with a market price."""
    row = np.asarray(legs["row"])
    is_debt = is_filled(legs["issuer"]) & ~is_one_of(legs["seniority"], "equity")
    return (is_filled(legs["tranche"]) | is_debt) & np.isin(row, row[is_filled(legs["quoted_value"])])


def _matched_spreads(table: pa.Table, legs: Legs, levels: Levels, is_priced: Bools) -> Floats:
    """Give the `spread` of each priced leg, with which its trade is worth its market price.

    A priced bond is discounted at one spread, on which its curve's moves come on top (BCBS 265, 92).
    """
    row = np.asarray(table["row"])
    priced = legs.take(is_priced).as_forwards()
    trades, trade = np.unique(row[is_priced], return_inverse=True)
    # A convertible's price pays for its option too.
    options = np.flatnonzero(as_flags(table["convertible"]) & is_one_of(table["kind"], "option"))
    quoted = as_floats(table["quoted_value"], 0.0).copy()
    quoted[options] -= value(legs.take(options), levels, converted=False)[:, 0]
    target = group_sum(row, quoted)[trades]
    face = np.abs(group_sum(row, as_floats(table["face"], 0.0))[trades])
    curve_offset = -levels.at(priced, "spread", priced.time)[:, 0] * ~is_filled(table["recovery"])[is_priced]
    implied = implied_spreads(replace(priced, spread=curve_offset), levels, trade, target, face)
    return curve_offset + implied[trade]


def _findings(legs: Legs, levels: Levels, *, are_doubts: bool = False) -> list[tuple[str, Ints]]:
    """Give each fault that a kind declares, or each doubt, with the places of the legs that have it."""
    findings = []
    for code in np.unique(legs.kind):
        kind, places = legs.kinds[code], np.flatnonzero(legs.kind == code)
        for reason, applies in (kind.doubts if are_doubts else kind.faults).items():
            findings.append((reason, places[applies(legs.take(places), levels)]))
    return findings


def _warn_of_prices_above_calls(legs: pa.Table, problems: Problems) -> None:
    """Name the bonds whose price makes their flows and their call large, and nearly cancel."""
    is_call = as_flags(legs["has_flat_spread"]) & is_one_of(legs["option_type"], "put")
    is_large = np.abs(as_floats(legs["present_value"])) > _LARGE_CALL * np.abs(as_floats(legs["amount"]))
    row = np.asarray(legs["row"])[is_call & is_large & (as_floats(legs["spread"]) < _FAR_BELOW_CURVE)]
    problems.blame(row, "price", pa.repeat(_ABOVE_CALL, len(row)), warning=True)


def _with_values(table: pa.Table, problems: Problems, catalogue: Catalogue) -> pa.Table:
    """Fill in `spread` and `present_value`, and refuse the trades that cannot be valued."""
    legs, market = bind(table, catalogue)
    levels = Levels(market)
    is_priced = _has_market_price(table)
    spread = np.zeros(len(legs))
    with np.errstate(all="ignore"):
        spread[is_priced] = _matched_spreads(table, legs, levels, is_priced)
        values = value(replace(legs, spread=spread), levels, converted=False)[:, 0]
        spread_legs = replace(legs, spread=np.nan_to_num(spread))
        faults, doubts = _findings(spread_legs, levels), _findings(spread_legs, levels, are_doubts=True)
    is_unmatched = np.isnan(spread) & as_flags(table["has_flat_spread"])
    row = np.asarray(table["row"])
    is_not_finite = ~np.isfinite(values) & ~np.isin(row, row[is_unmatched])
    faults += [(_NO_SPREAD, np.flatnonzero(is_unmatched)), (_NOT_FINITE, np.flatnonzero(is_not_finite))]
    for reason, places in faults:
        problems.blame(row[places], "trade_id", pa.repeat(reason, len(places)))
    for reason, places in doubts:
        doubted = np.unique(row[places])
        problems.blame(doubted, "trade_id", pa.repeat(reason, len(doubted)), warning=True)
    return with_columns(table, spread=pa.array(spread, mask=~is_priced), present_value=values)


def is_modelled(legs: pa.Table) -> Bools:
    """Say which `legs` an internal model may cover.

    Securitisations are always standardised (MAR11.9; BCBS 265, 185(f)), and so is what has no price.
    So is the whole of a trade in a fund, if it holds any of those or any part is not looked through.
    """
    is_standardised = np.any([is_filled(legs[name]) for name in STANDARDISED_ONLY], axis=0)
    is_standardised |= is_filled(legs["residual_risk"]) & ~as_flags(legs["notional_only"])
    is_opaque = ~is_one_of(legs["fund_route"], LOOK_THROUGH)
    if (taints := is_filled(legs["fund_route"]) & (is_standardised | is_opaque)).any():
        trade = group_codes(legs["trade_id"])
        is_standardised |= np.isin(trade, trade[taints])
    return ~np.asarray(is_standardised)


def _without_needless_spread_curves(legs: pa.Table, context: Context) -> pa.Table:
    """Blank the uncatalogued spread curves that legs can do without.

    A price gives the spread, so then only history needs a curve, to move it.
    """
    is_moved = is_modelled(legs) & ~as_flags(legs["banking_book"]) & ("ima" in context.settings.approach)
    is_absent = map_values(
        lambda name: ("spread", name) not in context.catalogue.curves, legs["spread_curve"], dtype=bool
    )
    is_needless = is_absent & _has_market_price(legs) & ~is_moved
    return with_columns(legs, spread_curve=choose_text(is_needless, None, legs["spread_curve"]))


def _of_good_trades(legs: pa.Table, problems: Problems) -> pa.Table:
    return legs.filter(~problems.bad[np.asarray(legs["row"])])


def priced_legs(problems: Problems, context: Context) -> pa.Table:
    """Give the valued `legs`, with `row`, of the `trades` in `problems.rows`. Faults go to `problems`."""
    legs = explode(problems, context)
    is_units = is_one_of(legs["kind"], UNITS)
    units = legs.filter(is_units)
    legs = _without_needless_spread_curves(legs.filter(~is_units) if len(units) else legs, context)
    _check_curves(legs, problems, context.catalogue)
    legs = _with_values(_of_good_trades(legs, problems), problems, context.catalogue)
    _warn_of_prices_above_calls(legs, problems)
    if len(units):
        legs = pa.concat_tables([legs, legs_of_funds(units, problems, context, priced_legs)])
    if context.reference.funds:
        legs = with_opaque_funds(legs, context)
    return _of_good_trades(legs, problems)
