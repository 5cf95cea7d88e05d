"""Units of funds into the legs of what they stand for, scaled to the bank's share."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Ints,
    as_flags,
    as_floats,
    choose_text,
    distinct_rows,
    expand_rows,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.common.problems import Problems, distinct_problems
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.funds import LOOK_THROUGH, NOT_ELIGIBLE
from frtb_spark.instruments.asset_classes.funds import fund_contents, unit_value

# Legs are linear in these columns, so a fund is priced once, however many trades hold it.
_SIZES = ("amount", "margin", "face", "principal", "quoted_value", "present_value")
_OF_THE_POSITION = ("row", "trade_id", "desk", "banking_book", "option_hedge")
_UNEXPLAINED_VALUE = 0.05  # of a fund's price: more than stale prices and accrued fees explain
PriceLegs = Callable[[Problems, Context], pa.Table]


def _report_on_contents(contents: Problems, units: pa.Table, problems: Problems) -> None:
    """Pass on the problems of the funds' contents, and refuse each trade in a fund that has a fault."""
    problems.include(distinct_problems(contents.table()))
    faulty = pc.unique(contents.rows["held_by"].filter(contents.bad)).to_pylist()
    row = np.asarray(units["row"])[is_one_of(units["fund"], *faulty)]
    problems.blame(row, "underlying", pa.repeat("is a fund that holds something with a fault", len(row)))


def _warn_of_other_values(
    units: pa.Table, legs: pa.Table, position: Ints, problems: Problems, context: Context
) -> None:
    """Warn where a fund's holdings are not worth its price, since some may be missing."""
    rates = context.catalogue.fx_rates()
    values = as_floats(legs["present_value"]) * map_values(rates.__getitem__, legs["currency"])
    at_its_price = as_floats(units["amount"]) * map_values(
        lambda name: unit_value(name, context), units["fund"]
    )
    is_apart = np.abs(group_sum(position, values, len(units)) - at_its_price) > _UNEXPLAINED_VALUE * np.abs(
        at_its_price
    )
    row = np.asarray(units["row"])[is_apart]
    reason = "has holdings that are not worth its price: check them, and its units_outstanding"
    problems.blame(row, "underlying", pa.repeat(reason, len(row)), warning=True)


def legs_of_funds(units: pa.Table, problems: Problems, context: Context, price: PriceLegs) -> pa.Table:
    """Give the priced legs that legs of the kind `UNITS` stand for. `price` reaches any funds within."""
    funds = context.reference.funds
    keys, fund_code = distinct_rows(units["fund"])
    names = [name for (name,) in keys]
    contents = Problems(fund_contents(names, context))
    held = price(contents, context)
    _report_on_contents(contents, units, problems)

    held_by = map_values(names.index, contents.rows["held_by"], dtype=np.int64)[np.asarray(held["row"])]
    held = held.take(np.argsort(held_by, kind="stable"))
    position, place = expand_rows(np.bincount(held_by, minlength=len(names)), fund_code)
    legs, positions = held.take(place), units.take(position)
    whole = map_values(
        lambda name: funds[name].units_outstanding if funds[name].has_portfolio else 1, units["fund"]
    )
    share = (as_floats(units["amount"]) / whole)[position]
    route = map_text(lambda name: funds[name].route, positions["fund"])
    # A fund within one that is looked through keeps a route of its own.
    keeps_its_own = is_one_of(route, LOOK_THROUGH) & ~is_one_of(legs["fund_route"], None, LOOK_THROUGH)
    legs = with_columns(
        legs,
        holding=pc.coalesce(
            pc.binary_join_element_wise(legs["trade_id"], legs["holding"], "/"), legs["trade_id"]
        ),
        fund=choose_text(keeps_its_own, legs["fund"], positions["fund"]),
        fund_route=choose_text(keeps_its_own, legs["fund_route"], route),
        **{name: pc.multiply(legs[name], share) for name in _SIZES},
        **{name: positions[name] for name in _OF_THE_POSITION},
    )
    _warn_of_other_values(units, legs, position, problems, context)
    return legs


def with_opaque_funds(legs: pa.Table, context: Context) -> pa.Table:
    """Mark the legs on funds that stand as one share, and put those not eligible in the banking book."""
    funds = context.reference.funds
    route = map_text(lambda name: funds[name].route if name in funds else None, legs["issuer"])
    is_unmarked = is_filled(route) & ~is_filled(legs["fund"])
    row = np.asarray(legs["row"])
    return with_columns(
        legs,
        fund=choose_text(is_unmarked, legs["issuer"], legs["fund"]),
        fund_route=choose_text(is_unmarked, route, legs["fund_route"]),
        banking_book=as_flags(legs["banking_book"]) | np.isin(row, row[is_one_of(route, NOT_ELIGIBLE)]),
    )
