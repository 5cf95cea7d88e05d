"""The checks of the catalogue: each series by itself, against its proxy, and against its curve."""

import re
from collections.abc import Iterator, Mapping

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.inputs.market.entries import CatalogueEntry, CatalogueRow, CurveKey, catalogue_entry
from frtb_spark.inputs.market.kinds import BASIS_OVER, KINDS
from frtb_spark.inputs.market.series_codes import code_faults, why_doubtful_name
from frtb_spark.inputs.market.smile_checks import delta_grid_faults, strike_faults

_Faults = Iterator[tuple[str, str]]  # the column and the reason of each
_Point = tuple[CurveKey, float, float | None, float | None]  # with its tenor, strike and underlying tenor
# Only the kinds that need or may have one of these columns may fill it.
_COLUMNS_BY_KIND = (
    "tenor",
    "strike",
    "underlying_tenor",
    "model",
    "quote",
    "coupons_per_year",
    "commodity_group",
    "grade",
    "location",
    "carbon_scheme",
    "interpolation",
    "strike_type",
    "recovery",
)
_SAME_ON_A_CURVE = (
    "kind",
    "model",
    "currency",
    "coupons_per_year",
    "commodity_group",
    "grade",
    "location",
    "carbon_scheme",
    "interpolation",
    "recovery",
)
_OPTIONAL_AXES = {"strike": "place_on_smile", "underlying_tenor": "underlying_tenor"}  # by column


def _kind_faults(entry: CatalogueEntry) -> _Faults:
    kind = KINDS[entry.kind]
    for column in kind.needs:
        if getattr(entry, column) is None:
            yield column, f"is blank, and a {entry.kind} needs it"
    for column in _COLUMNS_BY_KIND:
        if getattr(entry, column) is not None and column not in kind.needs + kind.may_have:
            yield column, f"does not apply to a {entry.kind}: leave it blank"
    if entry.carbon_scheme and entry.commodity_group not in (None, "carbon"):
        yield "carbon_scheme", "is only for the commodity_group carbon"
    if entry.recovery == 1:
        yield "recovery", "must be below 1, or protection would pay nothing"
    if not kind.any_shock and entry.is_relative != kind.relative:
        yield "shock", f"is not possible for a {entry.kind}"
    if "tenor" in kind.needs and entry.tenor == 0:
        yield "tenor", f"must be above zero for a {entry.kind.replace('_', ' ')}"
    elif entry.interpolation == "log_linear" and not entry.tenor and "tenor" not in kind.needs:
        yield "tenor", "must be above zero on a log_linear curve, which starts from a discount factor of 1"


def _name_faults(entry: CatalogueEntry) -> _Faults:
    name = entry.name
    if entry.kind == "fx_rate" and (not re.fullmatch("[A-Z]{2}[A-Za-z]", name) or name == entry.currency):
        yield "name", "must be the ISO code of a currency other than the one in the currency column"
    if entry.kind == "basis_spread" and (not re.fullmatch("[A-Z]{3}", name) or name == BASIS_OVER):
        yield "name", f"must be the ISO code of a currency, whose basis is over {BASIS_OVER}"
    if entry.kind == "fx_volatility" and not re.fullmatch("[A-Z]{6}", name):
        yield "name", "must be a currency pair, such as EURUSD"


def _horizon_faults(entry: CatalogueEntry, horizons: Mapping[str, Mapping[str, int]]) -> _Faults:
    if not horizons:
        return
    categories = horizons[KINDS[entry.kind].factor_class]
    if entry.horizon_category not in (None, *categories):
        yield "horizon_category", f"is not one of {', '.join(categories)}"


def _proxy_faults(entry: CatalogueEntry, by_id: Mapping[str, CatalogueEntry]) -> _Faults:
    if entry.proxy is None:
        return
    if entry.proxy not in by_id or entry.proxy == entry.factor_id:
        yield "proxy", "is not another factor of the catalogue"
    elif by_id[entry.proxy].is_relative != entry.is_relative:
        yield "proxy", "takes another type of shock than this factor"


def _curve_faults(entry: CatalogueEntry, first_on_curve: CatalogueEntry) -> _Faults:
    reason = f"disagrees with line {first_on_curve.source_line}, a point of the same curve"
    for column in _SAME_ON_A_CURVE:
        if getattr(entry, column) != getattr(first_on_curve, column):
            yield column, reason
    for column, axis in _OPTIONAL_AXES.items():
        if (getattr(entry, axis) is None) != (getattr(first_on_curve, axis) is None):
            yield column, reason


def catalogue_faults(rows: list[CatalogueRow], horizons: Mapping[str, Mapping[str, int]]) -> pa.Table:
    """Give the faults and warnings of the rows of `risk_factors`, as `PROBLEMS`.

    `horizons` has each risk class's liquidity-horizon categories, and is empty if the rulebook has none.
    """
    entries = [catalogue_entry(row) for row in rows]
    by_id = {entry.factor_id: entry for entry in entries}
    first_on_curve: dict[CurveKey, CatalogueEntry] = {}
    first_at_point: dict[_Point, CatalogueEntry] = {}
    problems = []
    for entry in entries:
        faults = [
            *_kind_faults(entry),
            *_name_faults(entry),
            *_horizon_faults(entry, horizons),
            *code_faults(entry),
            *_proxy_faults(entry, by_id),
            *_curve_faults(entry, first_on_curve.setdefault(entry.curve_key, entry)),
            *strike_faults(entry, first_on_curve[entry.curve_key]),
        ]
        point = (entry.curve_key, entry.tenor or 0.0, entry.place_on_smile, entry.underlying_tenor)
        twin = first_at_point.setdefault(point, entry)
        if twin is not entry:
            faults.append(("name", f"repeats the point that line {twin.source_line} gives"))
        file, line = entry.source_file, entry.source_line
        problems += [problem(file, line, reason, column, getattr(entry, column)) for column, reason in faults]
        if doubt := why_doubtful_name(entry):
            problems.append(problem(file, line, doubt, "name", entry.name, warning=True))
    for entry, column, reason in delta_grid_faults(entries):
        problems.append(problem(entry.source_file, entry.source_line, reason, column, getattr(entry, column)))
    return stack_tables(PROBLEMS, problems)
