"""Each curve's place in BaFin's hierarchy, and its relative changes over a period of history."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, build_table
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.inputs.market.entries import CurveKey
from frtb_spark.inputs.market.interpolation import curve_weights
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.modelled.scenarios.vectors import list_column
from frtb_spark.pricing.curves import Market

MOVES = pa.schema(
    [
        *((name, pa.string()) for name in ("risk_class", "measure", "second", "third")),
        ("span", pa.int64()),
        ("moves", pa.list_(pa.float64())),
    ]
)
MOVES_OR_ERROR = MOVES.append(pa.field("error", pa.string()))
_RISK_CLASSES = {"rate": "girr", "spread": "csr_ns", "equity": "equity", "commodity": "commodity", "fx": "fx"}
_LONG_END = 10.0  # years: where the last span of forward rates is taken to end
_USUAL_CHANGES = 250
_FEWEST_CHANGES = 20


class HierarchyPlace(NamedTuple):
    """This names a curve's class and measure, and its factors at levels II and III."""

    risk_class: str
    measure: str
    second: str
    third: str | None


def calibration_days(first: date | None, horizon: int, context: Context) -> Dates:
    """Give the business days from `first` to the run date, or else enough for 250 changes over `horizon`."""
    calendar = context.settings.business_days()
    usual_first = np.busday_offset(
        context.today, 1 - _USUAL_CHANGES - horizon, "preceding", busdaycal=calendar
    )
    days = context.settings.days_between(first or usual_first, context.today)
    if len(days) - horizon < _FEWEST_CHANGES:
        raise InputError(
            f"fewer than {_FEWEST_CHANGES} changes of {horizon} day(s) lie between {first} and the run date"
        )
    return days


def hierarchy_places(context: Context) -> dict[CurveKey, HierarchyPlace]:
    """Give the place of each of the catalogue's curves that the hierarchy has one for."""
    catalogue, rules, issuers = context.catalogue, context.rulebook.fuller, context.reference.issuers
    assert rules
    issuer_of_curve = {issuer.curve: issuer for issuer in issuers.values()}
    places = {}
    for (family, name), curve in catalogue.curves.items():
        underlying, _, volatility = family.partition("_")
        issuer = issuer_of_curve.get(name) if family == "spread" else issuers.get(name)
        factors: tuple[str, str | None] | None = None
        if underlying in ("equity", "spread") and issuer and (volatility or not issuer.is_index):
            factors = (rules.industry(issuer.sector), name)
        elif underlying == "commodity" and name in catalogue.commodities:
            group = catalogue.commodities[name].group
            factors = (rules.commodity_type(group), group)
        elif underlying == "fx" and curve.factors:
            factors = (name, None)
        elif underlying == "rate" and ("rate", name) in catalogue.curves:
            currency = str(catalogue.curves["rate", name].currency)
            is_risk_free = name == catalogue.risk_free_curve(currency)
            factors = (currency, name) if volatility or is_risk_free else None
        if factors:
            measure = "vega" if volatility else "delta"
            places[family, name] = HierarchyPlace(_RISK_CLASSES[underlying], measure, *factors)
    return places


def _daily_levels(factor: RiskFactor, history: pa.Table, days: Dates, context: Context) -> Floats:
    """Walk back from today's level, so that proxies and FX crosses work as they do for scenarios."""
    start = np.arange(len(days))
    end = np.full_like(start, len(days) - 1)
    moves = shocks_between(factor, history, days, start, end, context.settings).values
    return factor.level / (1 + moves) if factor.relative else factor.level - moves


def _forward_rates(key: CurveKey, quotes: Floats, context: Context) -> Floats:
    """Give the mean forward rate in each span, as (3, days)."""
    assert context.rulebook.fuller
    market, edges = Market(context.catalogue, [key], [False]), context.rulebook.fuller.forward_edges
    ends = np.array([*edges, max(_LONG_END, 2 * edges[1])])
    zero_rates = market.zero_rates(0, quotes) if market.par_curves else quotes
    accrued = (
        curve_weights(ends, market.tenor, log_linear=market.is_log_linear[0]) @ zero_rates * ends[:, None]
    )
    return np.asarray(np.diff(accrued, axis=0, prepend=0) / np.diff(ends, prepend=0)[:, None])


def curve_moves(
    key: CurveKey, place: HierarchyPlace, history: pa.Table, days: Dates, horizon: int, context: Context
) -> pa.Table:
    """Turn a curve's rows of `market` into `MOVES`, its relative changes over `horizon` days.

    A rate curve has a row for each span. Any other has one row, the mean of its points.
    """
    family, name = key
    rules = context.rulebook.fuller
    assert rules
    factors = context.catalogue.curves[key].factors
    levels = np.array([_daily_levels(factor, history, days, context) for factor in factors])
    if family == "rate":
        levels = _forward_rates(key, levels, context)
    floor = {"rate": rules.rate_floor, "spread": rules.spread_floor}.get(family)
    base = np.maximum(levels[:, :-horizon], floor or -np.inf)
    is_unusable = (~(base > 0)).any(axis=0)
    if is_unusable.any():
        remedy = f"set rules.fuller.{family}_floor, or start" if family in ("rate", "spread") else "start"
        raise InputError(
            f"the {family} curve {name} is zero or below on {days[is_unusable.argmax()]}, where a "
            f"relative change has no meaning: {remedy} after that"
        )
    moves = (levels[:, horizon:] - levels[:, :-horizon]) / base
    if family != "rate":
        moves = moves.mean(axis=0, keepdims=True)
    labels = [[label] * len(moves) for label in place]
    return pa.table([*labels, np.arange(len(moves)), list_column(list(moves))], schema=MOVES)


def curve_moves_or_error(
    key: CurveKey, place: HierarchyPlace, history: pa.Table, days: Dates, horizon: int, context: Context
) -> pa.Table:
    """Give `curve_moves` as `MOVES_OR_ERROR`, so that every curve's fault can be reported at once."""
    try:
        return build_table(MOVES_OR_ERROR, curve_moves(key, place, history, days, horizon, context))
    except InputError as error:
        return build_table(MOVES_OR_ERROR, history.slice(0, 1), error=str(error))
