"""Moves between the books, over three dates of one lake."""

from datetime import timedelta

import pytest

from frtb_spark import InputError
from tests.support import TODAY, Bank, frtb, lake_table, select, total

RATE = 0.35 + 0.03  # equity and default risk of one A-rated name


def folder(root, day, **trades):
    bank = (
        Bank({"as_of": TODAY + timedelta(day), "rulebook": "basel-2013"})
        .issuer("ACME")
        .factor("equity_price", "ACME", 100, currency="USD")
    )
    for trade_id, (quantity, book, figure) in trades.items():
        bank.trade(
            "equity",
            trade_id=trade_id,
            underlying="ACME",
            quantity=quantity,
            book=book,
            approval="letter 7",
            banking_book_capital=figure,
        )
    return bank.write(root / f"day{day}")


def test_26_a_move_saves_no_capital_and_its_surcharge_runs_off(compute, tmp_path):
    lake = tmp_path / "lake"
    first = folder(
        tmp_path,
        0,
        A=(10, "trading", None),
        B=(5, "trading", None),
        C=(1, "banking", None),
        D=(2, "trading", None),
    )
    assert frtb("run", first, "--lake", lake)[0] == 0
    with pytest.raises(InputError, match="line 2: banking_book_capital is blank, and the trade has moved"):
        compute(folder(tmp_path, 1, A=(10, "banking", None), D=(2, "trading", None)), lake=lake)

    second = folder(
        tmp_path, 1, A=(10, "banking", 60), B=(5, "banking", 30), C=(1, "trading", 10), D=(2, "trading", None)
    )
    status, output, error = frtb("run", second, "--lake", lake)
    surcharge = (1700 * RATE + 10) - (300 * RATE + 90)
    assert (status, "Surcharge" in output, "have moved between" in error) == (0, True, True)
    moves = {
        row["trade_id"]: (row["to_book"], pytest.approx(row["surcharge"]))
        for row in lake_table(lake, "switches").to_pylist()
    }
    assert moves == {
        "A": ("banking", 0.6 * surcharge),
        "B": ("banking", 0.3 * surcharge),
        "C": ("trading", 0.1 * surcharge),
    }
    assert total(
        lake_table(lake, "capital"), "capital", scope="firm", as_of=TODAY + timedelta(1)
    ) == pytest.approx(300 * RATE + surcharge)
    assert total(
        lake_table(lake, "trade_contributions"), "contribution", component="switching_surcharge", trade_id="A"
    ) == pytest.approx(0.6 * surcharge)
    assert {row["trade_id"] for row in select(lake_table(lake, "boundary"), as_of=TODAY + timedelta(1))} == {
        "A",
        "B",
    }

    third = compute(folder(tmp_path, 2, B=(5, "banking", None), C=(1, "trading", None)), lake=lake)
    assert total(third.results["sa"].summaries["charges"], component="switching_surcharge") == pytest.approx(
        0.4 * surcharge
    )
