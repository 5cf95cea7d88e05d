"""The surcharge that keeps a move between the books from saving capital (BCBS 265, 25-26).

It is fixed on the day of the move and never recalculated, and it runs off as its trades go.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table, stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import CHARGES, FIRM

SWITCHES = schema_of("switches")
SURCHARGE_COMPONENT = "switching_surcharge"
SWITCH_WARNING = "trades have moved between the trading and banking books: see the switches table"
# With an approval the former book stands as it was, whether or not a presumption would allow it today.
FORMER_APPROVAL = "as before"


@dataclass(frozen=True)
class SwitchTotals:
    """Sums over the trades that moved on one date, in the reporting currency."""

    trades: int
    banking_book_capital: float
    rise_in_banking_book: float  # that of the trades that entered it, less that of those that left


def has_switching_rule(rulebook: Rulebook) -> bool:
    """Say whether the rulebook surcharges moves. Its method for `sa` decides that for `ssa` too."""
    return "sa" in rulebook.approaches and method_of(rulebook).surcharges_switches


def switching_surcharge(capital_unmoved: float, capital_moved: float, totals: SwitchTotals) -> float:
    """Give the fall in the capital of both books together that a date's moves cause, or zero.

    The two figures are the firm's standardised capital with the trades in their former books and in today's.
    """
    return max(capital_unmoved - capital_moved - totals.rise_in_banking_book, 0.0)


def with_surcharge_shares(moves: pa.Table, surcharge: float, totals: SwitchTotals, as_of: date) -> pa.Table:
    """Give rows of `switches` from any batch of a date's moves, which lack only the date and the surcharge.

    The trades share it by their banking-book capital, or equally if they have none.
    """
    if totals.banking_book_capital:
        share = as_floats(moves["banking_book_capital"]) / totals.banking_book_capital
    else:
        share = np.full(len(moves), 1 / totals.trades)
    return build_table(SWITCHES, moves, switched_on=as_of, surcharge=share * surcharge)


def carried_surcharge_rate(currency: str | None, context: Context) -> float:
    """Give today's reporting currency for one unit of that in which earlier surcharges stand, if any do."""
    rates = context.catalogue.fx_rates() | context.settings.fx_rates
    currency = currency or context.reporting_currency
    if currency not in rates:
        raise InputError(
            f"an earlier switching surcharge is in {currency}, which has no FX rate into "
            f"{context.reporting_currency}"
        )
    return rates[currency]


def with_surcharge(charges: pa.Table, surcharge: float) -> pa.Table:
    """Add the surcharge to rows of `charges`. It falls on the firm alone."""
    row = {
        "scope": FIRM,
        "node": FIRM,
        "component": SURCHARGE_COMPONENT,
        "amount": surcharge,
        "binding": True,
    }
    return stack_tables(CHARGES, [charges, pa.Table.from_pylist([row], CHARGES)])
