"""What the reader of a recomputed figure must be told: what is held fixed, and what has moved unasked."""

from collections.abc import Sequence
from datetime import date

from frtb_spark.analysis.models.book import Book
from frtb_spark.analysis.models.capital import Capital
from frtb_spark.analysis.models.change import BookChange, ChangedBook
from frtb_spark.common.problems import first_names
from frtb_spark.modelled.desk_tests.desk_status import DeskStatuses
from frtb_spark.modelled.desk_tests.eligibility import FAILED_RATIO
from frtb_spark.modelled.desk_tests.zones import INELIGIBLE


def held_fixed(capital: Capital) -> str:
    """Say what no change today can alter, and how far the means damp it."""
    text = "the desks' tests and the firm's backtesting exceptions are held as the run found them"
    if capital.averages.days == 1:
        return text
    return (
        f"{text}; only today's of the {capital.averages.days} dates in the means changes, so capital shows "
        "less of a lasting change than today's measures do"
    )


def of_desks_moved(before: Sequence[str], after: Sequence[str], statuses: DeskStatuses) -> list[str]:
    """Name the desks that the change takes off the model, or puts on it."""
    warnings = [
        f"desk {desk} joins the model, since it now has trades" for desk in after if desk not in before
    ]
    for desk in (desk for desk in before if desk not in after):
        status = statuses[desk]
        reason = "nothing is left to revalue" if status.may_use_model else status.reason
        warnings.append(f"desk {desk} leaves the model: {reason}")
    return warnings


def of_stress_period(was: date, start: date, book: Book) -> list[str]:
    """Say if the stress period's start has moved, or could not."""
    warnings = [] if start == was else [f"the stress period now starts on {start}, and not on {was}"]
    if book.plan.stress_start:
        warnings.append("the stress period is not searched for again, since the run took an earlier search's")
    return warnings


def of_change(
    changed: ChangedBook, change: BookChange, statuses: DeskStatuses, modelled: Sequence[str]
) -> list[str]:
    """Say what a change leaves alone that its maker might expect to move."""
    book, warnings = changed.after, []
    has_new_context = book.context is not changed.before.context
    if book.supplied and (supplying := sorted(book.supplied.desks & set(modelled))):
        warnings.append(
            "supplied P&L and losses are by desk, and stay as they are whatever happens to the trades, "
            f"sensitivities or ratings behind them: {first_names(supplying)}"
        )
    held_off = [
        desk for desk, one in statuses.items() if one.zone == INELIGIBLE or one.reason == FAILED_RATIO
    ]
    if held_off and (change.removed or change.replaces_legs or has_new_context):
        warnings.append(
            f"desks that the run took off the model for what they hold stay off it: {first_names(held_off)}"
        )
    old_issuers = changed.before.context.reference.issuers
    with_own_pd = [
        name
        for name, issuer in (book.context.reference.issuers if has_new_context else {}).items()
        if (old := old_issuers.get(name)) and old.rating != issuer.rating and old.pd == issuer.pd is not None
    ]
    if with_own_pd and book.plan.rules.is_expected_shortfall:
        warnings.append(
            "an issuer with its own pd keeps it in the default model, at any rating short of default: "
            + first_names(with_own_pd)
        )
    return warnings


def of_draws(
    changed: ChangedBook, before: Sequence[str], after: Sequence[str], capital: Capital
) -> list[str]:
    """Warn of the default simulation's noise, if another list of obligors has dealt its draws anew."""
    old, new = (
        set(book.exposures(desks)["obligor"].to_pylist())
        for book, desks in ((changed.before, before), (changed.after, after))
    )
    if old == new or not (old and new):
        return []
    return [
        "the book's obligors have changed, so the default simulation deals its draws anew, as a run would: "
        f"part of the change is its noise, whose 95% interval is {capital.today.default_risk_low:,.0f} to "
        f"{capital.today.default_risk_high:,.0f}"
    ]
