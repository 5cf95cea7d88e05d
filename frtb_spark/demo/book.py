"""The demo's trades, and the schedules that some of them need."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_dates, as_floats, build_table, is_one_of, repeat_rows, stack_tables
from frtb_spark.conventions.day_count import add_months, month_number
from frtb_spark.demo import fixed_income, markets
from frtb_spark.demo.dealer import TRADES, Dealer
from frtb_spark.demo.world import AS_OF, unexplained_holdings

_STRATEGIES = (
    fixed_income.bonds_and_swaps,
    markets.equity,
    markets.fx,
    markets.commodities,
    fixed_income.treasury,
    fixed_income.credit,
    fixed_income.rate_contracts,
)


def _unexplained_desks() -> pa.Table:
    """The same whatever the seed and size, so that their zones are too."""
    held = unexplained_holdings()
    return build_table(
        TRADES,
        pa.table(list(zip(*held, strict=True)), ["desk", "underlying", "quantity"]),
        type="equity",
        currency="USD",
    )


def book(size: int, rng: np.random.Generator, first_number: int = 1) -> pa.Table:
    """Exactly `size` trades. Deals of all strategies take turns, so that a small book has every type."""
    per_round = sum(len(list(strategy(Dealer(np.random.default_rng(0), 1)))) for strategy in _STRATEGIES)
    rounds = -(-size // per_round)
    trades = stack_tables(
        TRADES, (table for strategy in _STRATEGIES for table in strategy(Dealer(rng, rounds)))
    )
    trades = trades.take(np.arange(len(trades)).reshape(per_round, rounds).T.ravel())
    trades = stack_tables(TRADES, [_unexplained_desks(), trades] if first_number == 1 else [trades]).slice(
        0, size
    )
    numbers = pc.utf8_lpad(pa.array(np.arange(size) + first_number).cast(pa.string()), 8, "0")
    # A few are dealt on the run date, so that the book differs from the day before's.
    is_new = is_one_of(trades["type"], "equity_option", "fx_cash", "commodity_spot") & (
        np.arange(size) % 7 == 0
    )
    dealt = pc.if_else(is_new, AS_OF, trades["trade_date"])
    return build_table(
        TRADES, trades, trade_id=pc.binary_join_element_wise("SYN", numbers, "-"), trade_date=dealt
    )


def cash_flows(trades: pa.Table) -> pa.Table:
    """Yearly interest, and all principal at the end."""
    trades = trades.filter(
        is_one_of(trades["type"], "cash_flow_schedule", "securitisation", "nth_to_default")
    )
    maturity = as_dates(trades["maturity"])
    row, years_before = repeat_rows(
        (month_number(maturity) - month_number(np.array([AS_OF], "datetime64[D]")) - 1) // 12 + 1
    )
    size = np.abs(as_floats(trades["notional"]))[row]
    return pa.table(
        {
            "trade_id": trades["trade_id"].take(row),
            "date": add_months(maturity[row], -12 * years_before),
            "principal": size * (years_before == 0),
            "interest": (0.05 * size).round(),
        }
    )
