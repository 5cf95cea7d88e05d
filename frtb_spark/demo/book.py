"""The demo's trades, and the schedules that some of them need."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_dates, as_floats, build_table, is_one_of, repeat_rows, stack_tables
from frtb_spark.conventions.day_count import add_months, month_number
from frtb_spark.demo import fixed_income, markets
from frtb_spark.demo.dealer import TRADES, Dealer
from frtb_spark.demo.world import AS_OF, FUND, FUND_UNITS, unexplained_holdings

_STRATEGIES = (
    fixed_income.bonds_and_swaps,
    markets.equity,
    markets.fx,
    markets.commodities,
    fixed_income.treasury,
    fixed_income.credit,
    fixed_income.rate_contracts,
    fixed_income.bond_contracts,
)


def _unexplained_trades() -> pa.Table:
    """Give the holdings that are the same whatever the seed and size, so that their desks' zones are too."""
    holdings = pa.table(list(zip(*unexplained_holdings(), strict=True)), ["desk", "underlying", "quantity"])
    return build_table(TRADES, holdings, type="equity", currency="USD")


def _fund_trade() -> pa.Table:
    """Give the book's one holding of a fund."""
    units = pa.table({"desk": ["Equity"], "underlying": [FUND], "quantity": [FUND_UNITS / 100]})
    return build_table(TRADES, units, type="fund", currency="USD")


def _deal_rounds(rng: np.random.Generator, rounds: int) -> pa.Table:
    """Give `rounds` trades of each sort that the strategies deal, one sort after another."""
    dealer = Dealer(rng, rounds)
    return stack_tables(TRADES, (trades for strategy in _STRATEGIES for trades in strategy(dealer)))


def deal_book(size: int, rng: np.random.Generator, first_number: int = 1) -> pa.Table:
    """Give exactly `size` rows of `trades`, numbered from `first_number`.

    Deals of all strategies take turns, so that a small book has every type.
    """
    per_round = len(_deal_rounds(np.random.default_rng(0), 1))
    rounds = math.ceil(size / per_round)
    trades = _deal_rounds(rng, rounds)
    trades = trades.take(np.arange(len(trades)).reshape(per_round, rounds).T.ravel())
    if first_number == 1:
        trades = stack_tables(TRADES, [_unexplained_trades(), _fund_trade(), trades])
    trades = trades.slice(0, size)
    numbers = pc.utf8_lpad(pa.array(np.arange(size) + first_number).cast(pa.string()), 8, "0")
    # A few are dealt on the run date, so that the book differs from the day before's.
    may_be_new = is_one_of(trades["type"], "equity_option", "fx_cash", "commodity_spot")
    is_new = may_be_new & (np.arange(size) % 7 == 0)
    return build_table(
        TRADES,
        trades,
        trade_id=pc.binary_join_element_wise("SYN", numbers, "-"),
        trade_date=pc.if_else(is_new, AS_OF, trades["trade_date"]),
    )


def cash_flows(trades: pa.Table) -> pa.Table:
    """Give `cash_flows` for the trades that need a schedule: yearly interest, and principal at the end."""
    trades = trades.filter(
        is_one_of(trades["type"], "cash_flow_schedule", "securitisation", "nth_to_default")
    )
    maturity = as_dates(trades["maturity"])
    months_left = month_number(maturity) - month_number(np.array([AS_OF], "datetime64[D]"))
    row, years_before = repeat_rows((months_left - 1) // 12 + 1)
    size = np.abs(as_floats(trades["notional"]))[row]
    return pa.table(
        {
            "trade_id": trades["trade_id"].take(row),
            "date": add_months(maturity[row], -12 * years_before),
            "principal": size * (years_before == 0),
            "interest": (0.05 * size).round(),
        }
    )
