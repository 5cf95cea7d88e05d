"""The default risk of many sets of desks: roughly on draws that they share, and exactly on their own."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models.book import Book
from frtb_spark.analysis.models.defaults import NO_DEFAULT_RISK, default_risk_of, paths_of
from frtb_spark.analysis.nominate.search import DeskSet
from frtb_spark.common.arrays import Floats, as_floats, group_sum, is_one_of, with_columns
from frtb_spark.modelled.default_risk.defaults import Defaults
from frtb_spark.modelled.default_risk.exposures import EXPOSURE_AMOUNTS
from frtb_spark.modelled.default_risk.loadings import estimation_days
from frtb_spark.modelled.default_risk.portfolios import desk_shares, needs_estimated_loadings
from frtb_spark.modelled.default_risk.simulation import Paths, Quantile

_MOST_SHARED_PATHS = 1_000_000  # A loss on each is kept for every desk.


def _drawn_once(paths: Paths, exposures: pa.Table, book: Book) -> dict[str, Floats]:
    """Give each desk's loss on every path, where one draw of who defaults serves all desks."""
    assert isinstance(paths.model, Defaults)
    of_desks = desk_shares(exposures, paths, book.context).losses_by_desk
    losses = {desk: np.empty(paths.rules.paths) for desk in of_desks}
    for block in range(paths.blocks):
        rng, size = paths.stream(block)
        drawn, first = paths.model.draw(rng, size), block * paths.block_size
        for desk, own in of_desks.items():
            by_default = own.of(drawn.obligor, drawn.day, drawn.economy)
            losses[desk][first : first + size] = group_sum(drawn.path, by_default, size)
    return losses


class DefaultRisks:
    """A run deals its draws by obligor, so each set has a simulation of its own, which is slow.

    To rank many sets, all eligible desks are simulated once, and a set's losses are the sum of its desks'.
    """

    def __init__(self, book: Book, eligible: Sequence[str], stress_start: date) -> None:
        self._book, self._stress_start, self._exposures = book, stress_start, book.exposures(eligible)
        self._exposed = frozenset(self._exposures["desk"].to_pylist())
        self._rough: dict[DeskSet, Quantile] = {frozenset(): NO_DEFAULT_RISK}
        self._exact: dict[tuple[DeskSet, np.datetime64 | None], Quantile] = {}
        if self._exposed:
            self._paths = self._shared_paths(self._exposures)
            is_of_defaults = isinstance(self._paths.model, Defaults)
            self._losses = (
                _drawn_once(self._paths, self._exposures, book)
                if is_of_defaults
                else {desk: self._drawn_again(desk) for desk in self._exposed}
            )

    def _shared_paths(self, exposures: pa.Table) -> Paths:
        paths = paths_of(exposures, self._book, self._stress_start)
        count = min(paths.rules.paths, _MOST_SHARED_PATHS)
        return replace(paths, rules=paths.rules.model_copy(update={"paths": count}))

    def _drawn_again(self, desk: str) -> Floats:
        """Give one desk's loss on every path. The others' obligors stay, at no size, so the draws do too."""
        rows, is_own = self._exposures, is_one_of(self._exposures["desk"], desk)
        paths = self._shared_paths(
            with_columns(rows, **{name: as_floats(rows[name]) * is_own for name in EXPOSURE_AMOUNTS})
        )
        return np.concatenate([paths.model.losses(*paths.stream(block)) for block in range(paths.blocks)])

    def rough(self, desks: DeskSet) -> Quantile:
        """Give the set's quantile on the shared draws, which is within the simulation's noise of its own."""
        if (exposed := desks & self._exposed) not in self._rough:
            losses = sum((self._losses[desk] for desk in sorted(exposed)), np.zeros(self._paths.rules.paths))
            self._rough[exposed] = self._paths.quantile(losses)
        return self._rough[exposed]

    def exact(self, desks: DeskSet, stress_start: date) -> Quantile:
        """Give the quantile that a run would, with that stress period behind its estimated loadings."""
        context, exposed = self._book.context, desks & self._exposed
        is_estimated = needs_estimated_loadings(self._book.exposures(sorted(exposed)), context)
        key = exposed, estimation_days(context, stress_start)[0] if is_estimated else None
        if key not in self._exact:
            self._exact[key] = default_risk_of(self._book, sorted(exposed), stress_start)
        return self._exact[key]
