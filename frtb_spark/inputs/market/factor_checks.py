"""What each kind of market series is, and the checks of the catalogue that follow from it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.inputs.market.series_codes import code_faults, why_doubtful_name

Row = dict[str, Any]
UNITS = {"decimal": 1.0, "percent": 1e-2, "basis_points": 1e-4}
BASIS_OVER = "USD"  # every cross-currency basis is expressed over one currency (MAR21.8(3))


class Kind(NamedTuple):
    family: str  # series of one family and name form one curve
    factor_class: str
    relative: bool
    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ("tenor",)
    any_shock: bool = True


def _volatility(asset_class: str) -> Kind:
    # An absolute shock could take a volatility below zero.
    return Kind(f"{asset_class}_volatility", asset_class, True, (), ("tenor", "strike"), any_shock=False)


KINDS = {
    "zero_rate": Kind("rate", "rates", False, ("currency",)),
    "par_yield": Kind("rate", "rates", False, ("currency", "tenor", "coupons_per_year")),
    "fixing": Kind("fixing", "rates", False, (), ()),
    "credit_spread": Kind("spread", "credit", False),
    "equity_price": Kind("equity", "equity", True, ("currency",), ()),
    "dividend_yield": Kind("dividend", "equity", False),
    "commodity_price": Kind(
        "commodity", "commodity", True, ("currency", "commodity_group"), ("tenor", "grade", "location")
    ),
    "fx_rate": Kind("fx", "fx", True, ("currency", "quote"), (), any_shock=False),
    "equity_volatility": _volatility("equity"),
    "commodity_volatility": _volatility("commodity"),
    "fx_volatility": _volatility("fx"),
    "inflation_rate": Kind("inflation", "rates", False, ("currency",)),
    "basis_spread": Kind("basis", "rates", False),
    **{
        name: Kind(name, "rates", True, ("model",), ("tenor", "strike", "underlying_tenor"), any_shock=False)
        for name in ("rate_volatility", "bond_volatility")
    },
}
_BY_KIND = (
    "tenor",
    "strike",
    "underlying_tenor",
    "model",
    "quote",
    "coupons_per_year",
    "commodity_group",
    "grade",
    "location",
)
_SAME_ON_A_CURVE = ("kind", "model", "currency", "coupons_per_year", "commodity_group", "grade", "location")


def is_relative(row: Row) -> bool:
    return KINDS[row["kind"]].relative if row["shock"] is None else row["shock"] == "relative"


def curve_key(row: Row) -> tuple[str, str]:
    if row["kind"] == "fx_rate":
        return "fx", "".join(sorted([row["name"], row["currency"] or ""]))
    return KINDS[row["kind"]].family, row["name"]


def _own_faults(row: Row, horizons: dict[str, dict[str, int]]) -> Iterator[tuple[str, str]]:
    kind = KINDS[row["kind"]]
    for column in kind.needs:
        if row[column] is None:
            yield column, f"is blank, and a {row['kind']} needs it"
    for column in _BY_KIND:
        if row[column] is not None and column not in kind.needs + kind.may_have:
            yield column, f"does not apply to a {row['kind']}: leave it blank"
    if not kind.any_shock and is_relative(row) != kind.relative:
        yield "shock", f"is not possible for a {row['kind']}"
    if row["kind"] == "par_yield" and row["tenor"] == 0:
        yield "tenor", "must be above zero for a par yield"
    if row["kind"] == "fx_rate" and (
        not re.fullmatch("[A-Z]{2}[A-Za-z]", row["name"]) or row["name"] == row["currency"]
    ):
        yield "name", "must be the ISO code of a currency other than the one in the currency column"
    if row["kind"] == "basis_spread" and (
        not re.fullmatch("[A-Z]{3}", row["name"]) or row["name"] == BASIS_OVER
    ):
        yield "name", f"must be the ISO code of a currency, whose basis is over {BASIS_OVER}"
    if row["kind"] == "fx_volatility" and not re.fullmatch("[A-Z]{6}", row["name"]):
        yield "name", "must be a currency pair, such as EURUSD"
    if horizons and row["horizon_category"] not in (None, *horizons[kind.factor_class]):
        yield "horizon_category", f"is not one of {', '.join(horizons[kind.factor_class])}"


def _proxy_faults(row: Row, by_id: dict[str, Row]) -> Iterator[tuple[str, str]]:
    if row["proxy"] is None:
        return
    if row["proxy"] not in by_id or row["proxy"] == row["factor_id"]:
        yield "proxy", "is not another factor of the catalogue"
    elif is_relative(by_id[row["proxy"]]) != is_relative(row):
        yield "proxy", "takes another type of shock than this factor"


def _curve_faults(row: Row, first: Row) -> Iterator[tuple[str, str]]:
    differs = [column for column in _SAME_ON_A_CURVE if row[column] != first[column]]
    differs += [
        axis for axis in ("strike", "underlying_tenor") if (row[axis] is None) != (first[axis] is None)
    ]
    for column in differs:
        yield column, f"disagrees with line {first['source_line']}, a point of the same curve"


def catalogue_faults(rows: list[Row], horizons: dict[str, dict[str, int]]) -> pa.Table:
    by_id = {row["factor_id"]: row for row in rows}
    curves: dict[tuple[str, str], Row] = {}
    points: dict[tuple[Any, ...], Row] = {}
    found = []
    for row in rows:
        first = curves.setdefault(curve_key(row), row)
        faults = [
            *_own_faults(row, horizons),
            *code_faults(row),
            *_proxy_faults(row, by_id),
            *_curve_faults(row, first),
        ]
        twin = points.setdefault(
            (curve_key(row), row["tenor"] or 0.0, row["strike"], row["underlying_tenor"]), row
        )
        if twin is not row:
            faults.append(("name", f"repeats the point that line {twin['source_line']} gives"))
        found += [
            problem(row["source_file"], row["source_line"], why, column, row[column])
            for column, why in faults
        ]
        if doubt := why_doubtful_name(row):
            found.append(
                problem(row["source_file"], row["source_line"], doubt, "name", row["name"], warning=True)
            )
    return stack_tables(PROBLEMS, found)
