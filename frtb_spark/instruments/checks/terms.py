"""Checking each trade's terms against its type, and filling in what a blank means."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    as_dates,
    as_floats,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.calendars import business_days, payment_calendar_name
from frtb_spark.conventions.day_count import actual_days
from frtb_spark.files import limits
from frtb_spark.files.raw import header_key
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.market.plausibility import bounds
from frtb_spark.instruments.flows.schedule import check_period_counts
from frtb_spark.instruments.trades import SCHEDULE
from frtb_spark.instruments.types import ALLOWED, REQUIRED, TYPES, InstrumentType

_LONGEST_DAYS = 101 * 366  # bounds the flows of one trade
_TYPE_NAMES = {header_key(name): name for name in TYPES}
_WAY_OUT = "the engine cannot price it. Price it elsewhere, and supply its sensitivities and P&L vectors"


def _check_fields(problems: Problems, types: pa.Array) -> None:
    filled_columns = {
        column: is_filled(problems.rows[column]) for column in (*declaration("trades").columns, SCHEDULE)
    }
    for name in pc.unique(types).drop_null().to_pylist():
        of_type, needs = is_one_of(types, name), TYPES[name].needs.split()
        for column, filled in filled_columns.items():
            if column in needs:
                problems.add(of_type & ~filled, column, f"is blank, and the type {name} needs it")
            elif column not in (*REQUIRED, *ALLOWED, *TYPES[name].optional):
                problems.add(of_type & filled, column, f"does not apply to the type {name}: leave it blank")


def _why_no_calendar(name: str | None) -> str | None:
    try:
        business_days(name or "WEEKENDS")
    except InputError as error:
        return f"is unknown: {error}"
    return None


def _check_names(problems: Problems, types: pa.Array, context: Context) -> None:
    rows, reference = problems.rows, context.reference

    def why_no_underlying(type_name: str | None, underlying: str | None, currency: str) -> str | None:
        asset_class = TYPES[type_name].asset_class if type_name else None
        if asset_class == "equity" and underlying not in reference.issuers:
            return "is not in issuers"
        return "is the trade's own currency" if asset_class == "fx" and underlying == currency else None

    problems.check(
        "desk", lambda desk: None if desk in reference.entities else "is not in desks", rows["desk"]
    )
    problems.check(
        "issuer",
        lambda name: None if not name or name in reference.issuers else "is not in issuers",
        rows["issuer"],
    )
    problems.check("underlying", why_no_underlying, types, rows["underlying"], rows["currency"])
    problems.check(
        "tranche",
        lambda name: None if not name or name in reference.tranches else "is not in tranches",
        rows["tranche"],
    )
    hedged = {None, *(one.family for one in reference.tranches.values() if one.correlation_trading)}
    problems.check(
        "correlation_hedge",
        lambda name: None if name in hedged else "is no index of the correlation portfolio in tranches",
        rows["correlation_hedge"],
    )
    problems.check("calendar", _why_no_calendar, rows["calendar"])


def _check_strikes(problems: Problems, types: pa.Array, context: Context) -> None:
    """A strike far from its underlying's price is more likely in another unit, or the other way up."""
    rows, rates = problems.rows, context.catalogue.fx_rates()

    def price(type_name: str | None, underlying: str | None, currency: str) -> float:
        asset_class = TYPES[type_name].asset_class if type_name else None
        if asset_class == "fx":
            return rates.get(str(underlying), np.nan) / rates.get(currency, np.nan)
        curve = context.catalogue.curves.get((str(asset_class), str(underlying)))
        return curve.factors[0].level if curve else np.nan

    spot, strike = map_values(price, types, rows["underlying"], rows["currency"]), as_floats(rows["strike"])
    spot, strike = (np.log(np.where(x > 0, x, np.nan)) for x in (spot, strike))
    is_fx = is_one_of(types, *(name for name, kind in TYPES.items() if kind.asset_class == "fx"))
    inverted = is_fx & (np.abs(strike - spot) > np.maximum(4 * np.abs(strike + spot), 0.1))
    problems.add(
        inverted,
        "strike",
        "is near the inverse of the FX rate: check it, and the catalogue's quote",
        warning=True,
    )
    is_far = (np.abs(strike - spot) > np.log(bounds()["strike_ratio"])) & ~inverted
    problems.add(is_far, "strike", "is far from the underlying's price: check the unit of each", warning=True)


def type_names(trades: pa.Table) -> pa.Array:
    """Each trade's type as `TYPES` spells it; blank for an unknown one."""
    return map_text(lambda name: _TYPE_NAMES.get(header_key(name or "")), trades["type"])


def check_terms(problems: Problems, context: Context) -> pa.Array:
    """Find the faults of `problems.rows`, which are trades. Returns their `type_names`."""
    rows = problems.rows
    types = type_names(rows)
    problems.add(~is_filled(types), "type", f"is not an instrument type: {_WAY_OUT}")
    _check_fields(problems, types)
    _check_names(problems, types, context)
    _check_strikes(problems, types, context)
    check_period_counts(problems)
    flows = as_floats(pc.list_value_length(rows[SCHEDULE]), 0.0)
    problems.add(
        flows > limits.FLOWS_PER_TRADE,
        "trade_id",
        f"has more than {limits.FLOWS_PER_TRADE:,} rows in cash_flows",
    )
    for first, last in (("start_date", "maturity"), ("underlying_start", "underlying_maturity")):
        start, end = as_dates(rows[first]), as_dates(rows[last])
        problems.add(start >= end, last, f"is not after {first}")
        too_long = actual_days(np.fmin(start, context.today), end) > _LONGEST_DAYS
        problems.add(too_long, last, "is more than 100 years after the start")
    return types


def with_defaults(trades: pa.Table, kind: InstrumentType, context: Context) -> pa.Table:
    def calendar_of(currency: str) -> str | None:
        name = payment_calendar_name(currency)
        return None if _why_no_calendar(name) else name

    risk_free = map_text(context.catalogue.risk_free_curve, trades["currency"])
    discount = pc.coalesce(trades["discount_curve"], risk_free)
    defaults = {
        name: pc.fill_null(trades[name], value) for name, value in kind.optional.items() if value is not None
    }
    if "calendar" in kind.optional:
        defaults["calendar"] = pc.coalesce(trades["calendar"], map_text(calendar_of, trades["currency"]))
    if "projection_curve" in kind.optional:
        defaults["projection_curve"] = pc.coalesce(trades["projection_curve"], discount)
    return with_columns(trades, discount_curve=discount, **defaults)
