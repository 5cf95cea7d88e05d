"""The bank's own one-day scenario P&L, checked against the days of the VaR window."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, as_floats, split_by, stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.daily import DAILY_VECTORS
from frtb_spark.modelled.supplied.scenario_pnl import why_misaligned


def var_pnl_faults(var_pnl: pa.Table, context: Context) -> pa.Table:
    """Give, as `PROBLEMS`, a fault for each whole book of `var_pnl` that lacks the window's exact days."""
    window, calendar = context.rulebook.shortfall.window, context.settings.business_days()
    faults = []
    for (desk, day), rows in split_by(var_pnl, "desk", "date"):
        if np.is_busday(day, busdaycal=calendar):
            needed = np.busday_offset(day, np.arange(1 - window, 1), busdaycal=calendar)
            reason = why_misaligned(np.unique(as_dates(rows["scenario"])), needed)
        else:
            reason = f"is of no business day of the calendar {context.settings.calendar_name}"
        if reason:
            first = rows.sort_by([("source_file", "ascending"), ("source_line", "ascending")])[
                :1
            ].to_pylist()[0]
            place = first["source_file"], first["source_line"]
            faults.append(problem(*place, f"starts a book of desk {desk} that {reason}", "date", str(day)))
    return stack_tables(PROBLEMS, faults)


def var_vectors(var_pnl: pa.Table) -> pa.Table:
    """Turn whole books of faultless `var_pnl` into `DAILY_VECTORS` that hold the scenarios alone."""
    books = split_by(var_pnl.sort_by("scenario"), "date", "desk")
    rows = [{"day": day, "desk": desk, "pnl": as_floats(book["pnl"])} for (day, desk), book in books]
    return pa.Table.from_pylist(rows, DAILY_VECTORS)
