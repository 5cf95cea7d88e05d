"""Rows of `buckets`, `charges` and `capital`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_flags,
    as_floats,
    build_table,
    first_rows,
    group_codes,
    net_rows,
    ratio_or_zero,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of

FIRM = "firm"
NODE = ("scope", "node")
BUCKETS = schema_of("buckets")
CHARGES = schema_of("charges")


def groups_of(table: pa.Table, *columns: str) -> tuple[Ints, pa.Table]:
    """Number the rows by node and `columns`. Also returns each group's first row."""
    codes = group_codes(*(table[name] for name in (*NODE, *columns)))
    return codes, table.take(first_rows(codes))


def root(squares: Floats) -> Floats:
    return np.sqrt(np.maximum(squares, 0))


def root_slopes(total: Floats, k_b: Floats, others: Floats, inside: Bools, tied: Floats) -> dict[str, Floats]:
    """Of a root over buckets, plus the K_b that are not `inside` it.

    `others` is each one's sum of gamma x S_c. `tied` is 1 or -1 where S_b is that multiple of K_b,
    and else 0.
    """
    per_s_b = ratio_or_zero(others, total)
    return {
        "per_k_b": np.where(inside, ratio_or_zero(k_b, total) + tied * per_s_b, 1),
        "per_s_b": per_s_b * (tied == 0),
    }


def bucket_slopes(buckets: pa.Table, products: Floats) -> Floats:
    """Of capital in each weighted position. `buckets` has its bucket, and `products` its sum of rho x WS."""
    return as_floats(buckets["per_k_b"]) * ratio_or_zero(products, as_floats(buckets["k_b"])) + as_floats(
        buckets["per_s_b"], 0.0
    )


def bucket_rows(heads: pa.Table, squares: Floats, **columns: Any) -> pa.Table:
    return build_table(BUCKETS, heads, k_b=root(squares), floored=squares < 0, **columns)


def bucket_numbers(table: pa.Table) -> Ints:
    """Places in a gamma matrix, of buckets that are numbered from 1."""
    return np.asarray(table["bucket"].cast(pa.int64())) - 1


def _by_scope(rows: pa.Table, entities: dict[str, str]) -> list[pa.Table]:
    desks = pa.array(entities.keys(), pa.string())
    entity = pa.array(entities.values(), pa.string()).take(pc.index_in(rows["desk"], desks))
    copies = [
        with_columns(rows, scope=scope, node=node)
        for scope, node in ((FIRM, FIRM), ("entity", entity), ("desk", rows["desk"]))
    ]
    return [copy.filter(copy["node"].is_valid()) if copy["node"].null_count else copy for copy in copies]


def with_nodes(rows: pa.Table, entities: dict[str, str]) -> pa.Table:
    """Rows of desks, once for each scope that they count in."""
    return pa.concat_tables(_by_scope(rows, entities))


def netted_by_node(
    by_desk: pa.Table, entities: dict[str, str], keys: Sequence[str], amounts: Sequence[str]
) -> pa.Table:
    """`by_desk` is netted already, so only the firm's and the entities' rows need netting again."""
    columns = [*NODE, *keys, *amounts]
    *wider, desks = _by_scope(by_desk, entities)
    return pa.concat_tables(
        [*(net_rows(rows, (*NODE, *keys), amounts) for rows in wider), desks.select(columns)]
    )


def in_order(table: pa.Table, *columns: str) -> pa.Table:
    """The firm, then entities, then desks."""
    rank = pc.index_in(table["scope"], pa.array([FIRM, "entity", "desk"]))
    return (
        table.append_column("_rank", rank)
        .sort_by([(name, "ascending") for name in ("_rank", "node", *columns)])
        .drop_columns("_rank")
    )


def capital(charges: pa.Table, entities: dict[str, str], rwa_factor: float) -> pa.Table:
    """Each node's binding charges summed. A desk with no risk has a row too."""
    schema = schema_of("capital")
    desks = with_nodes(pa.table({"desk": pa.array([None, *entities], pa.string())}), entities)
    amounts = [
        build_table(schema, desks),
        build_table(schema, charges, capital=as_floats(charges["amount"]) * as_flags(charges["binding"])),
    ]
    totals = net_rows(stack_tables(schema, amounts), NODE, ["capital"])
    return in_order(build_table(schema, totals, rwa=rwa_factor * as_floats(totals["capital"])))
