"""Expected shortfall is a weighted sum of the losses on a few dates, and so is each part's share of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_dates,
    as_floats,
    build_table,
    distinct_rows,
    first_rows,
    group_codes,
    group_count,
    group_sum,
    is_one_of,
    map_text,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.factor_checks import KINDS
from frtb_spark.modelled.scenarios.plan import ALL, FULL, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import Runs, Simulation, longest_horizons
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import step_weights, tail_weights
from frtb_spark.pricing.legs.arrays import Legs, bind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value

FIGURES = {"es_current": FULL, "es_stressed": REDUCED}
TAILS = schema_of("tail_losses")
PARTS = pa.schema([*TAILS, ("trade_id", pa.string()), ("contribution", pa.float64())])
CROSS_EFFECTS = "cross effects"
_RISK_CLASSES = {
    kind.family: {"rates": "girr", "credit": "csr_ns"}.get(kind.factor_class, kind.factor_class)
    for kind in KINDS.values()
}
_CELLS = 1 << 21  # legs times scenarios at a time


def node_tails(vectors: pa.Table, plan: Plan, stress_start: date) -> pa.Table:
    """From one node's vectors: each desk's P&L on the tail dates, with the slope of ES in a loss there."""
    parts, window = [], plan.rules.window
    in_tail, steps = (
        tail_weights(window, plan.rules.confidence),
        dict(zip(plan.steps, step_weights(plan.rules), strict=True)),
    )
    for component, factor_set in FIGURES.items():
        days = plan.dates(factor_set)
        first = int(np.searchsorted(days, np.datetime64(stress_start))) if factor_set == REDUCED else 0
        own, found = (
            vectors.filter(
                is_one_of(vectors["factor_set"], factor_set) & is_one_of(vectors["factor_class"], ALL)
            ),
            [],
        )
        for (horizon,), rows in split_by(own, "horizon"):
            pnl = as_matrix(rows["pnl"])[:, first : first + window]
            worst = np.argsort(pnl.sum(axis=0), kind="stable")[: len(in_tail)]
            if (shortfall := -pnl.sum(axis=0)[worst] @ in_tail) > 0:
                found.append((rows, worst, pnl[:, worst], steps[horizon], shortfall))
        total = np.sqrt(sum(step * shortfall**2 for *_, step, shortfall in found))
        for rows, worst, pnl, step, shortfall in found:
            desk, place = np.divmod(np.arange(pnl.size), len(worst))
            weight = in_tail[place] * step * shortfall / total
            heads = rows.select(["scope", "node", "desk", "horizon"]).take(desk)
            parts.append(
                build_table(
                    TAILS,
                    heads,
                    component=component,
                    date=days[first + worst[place]],
                    weight=weight,
                    pnl=pnl.ravel(),
                )
            )
    return stack_tables(TAILS, parts)


def _changes(legs: Legs, base: Floats, levels: Levels, at: Ints) -> Iterator[tuple[Ints, Floats]]:
    for own in np.array_split(at, max(len(at) * levels.scenarios // _CELLS, 1)):
        yield own, value(legs.take(own), levels) - base[own, None]


def _add_rows(sums: Floats, row: Ints, values: Floats) -> None:
    order = np.argsort(row, kind="stable")
    if len(first := np.flatnonzero(np.diff(row[order], prepend=-1))):
        sums[row[order][first]] += np.add.reduceat(values[order], first)


class _Block:
    def __init__(self, table: pa.Table, catalogue: Catalogue) -> None:
        self.table, (self.legs, self.market) = table, bind(table, catalogue)
        self.base, self.longest = value(self.legs, Levels(self.market))[:, 0], longest_horizons(table)
        self.desks, self.desk = distinct_rows(table["desk"])

    def _by_curve(self, levels: Levels, moving: Ints, whole: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Desks, curves and their P&L with that curve alone moving. Curve -1 has what is left of `whole`."""
        assert levels.moved is not None
        earlier: list[Ints] = []
        for role, curves in self.legs.curves.items():
            own = curves[moving]
            at = moving[levels.moved[own] & ~np.any([own == other for other in earlier], axis=0)]
            earlier.append(own)
            pair = np.zeros(len(curves), dtype=np.int64)
            pair[at] = group_codes(self.desk[at], curves[at])
            first = at[first_rows(pair[at])]
            sums = np.zeros((len(first), levels.scenarios))
            for chunk, change in _changes(self.legs, self.base, replace(levels, only=role), at):
                _add_rows(sums, pair[chunk], change)
            _add_rows(whole, self.desk[first], -sums)
            yield self.desk[first], curves[first], sums
        yield np.arange(len(whole)), np.full(len(whole), -1), whole

    def parts(
        self, levels: Levels, tails: pa.Table, scenario: Ints, horizon: int | None
    ) -> Iterator[pa.Table]:
        """`tails` are those of one run, and `scenario` has each one's place in `levels`."""
        assert levels.moved is not None
        names = pa.array([name for (name,) in self.desks])
        desk = np.asarray(pc.index_in(tails["desk"], names).fill_null(-1), dtype=np.int64)
        tails, scenario, desk = tails.filter(desk >= 0), scenario[desk >= 0], desk[desk >= 0]
        is_moved = np.any([levels.moved[curves] for curves in self.legs.curves.values()], axis=0)
        moving = np.flatnonzero(is_moved & (self.longest >= (horizon or 0)) & np.isin(self.desk, desk))
        scopes, scope = distinct_rows(tails["scope"])
        weights, tail = (
            np.zeros((len(scopes), len(names), levels.scenarios)),
            np.full((len(scopes), len(names)), -1),
        )
        weights[scope, desk, scenario], tail[scope, desk] = as_floats(tails["weight"]), np.arange(len(tails))
        shares, whole = np.zeros((len(scopes), len(self.desk))), np.zeros((len(names), levels.scenarios))
        for at, change in _changes(self.legs, self.base, levels, moving):
            shares[:, at] = -np.einsum("ls,nls->nl", change, weights[:, self.desk[at]])
            _add_rows(whole, self.desk[at], change)
        trade = group_codes(self.table["trade_id"].take(moving))
        first = moving[first_rows(trade)]
        for heads, own in zip(tail[:, self.desk[first]], shares, strict=True):
            yield build_table(
                PARTS,
                tails.select(["scope", "node", "component", "desk"]).take(np.maximum(heads, 0)),
                trade_id=self.table["trade_id"].take(first),
                contribution=group_sum(trade, own[moving], group_count(trade)),
            ).filter(heads >= 0)
        families = pa.array([*(family for family, _ in self.market.keys), None], pa.string())
        labels = pa.array([*(" ".join(key) for key in self.market.keys), CROSS_EFFECTS])
        for desks, curves, pnl in self._by_curve(levels, moving, whole):
            row, place = np.nonzero(desks[:, None] == desk)
            curve = curves[row] % len(labels)
            risk_class = map_text(_RISK_CLASSES.get, families.take(curve))
            rows = with_columns(
                tails.take(place),
                risk_factor=labels.take(curve),
                risk_class=risk_class,
                pnl=pnl[row, scenario[place]],
            )
            yield build_table(PARTS, rows).filter(
                np.abs(as_floats(rows["pnl"])) > 1e-13 * np.abs(self.base).sum()
            )


def tail_parts(
    legs: pa.Table, shocks: Mapping[str, Floats], tails: pa.Table, plan: Plan, catalogue: Catalogue
) -> pa.Table:
    """Legs revalued on the dates of `tails`: rows of each trade's contribution, and of each curve's P&L."""
    block = _Block(legs, catalogue)
    parts: list[pa.Table] = []
    for (component, horizon), own in split_by(tails, "component", "horizon"):
        run, days = RunType(FIGURES[component], ALL, horizon), plan.dates(FIGURES[component])
        from_end, scenario = np.unique(
            np.searchsorted(days, as_dates(own["date"])) - len(days), return_inverse=True
        )
        moved = {name: x[from_end] for name, x in shocks.items() if plan.moves(plan.factors[name], run)}
        simulation = Simulation([run], len(from_end), plan.moves, moved)
        parts += block.parts(Runs(block.market, simulation).levels(0), own, scenario, horizon)
    return stack_tables(PARTS, parts)
