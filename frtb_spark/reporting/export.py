"""The `sensitivities` table as a file that `frtb calc` reads."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.csv

from frtb_spark.inputs.values import as_spreadsheet_text

_COLUMNS = {
    "PortfolioID": "desk", "TradeID": "trade_id", "RiskType": "risk_type", "Qualifier": "qualifier",
    "Bucket": "bucket", "Label1": "label1", "Label2": "label2", "Amount": "amount",
    "AmountCurrency": "currency", "EndDate": "end_date", "CreditQuality": "credit_quality",
}  # fmt: skip


def write_sensitivities(sensitivities: pa.Table, output: BinaryIO) -> None:
    rows = sensitivities.select(list(_COLUMNS.values()))
    rows = rows.sort_by([(name, "ascending") for name in rows.column_names])
    columns = [
        as_spreadsheet_text(column) if pa.types.is_string(column.type) else column for column in rows.columns
    ]
    pyarrow.csv.write_csv(pa.table(columns, list(_COLUMNS)), output)
