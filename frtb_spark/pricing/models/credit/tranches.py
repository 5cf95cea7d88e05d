"""The premiums and the protection of a tranche, or of a basket, of the pool in `pool_members`.

A premium is `amount`, paid on `pay_date` on the part of the notional that is left. Protection pays `amount`
times the part lost between `start_date` and `end_date`, and `margin` times the part written down: that is the
premium accrued by then. Arrays are (legs, scenarios), or (legs, 1) where nothing moves.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from frtb_spark.common.arrays import Bools, Floats, Ints, group_codes
from frtb_spark.pricing.discounting import risk_free_discount_factor, survival
from frtb_spark.pricing.leg_arrays import LegColumns, Legs, Terms
from frtb_spark.pricing.legs.kind import LegKind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.models.credit.copula import CappedDefaults
from frtb_spark.pricing.pools import EVERY_MEMBER

_ROUNDING = 1e-12  # of a pool's notional
_TOLERATED_ARBITRAGE = 0.01  # of a tranche's notional: quoted skews often give a little at short dates


@dataclass(frozen=True)
class TrancheTerms(Terms):
    """A tranche's edges, as fractions of its pool, and the base correlation at each."""

    columns = ("attachment", "detachment", "attachment_correlation", "correlation")

    attachment: Floats
    detachment: Floats
    attachment_correlation: Floats
    correlation: Floats

    @classmethod
    def read(cls, columns: LegColumns) -> Self:
        """Read each leg's edges and correlations."""
        return cls(*(columns.numbers(name) for name in cls.columns))


class _Erosion(NamedTuple):
    """What defaults are expected to have taken by some date."""

    lost: Floats
    written_down: Floats  # earns no more premium: what is lost, and what is recovered


_BaseTranche = Callable[[Legs, Levels, Floats, Floats, Floats], _Erosion]


def _chance_of_default(legs: Legs, levels: Levels, curve: Ints, time: Floats) -> Floats:
    """Read one name's `curve` for each leg. A spread that a shock takes below zero counts as zero."""
    return np.maximum(1 - survival(replace(legs, curves=legs.curves | {"spread": curve}), levels, time), 0)


def _pool_chances(leg: Legs, levels: Levels, dates: Floats) -> Floats:
    """Give the chances of default in one leg's pool, as (names, dates, scenarios)."""
    curves, place = np.unique(leg.pools.curves[leg.pools.members(int(leg.pool[0]))], return_inverse=True)
    copies = leg.take(np.zeros(len(curves) * len(dates), dtype=np.int64))
    chances = _chance_of_default(copies, levels, np.repeat(curves, len(dates)), np.tile(dates, len(curves)))
    return chances.reshape(len(curves), len(dates), -1)[place]


def _of_one_pool(legs: Legs, levels: Levels, time: Floats, cap: float, correlation: float) -> Floats:
    """Give `_capped_defaults` of legs that differ only in their date, and in any one name that moves."""
    dates, date = np.unique(time, return_inverse=True)
    first, weights = legs.take(slice(1)), legs.pools.weights[legs.pools.members(int(legs.pool[0]))]
    copula = CappedDefaults(weights, cap, correlation) if cap < 1 - _ROUNDING else None
    if first.member[0] == EVERY_MEMBER:
        chances = _pool_chances(first, levels, dates).reshape(len(weights), -1)
        expected = copula.expected(chances) if copula else weights @ chances
        return expected.reshape(len(dates), -1)[date]
    chances = _pool_chances(first, Levels(levels.market), dates)[:, :, 0]
    moved = _chance_of_default(legs, levels, legs.member_curve, time)
    if copula:
        return copula.expected_with_one_moved(chances, legs.member, date, moved)
    shift = moved - chances[legs.member, date][:, None]
    return np.asarray((weights @ chances)[date, None] + weights[legs.member, None] * shift)


