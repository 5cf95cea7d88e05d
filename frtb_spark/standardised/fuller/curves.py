"""Positions in forward rates and credit spreads (Annex 1). All are rows of `factor_positions`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, map_text
from frtb_spark.pricing.levels import Bump
from frtb_spark.rules.fuller import NON_HEDGEABLE, FullerRules
from frtb_spark.standardised.fuller.hierarchy import WORLD, hierarchy_under_world, issuer_hierarchy, wholly_on
from frtb_spark.standardised.fuller.sizing import UNSIZED, Sizer


class _Span(NamedTuple):
    """The forward rates between two tenors, in years, and which way they move."""

    start: float
    end: float
    sign: int = 1


class _RateFactor(NamedTuple):
    """A factor of the interest-rate hierarchy, and the forward rates that it moves."""

    level: str
    suffix: str | None  # follows the currency in the factor's name; None for the world's factor
    spans: list[_Span]

    def names(self, currency: Column) -> Column | str:
        """Name the factor for each leg, from the currency of its curve."""
        if self.suffix is None:
            return WORLD
        return map_text(lambda code: code + self.suffix, currency)


def _rate_factors(rules: FullerRules) -> list[_RateFactor]:
    """Give the world's rates, then a currency's level and slope, then each span of its curve."""
    short_end, long_start = rules.forward_edges
    short, middle, long = _Span(0, short_end), _Span(short_end, long_start), _Span(long_start, np.inf)
    spans = {
        f" 0-{short_end:g}y": short,
        f" {short_end:g}-{long_start:g}y": middle,
        f" {long_start:g}y+": long,
    }
    return [
        _RateFactor("I", None, [short, middle, long]),
        _RateFactor("II", "", [short, middle, long]),
        _RateFactor("III", " slope", [short._replace(sign=-1), long]),
        *(_RateFactor("IV", suffix, [span]) for suffix, span in spans.items()),
        *(_RateFactor(NON_HEDGEABLE, suffix, [span]) for suffix, span in spans.items()),
    ]


def _zero_rate_move(
    zero_rates: Callable[[Floats], Floats], tenor: Floats, spans: Sequence[_Span], floor: float | None
) -> Floats:
    """Give each zero rate's move, as (legs, 1), when the forward rates of `spans` move by their own size."""
    total = np.zeros((len(tenor), 1))
    for span in spans:
        start, end = np.minimum(tenor, span.start), np.minimum(tenor, span.end)
        accrued = zero_rates(end) * end[:, None] - zero_rates(start) * start[:, None]
        if floor is not None:
            accrued = np.maximum(accrued, floor * (end - start)[:, None])
        total = total + span.sign * accrued
    return total / np.maximum(tenor, 1e-300)[:, None]


def rate_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in each currency's forward rates (Annex 1, formulas 8 to 11)."""
    book, factors = sizer.book, _rate_factors(sizer.rules)
    for role, is_exposed, column in (
        ("discount", book.has("discount_curve"), "currency"),
        ("projection", ~book.has("discount_curve") & book.reads("projection", "rate"), "currency"),
        ("carry", book.where("asset_class", "fx"), "underlying"),
        ("reset_rate", book.has("reset_currency"), "reset_currency"),
        ("quanto_rate", book.has("quanto_currency"), "quanto_currency"),
    ):
        leg_index = np.flatnonzero(is_exposed)
        currency = book.column(column, leg_index)
        for factor in factors:
            move = partial(_zero_rate_move, spans=factor.spans, floor=sizer.rules.rate_floor)
            bump = Bump(role, UNSIZED, whole_currency=True, base=move)
            yield sizer.revalued("girr", factor.level, wholly_on(leg_index, factor.names(currency)), [bump])


def credit_spread_positions(sizer: Sizer) -> Iterator[pa.Table]:
    """Give the positions in issuers' and tranches' credit spreads (Annex 1, formula 12).

    With no curve, the spread is the one that the price implies.
    """
    book, rules = sizer.book, sizer.rules
    floor = -np.inf if rules.spread_floor is None else rules.spread_floor
    is_exposed = book.is_debt & ~book.where("issuer", *rules.own_issuers)
    has_curve = book.has("spread_curve")
    curve_bump = Bump("spread", UNSIZED, base=lambda spreads, tenor: np.maximum(spreads(tenor), floor))
    for level, factors in issuer_hierarchy(book, is_exposed & has_curve, rules).items():
        yield sizer.revalued("csr_ns", level, factors, [curve_bump])

    # A copula's tranche has no spread of its own, so the spreads of all its names move.
    on_pools = np.flatnonzero(book.has("tranche") & book.has("model"))
    pools = hierarchy_under_world(on_pools, "securitisation", book.column("tranche", on_pools))
    for level, factors in pools.items():
        yield sizer.revalued("csr_ns", level, factors, [curve_bump])

    priced_debt = issuer_hierarchy(book, is_exposed & ~has_curve & book.has("spread"), rules)
    tranche_legs = np.flatnonzero(book.has("tranche") & ~book.has("model"))
    tranches = hierarchy_under_world(tranche_legs, "securitisation", book.column("tranche", tranche_legs))
    implied_spread = np.maximum(book.legs.spread * book.legs.loss_rate, floor)
    for level, factors in (*priced_debt.items(), *tranches.items()):
        scaled = replace(factors, weight=factors.weight * implied_spread[factors.leg_rows])
        yield sizer.revalued("csr_ns", level, scaled, [Bump("spread", UNSIZED)])
