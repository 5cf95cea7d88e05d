"""What a change does to the desks' right to the model. Their tests are of past books, and stay."""

import pyarrow as pa

from frtb_spark.analysis.models.book import Book
from frtb_spark.analysis.models.change import BookChange
from frtb_spark.common.arrays import as_flags, is_one_of, net_rows
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.reference.funds import LOOK_THROUGH
from frtb_spark.modelled.desk_tests.desk_status import DeskStatus, DeskStatuses
from frtb_spark.modelled.desk_tests.eligibility import desks_barred_by_funds
from frtb_spark.modelled.desk_tests.zones import INELIGIBLE
from frtb_spark.rules.rulebook import Rulebook

# The figures of `models` that the stored zones and exceptions were found under.
_RULES_OF_TESTS = (
    "formula",
    "backtest_days",
    "multiplier_on_hypothetical",
    "desk_exceptions",
    "ranks",
    "ratios",
    "var_on_modellable_only",
    "opaque_fund_bars_desk",
)


def refuse_changed_tests(before: Rulebook, after: Rulebook) -> None:
    """Refuse another rule of the desk tests, which would seem to change nothing."""
    for name in _RULES_OF_TESTS:
        if getattr(before.models, name) != getattr(after.models, name):
            raise InputError(
                f"models.{name} is a rule of the desk tests, which are taken as the run found them: to see "
                "its effect, put it in a rulebook and run the date under that"
            )


def barred_by(legs: pa.Table) -> dict[str, str]:
    """Give the desks that rows of `legs` would bar for a fund that is not looked through, with the reason."""
    is_opaque = ~is_one_of(legs["fund_route"], LOOK_THROUGH, None) & ~as_flags(legs["banking_book"])
    return desks_barred_by_funds(net_rows(legs.filter(is_opaque), ("desk", "fund"), ()))


def statuses_after(statuses: DeskStatuses, change: BookChange, book: Book) -> DeskStatuses:
    """Give the statuses, with any desk on the model that the new trades bar from it."""
    if change.legs is None or not book.context.rulebook.models.opaque_fund_bars_desk:
        return statuses
    barred = barred_by(change.legs)
    return {
        desk: DeskStatus(INELIGIBLE, barred[desk]) if desk in barred and status.may_use_model else status
        for desk, status in statuses.items()
    }
