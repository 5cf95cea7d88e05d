"""Full revaluation of a block of legs under every run type, into one P&L vector for each desk."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    distinct_rows,
    group_codes,
    group_count,
    net_rows,
    split_by,
)
from frtb_spark.inputs.market.catalogue import Catalogue, RiskFactor
from frtb_spark.modelled.scenarios.plan import ANTITHETIC, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.vectors import as_matrix, list_column
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.legs.arrays import Legs, bind
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value, valued_blocks

RUN_KEYS = ("factor_set", "factor_class", "horizon")
VECTORS = pa.schema(
    [
        ("desk", pa.string()),
        ("factor_set", pa.string()),
        ("factor_class", pa.string()),
        ("horizon", pa.int64()),
        ("pnl", pa.list_(pa.float64())),
    ]
)


@dataclass(frozen=True)
class Simulation:
    """Run types that share their scenarios."""

    types: list[RunType]
    scenarios: int
    moves: Callable[[RiskFactor, RunType], bool]
    shocks: Mapping[str, Floats]  # by factor; the last `scenarios` of each are used


class Runs:
    """The market under each run type of one factor set."""

    def __init__(self, market: Market, simulation: Simulation) -> None:
        self.market, self.types, self.scenarios = market, simulation.types, simulation.scenarios
        self._moves = np.array(
            [[bool(f and simulation.moves(f, run)) for f in market.factors] for run in self.types]
        )
        self._quotes = np.repeat(market.quotes[:, None], self.scenarios, axis=1)
        for node in np.flatnonzero(self._moves.any(axis=0)):
            factor = market.factors[node]
            assert factor is not None
            shock = simulation.shocks[factor.factor_id][-self.scenarios :]
            self._quotes[node] += shock * factor.level if factor.relative else shock
        # (runs, curves): 0 where a run leaves the curve still; runs that move the same nodes share a number.
        self.states = np.zeros((len(self.types), len(market.keys)), dtype=np.int64)
        for curve in range(len(market.keys)):
            moves = self._moves[:, market.nodes(curve)]
            seen = {np.zeros_like(moves[0]).tobytes(): 0}
            self.states[:, curve] = [seen.setdefault(row.tobytes(), len(seen)) for row in moves]
        self._zero_rates: dict[tuple[int, int], Floats] = {}

    def levels(self, run: int) -> Levels:
        market = self.market
        nodes = np.where(self._moves[run][:, None], self._quotes, market.quotes[:, None])
        for curve in market.par_curves:
            at, key = market.nodes(curve), (curve, self.states[run, curve])
            if key[1] and key not in self._zero_rates:
                self._zero_rates[key] = market.zero_rates(curve, nodes[at])
            nodes[at] = self._zero_rates.get(key, market.levels[at])
        return Levels(market, shocked=nodes, moved=self.states[run] != 0)


@dataclass
class _Group:
    """Legs of one currency whose curves move in the same runs, so that they share their distinct runs."""

    legs: Legs
    desks: Ints  # rising
    place: Ints  # of each leg's desk in `desks`
    base: Floats  # (legs,), in leg currency
    longest_horizon: float
    changes: dict[tuple[int, ...], Floats] = field(default_factory=dict)

    def state(self, states: Ints) -> tuple[int, ...]:
        return tuple(states[curves[0]] for role, curves in self.legs.curves.items() if role != "fx")

    def _local_change(self, levels: Levels) -> Floats:
        change = np.zeros((len(self.desks), levels.scenarios))
        for at, _, values in valued_blocks(self.legs, levels):
            first = np.flatnonzero(np.diff(self.place[at], prepend=-1))
            values -= self.base[at, None]
            # Each desk's rows are summed by a sparse product: `reduceat` is several times slower.
            desks = csr_array((np.ones(len(at)), np.arange(len(at)), np.append(first, len(at))))
            change[self.place[at][first]] += desks @ values
        return change

    def pnl(self, levels: Levels, state: tuple[int, ...]) -> Floats:
        """(desks, scenarios), in the reporting currency."""
        if any(state) and state not in self.changes:
            self.changes[state] = self._local_change(levels)
        first = self.legs.take(slice(1))
        rate, base_rate = (one.at(first, "fx", first.time) for one in (levels, Levels(levels.market)))
        held = np.bincount(self.place, self.base)[:, None]
        return self.changes.get(state, 0.0) * rate + held * (rate - base_rate)


def _groups(legs: Legs, desk: Ints, base: Floats, longest: Floats, states: Ints) -> Iterator[_Group]:
    pattern = np.unique(states, axis=1, return_inverse=True)[1].ravel()
    codes = group_codes(legs.curves["fx"], longest, *(pattern[curves] for curves in legs.curves.values()))
    for code in range(group_count(codes)):
        at = np.flatnonzero(codes == code)
        at = at[np.argsort(desk[at], kind="stable")]
        desks, place = np.unique(desk[at], return_inverse=True)
        yield _Group(legs.take(at), desks, place, base[at], longest[at[0]])


def longest_horizons(legs: pa.Table) -> Floats:
    has_caps = "longest_horizon" in legs.column_names
    return as_floats(legs["longest_horizon"], np.inf) if has_caps else np.full(len(legs), np.inf)


def simulate(table: pa.Table, simulations: Iterable[Simulation], catalogue: Catalogue) -> pa.Table:
    """Each desk gets at least the row of each simulation's first run type.

    A leg with a `longest_horizon` stands still in the runs beyond it (MAR33.12).
    """
    longest = longest_horizons(table)
    legs, market = bind(table, catalogue)
    desks, desk = distinct_rows(table["desk"])
    base = value(legs, Levels(market), converted=False)[:, 0]
    rows: list[tuple[str, RunType, Floats]] = []
    for simulation in simulations:
        runs = Runs(market, simulation)
        groups = list(_groups(legs, desk, base, longest, runs.states))
        for number, (run, states) in enumerate(zip(runs.types, runs.states, strict=True)):
            pnl = np.zeros((len(desks), runs.scenarios))
            if states.any():
                levels = runs.levels(number)
                with np.errstate(all="ignore"):  # the caller refuses what is not finite
                    for group in (one for one in groups if (run.horizon or 0) <= one.longest_horizon):
                        pnl[group.desks] += group.pnl(levels, group.state(states))
            rows += [(desks[d][0], run, pnl[d]) for d in np.flatnonzero(pnl.any(axis=1) | (number == 0))]
    keys = [[row[1][place] for row in rows] for place in range(len(RUN_KEYS))]
    return pa.table([[row[0] for row in rows], *keys, list_column([row[2] for row in rows])], schema=VECTORS)


def revalue(
    table: pa.Table,
    shocks: Mapping[str, Floats],
    plan: Plan,
    catalogue: Catalogue,
    instead: Mapping[str, Mapping[str, Floats]] | None = None,
) -> pa.Table:
    """Under every run type of `plan`. `instead` has, by factor set, shocks that replace those of `shocks`."""

    def simulation(factor_set: str) -> Simulation:
        replacing = (instead or {}).get(REDUCED if factor_set == ANTITHETIC else factor_set, {})
        own = {**shocks, **replacing}
        if factor_set == ANTITHETIC:
            # A return reverses to its reciprocal. A difference, even over the level, changes sign.
            own = {
                name: 1 / (1 + x) - 1 if plan.factors[name].relative and name not in replacing else -x
                for name, x in own.items()
            }
        return Simulation(
            plan.run_types(factor_set),
            len(plan.dates(factor_set)),
            lambda factor, run: plan.moves(plan.factors[factor.factor_id], run),
            own,
        )

    return simulate(table, map(simulation, plan.factor_sets), catalogue)


def add_vectors(table: pa.Table) -> pa.Table:
    """One row for each run type, with its vectors summed."""
    sums = [as_matrix(rows["pnl"]).sum(axis=0) for _, rows in split_by(table, *RUN_KEYS)]
    return net_rows(table, RUN_KEYS, ()).append_column("pnl", list_column(sums))
