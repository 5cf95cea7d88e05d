"""Checking each trade's terms against its type, and filling in what a blank means."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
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
from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.children import CHILD_TABLES
from frtb_spark.instruments.declaration import ALLOWED, REQUIRED, InstrumentType
from frtb_spark.instruments.flows.schedule import check_period_counts
from frtb_spark.instruments.types import TYPES, asset_class_of, is_of_type, is_on, type_names

_LONGEST_DAYS = 101 * 366  # bounds the flows of one trade
_WAY_OUT = "the engine cannot price it. Price it elsewhere, and supply its sensitivities and P&L vectors"


def _check_columns(problems: Problems, types: pa.Array) -> None:
    """Refuse the trades that lack a column that their type needs, or fill one that it does not take."""
    filled_columns = {
        column: is_filled(problems.rows[column]) for column in (*declaration("trades").columns, *CHILD_TABLES)
    }
    for name in pc.unique(types).drop_null().to_pylist():
        declared = TYPES[name]
        of_type = is_one_of(types, name)
        for column, filled in filled_columns.items():
            if column in declared.needs:
                problems.add(of_type & ~filled, column, f"is blank, and the type {name} needs it")
            elif column not in (*REQUIRED, *ALLOWED, *declared.optional):
                problems.add(of_type & filled, column, f"does not apply to the type {name}: leave it blank")


def _why_no_calendar(name: str | None) -> str | None:
    try:
        business_days(name or "WEEKENDS")
    except InputError as error:
        return f"is unknown: {error}"
    return None


def _check_names(problems: Problems, types: pa.Array, context: Context) -> None:
    """Refuse the trades that name a desk, issuer, tranche, index or calendar that is unknown."""
    rows, reference = problems.rows, context.reference

    def why_no_underlying(type_name: str | None, underlying: str | None, currency: str) -> str | None:
        asset_class = asset_class_of(type_name)
        if asset_class == "equity" and underlying not in reference.issuers:
            if underlying in reference.funds:
                return "is a fund that stands for other positions, which only the type fund can hold"
            return "is not in issuers"
        return "is the trade's own currency" if asset_class == "fx" and underlying == currency else None

    problems.check(
        "desk", lambda desk: None if desk in reference.entities else "is not in desks", rows["desk"]
    )
    problems.check(
        "issuer",
        lambda name: (
            None
            if not name or (name in reference.issuers and name not in reference.funds)
            else "is not in issuers"
        ),
        rows["issuer"],
    )
    problems.check("underlying", why_no_underlying, types, rows["underlying"], rows["currency"])
    problems.check(
        "tranche",
        lambda name: None if not name or name in reference.tranches else "is not in tranches",
        rows["tranche"],
    )
    hedged = {tranche.family for tranche in reference.tranches.values() if tranche.correlation_trading}
    problems.check(
        "correlation_hedge",
        lambda name: (
            None if name is None or name in hedged else "is no index of the correlation portfolio in tranches"
        ),
        rows["correlation_hedge"],
    )
    problems.check("calendar", _why_no_calendar, rows["calendar"])


def _log_if_positive(prices: Floats) -> Floats:
    return np.log(np.where(prices > 0, prices, np.nan))


def _check_strikes(problems: Problems, types: pa.Array, context: Context) -> None:
    """Warn of a strike far from its underlying's price: it may be in another unit, or the other way up."""
    rows = problems.rows
    rates = context.catalogue.fx_rates()

    def price(type_name: str | None, underlying: str | None, currency: str) -> float:
        asset_class = asset_class_of(type_name)
        if asset_class == "fx":
            return rates.get(str(underlying), np.nan) / rates.get(currency, np.nan)
        curve = context.catalogue.curves.get((str(asset_class), str(underlying)))
        return curve.factors[0].level if curve else np.nan

    log_spot = _log_if_positive(map_values(price, types, rows["underlying"], rows["currency"]))
    log_strike = _log_if_positive(as_floats(rows["strike"]))
    from_spot = np.abs(log_strike - log_spot)
    from_inverse = np.abs(log_strike + log_spot)
    is_inverted = is_on(types, "fx") & (from_spot > np.maximum(4 * from_inverse, 0.1))
    problems.add(
        is_inverted,
        "strike",
        "is near the inverse of the FX rate: check it, and the catalogue's quote",
        warning=True,
    )
    is_far = (from_spot > np.log(plausible_bounds()["strike_ratio"])) & ~is_inverted
    problems.add(is_far, "strike", "is far from the underlying's price: check the unit of each", warning=True)


def _check_lengths(problems: Problems, context: Context) -> None:
    """Refuse the trades that end before they start, or that have too many flows."""
    rows = problems.rows
    check_period_counts(problems)
    for name in CHILD_TABLES:
        is_too_many = as_floats(pc.list_value_length(rows[name]), 0.0) > MOST_FLOWS_PER_TRADE
        problems.add(is_too_many, "trade_id", f"has more than {MOST_FLOWS_PER_TRADE:,} rows in {name}")
    for first, last in (("start_date", "maturity"), ("underlying_start", "underlying_maturity")):
        start, end = as_dates(rows[first]), as_dates(rows[last])
        problems.add(start >= end, last, f"is not after {first}")
        is_too_long = actual_days(np.fmin(start, context.today), end) > _LONGEST_DAYS
        problems.add(is_too_long, last, "is more than 100 years after the start")


def _check_underwriting(problems: Problems, types: pa.Array, context: Context) -> None:
    committed = as_dates(problems.rows["underwriting_date"])
    is_issue = is_of_type(types, lambda declared: declared.holds_debt or declared.name == "equity")
    problems.add(~np.isnat(committed) & ~is_issue, "underwriting_date", "is only for debt and shares")
    problems.add(committed > context.today, "underwriting_date", "is after the run date")


def check_terms(problems: Problems, context: Context) -> pa.Array:
    """Find the faults of the `trades` in `problems.rows`, and give their `type_names`."""
    types = type_names(problems.rows)
    problems.add(~is_filled(types), "type", f"is not an instrument type: {_WAY_OUT}")
    _check_columns(problems, types)
    _check_names(problems, types, context)
    _check_strikes(problems, types, context)
    _check_lengths(problems, context)
    _check_underwriting(problems, types, context)
    return types


def _default_calendar(currency: str) -> str | None:
    name = payment_calendar_name(currency)
    return None if _why_no_calendar(name) else name


def with_defaults(trades: pa.Table, declared: InstrumentType, context: Context) -> pa.Table:
    """Fill the blanks of `trades` of one type, and add the type's `has_level_coupons` for their schedules."""
    risk_free = map_text(context.catalogue.risk_free_curve, trades["currency"])
    discount = pc.coalesce(trades["discount_curve"], risk_free)
    filled = {
        name: pc.fill_null(trades[name], blank)
        for name, blank in declared.optional.items()
        if blank is not None
    }
    if "calendar" in declared.optional:
        filled["calendar"] = pc.coalesce(trades["calendar"], map_text(_default_calendar, trades["currency"]))
    if "projection_curve" in declared.optional:
        filled["projection_curve"] = pc.coalesce(trades["projection_curve"], discount)
    return with_columns(
        trades, discount_curve=discount, has_level_coupons=declared.has_level_coupons, **filled
    )
