"""Questions to a lake, answered with no JVM."""

from datetime import date
from os import PathLike

import pyarrow as pa

from frtb_spark.common.errors import InputError
from frtb_spark.reporting.answer import Answer
from frtb_spark.reporting.compare import comparison
from frtb_spark.reporting.published import Published

Place = str | PathLike[str]
Day = date | str | None


def _date(day: Day) -> date | None:
    try:
        return None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"'{day}' is not a date in the form YYYY-MM-DD") from None


def compare(lake: Place, *, as_of: Day = None) -> Answer:
    """Capital by node and class, under every rulebook and approach that the lake has for one date."""
    published = Published(lake)
    day = published.latest(_date(as_of), None).row["as_of"]
    pairs = {
        (run["rulebook"], approach) for run in published.matching(day, None) for approach in run["approaches"]
    }
    runs = [published.latest(day, *pair) for pair in sorted(pairs)]
    if len(currencies := {run.row["currency"] for run in runs}) > 1:
        raise InputError(f"the results of {day} are in several currencies: {', '.join(sorted(currencies))}")
    cautions = [text for run in runs for text in run.cautions]
    if len({run.row["run_id"] for run in runs}) > 1:
        cautions.append("these results are of several runs, whose books may differ")
    capital, charges = (pa.concat_tables(run.table(name) for run in runs) for name in ("capital", "charges"))
    return comparison(capital, charges, cautions)
