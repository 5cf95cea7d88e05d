"""Writing the demo as an input folder."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from frtb_spark.common.errors import InputError
from frtb_spark.demo.book import deal_book
from frtb_spark.demo.front_office import desk_pnl
from frtb_spark.demo.history import market_history, observations
from frtb_spark.demo.reference import (
    constituent_rows,
    desk_rows,
    fund_holding_rows,
    fund_rows,
    issuer_rows,
    tranche_rows,
)
from frtb_spark.demo.series import all_series
from frtb_spark.demo.tree import hierarchy_rows, limit_rows, with_portfolios
from frtb_spark.demo.world import AS_OF
from frtb_spark.inputs.settings import SETTINGS_FILE
from frtb_spark.instruments.children import CHILD_TABLES

_MARK = "# Written by frtb demo."
_SETTINGS = f"""{_MARK} Every name, trade and price in this folder is synthetic.
label: SYNTHETIC demo bank and market history
as_of: {AS_OF}
reporting_currency: USD
approach: [sa, ima]
entities_offset: true  # The group has the permission that eu-crr asks for.
store_history_once: true  # A date adds to the lake only the prices that are new or corrected.
incremental_risk:  # for basel-2.5: a year's moves to each grade in this order, then to default
  transitions:
    AA: [0.9297, 0.06, 0.008, 0.002, 0.0003]
    A: [0.02, 0.92, 0.05, 0.009, 0.001]
    BBB: [0.002, 0.04, 0.9, 0.055, 0.003]
    BB: [0, 0.005, 0.07, 0.905, 0.02]
  spreads: {{AA: 0.003, A: 0.007, BBB: 0.014, BB: 0.035}}
stress_tests:
  lehman:
  covid:
  rates_up: {{shocks: {{rate: 0.02, equity: -0.1}}}}
"""
_TRADES_PER_FILE = 250_000
_MOST_TRADES_PRICED = 10_000  # for front-office P&L, which this one process computes


def _as_table(rows: list[dict[str, Any]]) -> pa.Table:
    names = dict.fromkeys(name for row in rows for name in row)
    return pa.table({name: [row.get(name) for row in rows] for name in names})


def _write_csv(path: Path, rows: pa.Table) -> None:
    with pa.output_stream(str(path)) as stream:
        pyarrow.csv.write_csv(rows, stream, pyarrow.csv.WriteOptions(quoting_style="none"))


def _clear(folder: Path) -> None:
    """Make the folder ready for a demo. Refuse one that holds anything but an earlier demo."""
    settings = folder / SETTINGS_FILE
    is_demo = settings.is_file() and settings.read_bytes().startswith(_MARK.encode())
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir()) and not is_demo):
        raise InputError(f"{folder}: holds something other than a demo; name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("trades", *CHILD_TABLES, "hierarchy", "limits"):
        (folder / f"{name}.csv").unlink(missing_ok=True)
        shutil.rmtree(folder / name, ignore_errors=True)


def write_demo(folder: Path, trades: int, seed: int, *, is_plain: bool = False) -> None:
    """Write an input folder with that many trades. The seed decides the trades, and nothing else.

    With `is_plain` it has no tree and no tailored trade, nor the series that those need. Benchmarks time it.
    """
    _clear(folder)
    (folder / SETTINGS_FILE).write_text(_SETTINGS, encoding="utf-8")
    catalogue = all_series(is_plain)
    inputs = {
        "desks": _as_table(desk_rows()),
        "issuers": _as_table(issuer_rows()),
        "constituents": _as_table(constituent_rows()),
        "tranches": _as_table(tranche_rows()),
        "funds": _as_table(fund_rows()),
        "fund_holdings": _as_table(fund_holding_rows()),
        "risk_factors": _as_table([series.row for series in catalogue]),
    }
    if not is_plain:
        inputs |= {"hierarchy": _as_table(hierarchy_rows()), "limits": _as_table(limit_rows(trades))}
    market = market_history(catalogue)
    for name, rows in (inputs | {"market": market, "observations": observations(catalogue)}).items():
        _write_csv(folder / f"{name}.csv", rows)
    rng = np.random.default_rng(seed)
    for part, first in enumerate(range(0, trades, _TRADES_PER_FILE)):
        dealt = deal_book(min(_TRADES_PER_FILE, trades - first), rng, first + 1, is_plain)
        dealt["trades"] = (
            dealt["trades"].drop_columns("portfolio") if is_plain else with_portfolios(dealt["trades"])
        )
        inputs |= dealt
        for name in dealt:
            path = folder / (f"{name}.csv" if trades <= _TRADES_PER_FILE else f"{name}/part-{part:04}.csv")
            path.parent.mkdir(exist_ok=True)
            _write_csv(path, inputs[name])
    _write_csv(folder / "desk_pnl.csv", desk_pnl(market, inputs if trades <= _MOST_TRADES_PRICED else None))
