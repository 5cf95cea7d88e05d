"""Tables as data for other programs: JSON, CSV, sensitivities for `frtb calc`, and shocks for pricers."""

import json
from datetime import date
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from frtb_spark.common.arrays import as_flags, choose_text, is_filled, is_one_of, with_columns
from frtb_spark.inputs.tables.values import as_spreadsheet_text
from frtb_spark.standardised.sbm.labels import DEFAULT_BUCKETS, NET, OFFSET, types_of

_SENSITIVITY_COLUMNS = {
    "PortfolioID": "desk", "TradeID": "trade_id", "RiskType": "risk_type", "Qualifier": "qualifier",
    "Bucket": "bucket", "Label1": "label1", "Label2": "label2", "Amount": "amount",
    "AmountCurrency": "currency", "EndDate": "end_date", "CreditQuality": "credit_quality",
}  # fmt: skip
# These are written only if some row has a value.
_FURTHER_COLUMNS = {
    "PoolID": "pool_id", "Attachment": "attachment", "Detachment": "detachment", "PoolNames": "pool_names",
    "RraoExemption": "rrao_exemption", "StandaloneFund": "standalone_fund",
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
    is_residual = is_one_of(sensitivities["risk_type"], *types_of("rrao"))
    is_exempt = is_residual & ~is_one_of(sensitivities["label2"], OFFSET)
    rows = with_columns(
        sensitivities,
        bucket=pc.coalesce(sensitivities["sub_bucket"], sensitivities["bucket"]),
        rrao_exemption=choose_text(is_exempt, sensitivities["credit_quality"], None),
    )
    further = {title: name for title, name in _FURTHER_COLUMNS.items() if is_filled(rows[name]).any()}
    columns = _SENSITIVITY_COLUMNS | further
    write_sorted_csv(rows.select(list(columns.values())).rename_columns(list(columns)), output)


def export_warnings(sensitivities: pa.Table) -> list[str]:
    """Warn of the rows from which `frtb calc` could not repeat the run's figure."""
    risk_type, bucket = sensitivities["risk_type"], sensitivities["bucket"]
    is_residual = is_one_of(risk_type, *types_of("rrao"))
    has_own_bucket = is_one_of(risk_type, "DRC_NS") & ~is_one_of(bucket, *DEFAULT_BUCKETS)
    is_home_currency = as_flags(pc.equal(bucket, sensitivities["currency"]))
    doubts = {
        "residual risk that offsets, which it would charge gross": is_residual
        & is_one_of(sensitivities["label2"], NET, OFFSET),
        "funds that are high-yield or not eligible, which it refuses": has_own_bucket
        | is_one_of(risk_type, "FUND_SHORT"),
        "FX deltas against a base currency, which it refuses": is_one_of(risk_type, "FX_DELTA")
        & is_home_currency,
    }
    return [
        f"frtb calc cannot repeat the run: the file has {what}" for what, rows in doubts.items() if rows.any()
    ]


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
