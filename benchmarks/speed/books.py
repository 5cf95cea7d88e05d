"""A bank of shares and options on many names, with daily history since 2005."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from frtb_spark.conventions.calendars import business_days

AS_OF = np.datetime64("2025-12-31")
DESKS = 10
SECTORS = ("telecoms", "financial", "energy", "health_care")
_SERIES_PER_FILE = 250


def _write_history(folder: Path, levels: dict[str, float], rng: np.random.Generator) -> None:
    """Write random walks that end on `levels`, as Parquet files."""
    days = np.arange(np.datetime64("2004-12-01"), AS_OF + 1)
    days, names = days[np.is_busday(days, busdaycal=business_days("NYSE"))], list(levels)
    folder.mkdir(exist_ok=True)
    for first in range(0, len(names), _SERIES_PER_FILE):
        batch = names[first : first + _SERIES_PER_FILE]
        walks = rng.normal(0, 0.01, (len(batch), len(days))).cumsum(axis=1)
        values = np.exp(walks - walks[:, -1:]) * np.array([[levels[name]] for name in batch])
        rows = {
            "factor_id": pa.array(batch).take(np.repeat(np.arange(len(batch)), len(days))),
            "date": np.tile(days, len(batch)),
            "value": values.ravel(),
        }
        pyarrow.parquet.write_table(pa.table(rows), folder / f"{first}.parquet")


def write_book(folder: Path, trades: int, factors: int, crowded: float = 0) -> Path:
    """Write an input folder in which a fifth of the trades are options.

    The share `crowded` of the trades is on one desk, and in one bucket.
    """
    rng, names = np.random.default_rng(1), [f"N{number}" for number in range(factors // 2)]
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"as_of": str(AS_OF), "reporting_currency": "USD", "approach": "ima"}
    (folder / "frtb.yaml").write_text(
        json.dumps(settings | {"rules": {"shortfall": {"search_from": "2005-01-03"}}})
    )

    def series(kind: str, name: str, category: str) -> dict[str, object]:
        row = {"factor_id": f"{kind}-{name}", "kind": kind, "name": name, "horizon_category": category}
        return row | {"unit": "decimal", "reduced_set": True, "currency": "USD"}

    catalogue = [series("zero_rate", "USD", "rate")]
    catalogue += [series("equity_price", name, "large_cap") for name in names]
    catalogue += [series("equity_volatility", name, "large_cap_volatility") for name in names]
    level = {"zero_rate": 0.04, "equity_price": 100.0, "equity_volatility": 0.25}
    _write_history(
        folder / "market", {str(row["factor_id"]): level[str(row["kind"])] for row in catalogue}, rng
    )

    is_crowded, is_option = rng.random(trades) < crowded, rng.random(trades) < 0.2
    name = rng.integers(len(names), size=trades)
    name -= is_crowded * (name % len(SECTORS))
    desks = pa.array([f"Desk {number}" for number in range(DESKS)])
    usual = {"country": "US", "rating": "A", "market_cap_usd": 1e10}
    tables = {
        "risk_factors": pa.Table.from_pylist(catalogue),
        "desks": pa.table({"desk": desks, "legal_entity": ["Bank"] * DESKS}),
        "issuers": pa.Table.from_pylist(
            [
                {"issuer_id": issuer, "sector": SECTORS[number % len(SECTORS)]} | usual
                for number, issuer in enumerate(names)
            ]
        ),
        "trades": pa.table(
            {
                "trade_id": np.arange(trades),
                "desk": desks.take(rng.integers(DESKS, size=trades) * ~is_crowded),
                "type": np.where(is_option, "equity_option", "equity"),
                "currency": pa.repeat("USD", trades),
                "underlying": pa.array(names).take(name),
                "quantity": rng.normal(0, 1000, trades).round(2),
                "strike": pa.array(rng.uniform(70, 130, trades).round(2), mask=~is_option),
                "maturity": pa.array(AS_OF + rng.integers(30, 730, trades), mask=~is_option),
                "option_type": pa.array(rng.choice(["call", "put"], trades), mask=~is_option),
            }
        ),
    }
    for title, table in tables.items():
        pyarrow.csv.write_csv(table, folder / f"{title}.csv")
    return folder
