"""From the day's model figures and their history to the firm's capital."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_dates, as_floats
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.rules.models import ModelRules

Figures = dict[str, float]


@dataclass(frozen=True)
class Standardised:
    """Standardised capital of parts of the book, each computed on its own."""

    whole: float = 0.0
    modelled: float = 0.0
    rest: float = 0.0
    modelled_by_desk: Mapping[str, float] = field(default_factory=dict)
    rest_by_desk: Mapping[str, float] = field(default_factory=dict)


def averages(today: Mapping[str, float | None], earlier: pa.Table, context: Context) -> Figures:
    """Over the run date and the earlier rows of `model_capital` that lie in each average's span."""
    rules, day = context.rulebook.models, as_dates(earlier["as_of"])
    in_days = day > np.busday_offset(
        context.today, -rules.average_days, "preceding", busdaycal=context.settings.business_days()
    )
    in_weeks = day > context.today - 7 * rules.average_weeks
    spans = dict.fromkeys(("imcc", "ses", "var"), in_days) | dict.fromkeys(
        ("default_risk", "reduced_share"), in_weeks
    )
    found = {"days_averaged": int(in_days.sum()) + 1}
    series = {
        name: np.append(as_floats(earlier[name])[span], np.array(today.get(name), dtype=float))
        for name, span in spans.items()
    }
    means = {
        f"average_{name}": float(np.nanmean(values))
        for name, values in series.items()
        if not np.isnan(values).all()
    }
    totals = as_floats(earlier["aggregate"])[in_days]
    return (
        found
        | means
        | {"earlier_aggregates": float(np.nansum(totals)), "earlier_count": int((~np.isnan(totals)).sum())}
    )


def _basel_2019(x: Figures, sa: Standardised, amber: list[str], rules: ModelRules) -> Figures:
    """MAR33.41-45. The multiplier is on IMCC alone."""
    modelled = max(x["imcc"] + x["ses"], x["multiplier"] * x["average_imcc"] + x["average_ses"])
    internal, by_desk = modelled + x["drc"], sum(sa.modelled_by_desk.values())
    k = (
        rules.amber_weight * sum(sa.modelled_by_desk.get(desk, 0) for desk in amber) / by_desk
        if by_desk
        else 0.0
    )
    surcharge = k * max(0.0, sa.modelled - internal)
    uncapped = internal + surcharge + sa.rest
    total = min(uncapped, sa.whole) + max(0.0, internal - sa.modelled)
    return {
        "modelled": modelled,
        "drc": x["drc"],
        "amber_surcharge": surcharge,
        "standardised": sa.rest,
        "cap": total - uncapped,
    }


def _basel_2013(x: Figures, sa: Standardised, rules: ModelRules) -> Figures:
    """BCBS 265, 189 and 192-194."""
    modelled = max(x["imcc"] + x["ses"], x["multiplier"] * (x["average_imcc"] + x["average_ses"]))
    return {
        "modelled": modelled,
        "drc": x["drc"],
        "standardised": sa.rest if rules.pool_unapproved_desks else sum(sa.rest_by_desk.values()),
    }


def _basel_2_5(x: Figures, sa: Standardised, crm: ComprehensiveRisk | None, rules: ModelRules) -> Figures:
    parts = {
        name: max(x[figure], x["multiplier"] * x[f"average_{figure}"])
        for name, figure in (("var", "var"), ("stressed_var", "imcc"))
    }
    comprehensive = (
        {"crm": max(crm.measure, rules.comprehensive_floor * (crm.standardised_specific or 0))} if crm else {}
    )
    return parts | {"irc": x["drc"]} | comprehensive | ({"standardised": sa.rest} if sa.rest else {})


def capital_parts(
    figures: Figures, sa: Standardised, amber: list[str], crm: ComprehensiveRisk | None, rules: ModelRules
) -> tuple[Figures, Figures]:
    """The charges that add up to capital, by component; and the last columns of `model_capital`."""
    x = figures | {"drc": max(figures["default_risk"], figures["average_default_risk"])}
    if rules.formula == "basel-2019":
        parts = _basel_2019(x, sa, amber, rules)
    else:
        parts = _basel_2013(x, sa, rules) if rules.formula == "basel-2013" else _basel_2_5(x, sa, crm, rules)
    aggregate, rest = sum(parts.values()), parts.get("standardised", 0.0)
    if rules.formula == "basel-2013":  # 181(j)
        parts["average_floor"] = max(
            (x["earlier_aggregates"] + aggregate) / (x["earlier_count"] + 1) - aggregate, 0.0
        )
    internal = aggregate - rest - parts.get("cap", 0.0)
    totals = {"standardised_modelled": sa.modelled, "standardised_rest": rest, "standardised_all": sa.whole}
    share = internal / (internal + rest) if internal + rest else 1.0
    return parts, totals | {
        "aggregate": aggregate,
        "modelled_share": share,
    }
