"""Tables as data for other programs: JSON, CSV, sensitivities for `frtb calc`, and shocks for pricers."""

import json
from datetime import date
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.inputs.tables.values import as_spreadsheet_text

_SENSITIVITY_COLUMNS = {
    "PortfolioID": "desk", "TradeID": "trade_id", "RiskType": "risk_type", "Qualifier": "qualifier",
    "Bucket": "bucket", "Label1": "label1", "Label2": "label2", "Amount": "amount",
    "AmountCurrency": "currency", "EndDate": "end_date", "CreditQuality": "credit_quality",
}  # fmt: skip


def as_json(**tables: pa.Table) -> str:
    """Give one JSON object with a list of rows under each name. Dates are in the form YYYY-MM-DD."""
    content = {name: table.to_pylist() for name, table in tables.items()}
    return json.dumps(content, default=date.isoformat, allow_nan=False)


def write_csv(rows: pa.Table, output: BinaryIO) -> None:
    """Write rows in their order, with text guarded so that no spreadsheet takes it for a formula."""
    columns = [
        as_spreadsheet_text(column) if pa.types.is_string(column.type) else column for column in rows.columns
    ]
    pyarrow.csv.write_csv(pa.table(columns, rows.column_names), output)


def write_sorted_csv(rows: pa.Table, output: BinaryIO) -> None:
    """Write rows sorted by every column, so that the same rows always give the same file."""
    write_csv(rows.sort_by([(name, "ascending") for name in rows.column_names]), output)


def write_sensitivities(sensitivities: pa.Table, output: BinaryIO) -> None:
    """Write rows of `sensitivities` under the headings that `frtb calc` reads."""
    rows = sensitivities.select(list(_SENSITIVITY_COLUMNS.values()))
    write_sorted_csv(rows.rename_columns(list(_SENSITIVITY_COLUMNS)), output)


def write_shocks(shocks: pa.Table, output: BinaryIO) -> None:
    """Write the vectors of `shocks` as a row for each factor and scenario."""
    shocks = shocks.filter(shocks["factor_set"].is_valid()).combine_chunks()
    factors = shocks.select(["factor_id", "factor_set", "horizon", "relative"])
    rows = factors.take(pc.list_parent_indices(shocks["dates"]))
    rows = rows.append_column("date", pc.list_flatten(shocks["dates"]))
    rows = rows.append_column("shock", pc.list_flatten(shocks["shocks"]))
    write_sorted_csv(rows, output)


def write_reduced_set(is_chosen: dict[str, bool], output: BinaryIO) -> None:
    """Write whether each series, by factor id, is in the reduced set, as columns of `risk_factors`."""
    factor_ids = pa.array(is_chosen.keys(), pa.string())
    flags = pa.array(is_chosen.values(), pa.bool_())
    write_sorted_csv(pa.table({"factor_id": factor_ids, "reduced_set": flags}), output)
