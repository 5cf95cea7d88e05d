"""Full revaluation of a block of legs under every run type, into one P&L vector for each desk."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    distinct_rows,
    group_codes,
    group_count,
    net_rows,
    split_by,
    with_columns,
)
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.inputs.market.curves import RiskFactor
from frtb_spark.modelled.scenarios.plan import ANTITHETIC, REDUCED, Plan, RunType
from frtb_spark.modelled.scenarios.vectors import as_matrix, list_column
from frtb_spark.pricing.binding import bind
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.desk_pnl import pnl_by_desk
from frtb_spark.pricing.leg_arrays import Legs, as_slice
from frtb_spark.pricing.levels import Levels
from frtb_spark.pricing.valuation import value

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
NON_FINITE = pa.schema([("desk", pa.string()), ("date", pa.date32())])
COMPILED_FROM = 4_000_000  # legs times scenarios. Less would not repay the half second of loading numba.
_EARLIEST_FIRST = [("date", "ascending"), ("desk", "ascending")]


@dataclass(frozen=True)
class Simulation:
    """A simulation is some run types that share their scenarios."""

    types: list[RunType]
    scenarios: int
    moves: Callable[[RiskFactor, RunType], bool]
    shocks: Mapping[str, Floats]  # by factor; the last `scenarios` of each are used


class ShockedMarket:
    """This is the market under each run type of one simulation."""

    def __init__(self, market: Market, simulation: Simulation) -> None:
        self._market = market
        # (run types, nodes): whether the run moves the node.
        self._moves = np.array(
            [
                [bool(factor and simulation.moves(factor, run)) for factor in market.factors]
                for run in simulation.types
            ]
        )
        self._quotes = np.repeat(market.quotes[:, None], simulation.scenarios, axis=1)
        for node in np.flatnonzero(self._moves.any(axis=0)):
            factor = market.factors[node]
            assert factor is not None
            shock = simulation.shocks[factor.factor_id][-simulation.scenarios :]
            self._quotes[node] += shock * factor.level if factor.relative else shock
        # (runs, curves): 0 where a run leaves the curve still; runs that move the same nodes share a number.
        self.states = np.zeros((len(simulation.types), len(market.keys)), dtype=np.int64)
        for curve in range(len(market.keys)):
            moves = self._moves[:, market.nodes(curve)]
            if (cds := market.cds_curves.get(curve)) and cds.discount is not None:
                # Its zero spreads move with the rates that it is stripped on.
                moves = np.hstack([moves, self._moves[:, market.nodes(cds.discount)]])
            numbers = {np.zeros_like(moves[0]).tobytes(): 0}
            self.states[:, curve] = [numbers.setdefault(row.tobytes(), len(numbers)) for row in moves]
        self._stripped: dict[tuple[int, int], Floats] = {}  # by par curve and state

    def levels(self, run: int, *, compiled: bool = False) -> Levels:
        """Give the market in every scenario of the run type at that position, with par curves stripped."""
        market = self._market
        shocked = np.where(self._moves[run][:, None], self._quotes, market.quotes[:, None])
        for curve in (*market.par_curves, *market.cds_curves):  # CDS spreads need the zero rates.
            nodes, state = market.nodes(curve), self.states[run, curve]
            if state and (curve, state) not in self._stripped:
                self._stripped[curve, state] = (
                    market.zero_spreads(curve, shocked)
                    if curve in market.cds_curves
                    else market.zero_rates(curve, shocked[nodes])
                )
            shocked[nodes] = self._stripped.get((curve, state), market.levels[nodes])
        return Levels(market, shocked=shocked, moved=self.states[run] != 0, compiled=compiled)


@dataclass
class _LegGroup:
    """These legs have one currency and curves that move in the same runs, so they share distinct runs."""

    legs: Legs
    desks: Ints  # rising
    desk_of_leg: Ints  # positions in `desks`
    base_value: Floats  # (legs,), in leg currency
    longest_horizon: float
    local_pnl_by_state: dict[tuple[int, ...], Floats] = field(default_factory=dict)

    def pnl(self, levels: Levels, curve_states: Ints) -> Floats:
        """Give P&L in the reporting currency, of shape (desks, scenarios)."""
        state = tuple(curve_states[curves[0]] for role, curves in self.legs.curves.items() if role != "fx")
        if any(state) and state not in self.local_pnl_by_state:
            self.local_pnl_by_state[state] = pnl_by_desk(self.legs, levels, self.desk_of_leg, self.base_value)
        first_leg = self.legs.take(slice(1))
        fx_rate = levels.at(first_leg, "fx", first_leg.time)
        base_fx_rate = Levels(levels.market).at(first_leg, "fx", first_leg.time)
        desk_value = np.bincount(self.desk_of_leg, self.base_value)[:, None]
        return self.local_pnl_by_state.get(state, 0.0) * fx_rate + desk_value * (fx_rate - base_fx_rate)


def _leg_groups(
    legs: Legs, desk: Ints, base_value: Floats, longest: Floats, states: Ints
) -> Iterator[_LegGroup]:
    pattern = np.unique(states, axis=1, return_inverse=True)[1].ravel()
    varied = [curves for curves in legs.curves.values() if (curves != curves[:1]).any()]
    patterns = (pattern[curves] for curves in varied)
    codes = group_codes(legs.curves["fx"], longest, *patterns)
    order = legs.kind * group_count(desk) + desk  # as `pnl_by_desk` takes them
    for code in range(group_count(codes)):
        members = np.flatnonzero(codes == code)
        members = members[np.argsort(order[members], kind="stable")]
        has_legs = np.bincount(desk[members]) > 0
        desks, desk_of_leg = np.flatnonzero(has_legs), (np.cumsum(has_legs) - 1)[desk[members]]
        of_group = legs.take(as_slice(members))
        yield _LegGroup(of_group, desks, desk_of_leg, base_value[members], longest[members[0]])


def longest_horizons(legs: pa.Table) -> Floats:
    """Give the cap on each leg's liquidity horizon, which is infinite where it has none."""
    has_caps = "longest_horizon" in legs.column_names
    return as_floats(legs["longest_horizon"], np.inf) if has_caps else np.full(len(legs), np.inf)


