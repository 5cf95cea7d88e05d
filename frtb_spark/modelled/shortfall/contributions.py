"""Each trade's share of expected shortfall and IMCC, and each curve's of ES, from the tail dates' P&L."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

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
    map_text,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.kinds import KINDS
from frtb_spark.modelled.scenarios.plan import RISK_CLASSES, Plan, RunType
from frtb_spark.modelled.scenarios.revaluation import RUN_KEYS, ShockedMarket, Simulation, longest_horizons
from frtb_spark.modelled.shortfall.tails import IMCC, TAIL_LOSSES
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value

# A row has either a trade's `contribution`, or a curve's `pnl` on one tail date. With the latter comes
# `gross`, the sum of the sizes of the values that went into it.
TAIL_PARTS = pa.schema(
    [*TAIL_LOSSES, ("trade_id", pa.string()), ("contribution", pa.float64()), ("gross", pa.float64())]
)
CROSS_EFFECTS = "cross effects"
_RISK_CLASS_OF_FAMILY = {kind.family: RISK_CLASSES[kind.factor_class] for kind in KINDS.values()}
_LABELS = ("scope", "node", "component", "risk_class", "desk")  # that a trade takes from its tail
_CELLS = 1 << 21  # legs times scenarios at a time
ROUNDING = 1e-13  # of `gross`: a curve's P&L below this, once all blocks are summed, is left out


class _Tails(NamedTuple):
    """These are the tail losses of one run type, on the desks that a block has."""

    rows: pa.Table
    desk: Ints  # each row's position among the block's desks
    scenario: Ints  # each row's position among the scenarios


def _add_rows(sums: Floats, row: Ints, values: Floats) -> None:
    """Add each row of `values` to the row of `sums` that `row` names."""
    order = np.argsort(row, kind="stable")
    starts = np.flatnonzero(np.diff(row[order], prepend=-1))
    if len(starts):
        sums[row[order][starts]] += np.add.reduceat(values[order], starts)


class _Block:
    """This is a block of legs, with their values before any shock."""

    def __init__(self, table: pa.Table, catalogue: Catalogue) -> None:
        self.table = table
        self.legs, self.market = bind(table, catalogue)
        self.base_value = value(self.legs, Levels(self.market))[:, 0]
        self.longest_horizon = longest_horizons(table)
        self.desks, self.desk = distinct_rows(table["desk"])

    def _leg_pnl(self, levels: Levels, positions: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Give those legs a chunk at a time, with their P&L of shape (legs, scenarios)."""
        for chunk in np.array_split(positions, max(len(positions) * levels.scenarios // _CELLS, 1)):
            yield chunk, value(self.legs.take(chunk), levels) - self.base_value[chunk, None]

    def _curve_pnl(
        self, levels: Levels, moving: Ints, desk_pnl: Floats
    ) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        """Give desks, curves, and each pair's P&L and `gross` with that curve alone moving.

        The last has curve -1, and what the curves leave of `desk_pnl`, which is changed in place.
        """
        assert levels.moved is not None
        earlier_roles: list[Ints] = []
        desk_gross = np.zeros(desk_pnl.shape)
        for role, curves in self.legs.curves.items():
            curve = curves[moving]
            is_counted = np.any([curve == earlier for earlier in earlier_roles], axis=0)
            positions = moving[levels.moved[curve] & ~is_counted]
            earlier_roles.append(curve)
            pair = np.zeros(len(curves), dtype=np.int64)
            pair[positions] = group_codes(self.desk[positions], curves[positions])
            first_of_pair = positions[first_rows(pair[positions])]
            pair_pnl, gross = np.zeros((2, len(first_of_pair), levels.scenarios))
            for chunk, pnl in self._leg_pnl(replace(levels, only=role), positions):
                _add_rows(pair_pnl, pair[chunk], pnl)
                _add_rows(gross, pair[chunk], np.abs(pnl) + np.abs(self.base_value[chunk, None]))
            _add_rows(desk_gross, self.desk[first_of_pair], gross)
            _add_rows(desk_pnl, self.desk[first_of_pair], -pair_pnl)
            yield self.desk[first_of_pair], curves[first_of_pair], pair_pnl, gross
        yield np.arange(len(desk_pnl)), np.full(len(desk_pnl), -1), desk_pnl, desk_gross

    def _trade_parts(self, levels: Levels, tails: _Tails, moving: Ints) -> tuple[list[pa.Table], Floats]:
        """Give the trades' contributions in each scope, and the desks' P&L of shape (desks, scenarios)."""
        scopes, scope = distinct_rows(tails.rows["scope"])
        weights = np.zeros((len(scopes), len(self.desks), levels.scenarios))
        # A date may be in the tails of both the stressed and the current window.
        np.add.at(weights, (scope, tails.desk, tails.scenario), as_floats(tails.rows["weight"]))
        # Any one of a desk's tail rows names its node in that scope; -1 means that it counts in none.
        tail_of_desk = np.full((len(scopes), len(self.desks)), -1)
        tail_of_desk[scope, tails.desk] = np.arange(len(tails.rows))

        leg_shares = np.zeros((len(scopes), len(self.desk)))
        desk_pnl = np.zeros((len(self.desks), levels.scenarios))
        for chunk, pnl in self._leg_pnl(levels, moving):
            leg_shares[:, chunk] = -np.einsum("ls,nls->nl", pnl, weights[:, self.desk[chunk]])
            _add_rows(desk_pnl, self.desk[chunk], pnl)

        trade = group_codes(self.table["trade_id"].take(moving))
        first_legs = moving[first_rows(trade)]
        tables = [
            build_table(
                TAIL_PARTS,
                tails.rows.select(_LABELS).take(np.maximum(tail_of_trade, 0)),
                trade_id=self.table["trade_id"].take(first_legs),
                contribution=group_sum(trade, shares[moving], group_count(trade)),
            ).filter(tail_of_trade >= 0)
            for tail_of_trade, shares in zip(tail_of_desk[:, self.desk[first_legs]], leg_shares, strict=True)
        ]
        return tables, desk_pnl

    def _curve_parts(
        self, levels: Levels, tails: _Tails, moving: Ints, desk_pnl: Floats
    ) -> Iterator[pa.Table]:
        families = pa.array([*(family for family, _ in self.market.keys), None], pa.string())
        labels = pa.array([*(" ".join(key) for key in self.market.keys), CROSS_EFFECTS])
        for desks, curves, pnl, gross in self._curve_pnl(levels, moving, desk_pnl):
            pair, tail = np.nonzero(desks[:, None] == tails.desk)
            curve = curves[pair] % len(labels)
            rows = with_columns(
                tails.rows.take(tail),
                risk_factor=labels.take(curve),
                risk_class=map_text(_RISK_CLASS_OF_FAMILY.get, families.take(curve)),
                pnl=pnl[pair, tails.scenario[tail]],
                gross=gross[pair, tails.scenario[tail]],
            )
            yield build_table(TAIL_PARTS, rows)

    def parts(self, levels: Levels, losses: pa.Table, scenario: Ints, horizon: int | None) -> list[pa.Table]:
        """Split the tail `losses` of one run type, where `scenario` has each one's position in `levels`."""
        assert levels.moved is not None
        desk_names = pa.array([name for (name,) in self.desks])
        desk = np.asarray(pc.index_in(losses["desk"], desk_names).fill_null(-1), dtype=np.int64)
        in_block = desk >= 0
        tails = _Tails(losses.filter(in_block), desk[in_block], scenario[in_block])
        is_moved = np.any([levels.moved[curves] for curves in self.legs.curves.values()], axis=0)
        in_horizon = self.longest_horizon >= (horizon or 0)
        moving = np.flatnonzero(is_moved & in_horizon & np.isin(self.desk, tails.desk))
        if not len(moving):
            return []
        by_trade, desk_pnl = self._trade_parts(levels, tails, moving)
        if losses["component"][0].as_py() == IMCC:
            return by_trade
        return [*by_trade, *self._curve_parts(levels, tails, moving, desk_pnl)]


def tail_parts(
    legs: pa.Table, shocks: Mapping[str, Floats], tails: pa.Table, plan: Plan, catalogue: Catalogue
) -> pa.Table:
    """Revalue rows of `legs` on the dates of `tails`, which are `TAILS`, into `TAIL_PARTS`."""
    block = _Block(legs, catalogue)
    parts: list[pa.Table] = []
    for (_, *run_keys), losses in split_by(tails, "component", *RUN_KEYS):
        run = RunType(*run_keys)
        days = plan.dates(run.factor_set)
        # Factors have shocks of different lengths that end together, so positions count from the end.
        from_end, scenario = np.unique(
            np.searchsorted(days, as_dates(losses["date"])) - len(days), return_inverse=True
        )
        tail_shocks = {
            name: values[from_end] for name, values in shocks.items() if plan.moves(plan.factors[name], run)
        }
        simulation = Simulation([run], len(from_end), plan.moves, tail_shocks)
        parts += block.parts(ShockedMarket(block.market, simulation).levels(0), losses, scenario, run.horizon)
    return stack_tables(TAIL_PARTS, parts)
