"""The real-price test (MAR31.13; BCBS 265, 183(c))."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, as_dates, as_flags, as_floats
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.rules.models import Modellability, ModelRules

OBSERVATION_DAYS = 370  # calendar days that are sure to hold the test's twelve months
BUCKETED_PRICES = pa.schema([("bucket", pa.string()), ("date", pa.date32())])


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
    return pa.table(
        [list(bucket_of_series), total, fewest_in_span, longest_gap, passes, list(bucket_of_series.values())],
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
