"""The running averages of the firm's model figures."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, as_dates, as_floats
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.capital.figures import Averages, ModelFigures
from frtb_spark.rules.rulebook import Rulebook


def running_averages(today: ModelFigures, earlier: pa.Table, context: Context) -> Averages:
    """Average each figure over the run date and the earlier dates that lie in its span.

    `earlier` has rows of `model_capital`, with `as_of`. A date that lacks a figure is left out of its mean.
    So is a date with no desk on the model, whose zeros would dilute it; and with none today, nothing is
    left to charge the earlier dates for (MAR33.41).
    """
    had_no_desk = as_floats(pc.list_value_length(earlier["modelled_desks"])) == 0
    has_no_desk = today.modelled_desks is not None and not today.modelled_desks
    earlier = earlier.filter(~(had_no_desk | has_no_desk))
    rules, dates = context.rulebook.models, as_dates(earlier["as_of"])
    calendar = context.settings.business_days()
    in_days = dates > np.busday_offset(context.today, -rules.average_days, "preceding", busdaycal=calendar)
    in_weeks = dates > context.today - 7 * rules.average_weeks

    def mean(column: str, latest: float | None, in_span: Bools) -> float | None:
        values = np.append(as_floats(earlier[column])[in_span], np.nan if latest is None else latest)
        return None if np.isnan(values).all() else float(np.nanmean(values))

    imcc, ses = mean("imcc", today.imcc, in_days), mean("ses", today.ses, in_days)
    assert imcc is not None and ses is not None  # the run date has both
    aggregates = as_floats(earlier["aggregate"])[in_days]
    return Averages(
        days=int(in_days.sum()) + 1,
        imcc=imcc,
        ses=ses,
        var=mean("var", today.var, in_days),
        reduced_share=mean("reduced_share", today.reduced_share, in_weeks),
        default_risk=mean("default_risk", today.default_risk, in_weeks),
        earlier_aggregate_sum=float(np.nansum(aggregates)),
        earlier_aggregate_count=int((~np.isnan(aggregates)).sum()),
    )


def average_warnings(averages: Averages, rulebook: Rulebook) -> list[str]:
    """Warn if the averages are short of days, or if the reduced set fails its test on its average share."""
    rules, warnings = rulebook.models, []
    if averages.days < rules.average_days:
        warnings.append(f"the {rules.average_days}-day averages have {averages.days} day(s) in the lake")
    if averages.reduced_share is not None and averages.reduced_share < rulebook.shortfall.reduced_share:
        warnings.append(
            f"the reduced set fails its test: its {rules.average_weeks}-week average share is "
            f"{averages.reduced_share:.1%}"
        )
    return warnings
