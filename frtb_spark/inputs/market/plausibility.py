"""History and issuer data that can be read, and are probably wrong: stale, inverted or in another unit."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    as_floats,
    build_table,
    group_codes,
    is_one_of,
    join_texts,
    map_values,
    stack_tables,
)
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.conventions.countries import SUPRANATIONAL, is_country
from frtb_spark.inputs.market.factor_checks import UNITS, Row


@cache
def bounds() -> dict[str, Any]:
    return read_yaml(CONF / "plausibility.yaml")


def _is_inverted(row: Row, published: float) -> bool:
    """Only where the quote is impossible as it stands, and possible the other way up."""
    ranges = bounds()["units_per_usd"]
    if row["kind"] != "fx_rate" or not {row["name"], row["currency"]} <= ranges.keys() or published <= 0:
        return False
    (own_low, own_high), (low, high) = ranges[row["name"]], ranges[row["currency"]]
    price = (published * UNITS[row["unit"]]) ** (1 if row["quote"] == "direct" else -1)
    return not low / own_high <= price <= high / own_low and bool(
        low / own_high <= 1 / price <= high / own_low
    )


def _findings(rows: pa.Table, factors: Mapping[str, Row]) -> Iterator[tuple[Bools, str]]:
    def of_kind(table: str, blank: float) -> Floats:
        return map_values(lambda name: bounds()[table].get(factors[name]["kind"], blank), rows["factor_id"])

    series, published = group_codes(rows["factor_id"]), as_floats(rows["value"])
    level = published * map_values(lambda name: UNITS[factors[name]["unit"]], rows["factor_id"])
    follows, is_last = np.diff(series, prepend=-1) == 0, np.diff(series, append=-1) != 0
    before, ratio = np.roll(level, 1), of_kind("jump_ratio", 1e100)
    jumps = (np.abs(level - before) > of_kind("jump_difference", np.inf)) | (
        (np.maximum(level, before) > ratio * np.minimum(level, before)) & (ratio < 1e100)
    )
    yield follows & jumps, "jumps from the observation before: check it, its unit, and for a share any split"
    place = np.arange(len(rows))
    unchanged = place - np.maximum.accumulate(np.where(follows & (level == before), 0, place))
    yield (
        is_last & (unchanged + 1 >= of_kind("stale_observations", np.inf)),
        "has not moved for many days, and may be stale",
    )
    is_odd = (np.abs(level) > of_kind("usual_most", np.inf)) | (level < of_kind("usual_least", -np.inf))
    yield is_last & is_odd, "is an unusual level for its kind: check the catalogue's unit"
    inverted = np.zeros(len(rows), dtype=bool)
    inverted[is_last] = map_values(
        lambda name, value: _is_inverted(factors[name], value),
        *(rows[n].filter(is_last) for n in ("factor_id", "value")),
        dtype=bool,
    )
    yield inverted, "looks inverted: check the catalogue's quote"


def history_warnings(market: pa.Table, factors: Mapping[str, Row]) -> pa.Table:
    """`market` has whole series."""
    known = pc.is_in(market["factor_id"], pa.array(factors.keys(), pa.string()))
    rows = market.filter(pc.and_(known, market["value"].is_valid()))
    rows, parts = rows.sort_by([("factor_id", "ascending"), ("date", "ascending")]), []
    for mask, reason in _findings(rows, factors):
        own = rows.filter(mask)
        shown = join_texts(own["factor_id"], *(own[name].cast(pa.string()) for name in ("date", "value")))
        parts.append(build_table(PROBLEMS, own, column="value", value=shown, reason=reason, warning=True))
    return stack_tables(PROBLEMS, parts)


def issuer_warnings(issuers: pa.Table) -> pa.Table:
    """Return warnings on the countries and capitalisations that would put shares in the wrong bucket."""

    def why_no_country(code: str) -> str | None:
        if is_country(code):
            return None
        return f"is not in ISO 3166, so {code} counts as an emerging market of its own: check it"

    problems, size = Problems(issuers), as_floats(issuers["market_cap_usd"])
    least, most = bounds()["market_cap_usd"]
    problems.check("country", why_no_country, issuers["country"], warning=True)
    problems.add(
        is_one_of(issuers["country"], *SUPRANATIONAL) & (size > 0),
        "country",
        "is no one country, so the issuer's shares count as those of an emerging market",
        warning=True,
    )
    problems.add(
        (size > 0) & (size < least),
        "market_cap_usd",
        "is very small for a listed company: write it in dollars, not in thousands or millions",
        warning=True,
    )
    problems.add(
        (size > most) & ~is_one_of(issuers["sector"], "index"),
        "market_cap_usd",
        "is more than any company is worth: write it in US dollars",
        warning=True,
    )
    return problems.table()
