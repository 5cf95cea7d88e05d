"""Stand in for a bank's own pricers: write an input folder that has P&L vectors and no trades.

python examples/own-pricers/price.py FOLDER

Each position is linear in one risk factor, whose history is made up. The small inputs are copied as they are.
"""

import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

DAYS = np.arange("2006-12-01", "2026-01-01", dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS)]
WINDOW = 250  # scenarios in a year
HORIZONS = (10, 20, 40, 60, 120)
BOOK_DAYS = 262  # the closing books behind a year's backtest


class Position(NamedTuple):
    """A desk's exposure to one risk factor."""

    desk: str
    factor_class: str
    liquidity_horizon: int
    sensitivity: float  # P&L for a move of 1
    daily_move: float  # its deviation in calm times


POSITIONS = (
    Position("Shares", "equity", 10, 1e7, 0.01),
    Position("Bonds", "rates", 10, -2e7, 0.0004),
    Position("Bonds", "credit", 40, -2e7, 0.0002),
)


def daily_pnl() -> dict[Position, NDArray[np.float64]]:
    """Give each position's P&L under the move that ends on each of `DAYS`. Moves treble in one crisis."""
    rng = np.random.default_rng(1)
    in_crisis = (np.datetime64("2008-09-15") <= DAYS) & (np.datetime64("2009-03-31") >= DAYS)
    scale = np.where(in_crisis, 3.0, 1.0)
    return {
        one: one.sensitivity * one.daily_move * scale * rng.standard_normal(len(DAYS)) for one in POSITIONS
    }


def _rows(**columns: object) -> pa.Table:
    return pa.table(dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True)))


def scenario_pnl(pnl: dict[Position, NDArray[np.float64]]) -> pa.Table:
    """Give ten-day P&L for each run type: the factors of a class, or of all, with at least a horizon."""
    vectors: dict[tuple[str, str, int], NDArray[np.float64]] = {}
    for position, one_day in pnl.items():
        ten_days = np.convolve(one_day, np.ones(10))[: len(DAYS)]
        for factor_class in ("all", position.factor_class):
            for horizon in (days for days in HORIZONS if days <= position.liquidity_horizon):
                key = position.desk, factor_class, horizon
                vectors[key] = vectors.get(key, 0.0) + ten_days
    # Every factor here is in the reduced set, which needs each scenario since 2007.
    spans = {
        "reduced": slice(np.searchsorted(DAYS, np.datetime64("2007-01-01")), None),
        "full": slice(-WINDOW, None),
    }
    return pa.concat_tables(
        _rows(
            desk=desk,
            factor_set=name,
            factor_class=of,
            horizon=days,
            date=DAYS[span],
            pnl=vector[span].round(2),
        )
        for (desk, of, days), vector in vectors.items()
        for name, span in spans.items()
    )


def var_pnl(desk: str, one_day: NDArray[np.float64]) -> pa.Table:
    """Give the 250 one-day scenarios of each closing book. The book is the same on every date."""
    book = np.arange(len(DAYS) - BOOK_DAYS, len(DAYS)).repeat(WINDOW)
    scenario = book - np.tile(np.arange(WINDOW), BOOK_DAYS)
    return _rows(desk=desk, date=DAYS[book], scenario=DAYS[scenario], pnl=one_day[scenario].round(2))


def desk_pnl(desk: str, one_day: NDArray[np.float64]) -> pa.Table:
    """Give the risk model's daily P&L, the front office's, which sees a little more, and the actual."""
    rng, model = np.random.default_rng(2), one_day[-BOOK_DAYS:]
    front_office = model + rng.normal(0, 0.1 * model.std(), BOOK_DAYS)
    actual = front_office + rng.normal(0, 0.05 * model.std(), BOOK_DAYS)
    figures = {"risk_theoretical": model, "front_office": front_office, "actual": actual}
    return _rows(desk=desk, date=DAYS[-BOOK_DAYS:], **{name: pnl.round(2) for name, pnl in figures.items()})


def write_inputs(folder: Path) -> None:
    """Write the whole input folder."""
    shutil.copytree(
        Path(__file__).parent, folder, ignore=shutil.ignore_patterns("*.py", "__*"), dirs_exist_ok=True
    )
    pnl = daily_pnl()
    by_desk = {one.desk: sum(x for other, x in pnl.items() if other.desk == one.desk) for one in POSITIONS}
    tables = {
        "scenario_pnl": scenario_pnl(pnl),
        "var_pnl": pa.concat_tables(var_pnl(desk, one_day) for desk, one_day in by_desk.items()),
        "desk_pnl": pa.concat_tables(desk_pnl(desk, one_day) for desk, one_day in by_desk.items()),
    }
    for name, table in tables.items():
        pyarrow.csv.write_csv(table, folder / f"{name}.csv")


if __name__ == "__main__":
    write_inputs(Path(sys.argv[1]))
