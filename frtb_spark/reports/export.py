"""Sensitivities as a file that `frtb calc` reads, and shocks as a file for the bank's pricers."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.inputs.tables.values import as_spreadsheet_text

_COLUMNS = {
    "PortfolioID": "desk", "TradeID": "trade_id", "RiskType": "risk_type", "Qualifier": "qualifier",
    "Bucket": "bucket", "Label1": "label1", "Label2": "label2", "Amount": "amount",
    "AmountCurrency": "currency", "EndDate": "end_date", "CreditQuality": "credit_quality",
}  # fmt: skip


def write_csv(rows: pa.Table, output: BinaryIO) -> None:
    columns = [
        as_spreadsheet_text(column) if pa.types.is_string(column.type) else column for column in rows.columns
    ]
    pyarrow.csv.write_csv(pa.table(columns, rows.column_names), output)


def write_table(rows: pa.Table, output: BinaryIO) -> None:
    write_csv(rows.sort_by([(name, "ascending") for name in rows.column_names]), output)


def write_sensitivities(sensitivities: pa.Table, output: BinaryIO) -> None:
    write_table(sensitivities.select(list(_COLUMNS.values())).rename_columns(list(_COLUMNS)), output)


def write_shocks(shocks: pa.Table, output: BinaryIO) -> None:
    """A row for each factor and scenario."""
    shocks = shocks.filter(shocks["factor_set"].is_valid()).combine_chunks()
    rows = shocks.select(["factor_id", "factor_set", "horizon", "relative"]).take(
        pc.list_parent_indices(shocks["dates"])
    )
    write_table(
        rows.append_column("date", pc.list_flatten(shocks["dates"])).append_column(
            "shock", pc.list_flatten(shocks["shocks"])
        ),
        output,
    )


def write_reduced_set(series: dict[str, bool], output: BinaryIO) -> None:
    write_table(
        pa.table(
            {
                "factor_id": pa.array(series.keys(), pa.string()),
                "reduced_set": pa.array(series.values(), pa.bool_()),
            }
        ),
        output,
    )
