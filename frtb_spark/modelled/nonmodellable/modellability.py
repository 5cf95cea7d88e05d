"""The real-price test (MAR31.13; BCBS 265, 183(c))."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, as_dates, as_flags, as_floats, build_table
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.modelled.reviews import last_period_end
from frtb_spark.rules.models import Modellability, ModelRules

OBSERVATION_DAYS = 370  # calendar days that are sure to hold the test's twelve months
_MONTH = 31  # calendar days
BUCKETED_PRICES = pa.schema([("bucket", pa.string()), ("date", pa.date32())])


def end_of_tested_year(rules: Modellability, settings: Settings) -> date:
    """Give the last day whose real prices count: the run date, or the last reporting date (2022/2060)."""
    end = last_period_end(rules.review_months, settings) if rules.review_months else settings.run_date
    return end - timedelta(rules.lag_days)


def _days_observed(buckets: Sequence[str], prices: pa.Table, as_of: date) -> Bools:
    """Mark, in (buckets, calendar days), the days with a real price in the twelve months to `as_of`."""
    last_day = np.array([as_of], dtype="datetime64[D]")
    year_before = add_months(last_day, -12)
    day_count = int((last_day - year_before).astype(int)[0])
    day = (as_dates(prices["date"]) - year_before).astype(np.int64) - 1
    bucket = as_floats(pc.index_in(prices["bucket"], pa.array(buckets, pa.string())), -1).astype(np.int64)
    counts = (day >= 0) & (day < day_count) & (bucket >= 0)
    observed = np.zeros((len(buckets), day_count), dtype=bool)
    observed[bucket[counts], day[counts]] = True
    return observed


def prices_by_bucket(observations: pa.Table, buckets: Buckets) -> pa.Table:
    """Turn rows of `observations` into `BUCKETED_PRICES`."""
    return pa.table([buckets.of_prices(observations), observations["date"]], schema=BUCKETED_PRICES)


def real_price_test(
    bucket_of_series: Mapping[str, str], prices: pa.Table, as_of: date, rules: Modellability
) -> pa.Table:
    """Turn `BUCKETED_PRICES` into rows of `modellability`. Each series has its bucket's result."""
    buckets, bucket = np.unique(np.array(list(bucket_of_series.values()), dtype=str), return_inverse=True)
    observed = _days_observed(buckets.tolist(), prices, as_of)[bucket]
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
    return build_table(
        schema_of("modellability"),
        pa.table({"factor_id": list(bucket_of_series), "bucket": list(bucket_of_series.values())}),
        observations=total,
        fewest_in_span=fewest_in_span,
        longest_gap=longest_gap,
        modellable=passes,
        year_end=as_of,
    )


def failed_gaps(modellability: pa.Table) -> dict[str, int]:
    """Give each series that fails its longest gap, in business days rounded up."""
    failed = modellability.filter(~as_flags(modellability["modellable"]))
    return {row["factor_id"]: (row["longest_gap"] * 5 + 6) // 7 for row in failed.to_pylist()}


def modellability_warnings(modellability: pa.Table, rules: ModelRules) -> list[str]:
    """Warn if the rulebook has a real-price test, and no observations to run it on, or too recent ones."""
    if rules.modellability and not len(modellability):
        return ["there are no real-price observations, so every risk factor is taken as modellable"]
    # A file of the twelve months to the run date lacks the start of a year that ends earlier.
    ends_early = rules.modellability and rules.modellability.review_months
    if ends_early and (gap := pc.min(modellability["longest_gap"]).as_py()) > _MONTH:
        return [
            f"every risk factor has {gap} days or more with no real price: check that observations covers "
            f"the twelve months to {modellability['year_end'][0]}"
        ]
    return []
