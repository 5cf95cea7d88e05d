import pyarrow as pa
import pyarrow.parquet
import pytest
from deltalake import write_deltalake

from frtb_spark import InputError
from tests.pipeline.ingest.test_run_dates import bank_of_two_dates
from tests.support import Bank, total


def test_the_book_and_its_reference_data_may_be_in_a_catalog(spark, compute, tmp_path):
    names = ("trades", "issuers")
    bank = Bank({"inputs": {name: f"catalog:default.our_{name}" for name in names}})
    bank.issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=100)
    for name in names:
        write_deltalake(tmp_path / name, pa.Table.from_pylist(bank.rows.pop(name)))
        spark.sql(f"CREATE TABLE our_{name} USING delta LOCATION '{tmp_path / name}'")
    run = compute(bank.write(tmp_path / "in"))
    assert total(run.results["sa"].summaries["capital"], "capital", scope="firm") == pytest.approx(35 + 3)
    assert run.input_versions["catalog:default.our_trades"] == "Delta version 0"


@pytest.fixture
def in_views(spark, tmp_path):
    """It writes a bank, with its trades in a view on a Parquet table, and its issuers in a JSON table."""

    def write(bank):
        trades = pa.Table.from_pylist(bank.rows.pop("trades"))
        pyarrow.parquet.write_table(trades, tmp_path / "trades.parquet")
        spark.sql(f"CREATE TABLE platform.raw USING parquet LOCATION '{tmp_path / 'trades.parquet'}'")
        spark.sql("CREATE VIEW platform.trades AS SELECT * FROM platform.raw")
        spark.createDataFrame(bank.rows.pop("issuers")).write.saveAsTable("platform.issuers", "json")
        bank.settings["inputs"] = {name: f"catalog:platform.{name}" for name in ("trades", "issuers")}
        return bank.write(tmp_path / "in")

    spark.sql(f"CREATE SCHEMA platform LOCATION '{tmp_path / 'schema'}'")
    yield write
    spark.sql("DROP SCHEMA platform CASCADE")


def test_a_view_and_a_table_of_any_format_give_the_run_dates_rows(compute, in_views):
    run = compute(in_views(bank_of_two_dates()))
    assert total(run.results["sa"].summaries["capital"], "capital", scope="firm") == pytest.approx(35 + 3)
    assert run.input_versions["catalog:platform.trades"].startswith("read at 20")


def test_a_fault_in_a_view_is_named(compute, in_views):
    bank = bank_of_two_dates()
    bank.rows["trades"][1]["underlying"] = "NOBODY"
    with pytest.raises(InputError, match=r"catalog:platform.trades.*NOBODY.*\(trade_id 'T1'\)"):
        compute(in_views(bank))


def test_a_table_that_is_missing_is_named(compute, tmp_path):
    bank = bank_of_two_dates()
    bank.settings["inputs"] = {"issuers": "catalog:default.absent"}
    del bank.rows["issuers"]
    with pytest.raises(InputError, match=r"catalog:default.absent: is no readable table or view"):
        compute(bank.write(tmp_path))
