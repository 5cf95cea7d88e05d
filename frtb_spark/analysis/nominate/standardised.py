"""The standardised capital of the modelled part of the book and of the rest, for many sets of desks."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models.capital import Firm
from frtb_spark.analysis.nominate.search import DeskSet
from frtb_spark.common.arrays import (
    as_flags,
    as_floats,
    first_rows,
    group_codes,
    group_sum,
    is_one_of,
    rows_at,
    with_columns,
)
from frtb_spark.modelled.capital.figures import StandardisedParts
from frtb_spark.modelled.capital.standardised_parts import is_on_model, without_replaced_classes
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import FIRM, POOL, with_pools

_ROWS_AT_ONCE = 1_000_000  # netted rows in one call of the method, whose cost is mostly by the call


class StandardisedSplits:
    """Each set's two parts stand as two nodes, so that one call of the method serves many sets."""

    def __init__(self, firm: Firm, eligible: Sequence[str]) -> None:
        assert firm.rows is not None
        context, split = firm.book.context, firm.split(eligible)
        self._method = method_of(context.rulebook)
        # A desk's own figures depend only on whether it is on the model.
        self._all_on, self._all_off = firm.parts(eligible), firm.parts([])
        pooled = with_pools(without_replaced_classes(firm.rows, split), {}, context.desks_alone)
        self._rows = pooled.filter(is_one_of(pooled["scope"], FIRM))
        self._may_be_modelled = is_on_model(self._rows, split)
        keys = (*POOL, *self._method.netting_keys)
        self._factor = group_codes(*(self._rows[name] for name in keys))
        self._factors = rows_at(self._rows.select(keys), first_rows(self._factor))
        self._amounts = {name: as_floats(self._rows[name], 0.0) for name in self._method.amounts}

    def _capital(self, masks: Sequence[np.ndarray]) -> list[float]:
        """Give the capital of the rows that each mask picks, netted on their own."""
        count, netted = len(self._factors), []
        for number, mask in enumerate(masks):
            held = np.unique(self._factor[mask])
            sums = {name: group_sum(self._factor, x * mask, count)[held] for name, x in self._amounts.items()}
            netted.append(
                with_columns(rows_at(self._factors, held), scope="entity", node=str(number), **sums)
            )
        _, charges = self._method.node_results(
            self._method.within_buckets(pa.concat_tables(netted).combine_chunks())
        )
        binding = as_floats(charges["amount"]) * as_flags(charges["binding"])
        return list(np.bincount(np.asarray(charges["node"].cast(pa.int64())), binding, len(masks)))

    def _parts(self, desks: DeskSet, modelled: float, rest: float) -> StandardisedParts:
        own = {desk: self._all_on if desk in desks else self._all_off for desk in self._all_off.rest_by_desk}
        return StandardisedParts(
            whole=self._all_off.whole,
            modelled=modelled,
            rest=rest,
            modelled_by_desk={desk: parts.modelled_by_desk[desk] for desk, parts in own.items()},
            rest_by_desk={desk: parts.rest_by_desk[desk] for desk, parts in own.items()},
        )

    def of(self, sets: Sequence[DeskSet]) -> list[StandardisedParts]:
        """Give what `Firm.parts` does, for each set."""
        at_once = max(_ROWS_AT_ONCE // max(2 * len(self._rows), 1), 1)
        parts: list[StandardisedParts] = []
        for first in range(0, len(sets), at_once):
            batch = sets[first : first + at_once]
            masks = [self._may_be_modelled & is_one_of(self._rows["desk"], *desks) for desks in batch]
            capital = self._capital([*masks, *(~mask for mask in masks)])
            parts += map(self._parts, batch, capital[: len(batch)], capital[len(batch) :])
        return parts
