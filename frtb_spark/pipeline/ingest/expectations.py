"""Great Expectations suites, generated from the table declarations."""

import json
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.declarations import declaration, schema_of


def import_expectations() -> Any:
    """Import Great Expectations, which takes seconds, and which executors never need."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"  # read on import
    import great_expectations

    return great_expectations


@contextmanager
def importing_expectations() -> Iterator[None]:
    """Import Great Expectations on another thread, while this one waits for an engine."""
    with ThreadPoolExecutor(1) as beside:
        beside.submit(import_expectations)
        yield


def suite_for(name: str, filled: set[str], may_be_empty: bool) -> list[Any]:
    """Give the table's expectations. Those on values are left out for columns that are not in `filled`."""
    declared = declaration(name)
    gxe = import_expectations().expectations
    # An empty table would pass everything else.
    suite: list[Any] = [] if may_be_empty else [gxe.ExpectTableRowCountToBeBetween(min_value=1)]
    for column, rule in declared.columns.items():
        if rule.required:
            suite.append(gxe.ExpectColumnValuesToNotBeNull(column=column))
        if column not in filled:
            continue
        if rule.values:
            suite.append(gxe.ExpectColumnValuesToBeInSet(column=column, value_set=list(rule.values)))
        if rule.pattern:
            suite.append(gxe.ExpectColumnValuesToMatchRegex(column=column, regex=rule.pattern))
        if rule.min is not None or rule.max is not None:
            suite.append(
                gxe.ExpectColumnValuesToBeBetween(column=column, min_value=rule.min, max_value=rule.max)
            )
    if len(declared.key) == 1:
        suite.append(gxe.ExpectColumnValuesToBeUnique(column=declared.key[0]))
    elif declared.key:
        suite.append(gxe.ExpectCompoundColumnsToBeUnique(column_list=list(declared.key)))
    return suite


def validate(name: str, frame: DataFrame | pa.Table, filled: set[str], may_be_empty: bool) -> pa.Table:
    """Test an input against its suite, and give a row of `validations` for each expectation."""
    gx = import_expectations()
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = gx.data_context.types.base.ProgressBarsConfig(globally=False)
    if isinstance(frame, pa.Table):
        # It is on the driver already, where no job need be started.
        source = context.data_sources.add_pandas(name)
        frame = frame.to_pandas()
    else:
        source = context.data_sources.add_spark(name, persist=False)
    asset = source.add_dataframe_asset(name)
    batch = asset.add_batch_definition_whole_dataframe(name).get_batch({"dataframe": frame})
    suite = gx.ExpectationSuite(name, suite_for(name, filled, may_be_empty))
    rows = []
    for result in batch.validate(suite, result_format="BOOLEAN_ONLY").results:
        # An exception comes back as an ordinary failure, and would be blamed on the data.
        details = [result.exception_info, *result.exception_info.values()]
        if broken := [info for info in details if isinstance(info, dict) and info.get("raised_exception")]:
            raise RuntimeError(f"Great Expectations could not test {name}: {broken[0]['exception_message']}")
        arguments = {
            key: value for key, value in result.expectation_config.kwargs.items() if key != "batch_id"
        }
        column = arguments.pop("column", None) or ", ".join(arguments.pop("column_list", ())) or None
        rows.append(
            {
                "input": name,
                "expectation": result.expectation_config.type,
                "column": column,
                "arguments": json.dumps(arguments),
                "success": result.success,
            }
        )
    return pa.Table.from_pylist(rows, schema_of("validations"))
