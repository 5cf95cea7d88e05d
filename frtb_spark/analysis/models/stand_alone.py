"""The modelled figures of any part of the firm on its own, in the firm's stress period."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.models.book import Book, StoredBook, stored_book
from frtb_spark.analysis.models.capital import stored_statuses
from frtb_spark.analysis.models.defaults import default_risk_of
from frtb_spark.analysis.models.holdings import Holdings
from frtb_spark.analysis.models.legs import WEIGHTED_LEGS, GivenLegs, StoredLegs
from frtb_spark.analysis.models.risk import day_measures, measured, shortfall_of, stress_capital_of
from frtb_spark.common.arrays import Column, build_table, is_one_of, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.eligibility import modelled_desks
from frtb_spark.standardised.results import CHARGES, FIRM

_ALONE = "alone"  # the scope of the node while it is measured, so that it is never taken for the firm


@dataclass(frozen=True)
class StandAlone:
    """A node's figures of the day, before the multiplier and the means. Losses are positive."""

    shortfall: pa.Table
    stress_capital: pa.Table
    charges: pa.Table  # rows of `charges` that do not bind: IMCC, SES and `default_risk`
    measures: dict[str, float]  # as `day_measures` names them
    warnings: tuple[str, ...]


def _book_of_trades(stored: StoredBook, desks: Sequence[str], trade_ids: Sequence[str] | Column) -> Book:
    """Revalue those trades alone, on the scenarios of the whole book."""
    wanted = (
        trade_ids if isinstance(trade_ids, pa.Array | pa.ChunkedArray) else pa.array(trade_ids, pa.string())
    )
    by_desk = StoredLegs(stored.scenarios.run).by_desk(desks)
    legs = stack_tables(WEIGHTED_LEGS, (legs.filter(pc.is_in(legs["trade_id"], wanted)) for legs in by_desk))
    holdings = Holdings(GivenLegs(legs), stored.scenarios)
    return Book(stored.scenarios, holdings.vectors, [holdings], None)


def _counted_desks(stored: StoredBook, desks: Sequence[str]) -> tuple[list[str], list[str]]:
    """Give the desks that count, as they would in a legal entity, and warnings."""
    modelled = modelled_desks(stored_statuses(stored.scenarios.run), stored.desks)
    with_vectors = [desk for desk in stored.desks if desk in desks]
    counted = [desk for desk in with_vectors if desk in modelled]
    if not (off_model := [desk for desk in with_vectors if desk not in modelled]):
        return counted, []
    if not counted:
        return off_model, [f"these figures are in no capital: {first_names(off_model)} is off the model"]
    return counted, [f"desks that are off the model are left out: {first_names(off_model)}"]


def stand_alone(
    run: PublishedRun,
    scope: str,
    node: str,
    desks: Sequence[str],
    trade_ids: Sequence[str] | Column | None = None,
) -> StandAlone:
    """Measure those desks of a run under `ima` together, or only those of their trades.

    `scope` and `node` label the rows.
    """
    stored = stored_book(run)
    counted, warnings = _counted_desks(stored, desks)
    book = stored if trade_ids is None else _book_of_trades(stored, counted, trade_ids)
    if trade_ids is not None and stored.supplied and (supplying := stored.supplied.desks & set(counted)):
        warnings.append(
            f"supplied P&L and losses name no trade, and are left out: {first_names(sorted(supplying))}"
        )

    nodes = {(_ALONE, node): counted}
    of_firm = build_table(schema_of("shortfall"), run.table("shortfall", scope=FIRM))
    shortfall = shortfall_of(book, nodes, of_firm)
    shortfall = shortfall.filter(is_one_of(shortfall["scope"], _ALONE))
    stress_capital = stress_capital_of(book, nodes)
    figures, default_risk = measured(shortfall, stress_capital, book), None
    try:
        default_risk = default_risk_of(book, counted, of_firm["stress_start"][0].as_py()).value
    except InputError as error:
        warnings.append(f"there is no figure for default risk: {error}")
    defaults = [{"node": node, "component": "default_risk", "amount": default_risk, "binding": False}]
    charges = [figures.charges, pa.Table.from_pylist([] if default_risk is None else defaults, CHARGES)]
    return StandAlone(
        shortfall=build_table(shortfall.schema, shortfall, scope=scope),
        stress_capital=build_table(stress_capital.schema, stress_capital, scope=scope),
        charges=build_table(schema_of("charges"), stack_tables(CHARGES, charges), scope=scope),
        measures=day_measures(figures.risk.get((_ALONE, node)), default_risk, book),
        warnings=tuple(warnings),
    )
