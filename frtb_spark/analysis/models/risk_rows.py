"""The standardised approach's risk rows, netted by desk and by what decides their part of the book."""

from collections.abc import Sequence

import pyarrow as pa

from frtb_spark.analysis.models.change import BookChange
from frtb_spark.analysis.models.legs import weighted
from frtb_spark.analysis.question import sql_list
from frtb_spark.analysis.recomputing.netting import netting_sql
from frtb_spark.common.arrays import (
    as_flags,
    build_table,
    choose_text,
    is_filled,
    is_one_of,
    net_rows,
    stack_tables,
)
from frtb_spark.inputs.context import Context
from frtb_spark.lake.published import PublishedRun
from frtb_spark.modelled.capital.standardised_parts import SPLIT_FLAGS
from frtb_spark.modelled.scope import KEEPS_TRADE_STANDARDISED
from frtb_spark.modelled.supplied.coverage import DEFAULT_RISK
from frtb_spark.pricing.book import is_modelled
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.shared.method import Method

_STANDARDISED_TRADES = f"SELECT DISTINCT trade_id AS kept_trade FROM legs WHERE {KEEPS_TRADE_STANDARDISED}"


def _netted(rows: pa.Table, method: Method, **flags: object) -> pa.Table:
    """Net rows of the method's table, with the columns of `SPLIT_FLAGS`."""
    schema = pa.unify_schemas([method.netted_schema(["desk"]), SPLIT_FLAGS])
    if method.reads_supplied_sensitivities:
        flags["obligor"] = choose_text(is_one_of(rows["risk_type"], DEFAULT_RISK), rows["qualifier"], "")
    keys = [name for name in schema.names if name not in method.amounts]
    return build_table(schema, net_rows(build_table(schema, rows, **flags), keys, method.amounts))


def _stored_rows(run: PublishedRun, method: Method, removed: Sequence[str]) -> tuple[pa.Table, pa.Table]:
    """Give the rows of a run under `sa`: of the trades that stay, and of those `removed`."""
    flags = {
        "stays_standardised": "kept_trade IS NOT NULL",
        "is_supplied": "source_file IS NOT NULL" if method.reads_supplied_sensitivities else "false",
        "is_removed": f"coalesce(trade_id IN {sql_list(removed)}, false)",
    }
    flagged = f"""SELECT *, {", ".join(f"{sql} AS {name}" for name, sql in flags.items())}
        FROM {method.table} LEFT JOIN ({_STANDARDISED_TRADES}) AS kept ON trade_id = kept_trade"""
    rows = run.query(netting_sql(method, ["desk", *flags], flagged), method.table, "legs")
    is_removed = as_flags(rows["is_removed"])
    return _netted(rows.filter(~is_removed), method), _netted(rows.filter(is_removed), method)


def _standardised_trades(run: PublishedRun, removed: Sequence[str]) -> list[str]:
    """Name the run's trades whose risk is always standardised, but for those `removed`."""
    return sorted(set(run.query(_STANDARDISED_TRADES, "legs")["kept_trade"].to_pylist()) - set(removed))


def _given_rows(rows: pa.Table, method: Method, legs: pa.Table, standardised: Sequence[str] = ()) -> pa.Table:
    """Net trades' rows as `_stored_rows` does. Their `legs`, or `standardised`, say which no model covers."""
    trades = {*standardised, *legs["trade_id"].filter(~is_modelled(legs)).to_pylist()}
    return _netted(
        rows,
        method,
        stays_standardised=is_one_of(rows["trade_id"], *trades),
        is_supplied=is_filled(rows["source_file"]) if method.reads_supplied_sensitivities else False,
    )


def rows_before_and_after(
    run: PublishedRun, change: BookChange, before: Context, after: Context
) -> list[pa.Table | None]:
    """Give the standardised rows of the run's book and of the changed one."""
    if "sa" not in run.row["approaches"]:
        return [None, None]
    kept, removed = _stored_rows(run.under("sa"), method_of(before.rulebook), change.removed)
    parts = [] if change.replaces_rows else [kept]
    if change.rows is not None:
        is_of_stored_legs = change.replaces_rows and not change.replaces_legs
        trades = _standardised_trades(run, change.removed) if is_of_stored_legs else ()
        parts.append(_given_rows(change.rows, method_of(after.rulebook), weighted(change.legs), trades))
    return [pa.concat_tables([kept, removed]), stack_tables(parts[0].schema, parts)]
