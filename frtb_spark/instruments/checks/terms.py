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
    map_values,
)
from frtb_spark.common.declarations import declaration
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.periods import MOST_FLOWS_PER_TRADE
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.checks.columns import check_columns, check_dates, why_no_calendar
from frtb_spark.instruments.children import CHILD_TABLES
from frtb_spark.instruments.declaration import ALLOWED, REQUIRED, InstrumentType
from frtb_spark.instruments.flows.fees import FEE_TERMS
from frtb_spark.instruments.types import TYPES, asset_class_of, is_of_type, is_on, type_names

_WAY_OUT = "the engine cannot price it. Price it elsewhere, and supply its sensitivities and P&L vectors"


def _is_derivative(declared: InstrumentType) -> bool:
    """Say whether a type is a derivative that the engine values, and so may carry a fee."""
    return not declared.is_cash and declared.asset_class != "untraded"


def _check_columns(problems: Problems, types: pa.Array) -> None:
    """Refuse the trades that lack a column that their type needs, or fill one that it does not take."""
    filled_columns = {
        column: is_filled(problems.rows[column]) for column in (*declaration("trades").columns, *CHILD_TABLES)
    }
    for name in pc.unique(types).drop_null().to_pylist():
        declared = TYPES[name]
        may_have = (*REQUIRED, *ALLOWED, *declared.optional, *(FEE_TERMS if _is_derivative(declared) else ()))
        check_columns(
            problems, filled_columns, is_one_of(types, name), declared.needs, may_have, f"the type {name}"
        )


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
    problems.check("calendar", why_no_calendar, rows["calendar"])


def _log_if_positive(prices: Floats) -> Floats:
    return np.log(np.where(prices > 0, prices, np.nan))


def _check_strikes(problems: Problems, types: pa.Array, context: Context) -> None:
    """Warn of a strike far from its underlying's price: it may be in another unit, or the other way up.

    An amount for one unit that is above both may be the whole trade's.
    """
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
    for column in ("rebate", "option_price"):
        is_large = _log_if_positive(as_floats(rows[column])) > np.maximum(log_spot, log_strike)
        reason = "is above the underlying's price: it is for one unit, not for the whole trade"
        problems.add(is_large, column, reason, warning=True)


def _check_lengths(problems: Problems, context: Context) -> None:
    """Refuse the trades that end before they start, or that have too many flows."""
    rows = problems.rows
    check_dates(problems, context)
    for name in CHILD_TABLES:
        is_too_many = as_floats(pc.list_value_length(rows[name]), 0.0) > MOST_FLOWS_PER_TRADE
        problems.add(is_too_many, "trade_id", f"has more than {MOST_FLOWS_PER_TRADE:,} rows in {name}")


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
