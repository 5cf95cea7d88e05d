"""The demo's front office, whose pricers agree with the engine closely and not exactly."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, as_dates, as_floats, split_by, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.demo.world import AS_OF, UNEXPLAINED_DESKS, unexplained_holdings
from frtb_spark.inputs.context import Context, build_context
from frtb_spark.inputs.local import table_rows
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.screening import read_input
from frtb_spark.instruments.children import with_children
from frtb_spark.modelled.desk_tests.daily import (
    DailyHistory,
    daily_vectors,
    decomposed_trades,
    history_needed,
)
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.rules.rulebook import load_rulebook

_DAYS = 300  # of P&L, up to the run date
_DAYS_ON_ONE_BOOK = 50


def _history(market: pa.Table, first_day: np.datetime64) -> pa.Table:
    """Turn the wide history into a row for each series and day."""
    recent = market.filter(as_dates(market["date"]) >= first_day)
    return pa.concat_tables(
        with_columns(recent.select(["date"]), factor_id=name, value=recent[name])
        for name in recent.column_names[1:]
    )


def _book_pnl(
    inputs: Mapping[str, pa.Table], market: pa.Table, days: Dates, settings: Settings
) -> dict[str, Floats]:
    """Give each desk's P&L on `days`. The book is taken afresh only now and then, which is what differs."""
    typed = {name: read_input(table_rows(name, rows), name, settings)[0] for name, rows in inputs.items()}
    no_prices = schema_of("market").empty_table()
    context: Context = build_context(typed, no_prices, no_prices, settings, load_rulebook(settings.rulebook))
    book = with_children(typed["trades"], typed)
    # A vector ends with the moves up to its own date, then the next day's twice.
    book_days = days[_DAYS_ON_ONE_BOOK - 2 :: _DAYS_ON_ONE_BOOK].tolist()
    prices = _history(market, np.datetime64(history_needed(book_days, context)[0]))
    history = DailyHistory(prices, typed["risk_factors"].to_pylist(), context, book_days[0], book_days[-1])
    pnl = {}
    for (desk,), vectors in split_by(daily_vectors(book, decomposed_trades, book_days, history), "desk"):
        by_book = np.zeros((len(book_days), _DAYS_ON_ONE_BOOK))
        held = np.isin(book_days, vectors["day"].to_pylist())
        by_book[held] = as_matrix(vectors["pnl"])[:, -_DAYS_ON_ONE_BOOK - 1 : -1]
        pnl[desk] = by_book.ravel()
    return pnl


def desk_pnl(market: pa.Table, inputs: Mapping[str, pa.Table] | None) -> pa.Table:
    """Give `desk_pnl`: front-office P&L, and in `actual` some dealing on top.

    `inputs` has the book and its reference data. Without them, only the desks that hold just shares have any.
    """
    settings = Settings(as_of=AS_OF)
    market_days = market.filter(np.is_busday(as_dates(market["date"]), busdaycal=settings.business_days()))
    recent = market_days[-_DAYS - 1 :]
    days = as_dates(recent["date"])[1:]
    pnl = _book_pnl(inputs, market, days, settings) if inputs else {}
    pnl |= {desk: np.zeros(_DAYS) for desk in UNEXPLAINED_DESKS}
    for desk, name, quantity in unexplained_holdings():
        pnl[desk] += quantity * np.diff(as_floats(recent[f"{name}-EQUITY_PRICE"]))
    rng = np.random.default_rng(2005)
    return pa.concat_tables(
        with_columns(
            pa.table({"date": days}),
            desk=desk,
            front_office=from_prices.round(2),
            actual=(from_prices + from_prices.std() * rng.normal(0.01, 0.03, _DAYS)).round(2),
        )
        for desk, from_prices in sorted(pnl.items())
    )
