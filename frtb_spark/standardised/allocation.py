"""Euler allocation: a row contributes its amounts times the slopes of its node's capital in them."""

from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    as_floats,
    build_table,
    first_rows,
    group_codes,
    group_sum,
    matching_rows,
    rows_at,
    stack_tables,
    summed_rows,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.standardised.results import FIRM, POOL
from frtb_spark.standardised.shared.method import Method

# The columns that say which charge a row ends up in, and as which risk factor.
CHARGE_LABELS = ("charge", "risk_class", "measure", "risk_factor")
SCOPES = (FIRM, "entity", "desk")


def slope_columns(method: Method) -> list[str]:
    """Name the columns that hold the slope of capital in each of the method's amounts."""
    return [f"per_{name}" for name in method.amounts]


def allocated_schema(method: Method) -> pa.Schema:
    """Give the columns of `allocated` for desks' netted rows."""
    row_schema = schema_of(method.table)
    fields = dict.fromkeys((*POOL, *CHARGE_LABELS), pa.string())
    fields |= {name: row_schema.field(name).type for name in ("desk", *method.netting_keys, *method.amounts)}
    fields |= dict.fromkeys(("weighted", "contribution", *slope_columns(method)), pa.float64())
    return pa.schema(fields)


def allocated(rows: pa.Table, buckets: pa.Table, method: Method) -> pa.Table:
    """Give each row its `contribution` to its node's capital, with the slopes and labels behind it.

    `rows` are of `Method.table` with a node, netted or not, and hold whole buckets. `buckets` are the
    completed rows of `buckets` for those nodes. A node's contributions add up to its capital.
    """
    keys = (*POOL, *method.netting_keys)
    netted_row = group_codes(*(rows[name] for name in keys))
    amounts = {name: as_floats(rows[name], 0.0) for name in method.amounts}
    netted = with_columns(
        rows.select(keys).take(first_rows(netted_row)),
        **{name: group_sum(netted_row, amount) for name, amount in amounts.items()},
    )
    gradient = method.capital_gradient(netted, buckets).take(netted_row)
    terms = [as_floats(gradient[f"per_{name}"]) * amount for name, amount in amounts.items()]
    columns = {name: gradient[name] for name in (*CHARGE_LABELS, *slope_columns(method))}
    if "weighted" not in method.amounts:
        columns["weighted"] = pc.multiply(rows["amount"], rows["risk_weight"])
    return with_columns(rows, contribution=np.sum(terms, axis=0), **columns)


def slopes_of(rows: pa.Table, slopes: pa.Table, method: Method) -> pa.Table:
    """Give each of `rows` the row of `slopes` that it was netted into."""
    keys = ["desk", *method.netting_keys]
    # Netting took minus zero for zero, and a sum with zero makes it so.
    numbers = {key: pc.add(rows[key], 0.0) for key in keys if pa.types.is_floating(rows[key].type)}
    own_keys = with_columns(rows.select(keys), **numbers)
    slope_keys = with_columns(slopes.select(keys), **{key: pc.add(slopes[key], 0.0) for key in numbers})
    place = matching_rows(slope_keys.cast(own_keys.schema), own_keys, keys)
    if (place < 0).any():
        raise RuntimeError(f"a row has no slope: {own_keys.take([place.argmin()]).to_pylist()[0]}")
    return rows_at(slopes.drop_columns([key for key in keys if key not in CHARGE_LABELS]), place)


def contributions_of_rows(rows: pa.Table, slopes: pa.Table, method: Method) -> tuple[pa.Table, pa.Table]:
    """Give `rows` of `Method.table` with their contributions, and their sums as `trade_contributions`.

    `slopes` has each desk's netted rows, with their `CHARGE_LABELS`, `entity_node`, and the slopes of
    the desk's node in each scope, as `<scope>_per_<amount>`. Those are blank where it has no such node.
    """
    own = slopes_of(rows, slopes, method)
    amounts = {name: as_floats(rows[name], 0.0) for name in method.amounts}
    by_scope = {
        f"{scope}_contribution": reduce(
            pc.add, (pc.multiply(own[f"{scope}_per_{name}"], amount) for name, amount in amounts.items())
        )
        for scope in SCOPES
    }
    rows = with_columns(rows, risk_factor=own["risk_factor"], **by_scope)
    labels = {"component": own["charge"], "risk_class": own["risk_class"], "entity": own["entity_node"]}
    sums = summed_rows(with_columns(rows, **labels), ["desk", "trade_id", *labels], list(by_scope))
    schema, nodes = schema_of("trade_contributions"), (FIRM, sums["entity"], sums["desk"])
    by_trade = stack_tables(
        schema,
        (
            build_table(schema, sums, scope=scope, node=node, contribution=sums[f"{scope}_contribution"])
            for scope, node in zip(SCOPES, nodes, strict=True)
        ),
    )
    return rows, by_trade.filter(by_trade["node"].is_valid()) if by_trade["node"].null_count else by_trade
