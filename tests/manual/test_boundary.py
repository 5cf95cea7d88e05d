"""The worked example of docs/methodology/boundary.md."""

from frtb_spark.instruments.boundary import placements
from frtb_spark.standardised.switching import SwitchTotals, switching_surcharge
from tests.manual.examples import Example, binding
from tests.support import typed

EXAMPLE = Example("boundary")


def test_each_trade_has_the_treatment_shown():
    for row in placements(typed("trades", EXAMPLE.rows("trades.csv"))).to_pylist():
        assert f"| `{row['trade_id']}` | `{row['treatment']}` |" in EXAMPLE.text


def test_the_surcharge_takes_back_what_the_move_saves():
    bank = EXAMPLE.bank()
    booked = bank.results()["charges"]
    EXAMPLE.shows("Share", binding(booked, risk_class="equity") + binding(booked, component="drc"))
    EXAMPLE.shows("Cash", binding(booked, risk_class="fx"))
    EXAMPLE.shows("As booked", binding(booked))

    (bond,) = (trade for trade in bank.rows["trades"] if trade["banking_book_capital"])
    bond["book"] = "trading"
    undone, entered = binding(bank.results()["charges"]), float(bond["banking_book_capital"])
    EXAMPLE.shows("Move undone", undone)
    EXAMPLE.shows(
        "Surcharge", switching_surcharge(undone, binding(booked), SwitchTotals(1, entered, entered))
    )
