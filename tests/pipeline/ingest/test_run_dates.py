"""Inputs that hold many dates, of which `run_date_columns` picks one."""

from datetime import timedelta

import pytest

from frtb_spark import InputError
from tests.lake.test_crashes import book
from tests.support import TODAY, Bank, frtb, lake_table, succeeds, total

YESTERDAY = TODAY - timedelta(1)


def bank_of_two_dates():
    bank = Bank({"run_date_columns": {"trades": "COB Date", "issuers": "cob"}})
    bank.factor("equity_price", "A", 1, currency="USD")
    for day, shares, rating in ((YESTERDAY, 7, "CCC"), (TODAY, 100, "A")):
        bank.issuer("A", "telecoms", rating, cob=day)
        bank.trade("equity", underlying="A", quantity=shares, trade_id="T1", **{"COB Date": day})
    return bank


def test_only_the_run_dates_rows_count_and_only_their_faults(compute, tmp_path):
    bank = bank_of_two_dates()
    bank.rows["trades"][0]["quantity"] = "many"
    run = compute(bank.write(tmp_path))
    assert total(run.results["sa"].summaries["capital"], "capital", scope="firm") == pytest.approx(35 + 3)
    assert run.warnings == []


@pytest.mark.parametrize(("day", "cause"), [("", "is blank"), ("soon", "soon")])
def test_a_row_of_no_date_is_a_fault(compute, tmp_path, day, cause):
    bank = bank_of_two_dates()
    bank.rows["trades"][0]["COB Date"] = day
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        compute(bank.write(tmp_path))


def test_a_date_with_no_trades_is_not_a_capital_of_zero(compute, tmp_path):
    bank = bank_of_two_dates()
    del bank.rows["trades"][1]
    with pytest.raises(InputError, match="no rows"):
        compute(bank.write(tmp_path))


def test_a_holiday_gives_the_status_asked_for_and_writes_nothing(tmp_path):
    folder = Bank({"calendar": "NYSE"}).write(tmp_path / "in")
    status, _, error = frtb(
        "run", folder, "--lake", tmp_path / "lake", "--as-of", "2024-07-04", "--holiday-status", 99
    )
    assert (status, "skipped" in error, (tmp_path / "lake").exists()) == (99, True, False)


def test_a_stage_that_the_ingest_does_not_need_is_refused_or_passed_over(spark, tmp_path):
    lake = ("--lake", tmp_path / "lake")
    succeeds("stage", "ingest", book(tmp_path, 100), *lake)
    status, _, error = frtb("stage", "modelled", *lake, "--as-of", TODAY)
    assert (status, "was not for the modelled stage" in error) == (2, True)
    assert frtb("stage", "modelled", *lake, "--as-of", TODAY, "--if-needed")[:2] == (0, "")
    status, _, error = frtb("stage", "standardised", *lake, "--as-of", TODAY, "--if-needed")
    assert (status, "the explode stage has not run" in error) == (2, True)
    assert len(lake_table(tmp_path / "lake", "runs")) == 1


def test_other_dates_rows_settle_the_decimal_mark(compute, tmp_path):
    bank = bank_of_two_dates()
    bank.settings["run_date_columns"]["market"] = "date"
    bank.rows["trades"][0]["quantity"], bank.rows["trades"][1]["quantity"] = "0,5", "1.000"
    (price,) = bank.rows["market"]
    bank.rows["market"] = [price | {"date": YESTERDAY, "value": "$1999,5"}, price | {"value": "2.000"}]
    capital = compute(bank.write(tmp_path)).results["sa"].summaries["capital"]
    assert total(capital, "capital", scope="firm") == pytest.approx(1000 * 2000 * (0.35 + 0.03))


def test_a_what_if_takes_the_run_dates_rows_of_a_file_that_has_the_column(spark, tmp_path):
    folder, lake = bank_of_two_dates().write(tmp_path / "in"), tmp_path / "lake"
    succeeds("run", folder, "--lake", lake)
    (proposal := tmp_path / "more.csv").write_text((folder / "trades.csv").read_text().replace("T1", "T2"))
    assert f"{200 * (0.35 + 0.03):.2f}" in succeeds("whatif", "--lake", lake, "--add", proposal)
