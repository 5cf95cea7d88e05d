"""Trades restated in whole currencies, with a balance in a metal as a holding of that commodity."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    Floats,
    Ints,
    as_floats,
    choose_text,
    distinct_rows,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    matching_rows,
    with_columns,
)
from frtb_spark.common.declarations import terms_in_unit
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currencies import METALS, parse_currency, unit_of, why_unknown_currency
from frtb_spark.inputs.bounds import plausible_bounds
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.tables.values import parse_column
from frtb_spark.instruments.children import LEG_ROWS, SCHEDULE, as_lists, children_of
from frtb_spark.instruments.flows.steps import STEPS
from frtb_spark.instruments.types import is_of_type, is_on, type_names

_HOW_TO_ENTER_A_METAL = (
    "is a metal, which is a commodity and no currency (MAR21.82): enter the trade as a commodity_spot, "
    "commodity_future, commodity_swap or commodity_option, with a commodity_price in the catalogue"
)


def _whole_currencies_and_sizes(codes: Column) -> tuple[Column, Floats]:
    """Give each code's whole currency, and the code's size in that currency."""
    keys, places = distinct_rows(codes)
    units = [unit_of(code) if code else (None, 1.0) for (code,) in keys]
    currencies = pa.array([currency for currency, _ in units], pa.string())
    return currencies.take(places), np.array([size for _, size in units], dtype=float)[places]


def _scaled_children(trades: pa.Table, size: Floats) -> dict[str, Column]:
    """Give the trades' child rows in whole currencies. `size` is that of each trade's own currency."""
    leg_owner, legs = children_of(trades, LEG_ROWS)
    leg_currency, leg_size = _whole_currencies_and_sizes(legs["currency"])
    if (size == 1).all() and leg_currency.equals(legs["currency"].combine_chunks()):
        return {}
    flow_owner, flows = children_of(trades, SCHEDULE)
    step_owner, steps = children_of(trades, STEPS)
    leg = matching_rows(
        with_columns(legs, owner=leg_owner), with_columns(steps, owner=step_owner), ("owner", "leg")
    )
    step_size = np.where(leg < 0, size[step_owner], np.append(leg_size, 1.0)[leg])

    def scaled(name: str, owner: Ints, rows: pa.Table, factor: Floats, *amounts: str) -> Column:
        rows = with_columns(rows, **{column: pc.multiply(rows[column], factor) for column in amounts})
        return as_lists(name, owner, rows, len(trades))

    return {
        SCHEDULE: scaled(SCHEDULE, flow_owner, flows, size[flow_owner], "principal", "interest"),
        STEPS: scaled(STEPS, step_owner, steps, step_size, "notional"),
        LEG_ROWS: scaled(
            LEG_ROWS, leg_owner, with_columns(legs, currency=leg_currency), leg_size, "notional"
        ),
    }


def _in_whole_currencies(problems: Problems, types: Column) -> pa.Table:
    """Give `problems.rows` with every currency whole, and with amounts and prices scaled to match."""
    rows = problems.rows
    written = choose_text(is_on(types, "fx"), rows["underlying"], None)
    foreign = parse_column(
        problems, "underlying", lambda text: text and parse_currency(text), pa.string(), written
    )
    problems.check("underlying", lambda code: code and why_unknown_currency(code), foreign, warning=True)

    currency, size = _whole_currencies_and_sizes(rows["currency"])
    # A quanto's strike is in another currency than the trade's.
    is_quanto = is_of_type(types, lambda declared: "quanto_fx_rate" in declared.optional)
    problems.add(
        is_quanto & (size != 1), "trade_id", "is a quanto in a minor unit: state it in whole currencies"
    )
    other_currency, other_size = _whole_currencies_and_sizes(rows["other_currency"])
    foreign, foreign_size = _whole_currencies_and_sizes(foreign)
    price_size = np.where(is_on(types, "equity", "fx", "commodity"), size / foreign_size, 1.0)
    sizes = (
        dict.fromkeys(terms_in_unit("amount"), size)
        | dict.fromkeys(terms_in_unit("price"), price_size)
        | {"other_notional": other_size, "quantity": foreign_size}
    )
    scaled = {name: pc.multiply(rows[name], factor) for name, factor in sizes.items() if (factor != 1).any()}
    scaled |= _scaled_children(rows, size)
    underlying = pc.coalesce(foreign, rows["underlying"])
    return with_columns(
        rows, currency=currency, other_currency=other_currency, underlying=underlying, **scaled
    )


def _with_metal_holdings(rows: pa.Table, types: Column, context: Context) -> pa.Table:
    """Turn each balance in a metal into so many ounces, held in the currency of the metal's price."""
    curves = context.catalogue.curves
    priced_in = {
        metal: curves["commodity", metal].currency for metal in METALS if ("commodity", metal) in curves
    }
    is_plain_balance = (
        is_one_of(types, "fx_cash") & ~is_filled(rows["quantity"]) & ~is_filled(rows["underlying"])
    )
    is_held = is_plain_balance & is_one_of(rows["currency"], *priced_in)
    if not is_held.any():
        return rows
    return with_columns(
        rows,
        type=choose_text(is_held, "commodity_spot", rows["type"]),
        underlying=choose_text(is_held, rows["currency"], rows["underlying"]),
        currency=choose_text(is_held, map_text(priced_in.get, rows["currency"]), rows["currency"]),
        quantity=pc.if_else(is_held, rows["notional"], rows["quantity"]),
        notional=pc.if_else(is_held, None, rows["notional"]),
    )


def _check_holdings(problems: Problems, types: Column, context: Context) -> None:
    """Warn of shares worth more than their whole company: one of the two figures is in another unit."""
    rows = problems.rows
    rates = context.catalogue.fx_rates()

    def shares_outstanding(name: str | None) -> float:
        issuer = context.reference.issuers.get(str(name))
        curve = context.catalogue.curves.get(("equity", str(name)))
        if not issuer or not curve or issuer.market_cap_usd is None:
            return np.inf
        # With no dollar rate, the top of the currency's usual range gives the benefit of the doubt.
        per_usd = plausible_bounds()["units_per_usd"].get(str(curve.currency), [np.inf])[-1]
        if "USD" in rates and curve.currency in rates:
            per_usd = rates["USD"] / rates[curve.currency]
        return float(issuer.market_cap_usd * per_usd / curve.factors[0].level)

    outstanding = map_values(
        shares_outstanding, choose_text(is_on(types, "equity"), rows["underlying"], None)
    )
    problems.add(
        np.abs(as_floats(rows["quantity"], 0.0)) > outstanding,
        "underlying",
        "has a market_cap_usd below the worth of this trade's shares: check the unit of each",
        warning=True,
    )


def restate_trades(problems: Problems, context: Context) -> None:
    """Replace `problems.rows`, which are trades, by the same trades with no minor unit, alias or metal."""
    types = type_names(problems.rows)
    rows = _with_metal_holdings(_in_whole_currencies(problems, types), types, context)
    problems.rows = rows
    for column in ("currency", "other_currency"):
        problems.add(is_one_of(rows[column], *METALS), column, _HOW_TO_ENTER_A_METAL)
    problems.add(
        is_on(types, "fx") & is_one_of(rows["underlying"], *METALS), "underlying", _HOW_TO_ENTER_A_METAL
    )
    _check_holdings(problems, types, context)