def _capped_defaults(legs: Legs, levels: Levels, time: Floats, cap: Floats, correlation: Floats) -> Floats:
    """Give the expected share of each leg's pool that is in default at `time`, counted up to `cap`."""
    moves_all = legs.member == EVERY_MEMBER
    group = group_codes(
        legs.pool, legs.loss_rate, cap, correlation, moves_all.astype(np.int64), legs.scale * moves_all
    )
    expected = np.zeros((len(legs), levels.scenarios))
    order = np.argsort(group, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        if len(rows) and cap[rows[0]] > _ROUNDING:
            terms = float(cap[rows[0]]), float(correlation[rows[0]])
            expected[rows] = _of_one_pool(legs.take(rows), levels, time[rows], *terms)
    return expected


def _base_tranche(legs: Legs, levels: Levels, time: Floats, edge: Floats, correlation: Floats) -> _Erosion:
    """Give the erosion of the pool below `edge`. Losses eat it from the bottom, and recoveries from the top.

    An edge that losses can reach is out of the reach of recoveries, and any other bears every loss.
    """
    loss_rate, recovery = legs.loss_rate, 1 - legs.loss_rate
    is_high = edge > loss_rate
    cap = np.divide(1 - edge, recovery, out=edge / loss_rate, where=is_high)
    capped = _capped_defaults(legs, levels, time, cap, correlation)
    whole = _capped_defaults(legs, levels, time, is_high.astype(float), correlation)
    lost = loss_rate[:, None] * np.where(is_high[:, None], whole, capped)
    return _Erosion(lost, lost + (recovery * is_high)[:, None] * (whole - capped))


def _base_basket(legs: Legs, levels: Levels, time: Floats, edge: Floats, correlation: Floats) -> _Erosion:
    """Give the erosion of the first defaults, up to the share `edge` of the names. Each ends its own part."""
    written_down = _capped_defaults(legs, levels, time, edge, correlation)
    return _Erosion(legs.loss_rate[:, None] * written_down, written_down)


def _erosion(legs: Legs, levels: Levels, time: Floats, base: _BaseTranche) -> _Erosion:
    """Give each tranche's erosion for one of notional: the base tranche above it, less the one below."""
    terms = legs.terms(TrancheTerms)
    upper = base(legs, levels, time, terms.detachment, terms.correlation)
    lower = base(legs, levels, time, terms.attachment, terms.attachment_correlation)
    width = (terms.detachment - terms.attachment)[:, None]
    return _Erosion((upper.lost - lower.lost) / width, (upper.written_down - lower.written_down) / width)


def _premium(legs: Legs, levels: Levels, base: _BaseTranche) -> Floats:
    left = 1 - _erosion(legs, levels, legs.time, base).written_down
    return legs.amount[:, None] * left * risk_free_discount_factor(legs, levels)


def _protection(legs: Legs, levels: Levels, base: _BaseTranche) -> Floats:
    # Both ends go in one call, since each period starts where another ends.
    count = len(legs)
    twice = legs.take(np.tile(np.arange(count), 2))
    by_date = _erosion(twice, levels, np.concatenate([legs.start, legs.end]), base)
    lost, written_down = (part[count:] - part[:count] for part in by_date)
    paid = legs.amount[:, None] * lost + legs.margin[:, None] * written_down
    return paid * risk_free_discount_factor(legs, levels)


def expected_loss(legs: Legs, levels: Levels, time: Floats) -> Floats:
    """Give the part of each tranche's or basket's notional that is expected to be lost by `time`, (legs,)."""
    is_basket = np.array([kind.name.startswith("basket_") for kind in legs.kinds])[legs.kind]
    lost = np.zeros(len(legs))
    for chosen, base in ((is_basket, _base_basket), (~is_basket, _base_tranche)):
        lost[chosen] = _erosion(legs.take(chosen), levels, time[chosen], base).lost[:, 0]
    return lost


def _has_impossible_loss(legs: Legs, levels: Levels) -> Bools:
    """Say where two base correlations are so far apart that no distribution of losses has both."""
    terms = legs.terms(TrancheTerms)
    is_faulty = terms.attachment_correlation != terms.correlation
    skewed = legs.take(is_faulty)
    lost = expected_loss(skewed, levels, skewed.end)
    is_faulty[is_faulty.copy()] = (lost < -_TOLERATED_ARBITRAGE) | (lost > 1 + _TOLERATED_ARBITRAGE)
    return np.asarray(is_faulty)


def _kind(name: str, value: Callable[..., Floats], base: _BaseTranche) -> LegKind:
    return LegKind(name=name, value=partial(value, base=base), terms=(TrancheTerms,), has_pool=True)


_IMPOSSIBLE_LOSS = "has base correlations that put its expected loss below zero or above its notional"
TRANCHE_KINDS = (
    _kind("tranche_premium", _premium, _base_tranche),
    replace(
        _kind("tranche_protection", _protection, _base_tranche),
        faults={_IMPOSSIBLE_LOSS: _has_impossible_loss},
    ),
    _kind("basket_premium", _premium, _base_basket),
    _kind("basket_protection", _protection, _base_basket),
)
