"""Whole runs with `trade_legs` and `term_steps`, and what reads their lake afterwards."""

import json

import pytest

import frtb_spark
from tests.instruments.test_stated_legs import DATES, IN_EUROS, PAID, RECEIVED, RESETTING
from tests.support import TODAY, Bank, lake_table, messages, succeeds, total, write_csv


def new_bank(**settings):
    bank = Bank(settings).fx("EUR", 1.1).factor("basis_spread", "EUR", -0.001)
    bank.curve("USD", 0.04).curve("EUR", 0.03)
    bank.factor("fixing", "USD", {"2023-11-13": 0.05, "2023-12-27": 0.05, TODAY: 0.05})
    bank.trade("fx_cash", currency="EUR", notional=100)
    return bank


def deal(bank, notional=5e5):
    # The steps are out of order, as a bank's file may have them.
    steps = [
        {"leg": "fixed", "date": "2027-09-30", "notional": 1e5},
        {"leg": "fixed", "date": "2026-09-30", "notional": notional},
    ]
    return bank.trade("swap", **DATES, trade_legs=[RESETTING, IN_EUROS], term_steps=steps)


def capital_of(bank):
    return total(bank.results()["capital"], "capital", scope="firm")


def test_a_run_refuses_only_the_trades_with_bad_rows_and_its_lake_serves_later_questions(spark, tmp_path):
    lake, sound, bank = tmp_path / "lake", new_bank(), new_bank(on_bad_rows="continue")
    deal(sound), deal(bank)
    bank.trade("swap", **DATES, trade_legs=[RECEIVED, PAID | {"margin": 25}])
    bank.trade("swap", **DATES, trade_legs=[RECEIVED, PAID | {"coupon": 0.01}])
    bank.trade(
        "swap", **DATES, trade_legs=[RECEIVED, PAID], term_steps=[{"date": "2026-09-30", "notional": 1}] * 2
    )
    bank.rows["term_steps"].append({"trade_id": "T9", "date": "2026-09-30"})
    output = succeeds("run", bank.write(tmp_path / "in"), "--lake", lake, "--format", "json")
    assert total(lake_table(lake, "capital"), "capital", scope="firm") == pytest.approx(capital_of(sound))
    assert sorted(text.split("/")[-1] for text in messages(lake_table(lake, "rejects"))) == [
        "term_steps.csv, line 4: trade_id, leg, date 'T5, 2026-09-30' is a duplicate: it appears 2 times",
        "term_steps.csv, line 5: trade_id, leg, date 'T5, 2026-09-30' is a duplicate: it appears 2 times",
        "term_steps.csv, line 6: trade_id 'T9' is not in trades",
        "trade_legs.csv, line 5: margin '25' is above 1: write 25 basis points as 0.0025",
        "trade_legs.csv, line 7: coupon '0.01' does not apply to a floating leg of a swap: leave it blank",
        "trades.csv, line 4: trade_id 'T3' has a faulty row in trade_legs",
        "trades.csv, line 5: trade_id 'T4' has a faulty row in trade_legs",
        "trades.csv, line 6: trade_id 'T5' has a faulty row in term_steps",
    ]

    amended = new_bank()
    deal(amended, notional=3e5)
    files = [
        write_csv(tmp_path / f"{number}.csv", [row for row in amended.rows[name] if row["trade_id"] == "T2"])
        for number, name in enumerate(("trades", "trade_legs", "term_steps"))
    ]
    answer = frtb_spark.whatif(lake, add=files, remove=["T2"])
    assert total(answer.table, "after", scope="firm", broad_class="total") == pytest.approx(
        capital_of(amended)
    )

    succeeds("rerun", json.loads(output)["capital"][0]["run_id"], "--lake", lake)
