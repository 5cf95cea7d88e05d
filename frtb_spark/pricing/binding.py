"""A table of legs into arrays, each leg tied to the curves that it reads."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Floats, Ints
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.leg_arrays import LegColumns, Legs
from frtb_spark.pricing.legs.kind import SHARED_COLUMNS, LegKind
from frtb_spark.pricing.legs.registry import LEG_KINDS
from frtb_spark.pricing.pools import EVERY_MEMBER
from frtb_spark.pricing.roles import find_curves


def _surface_points(
    table: pa.Table, catalogue: Catalogue, kinds: Sequence[LegKind], kind_of_leg: Ints
) -> tuple[Floats, Floats, Bools]:
    """Give the `SurfacePoint` of every leg, with the strike as it is quoted; zeros if it has none."""
    tenor, strike, is_inverted = np.zeros(len(table)), np.zeros(len(table)), np.zeros(len(table), dtype=bool)
    for code in np.flatnonzero(np.bincount(kind_of_leg)).tolist():
        kind, chosen = kinds[code], kind_of_leg == code
        if kind.surface_point:
            options = LegColumns(table.select(kind.columns).filter(chosen), catalogue)
            tenor[chosen], strike[chosen], is_inverted[chosen] = kind.surface_point(options)
    return tenor, np.divide(1, strike, out=strike, where=is_inverted), is_inverted


def bind(table: pa.Table, catalogue: Catalogue, kinds: Sequence[LegKind] = LEG_KINDS) -> tuple[Legs, Market]:
    """Give a table of `legs` as arrays, and the market of just the curves that they read.

    The table needs only `amount`, `margin` and the `pricing_terms` of `kinds`.
    """

    def declared(names: Sequence[str]) -> LegColumns:
        # A column that is read and not declared would be lost in netting, so it is an error here.
        return LegColumns(table.select(names), catalogue)

    curves = find_curves(table, catalogue, kinds)
    surface_tenor, surface_strike, is_inverted = _surface_points(table, catalogue, kinds, curves.kind)
    shared = declared(("amount", "margin", *SHARED_COLUMNS))
    legs = Legs(
        kinds=kinds,
        table_terms=cache(lambda group: group.read(declared(group.columns))),
        curves=curves.roles,
        pools=curves.pools,
        row=np.arange(len(table)),
        kind=curves.kind,
        amount=shared.numbers("amount"),
        margin=shared.numbers("margin", 0.0),
        time=shared.years("pay_date"),
        start=shared.years("start_date"),
        end=shared.years("end_date"),
        futures_delivery=shared.years("futures_delivery"),
        spread=shared.numbers("spread", 0.0),
        loss_rate=1 - shared.numbers("recovery", 0.0),
        surface_tenor=surface_tenor,
        surface_strike=surface_strike,
        surface_is_inverted=is_inverted,
        scale=np.ones(len(table)),
        pool=curves.pool,
        member=np.full(len(table), EVERY_MEMBER),
    )
    return legs, Market(catalogue, curves.keys, curves.held)
