"""The surcharge on moves between the books (BCBS 265, 25-26)."""

import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.results import CHARGES, firm_capital
from frtb_spark.standardised.switching import (
    SwitchTotals,
    carried_surcharge_rate,
    has_switching_rule,
    switching_surcharge,
    with_surcharge,
    with_surcharge_shares,
)
from tests.support import TODAY, Bank


@pytest.mark.parametrize(
    ("unmoved", "moved", "rise", "expected"),
    [(100, 40, 25, 35), (100, 40, 70, 0), (40, 100, -70, 10), (40, 100, -25, 0)],
)
def test_the_surcharge_is_what_both_books_together_save(unmoved, moved, rise, expected):
    assert switching_surcharge(unmoved, moved, SwitchTotals(1, abs(rise), rise)) == expected


@pytest.mark.parametrize(("figures", "expected"), [([30.0, 10.0], [6, 2]), ([0.0, 0.0], [4, 4])])
def test_trades_share_it_by_their_banking_book_capital_or_else_equally(figures, expected):
    moves = pa.table({"trade_id": ["T1", "T2"], "banking_book_capital": figures})
    totals = SwitchTotals(2, sum(figures), sum(figures))
    rows = pa.concat_tables(with_surcharge_shares(moves.slice(i, 1), 8.0, totals, TODAY) for i in (0, 1))
    assert rows["surcharge"].to_pylist() == expected
    assert rows["switched_on"].to_pylist() == [TODAY, TODAY]


def test_it_binds_on_the_firm():
    assert firm_capital(with_surcharge(CHARGES.empty_table(), 8.0)) == 8


def test_an_earlier_surcharge_is_converted_at_todays_rate():
    context = Bank().fx("EUR", 1.2).context()
    assert [carried_surcharge_rate(currency, context) for currency in ("EUR", "USD", None)] == [1.2, 1, 1]
    with pytest.raises(InputError, match="is in JPY, which has no FX rate into USD"):
        carried_surcharge_rate("JPY", context)


def test_the_rule_came_with_2013():
    names = ("basel-2019", "basel-2013", "basel-2.5", "bafin-2012", "banking-book")
    assert [name for name in names if has_switching_rule(load_rulebook(name))] == ["basel-2019", "basel-2013"]
