"""The one valuation, summed by desk as it goes, so that no array holds every leg in every scenario."""

import numpy as np
from scipy.sparse import csr_array

from frtb_spark.common.arrays import Floats, Ints
from frtb_spark.pricing.discounting import log_discount_factor
from frtb_spark.pricing.leg_arrays import Legs
from frtb_spark.pricing.legs.fixed import FIXED
from frtb_spark.pricing.levels import Levels, in_every_scenario
from frtb_spark.pricing.valuation import places_by_kind, valued_blocks

_PAYMENTS_PER_BLOCK = 16_384  # A block's arrays, with one number for each payment, stay in the cache.


def _add_payments(pnl: Floats, payments: Legs, levels: Levels, desk: Ints, base_value: Floats) -> None:
    """Discount and sum fixed flows, which are most of a bank's legs, in one compiled loop."""
    from frtb_spark.pricing import fused

    scratch = np.empty(levels.scenarios)
    for start in range(0, len(payments), _PAYMENTS_PER_BLOCK):
        block = slice(start, start + _PAYMENTS_PER_BLOCK)
        exponent = log_discount_factor(payments.take(block), levels)
        if exponent.nodes:
            today = desk[block], base_value[block]
            fused.add_payments(pnl, scratch, today, exponent.stacked(), levels.node_moves)


def _add_compiled(pnl: Floats, legs: Legs, levels: Levels, desk: Ints, base_value: Floats) -> None:
    """Do as `_add_values`, with the sum by desk in a compiled loop."""
    from frtb_spark.pricing import fused

    for block, _, values in valued_blocks(legs, levels):
        fused.add_changes(pnl, in_every_scenario(values, levels.scenarios), desk[block], base_value[block])


def _add_values(pnl: Floats, legs: Legs, levels: Levels, desk: Ints, base_value: Floats) -> None:
    """Add to `pnl`, (desks, scenarios), the change in the value of legs of one kind, a block at a time."""
    for block, _, values in valued_blocks(legs, levels):
        desk_starts = np.flatnonzero(np.diff(desk[block], prepend=-1))
        values -= base_value[block, None]
        # Each desk's rows are summed by a sparse product: `reduceat` is several times slower.
        by_desk = csr_array((np.ones(len(block)), np.arange(len(block)), np.append(desk_starts, len(block))))
        pnl[desk[block][desk_starts]] += by_desk @ values


def pnl_by_desk(legs: Legs, levels: Levels, desk: Ints, base_value: Floats) -> Floats:
    """Give values less `base_value`, in leg currency, as (desks, scenarios).

    The legs have one currency, and are in order of kind and then of `desk`, which is numbered from zero.
    """
    pnl = np.zeros((desk.max() + 1, levels.scenarios))
    for kind, places in places_by_kind(legs):
        run = slice(places[0], places[-1] + 1)
        is_payment = kind is FIXED and levels.is_historical
        add = (_add_payments if is_payment else _add_compiled) if levels.compiled else _add_values
        add(pnl, legs.take(run), levels, desk[run], base_value[run])
    return pnl
