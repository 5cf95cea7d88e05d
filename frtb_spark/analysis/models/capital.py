"""From a book's figures of the day to the firm's capital, with the run's desk tests and earlier dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.models.book import Book, cannot_recompute
from frtb_spark.common.arrays import as_dates, build_table
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.capital.averages import running_averages
from frtb_spark.modelled.capital.figures import Averages, CapitalInputs, ModelFigures, StandardisedParts
from frtb_spark.modelled.capital.firm_capital import (
    FirmCapital,
    binding_charges,
    firm_capital,
    model_figures,
    no_capital_warning,
)
from frtb_spark.modelled.capital.standardised_parts import (
    BookSplit,
    by_half_desk,
    comprehensive_risk,
    parts_as_entities,
    split_book,
    standardised_parts,
    with_part_in_desk,
)
from frtb_spark.modelled.default_risk.simulation import Quantile
from frtb_spark.modelled.desk_tests.desk_status import DeskStatus, DeskStatuses, multiplier_after
from frtb_spark.modelled.desk_tests.record import RECORD_DAYS
from frtb_spark.modelled.desk_tests.zones import SURCHARGED_ZONES
from frtb_spark.modelled.nodes import DESK
from frtb_spark.modelled.shortfall.node_risk import NodeRisk
from frtb_spark.modelled.supplied.coverage import SuppliedFigures
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.results import CHARGES, FIRM

_REPRODUCED = 1e-7  # relative. Sums in another order differ by far less.


def earlier_rows(run: PublishedRun, table: str) -> pa.Table:
    """Give a table's rows of the earlier dates that the run read."""
    rows, today = run.history(table), run.row["as_of"]
    dates = as_dates(rows["as_of"])
    return rows.filter(
        (dates >= np.datetime64(today - timedelta(RECORD_DAYS))) & (dates < np.datetime64(today))
    )


def stored_statuses(run: PublishedRun) -> DeskStatuses:
    """Give each desk's zone in the run, with its reason."""
    rows = run.table("desk_status", scope=DESK).sort_by("node").to_pylist()
    return {row["node"]: DeskStatus(row["zone"], row["reason"]) for row in rows}


@dataclass(frozen=True)
class Record:
    """What a run's capital took from earlier dates, and what it came to. No change today alters the past."""

    run: PublishedRun
    statuses: DeskStatuses
    firm_exceptions: int  # at 99%
    earlier: pa.Table  # rows of `model_capital`
    charges: pa.Table  # the run's own, under `ima`
    capital: float
    default_risk: Quantile

    @classmethod
    def of(cls, run: PublishedRun) -> "Record":
        """Read a run under `ima`, and refuse one that has no capital figure."""
        if not len(capital := run.table("capital")):
            causes = [text for text in run.row["warnings"] if text.startswith(no_capital_warning(""))]
            raise InputError(
                f"in the run of {run.row['as_of']}, {(causes or [no_capital_warning('see its warnings')])[0]}"
            )
        (today,) = run.table("model_capital").to_pylist()
        return cls(
            run=run,
            statuses=stored_statuses(run),
            firm_exceptions=run.table("desk_status", scope=FIRM)["exceptions_99"][0].as_py(),
            earlier=earlier_rows(run, "model_capital"),
            charges=build_table(CHARGES, run.table("charges")),
            capital=capital["capital"][0].as_py(),
            default_risk=Quantile(
                today["default_risk"], today["default_risk_low"], today["default_risk_high"]
            ),
        )

    def require_reproduced(self, capital: float) -> None:
        """Refuse to go on unless the unchanged book, computed here, has the run's capital."""
        if abs(capital - self.capital) > _REPRODUCED * abs(self.capital):
            raise cannot_recompute(
                self.run, f"its stored figures give {capital:,.2f}, and it published {self.capital:,.2f}"
            )


@dataclass(frozen=True)
class Capital:
    """The firm's capital, step by step."""

    today: ModelFigures
    averages: Averages
    firm: FirmCapital
    charges: pa.Table  # the binding `CHARGES`

    @property
    def total(self) -> float:
        """The capital requirement."""
        return float(sum(self.charges["amount"].to_pylist()))


@dataclass(frozen=True)
class Firm:
    """A book with all else that its capital depends on, but for which desks are modelled."""

    book: Book
    rows: pa.Table | None  # as `risk_rows` gives them; None if the run has no standardised approach
    statuses: DeskStatuses
    record: Record

    @cached_property
    def supplied(self) -> SuppliedFigures:
        """What the bank's own figures cover."""
        assert self.book.supplied
        return self.book.supplied.figures(self.rows)

    @cached_property
    def comprehensive(self) -> ComprehensiveRisk | None:
        """The bank's comprehensive risk measure, with the standardised charge that floors it."""
        context, charges = self.book.context, CHARGES.empty_table()
        if context.settings.comprehensive_risk and self.rows is not None:
            entities, alone = context.reference.entities, context.desks_alone
            charges = aggregate(self.rows, context.rulebook, entities, alone=alone)["charges"]
        return comprehensive_risk(charges, context)

    def split(self, desks: Sequence[str]) -> BookSplit:
        """Say how the book divides with those desks on the model."""
        return split_book(desks, self.supplied.covered(self.book.plan.rules), self.comprehensive)

    def parts(self, desks: Sequence[str]) -> StandardisedParts:
        """Give the standardised capital of each part of the book, with those desks on the model."""
        if self.rows is None:
            return StandardisedParts()
        context, every_desk = self.book.context, list(self.book.context.reference.entities)
        results = aggregate(
            with_part_in_desk(self.rows, self.split(desks)),
            context.rulebook,
            parts_as_entities(every_desk),
            alone=by_half_desk(context.desks_alone),
        )
        return standardised_parts(results["charges"], every_desk)

    def capital(
        self,
        desks: Sequence[str],
        risk: NodeRisk,
        default_risk: Quantile,
        parts: StandardisedParts,
        *,
        has_history: bool = True,
    ) -> Capital:
        """Give capital with those desks on the model. With no history, each mean is today's figure."""
        context, rules, record = self.book.context, self.book.context.rulebook.models, self.record
        if uncharged := self.supplied.why_uncharged(desks):
            raise InputError(no_capital_warning(uncharged))
        today = model_figures(
            risk, default_risk, multiplier_after(record.firm_exceptions, rules), rules, desks
        )
        averages = running_averages(today, record.earlier if has_history else record.earlier[:0], context)
        amber = [desk for desk, status in self.statuses.items() if status.zone in SURCHARGED_ZONES]
        firm = firm_capital(CapitalInputs(today, averages, parts, amber, self.comprehensive), rules)
        # The run's own charges hold any switching surcharge, which is fixed on the day of the move.
        return Capital(today, averages, firm, binding_charges(firm, record.charges, context.own_multiplier))