def simulate(table: pa.Table, simulations: Iterable[Simulation], catalogue: Catalogue) -> pa.Table:
    """Revalue rows of `legs` into `VECTORS`, in the reporting currency and with gains positive.

    The legs are all ones that a model may cover: a tranche's names' spreads would not count as its curves.
    A vector of zeros is left out, but each desk gets the row of each simulation's first run type.
    A leg with a `longest_horizon` stands still in the runs beyond it (MAR33.12).
    """
    longest = longest_horizons(table)
    legs, market = bind(table, catalogue)
    desks, desk_of_leg = distinct_rows(table["desk"])
    simulations = list(simulations)
    compiled = len(legs) * sum(simulation.scenarios for simulation in simulations) >= COMPILED_FROM
    base_value = value(legs, Levels(market, compiled=compiled), converted=False)[:, 0]
    keys: list[tuple[str, str, str, int | None]] = []
    vectors: list[Floats] = []
    for simulation in simulations:
        shocked = ShockedMarket(market, simulation)
        groups = list(_leg_groups(legs, desk_of_leg, base_value, longest, shocked.states))
        for number, (run, curve_states) in enumerate(zip(simulation.types, shocked.states, strict=True)):
            pnl = np.zeros((len(desks), simulation.scenarios))
            if curve_states.any():
                levels = shocked.levels(number, compiled=compiled)
                with np.errstate(all="ignore"):  # the caller refuses what is not finite
                    for group in groups:
                        if (run.horizon or 0) <= group.longest_horizon:
                            pnl[group.desks] += group.pnl(levels, curve_states)
            for desk in np.flatnonzero(pnl.any(axis=1) | (number == 0)):
                keys.append((desks[desk][0], *run))
                vectors.append(pnl[desk])
    key_columns = [[key[column] for key in keys] for column in range(1 + len(RUN_KEYS))]
    return pa.table([*key_columns, list_column(vectors)], schema=VECTORS)


def revalue(
    legs: pa.Table,
    shocks: Mapping[str, Floats],
    plan: Plan,
    catalogue: Catalogue,
    shocks_by_set: Mapping[str, Mapping[str, Floats]] | None = None,
) -> pa.Table:
    """Revalue rows of `legs` into `VECTORS`, under every run type of `plan`.

    `shocks_by_set` has, by factor set and then by factor, shocks that replace those of `shocks`.
    """

    def simulation(factor_set: str) -> Simulation:
        replacements = (shocks_by_set or {}).get(REDUCED if factor_set == ANTITHETIC else factor_set, {})
        applied = {**shocks, **replacements}
        if factor_set == ANTITHETIC:
            # A return reverses to its reciprocal. A difference, even over the level, changes sign.
            applied = {
                name: 1 / (1 + shock) - 1
                if plan.factors[name].relative and name not in replacements
                else -shock
                for name, shock in applied.items()
            }
        return Simulation(
            plan.run_types(factor_set),
            len(plan.dates(factor_set)),
            lambda factor, run: plan.moves(plan.factors[factor.factor_id], run),
            applied,
        )

    return simulate(legs, map(simulation, plan.factor_sets), catalogue)


def add_vectors(vectors: pa.Table) -> pa.Table:
    """Sum `VECTORS` into one row for each run type, with no `desk`."""
    sums = [as_matrix(rows["pnl"]).sum(axis=0) for _, rows in split_by(vectors, *RUN_KEYS)]
    return net_rows(vectors, RUN_KEYS, ()).append_column("pnl", list_column(sums))


def desk_vectors(vectors: pa.Table, plan: Plan) -> pa.Table:
    """Sum one desk's `VECTORS` into its rows of `pnl_vectors`, which have the scenarios' dates too."""
    sums = add_vectors(vectors)
    dates = list_column([plan.dates(factor_set) for factor_set in sums["factor_set"].to_pylist()])
    return with_columns(sums, desk=vectors["desk"][0].as_py(), dates=dates)


def first_non_finite(pnl_vectors: pa.Table) -> pa.Table:
    """Give, as `NON_FINITE`, the earliest scenario in which any of these vectors is not a finite number."""
    pnl = pnl_vectors["pnl"].combine_chunks()
    places = np.flatnonzero(~np.isfinite(as_floats(pc.list_flatten(pnl))))
    desks = pnl_vectors["desk"].take(pc.list_parent_indices(pnl).take(places))
    dates = pc.list_flatten(pnl_vectors["dates"]).take(places)
    return pa.table([desks, dates], schema=NON_FINITE).sort_by(_EARLIEST_FIRST).slice(0, 1)


def refuse_non_finite(scenarios: pa.Table) -> None:
    """Refuse a book that has any rows of `NON_FINITE`, and name the earliest."""
    if len(scenarios):
        first = scenarios.sort_by(_EARLIEST_FIRST).to_pylist()[0]
        raise InputError(
            f"desk {first['desk']} has no finite value in the scenario of {first['date']}: "
            "check the history near that date"
        )
