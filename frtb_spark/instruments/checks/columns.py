"""For a row of `trades` and of `trade_legs` alike: which columns it fills, and what a blank means."""

from collections.abc import Collection, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, as_dates, map_text, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.calendars import business_days, payment_calendar_name
from frtb_spark.conventions.day_count import actual_days
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.declaration import Defaults
from frtb_spark.instruments.flows.schedule import check_period_counts
from frtb_spark.instruments.trades import Trades

_LONGEST_DAYS = 101 * 366  # bounds the flows of one trade


def check_columns(
    problems: Problems,
    filled: Mapping[str, Bools],
    chosen: Bools,
    needs: Collection[str],
    may_have: Collection[str],
    what: str,
) -> None:
    """Refuse the `chosen` rows that lack a column that they need, or fill one that they do not take.

    `filled` says, by column, which rows fill it. `what` names such a row in a message.
    """
    for column, is_given in filled.items():
        if column in needs:
            problems.add(chosen & ~is_given, column, f"is blank, and {what} needs it")
        elif column not in may_have:
            problems.add(chosen & is_given, column, f"does not apply to {what}: leave it blank")


def why_no_calendar(name: str | None) -> str | None:
    """Say why a calendar's name is not known, if it is not."""
    try:
        business_days(name or "WEEKENDS")
    except InputError as error:
        return f"is unknown: {error}"
    return None


def check_dates(problems: Problems, context: Context) -> None:
    """Refuse the rows that end before they start, or that have too many periods."""
    check_period_counts(problems)
    for first, last in (("start_date", "maturity"), ("underlying_start", "underlying_maturity")):
        start, end = as_dates(problems.rows[first]), as_dates(problems.rows[last])
        problems.add(start >= end, last, f"is not after {first}")
        is_too_long = actual_days(np.fmin(start, context.today), end) > _LONGEST_DAYS
        problems.add(is_too_long, last, "is more than 100 years after the start")


def _default_calendar(currency: str) -> str | None:
    name = payment_calendar_name(currency)
    return None if why_no_calendar(name) else name


def with_defaults(rows: pa.Table, optional: Defaults, context: Context) -> pa.Table:
    """Fill the blanks of rows that all have the same `optional` columns."""
    risk_free = map_text(context.catalogue.risk_free_curve, rows["currency"])
    discount = pc.coalesce(rows["discount_curve"], risk_free)
    filled = {name: pc.fill_null(rows[name], blank) for name, blank in optional.items() if blank is not None}
    if "calendar" in optional:
        filled["calendar"] = pc.coalesce(rows["calendar"], map_text(_default_calendar, rows["currency"]))
    if "projection_curve" in optional:
        filled["projection_curve"] = pc.coalesce(rows["projection_curve"], discount)
    return with_columns(rows, discount_curve=discount, **filled)


def having_a_calendar(trades: Trades) -> Trades:
    """Give the trades that have a calendar once their blanks are filled, and refuse the others."""
    has_calendar = np.asarray(trades.table["calendar"].is_valid())
    trades.refuse_where(~has_calendar, "calendar", "is blank, and the currency has no default")
    return trades.where(has_calendar)
