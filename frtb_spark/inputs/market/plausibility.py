"""History that can be read, and is probably wrong: stale, inverted or in another unit."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    as_floats,
    build_table,
    group_codes,
    join_texts,
    map_values,
    stack_tables,
)
from frtb_spark.common.problems import PROBLEMS
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.market.curves import series_of
from frtb_spark.inputs.market.entries import CatalogueEntry, CatalogueRow, catalogue_entry
from frtb_spark.inputs.market.kinds import UNITS

_NO_RATIO = 1e100  # Infinity would make NaN of a level of zero.


def _is_inverted(entry: CatalogueEntry, published: float) -> bool:
    """Say whether an FX quote is impossible as it stands, and possible the other way up."""
    per_usd = plausible_bounds()["units_per_usd"]
    if entry.kind != "fx_rate" or entry.name not in per_usd or entry.currency not in per_usd:
        return False
    if published <= 0:
        return False
    name_least, name_most = per_usd[entry.name]
    currency_least, currency_most = per_usd[entry.currency]
    lowest_price = currency_least / name_most
    highest_price = currency_most / name_least
    price = (published * UNITS[entry.unit]) ** (1 if entry.quote == "direct" else -1)
    return not lowest_price <= price <= highest_price and lowest_price <= 1 / price <= highest_price


def _doubts(rows: pa.Table, entries: Mapping[str, CatalogueEntry]) -> Iterator[tuple[Bools, str]]:
    """Yield the rows under each doubt, with its reason. `rows` are in order of series, then date."""
    bounds, factor_ids = plausible_bounds(), rows["factor_id"]

    def bound_of_row(by_kind: Mapping[str, float], default: float) -> Floats:
        return map_values(lambda factor_id: by_kind.get(entries[factor_id].factor_kind, default), factor_ids)

    series_codes = group_codes(factor_ids)
    has_previous = np.diff(series_codes, prepend=-1) == 0
    is_last = np.diff(series_codes, append=-1) != 0
    unit_size = map_values(lambda factor_id: UNITS[entries[factor_id].unit], factor_ids)
    level = as_floats(rows["value"]) * unit_size
    years = map_values(lambda factor_id: series_of(entries[factor_id]).discount_years or 0.0, factor_ids)
    is_discount = years > 0  # These are judged as the zero rates that they stand for.
    level[is_discount] = -np.log(np.maximum(level[is_discount], 1 / _NO_RATIO)) / years[is_discount]
    previous = np.roll(level, 1)

    ratio = bound_of_row(bounds["jump_ratio"], _NO_RATIO)
    jumps = (np.maximum(level, previous) > ratio * np.minimum(level, previous)) & (ratio < _NO_RATIO)
    jumps |= np.abs(level - previous) > bound_of_row(bounds["jump_difference"], np.inf)
    reason = "jumps from the observation before: check it, its unit, and for a share any split"
    yield has_previous & jumps, reason

    place = np.arange(len(rows))
    last_move = np.maximum.accumulate(np.where(has_previous & (level == previous), 0, place))
    is_stale = place - last_move + 1 >= bound_of_row(bounds["stale_observations"], np.inf)
    yield is_last & is_stale, "has not moved for many days, and may be stale"

    is_high = np.abs(level) > bound_of_row(bounds["usual_most"], np.inf)
    is_low = level < bound_of_row(bounds["usual_least"], -np.inf)
    yield is_last & (is_high | is_low), "is an unusual level for its kind: check the catalogue's unit"

    is_inverted = np.zeros(len(rows), dtype=bool)
    is_inverted[is_last] = map_values(
        lambda factor_id, published: _is_inverted(entries[factor_id], published),
        factor_ids.filter(is_last),
        rows["value"].filter(is_last),
        dtype=bool,
    )
    yield is_inverted, "looks inverted: check the catalogue's quote"


def history_warnings(market: pa.Table, factors: Mapping[str, CatalogueRow]) -> pa.Table:
    """Give warnings, as `PROBLEMS`, on rows of `market` that hold whole series.

    `factors` has the catalogue's rows by `factor_id`. A series that it lacks is passed over.
    """
    is_catalogued = pc.is_in(market["factor_id"], pa.array(factors.keys(), pa.string()))
    rows = market.filter(pc.and_(is_catalogued, market["value"].is_valid()))
    rows = rows.sort_by([("factor_id", "ascending"), ("date", "ascending")])
    factor_ids = pc.unique(rows["factor_id"]).to_pylist()
    entries = {factor_id: catalogue_entry(factors[factor_id]) for factor_id in factor_ids}
    warnings = []
    for is_doubtful, reason in _doubts(rows, entries):
        doubtful = rows.filter(is_doubtful)
        shown = join_texts(*(doubtful[name].cast(pa.string()) for name in ("factor_id", "date", "value")))
        warnings.append(
            build_table(PROBLEMS, doubtful, column="value", value=shown, reason=reason, warning=True)
        )
    return stack_tables(PROBLEMS, warnings)
