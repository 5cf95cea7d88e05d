import pyarrow as pa
import pytest
from deltalake import write_deltalake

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
