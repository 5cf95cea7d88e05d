"""BaFin's deviations from history: level I is a class's average, and each lower level a residual."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, Ints, group_codes, group_count, split_by
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.catalogue import CurveKey, RiskFactor
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.modelled.scenarios.vectors import as_matrix, list_column
from frtb_spark.pricing.curves import Market
from frtb_spark.rules.fuller import NON_HEDGEABLE

MOVES = pa.schema(
    [
        *((name, pa.string()) for name in ("risk_class", "measure", "second", "third")),
        ("span", pa.int64()),
        ("moves", pa.list_(pa.float64())),
    ]
)
_CLASSES = {"rate": "girr", "spread": "csr_ns", "equity": "equity", "commodity": "commodity", "fx": "fx"}
_LONG_END = 10.0  # years: where the last span of forward rates is taken to end


class Place(NamedTuple):
    """A curve's factors at levels II and III."""

    risk_class: str
    measure: str
    second: str
    third: str | None


def places(context: Context) -> dict[CurveKey, Place]:
    """The catalogue's curves that the hierarchy has a place for."""
    catalogue, rules, issuers = context.catalogue, context.rulebook.fuller, context.reference.issuers
    assert rules
    by_curve = {issuer.curve: issuer for issuer in issuers.values()}
    found = {}
    for (family, name), curve in catalogue.curves.items():
        underlying, _, volatility = family.partition("_")
        issuer = by_curve.get(name) if family == "spread" else issuers.get(name)
        names: tuple[str, str | None] | None = None
        if underlying in ("equity", "spread") and issuer and (volatility or not issuer.is_index):
            names = rules.industry(issuer.sector), name
        elif underlying == "commodity" and name in catalogue.commodities:
            names = rules.commodity_type(group := catalogue.commodities[name].group), group
        elif underlying == "fx" and curve.factors:
            names = name, None
        elif underlying == "rate" and (rates := catalogue.curves.get(("rate", name))):
            is_risk_free = name == catalogue.risk_free_curve(str(rates.currency))
            names = (str(rates.currency), name) if volatility or is_risk_free else None
        if names:
            found[family, name] = Place(_CLASSES[underlying], "vega" if volatility else "delta", *names)
    return found


def _levels(factor: RiskFactor, history: pa.Table, days: Dates, context: Context) -> Floats:
    """Walked back from today's level, so that proxies and FX crosses work as they do for scenarios."""
    start = np.arange(len(days))
    moves = shocks_between(
        factor, history, days, start, np.full_like(start, len(days) - 1), context.settings
    ).values
    return factor.level / (1 + moves) if factor.relative else factor.level - moves


def _forward_rates(key: CurveKey, quotes: Floats, context: Context) -> Floats:
    """(3, days): the mean forward rate in each span."""
    assert context.rulebook.fuller
    market, edges = Market(context.catalogue, [key], [False]), context.rulebook.fuller.forward_edges
    ends = np.array([*edges, max(_LONG_END, 2 * edges[1])])
    zeros = market.zero_rates(0, quotes) if market.par_curves else quotes
    accrued = grid_weights(ends, list(market.tenor)) @ zeros * ends[:, None]
    return np.diff(accrued, axis=0, prepend=0) / np.diff(ends, prepend=0)[:, None]


def curve_moves(
    key: CurveKey, place: Place, history: pa.Table, days: Dates, horizon: int, context: Context
) -> pa.Table:
    """Relative changes over `horizon` days: of each span of a rate curve, or else the points' mean."""
    rules = context.rulebook.fuller
    assert rules
    levels = np.array(
        [_levels(factor, history, days, context) for factor in context.catalogue.curves[key].factors]
    )
    floor = {"rate": rules.rate_floor, "spread": rules.spread_floor}.get(key[0])
    levels = _forward_rates(key, levels, context) if key[0] == "rate" else levels
    base = np.maximum(levels[:, :-horizon], floor or -np.inf)
    if not (base > 0).all():
        remedy = f"set rules.fuller.{key[0]}_floor, or start" if key[0] in ("rate", "spread") else "start"
        raise InputError(
            f"the {key[0]} curve {key[1]} is zero or below on "
            f"{days[(~(base > 0)).any(axis=0).argmax()]}, where a "
            f"relative change has no meaning: {remedy} after that"
        )
    moves = (levels[:, horizon:] - levels[:, :-horizon]) / base
    moves = moves if key[0] == "rate" else moves.mean(axis=0, keepdims=True)
    return pa.table(
        [*([name] * len(moves) for name in place), np.arange(len(moves)), list_column(list(moves))],
        schema=MOVES,
    )


def _means(moves: Floats, group: Ints) -> Floats:
    sums = np.zeros((group_count(group), moves.shape[1]))
    np.add.at(sums, group, moves)
    return sums / np.bincount(group)[:, None]


def _factors(rows: pa.Table) -> Iterator[tuple[str, Floats]]:
    """Each level's factors, (factors, days)."""
    left = as_matrix(rows["moves"])
    is_rates = (rows["risk_class"][0].as_py(), rows["measure"][0].as_py()) == ("girr", "delta")
    second = group_codes(rows["second"])
    groups = {"I": np.zeros(len(rows), dtype=np.int64), "II": second}
    if not is_rates and not rows["third"].null_count:
        groups["III"] = group_codes(second, rows["third"])
    for level, group in groups.items():
        means = _means(left, group)
        left = left - means[group]
        yield level, means
    if is_rates:
        tilt = np.asarray(rows["span"])[:, None] - 1  # the short span falls, and the long one rises
        slope = 1.5 * _means(left * tilt, second)
        yield "III", slope
        yield "IV", left - slope[second] * tilt


def deviations(moves: pa.Table) -> list[tuple[str, str, str, float]]:
    """Risk class, measure, level and the deviation pooled over that level's factors.

    A level is left out where it has no residual, as under one factor. History says nothing of non-hedgeable
    factors, which take the lowest level's figure.
    """
    found = []
    for (risk_class, measure), rows in split_by(moves, "risk_class", "measure"):
        own = {level: float(np.sqrt(values.var(axis=1, ddof=1).mean())) for level, values in _factors(rows)}
        own[NON_HEDGEABLE] = own[list(own)[-1]]
        found += [(risk_class, measure, level, size) for level, size in own.items() if size > 1e-9]
    return found
