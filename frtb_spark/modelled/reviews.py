"""The dates on which the quarterly and monthly tests fall due."""

from datetime import date

import numpy as np

from frtb_spark.inputs.settings import Settings


def last_period_end(months: int, settings: Settings) -> date:
    """Give the last calendar day of the latest quarter, or month, whose business days have all been run."""
    next_day = np.busday_offset(settings.run_date, 1, "preceding", busdaycal=settings.business_days())
    month = next_day.astype("datetime64[M]")
    period_start = (month - month.astype(int) % months).astype("datetime64[D]")
    return date.fromisoformat(str(period_start - 1))
