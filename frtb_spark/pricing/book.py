"""Trades into priced legs: every curve found, market prices matched, every value finite."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_flags,
    as_floats,
    choose_text,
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
from frtb_spark.instruments.explode import explode
from frtb_spark.pricing.curves import ONE, ZERO
from frtb_spark.pricing.legs.arrays import KINDS, Legs, bind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.roles import CurveFinder, curve_finders
from frtb_spark.pricing.valuation import forward_and_delta, value

STANDARDISED_ONLY = ("tranche", "correlation_hedge", "residual_risk")  # a leg with any of these
_NEWTON_STEPS = 100
_NEWTON_BUMP = 1e-7
_TOLERANCE = 1e-13  # of the face amount


def _why_unusable(
    catalogue: Catalogue, find: CurveFinder, role: str, currency: str, *columns: str
) -> str | None:
    family, name = key = find(*columns)
    if key in (ZERO, ONE):
        return None
    if why := catalogue.why_missing(family, name):
        return why
    own = catalogue.curves[key].currency
    if role in ("discount", "projection", "price") and family != "fx" and own != currency:
        return f"is in {currency}, but the {family} curve '{name}' is in {own}"
    return None


def _check_curves(legs: pa.Table, problems: Problems, catalogue: Catalogue) -> None:
    for role, (columns, find) in curve_finders(catalogue).items():
        reason = map_text(
            lambda *row, find=find, role=role: _why_unusable(catalogue, find, role, *row),
            *(legs[name] for name in ("currency", *columns)),
        )
        problems.blame(np.asarray(legs["row"])[is_filled(reason)], "trade_id", reason.drop_null())


def _is_priced(legs: pa.Table) -> Bools:
    """The legs that carry the credit of a trade with a market price."""
    row = np.asarray(legs["row"])
    has_credit = is_filled(legs["tranche"]) | (
        is_filled(legs["issuer"]) & ~is_one_of(legs["seniority"], "equity")
    )
    return has_credit & np.isin(row, row[is_filled(legs["quoted_value"])])


def _implied_spreads(legs: Legs, levels: Levels, trade: Ints, target: Floats, face: Floats) -> Floats:
    """For each trade, what to add to its legs' spreads for them to be worth `target`; NaN if nothing will."""

    def error(extra: Floats) -> Floats:
        values = value(replace(legs, spread=legs.spread + extra[trade]), levels, converted=False)[:, 0]
        return (group_sum(trade, values, len(target)) - target) / face

    extra = np.zeros(len(target))
    for _ in range(_NEWTON_STEPS):
        if not (np.abs(miss := error(extra)) > _TOLERANCE).any():
            break
        extra -= miss * _NEWTON_BUMP / (error(extra + _NEWTON_BUMP) - miss)
    return np.where(np.abs(miss) < 100 * _TOLERANCE, extra, np.nan)


def _matched_spreads(table: pa.Table, legs: Legs, levels: Levels, priced: Bools) -> Floats:
    """BCBS 265, 92: a priced bond is discounted at one spread, on which its curve's moves come on top."""
    row, own = np.asarray(table["row"]), legs.take(priced).as_forwards()
    trades, trade = np.unique(row[priced], return_inverse=True)
    # A convertible's price pays for its option too.
    option = np.flatnonzero(as_flags(table["convertible"]) & is_one_of(table["kind"], "option"))
    target = as_floats(table["quoted_value"], 0.0).copy()
    target[option] -= value(legs.take(option), levels, converted=False)[:, 0]
    flat = -levels.at(own, "spread", own.time)[:, 0] * ~is_filled(table["recovery"])[priced]
    face = np.abs(group_sum(row, as_floats(table["face"], 0.0))[trades])
    return (
        flat
        + _implied_spreads(replace(own, spread=flat), levels, trade, group_sum(row, target)[trades], face)[
            trade
        ]
    )


def _lognormal_faults(legs: Legs, levels: Levels) -> Ints:
    at = np.flatnonzero((legs.kind == KINDS.index("rate_option")) & ~legs.is_normal)
    return (
        at[np.minimum(forward_and_delta(legs.take(at), levels)[0], legs.strike[at]) <= 0] if len(at) else at
    )


def _with_values(table: pa.Table, problems: Problems, catalogue: Catalogue) -> pa.Table:
    (legs, market), priced = bind(table, catalogue), _is_priced(table)
    levels, spread, row = Levels(market), np.zeros(len(legs)), np.asarray(table["row"])
    with np.errstate(all="ignore"):
        spread[priced] = _matched_spreads(table, legs, levels, priced)
        values = value(replace(legs, spread=spread), levels, converted=False)[:, 0]
        faults = {
            (
                "has a forward rate or strike of zero or below, which needs a normal volatility"
            ): _lognormal_faults(legs, levels),
            "has no finite value: check its price, and the levels of its curves": np.flatnonzero(
                ~np.isfinite(values)
            ),
        }
    for reason, at in faults.items():
        problems.blame(row[at], "trade_id", pa.repeat(reason, len(at)))
    return with_columns(table, spread=pa.array(spread, mask=~priced), present_value=values)


def is_modelled(legs: pa.Table) -> Bools:
    """Securitisations are always standardised (MAR11.9; BCBS 265, 185(f)), and so is what has no price."""
    return ~np.any([is_filled(legs[name]) for name in STANDARDISED_ONLY], axis=0)


def priced_legs(problems: Problems, context: Context) -> pa.Table:
    """The legs of the trades in `problems.rows`, with `row`. Faults go to `problems`."""
    catalogue = context.catalogue
    legs = explode(problems, context)
    # A price gives the spread, so then only history needs a curve, to move it.
    is_moved = is_modelled(legs) & ~as_flags(legs["banking_book"]) & ("ima" in context.settings.approach)
    absent = map_values(
        lambda name: ("spread", name) not in catalogue.curves, legs["spread_curve"], dtype=bool
    )
    legs = with_columns(
        legs, spread_curve=choose_text(absent & _is_priced(legs) & ~is_moved, None, legs["spread_curve"])
    )
    _check_curves(legs, problems, catalogue)
    legs = _with_values(legs.filter(~problems.bad[np.asarray(legs["row"])]), problems, catalogue)
    return legs.filter(~problems.bad[np.asarray(legs["row"])])
