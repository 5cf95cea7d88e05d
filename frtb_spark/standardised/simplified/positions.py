"""Whole trades' legs into the positions of every charge, and what these rules ask of a trade."""

import re

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, as_flags, as_floats, is_filled, is_one_of
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.simplified import SimplifiedRules
from frtb_spark.standardised.exposures import MODELS_ON_FUTURES, OPTION_KINDS, Book, as_forwards
from frtb_spark.standardised.shared.equivalents import ladder_equivalents
from frtb_spark.standardised.shared.issues import issues
from frtb_spark.standardised.simplified.options import option_positions
from frtb_spark.standardised.simplified.prices import (
    commodity_positions,
    equity_positions,
    fund_positions,
    fx_positions,
    spot_holdings,
)
from frtb_spark.standardised.simplified.rates import ladder_positions
from frtb_spark.standardised.simplified.rows import AMOUNTS, POSITIONS
from frtb_spark.standardised.simplified.specific import specific_positions


def positions(legs: pa.Table, context: Context, rules: SimplifiedRules) -> pa.Table:
    """Turn the `legs` of whole trades into `simplified_positions`, netted within each trade."""
    option_method = rules.options.method
    # The ladders discount a future's flows (40.33). The scenario method revalues it as it is margined.
    book = Book(as_forwards(legs), context)
    revalued = Book(legs, context) if option_method == "scenario" else book
    holdings = spot_holdings(book, rules)
    equivalents = ladder_equivalents(book)
    parts = [
        *equity_positions(holdings, rules),
        fund_positions(holdings, rules),
        commodity_positions(holdings, rules),
        *fx_positions(holdings, rules),
        *option_positions(revalued, rules),
        *specific_positions(issues(book), context, rules.specific),
        ladder_positions(book, ~holdings.hedges.rates, rules.general),
    ]
    if option_method != "simplified":  # 40.75
        parts += specific_positions(issues(equivalents), context, rules.specific)
    if option_method == "delta_plus":
        parts.append(ladder_positions(equivalents, equivalents.has("trade_id"), rules.general))
    return book.netted_by_trade(parts, POSITIONS, AMOUNTS)


def check_trades(legs: pa.Table, problems: Problems, context: Context, rules: SimplifiedRules) -> None:
    """Refuse the options that the simplified method is not for, and warn of gold in another group."""
    trade_row = np.asarray(legs["row"])

    def blame(is_at_fault: Bools, reason: str, warning: bool = False) -> None:
        problems.blame(
            trade_row[is_at_fault], "trade_id", pa.repeat(reason, is_at_fault.sum()), warning=warning
        )

    if rules.options.method == "simplified":
        is_charged = ~as_flags(legs["banking_book"]) | is_one_of(legs["asset_class"], "fx", "commodity")
        blame(
            is_one_of(legs["kind"], *OPTION_KINDS) & (as_floats(legs["amount"]) < 0) & is_charged,
            "is a written option, and the simplified method is for banks that only buy (MAR40.74): set "
            "rules.simplified.options.method to delta_plus or scenario",
        )
        is_exotic = is_filled(legs["model"]) & ~is_one_of(legs["model"], "american", *MODELS_ON_FUTURES)
        blame(
            is_one_of(legs["kind"], *OPTION_KINDS) & is_exotic & is_charged,
            "is no plain call or put, which the simplified method's table is for (MAR40.76): set "
            "rules.simplified.options.method to delta_plus or scenario",
        )
    named_like_gold = [
        name
        for name, commodity in context.catalogue.commodities.items()
        if commodity.group == "precious_metals" and re.search("(?i)gold|xau", name)
    ]
    blame(
        is_one_of(legs["underlying"], *named_like_gold) & is_filled(legs["asset_class"]),
        "looks like gold, which is FX in the simplified approach: give it the commodity_group gold",
        warning=True,
    )
