"""Which curve each leg reads in each role."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Ints, distinct_rows
from frtb_spark.inputs.market.catalogue import Catalogue, CurveKey
from frtb_spark.pricing.curves import ONE, ZERO

CurveFinder = Callable[..., CurveKey]
_BANKING_BOOK_RISKS = ("fx", "commodity", "fx_volatility", "commodity_volatility")  # BCBS 265, 24


class Curves(NamedTuple):
    keys: list[CurveKey]  # ZERO and ONE first
    held: list[bool]  # a copy for banking-book legs, which history does not move
    roles: dict[str, Ints]  # each leg's place in `keys`


def is_inverted(catalogue: Catalogue, underlying: str, currency: str) -> bool:
    """Whether an FX volatility is catalogued under the pair's other order."""
    as_dealt, inverse = (
        ("fx_volatility", pair) in catalogue.curves for pair in (underlying + currency, currency + underlying)
    )
    return inverse and not as_dealt


def curve_finders(catalogue: Catalogue) -> dict[str, tuple[tuple[str, ...], CurveFinder]]:
    """For each role: the leg columns that settle the curve, and how."""

    def named(family: str) -> CurveFinder:
        return lambda name: (family, name) if name else ZERO

    def projection(kind: str, name: str) -> CurveKey:
        family = {"floating": "rate", "rate_option": "rate", "indexed": "inflation"}.get(kind)
        return (family, name) if family else ZERO

    def carry(asset_class: str | None, underlying: str, foreign_curve: str, discount: str | None) -> CurveKey:
        if asset_class == "fx":
            return "rate", foreign_curve
        key = ("dividend", underlying)
        is_catalogued = key in catalogue.curves or key in catalogue.unusable
        return key if asset_class == "equity" and discount and is_catalogued else ZERO

    def volatility(kind: str, asset_class: str | None, underlying: str, currency: str) -> CurveKey:
        if not kind.endswith("option"):
            return ZERO
        if asset_class != "fx":
            return f"{asset_class or kind.removesuffix('_option')}_volatility", underlying
        return "fx_volatility", currency + underlying if is_inverted(
            catalogue, underlying, currency
        ) else underlying + currency

    return {
        "fx": (("currency",), named("fx")),
        "discount": (("discount_curve",), named("rate")),
        "basis": (("basis_curve",), named("basis")),
        "projection": (("kind", "projection_curve"), projection),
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


def find_curves(table: pa.Table, catalogue: Catalogue) -> Curves:
    numbers = {(ZERO, False): 0, (ONE, False): 1}

    def number(key: CurveKey, banking_book: bool | None) -> int:
        held = bool(banking_book) and key not in (ZERO, ONE) and key[0] not in _BANKING_BOOK_RISKS
        return numbers.setdefault((key, held), len(numbers))

    roles = {}
    for role, (columns, find) in curve_finders(catalogue).items():
        rows, codes = distinct_rows(*(table[name] for name in ("banking_book", *columns)))
        roles[role] = np.array([number(find(*row[1:]), row[0]) for row in rows], dtype=np.int64)[codes]
    return Curves([key for key, _ in numbers], [held for _, held in numbers], roles)
