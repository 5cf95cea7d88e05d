"""Nodes, and the rows of `buckets`, `charges` and `capital` that every method builds for them.

A node is the firm, a legal entity or a desk. A fund, or an entity that may not offset, is a `standalone` part
of its nodes: it is aggregated by itself, and its charges are then added.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    as_flags,
    as_floats,
    blank_column,
    build_table,
    first_rows,
    group_codes,
    map_text,
    net_rows,
    ratio_or_zero,
    rows_at,
    stack_tables,
    with_columns,
)
from frtb_spark.common.declarations import schema_of

FIRM = "firm"
NODE = ("scope", "node")
POOL = (*NODE, "standalone")  # Rows offset only if they share these.
STANDALONE_SEPARATOR = " > "  # between an entity and its fund, where both stand alone
BUCKETS = schema_of("buckets")
CHARGES = schema_of("charges").append(pa.field("standalone", pa.string()))


def group_by_node(table: pa.Table, *columns: str) -> tuple[Ints, pa.Table]:
    """Give each row's group by `POOL` and `columns`, numbered from zero, and each group's first row."""
    keys = POOL if "standalone" in table.column_names else NODE
    codes = group_codes(*(table[name] for name in (*keys, *columns)))
    return codes, rows_at(table, first_rows(codes))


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


def _of_desks(names: Mapping[str, str], desks: Column) -> Column:
    if not names:
        return blank_column(len(desks), desks.type)
    return pa.array(names.values(), desks.type).take(pc.index_in(desks, pa.array(names.keys(), pa.string())))


def _standalone_name(scope: str, entity: str | None, fund: str | None) -> str | None:
    spans_entities = scope in (FIRM, "business_line")
    return STANDALONE_SEPARATOR.join(filter(None, (entity if spans_entities else None, fund))) or None


def standalone_names(rows: pa.Table, funds: Column, alone: Mapping[str, str]) -> Column:
    """Name the stand-alone part of its node that each row is in, by its `scope`, `desk` and fund."""
    return map_text(_standalone_name, rows["scope"], _of_desks(alone, rows["desk"]), funds)


def _by_scope(rows: pa.Table, entities: Mapping[str, str], alone: Mapping[str, str]) -> list[pa.Table]:
    """Give the rows as the firm's, their entities' and their desks', less those with no such node."""
    no_names = blank_column(len(rows), pa.string())
    fund = rows["standalone_fund"] if "standalone_fund" in rows.column_names else no_names
    desks = rows["desk"]

    def on_every_row(name: str) -> Column:
        return pa.repeat(pa.scalar(name, desks.type), len(rows))  # Nodes are encoded if desks are.

    nodes = {FIRM: on_every_row(FIRM), "entity": _of_desks(entities, desks), "desk": desks}
    copies = []
    for scope, node in nodes.items():
        copy = with_columns(rows, scope=on_every_row(scope), node=node, standalone=fund)
        if alone and scope != "desk":
            copy = with_columns(copy, standalone=standalone_names(copy, fund, alone))
        copies.append(copy.filter(copy["node"].is_valid()) if copy["node"].null_count else copy)
    return copies


def with_pools(rows: pa.Table, entities: Mapping[str, str], alone: Mapping[str, str]) -> pa.Table:
    """Give rows of desks once for each node that they count in, with the columns of `POOL`.

    `entities` has each desk's entity, and `alone` those of them that may not offset with the others.
    """
    return pa.concat_tables(_by_scope(rows, entities, alone))


def with_nodes(rows: pa.Table, entities: Mapping[str, str]) -> pa.Table:
    """Give rows of desks once for each node that they count in. `entities` has each desk's entity."""
    return with_pools(rows, entities, {}).drop_columns("standalone")


def netted_by_node(
    by_desk: pa.Table,
    entities: Mapping[str, str],
    alone: Mapping[str, str],
    keys: Sequence[str],
    amounts: Sequence[str],
) -> pa.Table:
    """Give every node's netted rows. `by_desk` is netted already, so only the wider nodes net again."""
    *wider_scopes, desks = _by_scope(by_desk, entities, alone)
    netted = [net_rows(rows, (*POOL, *keys), amounts) for rows in wider_scopes]
    return pa.concat_tables([*netted, desks.select([*POOL, *keys, *amounts])])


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
