"""What `calc` and `run` return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.inputs.settings import Settings


@dataclass(frozen=True)
class Result:
    """The tables have the columns of the lake's tables of the same names."""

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


def result_of(
    tables: Mapping[str, Mapping[str, pa.Table]],
    settings: Settings,
    rulebook: str,
    run_id: str,
    warnings: list[str],
    rejected_rows: int,
) -> Result:
    """`tables` goes by approach, then by table name."""
    stamps: dict[str, Any] = {
        "as_of": settings.as_of,
        "rulebook": rulebook,
        "currency": settings.reporting_currency,
        "run_id": run_id,
    }

    def stamped(name: str) -> pa.Table:
        schema = arrow_schema(declaration(name).stored_columns)
        return stack_tables(
            schema,
            (
                build_table(schema, own[name], approach=approach, **stamps)
                for approach, own in tables.items()
                if name in own
            ),
        )

    if rejected_rows:
        warnings = [
            *warnings,
            f"INCOMPLETE: {rejected_rows:,} input row(s) were refused, and are in no figure",
        ]
    return Result(
        run_id,
        not rejected_rows,
        tuple(warnings),
        *map(stamped, ("capital", "charges", "shortfall", "desk_status", "model_capital", "stress_tests")),
    )
