"""A part of the firm within a book: its figures on its own, and its share of the firm's."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from frtb_spark.analysis.models.book import Book, of_desks
from frtb_spark.analysis.models.defaults import default_risk_of
from frtb_spark.analysis.models.holdings import Holdings
from frtb_spark.analysis.models.legs import TradeIds, legs_among
from frtb_spark.analysis.models.risk import (
    DeskLosses,
    day_measures,
    losses_of,
    measured,
    shortfall_of,
    stress_capital_of,
    stress_parts_of,
)
from frtb_spark.common.arrays import as_floats, build_table, is_one_of, stack_tables, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import first_names
from frtb_spark.modelled.desk_tests.eligibility import desks_in_firm_shortfall
from frtb_spark.modelled.nonmodellable.stress_capital import ses_contributions
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.shortfall.scaling import imcc_slopes
from frtb_spark.modelled.shortfall.tails import node_tails, tail_contributions
from frtb_spark.standardised.results import CHARGES, FIRM

_ALONE = "alone"  # the scope of a part while it is measured, so that it is never taken for the firm
_PART, _OFFSET, _FIRM = "part", "offset", "firm"  # These stand as desks while a share is found.
_MEASURE_OF_COMPONENT = {"es_current": "es", "imcc": "imcc", "ses": "ses"}


@dataclass(frozen=True)
class Part:
    """A node of the firm's tree: whole desks, or a portfolio's trades on them."""

    scope: str
    node: str
    desks: Sequence[str]
    trades_before: TradeIds | None = None  # a portfolio's, in the run's book
    trades_after: TradeIds | None = None  # and in the changed one


@dataclass(frozen=True)
class StandAlone:
    """A node's figures of the day, before the multiplier and the means. Losses are positive."""

    shortfall: pa.Table
    stress_capital: pa.Table
    charges: pa.Table  # rows of `charges` that do not bind: IMCC, SES and `default_risk`
    measures: dict[str, float]  # as `day_measures` names them
    warnings: tuple[str, ...]


def _counted_desks(held: Sequence[str], modelled: Sequence[str]) -> tuple[list[str], list[str]]:
    """Give those of a part's desks that count, as they would in a legal entity, and warnings."""
    counted = [desk for desk in held if desk in modelled]
    if not (off_model := [desk for desk in held if desk not in modelled]):
        return counted, []
    if not counted:
        return off_model, [
            f"these figures are in no capital, being of desks off the model: {first_names(off_model)}"
        ]
    return counted, [f"desks that are off the model are left out: {first_names(off_model)}"]


def _negated(rows: pa.Table, amount: str) -> pa.Table:
    """Turn the sign of a column of numbers, or of vectors."""
    column = rows[amount].combine_chunks()
    if pa.types.is_list(column.type):
        return with_columns(
            rows, **{amount: pa.ListArray.from_arrays(column.offsets, -as_floats(column.values))}
        )
    return with_columns(rows, **{amount: -as_floats(column)})


class PartOfBook:
    """Some desks of a book, or only some of their trades, which are then revalued."""

    def __init__(
        self, whole: Book, modelled: Sequence[str], desks: Sequence[str], trade_ids: TradeIds | None
    ) -> None:
        self._whole, self._modelled, self._book = whole, modelled, whole
        self._desks, self._warnings = _counted_desks(
            [desk for desk in whole.desks if desk in desks], modelled
        )
        if trade_ids is None:
            return
        own = [
            Holdings(legs_among(one.legs, self._desks, trade_ids), whole.scenarios) for one in whole.holdings
        ]
        self._book = Book(whole.scenarios, stack_tables(VECTORS, (one.vectors for one in own)), own, None)
        if whole.supplied and (supplying := sorted(whole.supplied.desks & set(self._desks))):
            self._warnings.append(
                f"supplied P&L and losses name no trade, and are in no portfolio: {first_names(supplying)}"
            )

    def stand_alone(self, scope: str, node: str, firm_shortfall: pa.Table) -> StandAlone:
        """Measure the part on its own, in the stress period of the firm's rows of `shortfall`."""
        book, nodes, warnings = self._book, {(_ALONE, node): self._desks}, list(self._warnings)
        shortfall = shortfall_of(book, nodes, firm_shortfall)
        shortfall = shortfall.filter(is_one_of(shortfall["scope"], _ALONE))
        stress_capital = stress_capital_of(book, nodes)
        figures, default_risk = measured(shortfall, stress_capital, book), None
        try:
            default_risk = default_risk_of(book, self._desks, firm_shortfall["stress_start"][0].as_py()).value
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

    def _beside_firm(self) -> DeskLosses:
        """Give the firm's losses, with the part's once more and once negated, which leaves every sum."""
        firm_desks = desks_in_firm_shortfall(self._modelled, self._whole.desks)
        own = losses_of(self._book, [desk for desk in self._desks if desk in firm_desks])
        tables = []
        for of_firm, of_part, amount in zip(
            losses_of(self._whole, firm_desks), own, ("pnl", "loss", "loss"), strict=True
        ):
            by_name = {_FIRM: of_firm, _PART: of_part, _OFFSET: _negated(of_part, amount)}
            rows = stack_tables(
                of_firm.schema, (with_columns(one, desk=name) for name, one in by_name.items())
            )
            tables.append(with_columns(rows, scope=FIRM, node=FIRM))
        return DeskLosses(*tables)

    def contributions(self, firm_shortfall: pa.Table) -> dict[str, float]:
        """Give the part's Euler share of the firm's `es`, `imcc` and `ses`. VaR is not allocated."""
        plan = self._whole.plan
        if not plan.rules.is_expected_shortfall:
            return {}
        losses, slopes = self._beside_firm(), imcc_slopes(firm_shortfall, plan.rules)
        tails = node_tails(losses.vectors, slopes, plan, firm_shortfall["stress_start"][0].as_py())
        shares = [tail_contributions(tails)]
        if plan.ses:
            shares.append(ses_contributions(stress_parts_of(losses, plan), plan.ses))
        totals = dict.fromkeys(_MEASURE_OF_COMPONENT.values(), 0.0)
        for row in (row for rows in shares for row in of_desks(rows, [_PART]).to_pylist()):
            if row["component"] in _MEASURE_OF_COMPONENT:
                totals[_MEASURE_OF_COMPONENT[row["component"]]] += row["contribution"]
        return totals
