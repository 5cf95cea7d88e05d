"""Legs as NumPy arrays, each tied to the curves that it reads."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, Ints, among, dates, distinct, floats, map_values
from frtb_spark.inputs.catalogue import Catalogue, CurveKey
from frtb_spark.instruments.day_count import years_from
from frtb_spark.pricing.curves import ONE, ZERO, Market

KINDS = ("fixed", "floating", "holding", "option", "protection")
# Legs that agree on these, and have no constant spread, differ only in size.
PRICING_TERMS = (
    "kind", "currency", "pay_date", "start_date", "end_date", "discount_curve", "projection_curve",
    "spread_curve", "recovery", "asset_class", "underlying", "strike", "option_type",
)  # fmt: skip
CurveFinder = Callable[..., CurveKey]


def _is_inverted(catalogue: Catalogue, underlying: str, currency: str) -> bool:
    """Whether an FX volatility is catalogued under the pair's other order."""
    return ("fx_volatility", underlying + currency) not in catalogue.curves and (
        "fx_volatility",
        currency + underlying,
    ) in catalogue.curves


def curve_finders(catalogue: Catalogue) -> dict[str, tuple[tuple[str, ...], CurveFinder]]:
    """For each role that a curve can play: the leg columns that settle the curve, and how."""

    def named(family: str) -> CurveFinder:
        return lambda name: (family, name) if name else ZERO

    def carry(asset_class: str | None, underlying: str, foreign_curve: str, discount: str | None) -> CurveKey:
        if asset_class == "fx":
            return "rate", foreign_curve
        key = ("dividend", underlying)
        return (
            key
            if asset_class == "equity" and discount and (key in catalogue.curves or key in catalogue.unusable)
            else ZERO
        )

    def volatility(kind: str, asset_class: str, underlying: str, currency: str) -> CurveKey:
        if kind != "option":
            return ZERO
        if asset_class != "fx":
            return f"{asset_class}_volatility", underlying
        return "fx_volatility", currency + underlying if _is_inverted(
            catalogue, underlying, currency
        ) else underlying + currency

    return {
        "fx": (("currency",), named("fx")),
        "discount": (("discount_curve",), named("rate")),
        "projection": (
            ("asset_class", "projection_curve"),
            lambda asset, name: ZERO if asset else named("rate")(name),
        ),
        "spread": (("spread_curve",), named("spread")),
        "price": (("asset_class", "underlying"), lambda asset, name: (asset, name) if asset else ZERO),
        # FX curves are in the reporting currency, so a pair is a ratio of two.
        "denominator": (
            ("asset_class", "currency"),
            lambda asset, code: ("fx", code) if asset == "fx" else ONE,
        ),
        "carry": (("asset_class", "underlying", "projection_curve", "discount_curve"), carry),
        "volatility": (("kind", "asset_class", "underlying", "currency"), volatility),
    }


def find_curves(table: pa.Table, catalogue: Catalogue) -> tuple[list[CurveKey], dict[str, Ints]]:
    """The curves that `table` needs, ZERO and ONE first, and for each role each leg's place among them."""
    numbers = {ZERO: 0, ONE: 1}
    roles = {}
    for role, (columns, find) in curve_finders(catalogue).items():
        rows, codes = distinct(*(table[name] for name in columns))
        roles[role] = np.array(
            [numbers.setdefault(find(*row), len(numbers)) for row in rows], dtype=np.int64
        )[codes]
    return list(numbers), roles


@dataclass(frozen=True)
class Legs:
    """Arrays of shape (legs,). Times are years from the run date, ACT/365F."""

    curves: dict[str, Ints]
    kind: Ints  # place in KINDS
    amount: Floats
    margin: Floats
    time: Floats
    start: Floats
    end: Floats
    spread: Floats
    loss_rate: Floats  # turns a spread into a hazard rate; 1 for bonds
    grows: Bools  # whether the forward is spot grown at the rates, or read off a forward curve
    strike: Floats
    smile_strike: Floats  # the strike as the volatility surface quotes it
    call_sign: Floats
    scale: Floats  # multiplies this leg's bumps

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, at: Any) -> "Legs":
        arrays = {name: values[at] for name, values in vars(self).items() if name != "curves"}
        return Legs(curves={role: values[at] for role, values in self.curves.items()}, **arrays)

    def scaled(self, scale: Floats) -> "Legs":
        return replace(self, scale=scale)


def bind(table: pa.Table, catalogue: Catalogue) -> tuple[Legs, Market]:
    keys, curves = find_curves(table, catalogue)
    today = np.datetime64(catalogue.as_of, "D")
    strike = floats(table["strike"], 1.0)
    inverted = map_values(
        lambda asset, *pair: asset == "fx" and _is_inverted(catalogue, *pair),
        *(table[name] for name in ("asset_class", "underlying", "currency")),
        dtype=bool,
    )
    legs = Legs(
        curves=curves,
        kind=map_values(KINDS.index, table["kind"], dtype=np.int64),
        amount=floats(table["amount"]),
        margin=floats(table["margin"], 0.0),
        time=years_from(today, dates(table["pay_date"])),
        start=years_from(today, dates(table["start_date"])),
        end=years_from(today, dates(table["end_date"])),
        spread=floats(table["spread"], 0.0),
        loss_rate=1 - floats(table["recovery"], 0.0),
        grows=among(table["asset_class"], "equity", "fx"),
        strike=strike,
        smile_strike=np.divide(1, strike, out=strike.copy(), where=inverted),
        call_sign=np.where(among(table["option_type"], "put"), -1.0, 1.0),
        scale=np.ones(len(table)),
    )
    return legs, Market(catalogue, keys)
