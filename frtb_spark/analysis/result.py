"""What `calc` and `run` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.inputs.settings import Settings


def _stored_schema(name: str) -> pa.Schema:
    return arrow_schema(declaration(name).stored_columns)


@dataclass(frozen=True)
class Result:
    """The figures of one run. Its tables have the columns of the lake's tables of the same names."""

    run_id: str
    complete: bool  # False if rows were refused and `on_bad_rows: continue` let the run go on
    warnings: tuple[str, ...]
    capital: pa.Table
    charges: pa.Table
    # These are empty without the `ima` approach.
    shortfall: pa.Table
    desk_status: pa.Table
    model_capital: pa.Table
    stress_tests: pa.Table
    # These are empty without portfolios, a hierarchy or limits.
    node_capital: pa.Table = field(default_factory=lambda: _stored_schema("node_capital").empty_table())
    limit_use: pa.Table = field(default_factory=lambda: _stored_schema("limit_use").empty_table())


def result_of(
    tables: Mapping[str, Mapping[str, pa.Table]],
    settings: Settings,
    rulebook: str,
    run_id: str,
    warnings: list[str],
    rejected_rows: int,
) -> Result:
    """Stamp a run's tables, which go by approach and then by table name, and stack its approaches."""

    def stamped(name: str) -> pa.Table:
        schema = _stored_schema(name)
        parts = [
            build_table(
                schema,
                tables_of_approach[name],
                as_of=settings.as_of,
                rulebook=rulebook,
                approach=approach,
                currency=settings.reporting_currency,
                run_id=run_id,
            )
            for approach, tables_of_approach in tables.items()
            if name in tables_of_approach
        ]
        return stack_tables(schema, parts)

    if rejected_rows:
        incomplete = f"INCOMPLETE: {rejected_rows:,} input row(s) were refused, and are in no figure"
        warnings = [*warnings, incomplete]
    return Result(
        run_id=run_id,
        complete=not rejected_rows,
        warnings=tuple(warnings),
        capital=stamped("capital"),
        charges=stamped("charges"),
        shortfall=stamped("shortfall"),
        desk_status=stamped("desk_status"),
        model_capital=stamped("model_capital"),
        stress_tests=stamped("stress_tests"),
        node_capital=stamped("node_capital"),
        limit_use=stamped("limit_use"),
    )
