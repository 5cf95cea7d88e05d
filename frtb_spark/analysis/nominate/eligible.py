"""Which desks a bank could put on internal models, given what its runs have found."""

from dataclasses import dataclass, replace
from datetime import date

from frtb_spark.analysis.models.book import Book
from frtb_spark.analysis.models.capital import Record, earlier_rows
from frtb_spark.analysis.models.defaults import paths_of
from frtb_spark.analysis.models.risk import measured
from frtb_spark.common.errors import InputError
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.desk_tests.desk_status import DeskStatus, DeskStatuses, standing_statuses
from frtb_spark.modelled.desk_tests.eligibility import desks_barred_by_funds, with_model_independent_ratios
from frtb_spark.modelled.desk_tests.zones import INELIGIBLE, NOT_NOMINATED, UNTESTED
from frtb_spark.modelled.scope import BARS_DESK


@dataclass(frozen=True)
class Candidates:
    """Every desk's standing if it were nominated."""

    statuses: DeskStatuses  # A desk is eligible if it `may_use_model`.
    without_tests: list[str]  # the eligible desks that the run has not tested

    @property
    def eligible(self) -> list[str]:
        """The desks that may be chosen, in the order of their names."""
        return [desk for desk, status in self.statuses.items() if status.may_use_model]


def _barred(run: PublishedRun, book: Book) -> dict[str, str]:
    if not book.context.rulebook.models.opaque_fund_bars_desk:
        return {}
    return desks_barred_by_funds(run.query(f"SELECT DISTINCT desk, fund FROM legs WHERE {BARS_DESK}", "legs"))


def _if_nominated(desks: list[str], book: Book, record: Record, stress_start: date) -> DeskStatuses:
    """Give desks that are not nominated the standing with which a run would start them."""
    run, context = record.run, book.context
    standing, barred = standing_statuses(earlier_rows(run, "desk_status")), _barred(run, book)
    risk = measured(run.table("shortfall"), run.table("stress_capital"), book).risk

    def status(desk: str) -> DeskStatus:
        if desk in barred:
            return DeskStatus(INELIGIBLE, barred[desk])
        last = standing.get(desk, DeskStatus(UNTESTED))
        if not last.may_use_model:
            return replace(last, reason="when it was last nominated")
        try:
            if len(exposures := book.exposures([desk])):
                paths_of(exposures, book, stress_start)
            measures = context.reference.exposure_measures
            return with_model_independent_ratios({desk: last}, risk, measures, context.rulebook.models)[desk]
        except InputError as error:  # A run would refuse the desk, or give no capital with it.
            return DeskStatus(INELIGIBLE, str(error))

    return {desk: status(desk) for desk in desks}


def candidates(book: Book, record: Record, stress_start: date) -> Candidates:
    """Give each desk's standing. A run has the vectors of all desks, but tests only the nominated ones."""
    statuses = dict(record.statuses)
    outside = [desk for desk in book.desks if statuses[desk].zone == NOT_NOMINATED]
    if outside:
        statuses |= _if_nominated(outside, book, record, stress_start)
    for desk, status in statuses.items():
        if desk not in book.desks and (status.may_use_model or status.zone == NOT_NOMINATED):
            statuses[desk] = DeskStatus(INELIGIBLE, "holds nothing that a model may cover")
    has_tests = book.context.rulebook.models.desk_exceptions is not None
    without_tests = [
        desk
        for desk, status in statuses.items()
        if has_tests and status.may_use_model and (status.zone == UNTESTED or desk in outside)
    ]
    return Candidates(statuses, without_tests)
