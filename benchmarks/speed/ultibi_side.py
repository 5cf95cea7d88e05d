"""Run by ultibi's own environment: a file of delta rows into its charges, for the firm and for each desk."""

import json
import sys

import polars as pl
import ultibi

CLASSES = {"EQ_DELTA": "Equity", "CSR_NS_DELTA": "CSR_nonSec", "GIRR_DELTA": "GIRR"}
MEASURES = {"equity": "EQ", "csr_ns": "CSR nonSec", "girr": "GIRR"}
TENORS = ("0.25", "0.5", "1", "2", "3", "5", "10", "15", "20", "30")
# It wants these columns, though delta reads none of them.
FILLERS = [
    (pl.Float64, None, ("Notional", "GrossJTD", "PnL_Up", "PnL_Down")),
    (pl.Boolean, False, ("EXOTIC_RRAO", "OTHER_RRAO", "CoveredBondReducedWeight", "FxCurvDivEligibility")),
    (pl.Utf8, None, ("Sector", "Tranche", "CreditQuality", "MaturityDate")),
    (pl.Utf8, None, ("CommodityLocation", "GirrVegaUnderlyingMaturity")),
    (pl.Utf8, "Delta", ("RiskCategory",)),
    (pl.Utf8, "USD", ("SensitivityCcy",)),
    (pl.Utf8, "2024-04-01", ("COB",)),
    (pl.Utf8, "firm", ("Firm",)),
]


def in_its_layout(file: str) -> pl.DataFrame:
    """Read a file of delta rows into the columns that ultibi expects."""

    def for_girr(own: pl.Expr, otherwise: pl.Expr) -> pl.Expr:
        return pl.when(pl.col("RiskType") == "GIRR_DELTA").then(own).otherwise(otherwise)

    amount, name, curve = pl.col("Amount").cast(pl.Float64), pl.col("Qualifier"), pl.col("Label2")
    columns = {
        "Desk": pl.col("PortfolioID"),
        "TradeId": pl.col("TradeID"),
        "RiskClass": pl.col("RiskType").replace(CLASSES),
        "RiskFactor": for_girr(curve, name),
        "RiskFactorType": for_girr(pl.lit("Yield"), curve.replace({"SPOT": "EqSpot", "BOND": "Bond"})),
        "SensitivitySpot": pl.when(curve == "SPOT").then(amount),
    }
    columns |= dict.fromkeys(("BucketBCBS", "BucketCRR2"), for_girr(name, pl.col("Bucket")))
    for tenor in TENORS:
        columns[f"Sensitivity_{tenor.replace('.', '')}Y"] = pl.when(pl.col("Label1") == tenor).then(amount)
    columns |= {title: pl.lit(value, kind) for kind, value, titles in FILLERS for title in titles}
    return pl.read_csv(file, infer_schema_length=0).select(**columns)


def main() -> None:
    """Print ultibi's delta charges as JSON rows of node, risk class, scenario and amount."""
    options = {"girr_sqrt2_div": "true", "DateFormat": "%Y-%m-%d"}
    data = ultibi.FRTBDataSet.from_frame(in_its_layout(sys.argv[1]), build_params=options)
    data.prepare()
    wanted = {
        f"{theirs} DeltaCharge {scenario.title()}": (ours, scenario)
        for ours, theirs in MEASURES.items()
        for scenario in ("low", "medium", "high")
    }
    request = {"measures": [[name, "scalar"] for name in wanted], "calc_params": {"jurisdiction": "BCBS"}}
    charges = [
        [row[scope], *key, row[name]]
        for scope in ("Firm", "Desk")
        for row in data.compute(request | {"groupby": [scope]}).to_dicts()
        for name, key in wanted.items()
    ]
    print(json.dumps(charges))


if __name__ == "__main__":
    main()
