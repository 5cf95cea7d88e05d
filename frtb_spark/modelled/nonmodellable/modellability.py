"""The real-price test (MAR31.13; BCBS 265, 183(c))."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, as_dates, as_flags, as_floats
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.rules.models import Modellability, ModelRules

OBSERVATION_DAYS = 370  # calendar days that are sure to hold the test's twelve months


def tested_series(catalogue: Catalogue) -> list[str]:
    """Give the sorted ids of the series behind the catalogue's risk factors."""
    factors = (factor for curve in catalogue.curves.values() for factor in curve.factors)
    return sorted({series.factor_id for factor in factors for series, _ in factor.series})


def _days_observed(series_ids: Sequence[str], observations: pa.Table, as_of: date) -> Bools:
    """Mark, in (series, calendar days), the days with a real price in the twelve months to `as_of`."""
    last_day = np.array([as_of], dtype="datetime64[D]")
    year_before = add_months(last_day, -12)
    day_count = int((last_day - year_before).astype(int)[0])
    day = (as_dates(observations["date"]) - year_before).astype(np.int64) - 1
    positions = pc.index_in(observations["factor_id"], pa.array(series_ids, pa.string()))
    series = as_floats(positions, -1).astype(np.int64)
    counts = (day >= 0) & (day < day_count) & (series >= 0)
    observed = np.zeros((len(series_ids), day_count), dtype=bool)
    observed[series[counts], day[counts]] = True
    return observed


def real_price_test(
    series_ids: Sequence[str], observations: pa.Table, as_of: date, rules: Modellability
) -> pa.Table:
    """Turn rows of `observations` into rows of `modellability`, over the twelve months to `as_of`."""
    observed = _days_observed(series_ids, observations, as_of)
    day_count = observed.shape[1]
    running = np.pad(observed.cumsum(axis=1), ((0, 0), (1, 0)))
    total = running[:, -1]
    fewest_in_span = (running[:, rules.span_days :] - running[:, : -rules.span_days]).min(axis=1)
    last_observed = np.maximum.accumulate(np.where(observed, np.arange(day_count), -1), axis=1)
    longest_gap = (np.arange(1, day_count) - last_observed[:, :-1]).max(axis=1)

    passes = (total >= rules.observations) & (fewest_in_span >= rules.in_span)
    if rules.longest_gap:
        passes &= longest_gap <= rules.longest_gap
    if rules.or_observations:
        passes |= total >= rules.or_observations
    return pa.table(
        [pa.array(series_ids, pa.string()), total, fewest_in_span, longest_gap, passes],
        schema=schema_of("modellability"),
    )


def failed_gaps(modellability: pa.Table) -> dict[str, int]:
    """Give each series that fails its longest gap, in business days rounded up."""
    failed = modellability.filter(~as_flags(modellability["modellable"]))
    return {row["factor_id"]: (row["longest_gap"] * 5 + 6) // 7 for row in failed.to_pylist()}


def modellability_warnings(modellability: pa.Table, rules: ModelRules) -> list[str]:
    """Warn if the rulebook has a real-price test, and there were no observations to run it on."""
    if rules.modellability and not len(modellability):
        return ["there are no real-price observations, so every risk factor is taken as modellable"]
    return []
