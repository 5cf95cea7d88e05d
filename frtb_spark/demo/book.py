"""The demo's book: rounds of plain trades, with tailored ones among them."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import build_table, is_one_of, stack_tables
from frtb_spark.demo import fixed_income, markets, tailored_credit, tailored_markets, tailored_rates
from frtb_spark.demo.dealer import DEALS, TRADES, Dealer
from frtb_spark.demo.schedules import cash_flows, term_steps, terms_left_to_trades, trade_legs
from frtb_spark.demo.world import AS_OF, FUND, FUND_UNITS, unexplained_holdings
from frtb_spark.instruments.children import LEG_ROWS, SCHEDULE
from frtb_spark.instruments.flows.steps import STEPS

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
_TAILORED = (*tailored_rates.SORTS, *tailored_credit.SORTS, *tailored_markets.SORTS)


def _unexplained_trades() -> pa.Table:
    """Give the holdings that are the same whatever the seed and size, so that their desks' zones are too."""
    holdings = pa.table(list(zip(*unexplained_holdings(), strict=True)), ["desk", "underlying", "quantity"])
    return build_table(DEALS, holdings, type="equity", currency="USD")


def _fund_trade() -> pa.Table:
    """Give the book's one holding of a fund."""
    units = pa.table({"desk": ["Equity"], "underlying": [FUND], "quantity": [FUND_UNITS / 100]})
    return build_table(DEALS, units, type="fund", currency="USD")


def _deal_rounds(rng: np.random.Generator, rounds: int) -> pa.Table:
    """Give `rounds` trades of each sort that the strategies deal, one sort after another."""
    dealer = Dealer(rng, rounds)
    return stack_tables(DEALS, (trades for strategy in _STRATEGIES for trades in strategy(dealer)))


def _with_tailored(plain: pa.Table, per_round: int, size: int, rng: np.random.Generator) -> pa.Table:
    """Spread each tailored sort evenly among the rounds of `plain`, with enough of all for `size` trades.

    The first deal of every sort follows the first round.
    """
    rounds_per_thousand = (1000 - sum(sort.per_thousand for sort in _TAILORED)) / per_round
    deals, thousands_before = [plain], [np.arange(len(plain)) // per_round / rounds_per_thousand]
    for per_thousand, deal in _TAILORED:
        count = math.ceil(size * per_thousand / 1000)
        deals.append(deal(Dealer(rng, count)))
        thousands_before.append(np.arange(count) / per_thousand)
    return stack_tables(DEALS, deals).take(np.argsort(np.concatenate(thousands_before), kind="stable"))


def deal_book(size: int, rng: np.random.Generator, first_number: int, is_plain: bool) -> dict[str, pa.Table]:
    """Give exactly `size` rows of `trades`, numbered from `first_number`, and the inputs that go with them.

    Deals of all strategies take turns, so that a small book has every type.
    """
    per_round = len(_deal_rounds(np.random.default_rng(0), 1))
    rounds = math.ceil(size / per_round)
    deals = _deal_rounds(rng, rounds)
    deals = deals.take(np.arange(len(deals)).reshape(per_round, rounds).T.ravel())
    if not is_plain:
        deals = _with_tailored(deals, per_round, size, rng)
    if first_number == 1:
        deals = stack_tables(DEALS, [_unexplained_trades(), _fund_trade(), deals])
    deals = deals.slice(0, size)
    numbers = pc.utf8_lpad(pa.array(np.arange(size) + first_number).cast(pa.string()), 8, "0")
    # A few are dealt on the run date, so that the book differs from the day before's.
    may_be_new = is_one_of(deals["type"], "equity_option", "fx_cash", "commodity_spot")
    is_new = may_be_new & (np.arange(size) % 7 == 0)
    deals = build_table(
        DEALS,
        deals,
        trade_id=pc.binary_join_element_wise("SYN", numbers, "-"),
        trade_date=pc.if_else(is_new, AS_OF, deals["trade_date"]),
    )
    book = {"trades": build_table(TRADES, deals, **terms_left_to_trades(deals)), SCHEDULE: cash_flows(deals)}
    return book if is_plain else book | {LEG_ROWS: trade_legs(deals), STEPS: term_steps(deals)}
