"""Nodes, and the rows of `buckets`, `charges` and `capital` that every method builds for them.

A node is the firm, a legal entity or a desk.
"""

from collections.abc import Sequence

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


def group_by_node(table: pa.Table, *columns: str) -> tuple[Ints, pa.Table]:
    """Give each row's group by node and `columns`, numbered from zero, and each group's first row."""
    codes = group_codes(*(table[name] for name in (*NODE, *columns)))
    return codes, table.take(first_rows(codes))


def floored_root(squares: Floats) -> Floats:
    """Give the square root, with a negative sum taken as zero."""
    return np.sqrt(np.maximum(squares, 0))


def root_slopes(total: Floats, k_b: Floats, others: Floats, inside: Bools, tied: Floats) -> dict[str, Floats]:
    """Give `per_k_b` and `per_s_b` of a charge that is a root over buckets, plus the K_b not `inside` it.

    Every array is (buckets,). `total` is the root, and `others` is each bucket's sum of gamma x S_c.
    `tied` is 1 or -1 where S_b is that multiple of K_b, and else 0.
    """
    per_s_b = ratio_or_zero(others, total)
    return {
        "per_k_b": np.where(inside, ratio_or_zero(k_b, total) + tied * per_s_b, 1),
        "per_s_b": per_s_b * (tied == 0),
    }


def bucket_slopes(buckets: pa.Table, products: Floats) -> Floats:
    """Give the slope of capital in each weighted position.

    `buckets` has each position's completed bucket, and `products` its sum of rho x WS.
    """
    through_k_b = as_floats(buckets["per_k_b"]) * ratio_or_zero(products, as_floats(buckets["k_b"]))
    return through_k_b + as_floats(buckets["per_s_b"], 0.0)


def bucket_rows(heads: pa.Table, squares: Floats, **columns: object) -> pa.Table:
    """Give rows of `buckets` from each bucket's first row and its K_b squared, marking those floored."""
    return build_table(BUCKETS, heads, k_b=floored_root(squares), floored=squares < 0, **columns)


def bucket_numbers(table: pa.Table) -> Ints:
    """Give each row's place in a gamma matrix, for buckets that are numbered from 1."""
    return np.asarray(table["bucket"].cast(pa.int64()), dtype=np.int64) - 1


def _by_scope(rows: pa.Table, entities: dict[str, str]) -> list[pa.Table]:
    """Give the rows as the firm's, their entities' and their desks', less those with no such node."""
    desks = pa.array(entities.keys(), pa.string())
    entity = pa.array(entities.values(), pa.string()).take(pc.index_in(rows["desk"], desks))
    copies = [
        with_columns(rows, scope=scope, node=node)
        for scope, node in ((FIRM, FIRM), ("entity", entity), ("desk", rows["desk"]))
    ]
    return [copy.filter(copy["node"].is_valid()) if copy["node"].null_count else copy for copy in copies]


def with_nodes(rows: pa.Table, entities: dict[str, str]) -> pa.Table:
    """Give rows of desks once for each node that they count in. `entities` has each desk's entity."""
    return pa.concat_tables(_by_scope(rows, entities))


def netted_by_node(
    by_desk: pa.Table, entities: dict[str, str], keys: Sequence[str], amounts: Sequence[str]
) -> pa.Table:
    """Give every node's netted rows. `by_desk` is netted already, so only the wider nodes net again."""
    *wider_scopes, desks = _by_scope(by_desk, entities)
    netted = [net_rows(rows, (*NODE, *keys), amounts) for rows in wider_scopes]
    return pa.concat_tables([*netted, desks.select([*NODE, *keys, *amounts])])


def in_order(table: pa.Table, *columns: str) -> pa.Table:
    """Sort the firm first, then entities, then desks, and each node's rows by `columns`."""
    rank = pc.index_in(table["scope"], pa.array([FIRM, "entity", "desk"]))
    return (
        table.append_column("_rank", rank)
        .sort_by([(name, "ascending") for name in ("_rank", "node", *columns)])
        .drop_columns("_rank")
    )


def capital_by_node(charges: pa.Table, entities: dict[str, str], rwa_factor: float) -> pa.Table:
    """Give `capital`, the sum of each node's binding `charges`. A desk with no risk has a row too."""
    schema = schema_of("capital")
    nodes = with_nodes(pa.table({"desk": pa.array([None, *entities], pa.string())}), entities)
    amounts = [
        build_table(schema, nodes),
        build_table(schema, charges, capital=as_floats(charges["amount"]) * as_flags(charges["binding"])),
    ]
    totals = net_rows(stack_tables(schema, amounts), NODE, ["capital"])
    return in_order(build_table(schema, totals, rwa=rwa_factor * as_floats(totals["capital"])))


def firm_capital(charges: pa.Table) -> float:
    """Give the sum of the firm's binding `charges`."""
    return float(capital_by_node(charges, {}, 1.0)["capital"][0].as_py())
