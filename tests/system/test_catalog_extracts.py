import pyarrow as pa
import pytest
from deltalake import write_deltalake

from frtb_spark import InputError
from tests.pipeline.ingest.test_extracts import CHARGE, bank_of_extracts, deal
from tests.support import total


def test_catalog_tables_are_mapped_and_their_faults_have_their_own_headers(spark, compute, tmp_path):
    bank = bank_of_extracts()
    bank.rows["trades"].append(deal("T3", 1, underlying="NOBODY"))
    names = ("trades", "issuers", "market")
    for name in names:
        write_deltalake(tmp_path / name, pa.Table.from_pylist(bank.rows.pop(name)))
        spark.sql(f"CREATE TABLE extract_{name} USING delta LOCATION '{tmp_path / name}'")
    bank.settings["inputs"] = {name: f"catalog:default.extract_{name}" for name in names}
    with pytest.raises(InputError, match=r"Name \(underlying\) 'NOBODY' is not in issuers"):
        compute(bank.write(tmp_path / "in"))

    spark.sql("CREATE VIEW extract_sound AS SELECT * FROM extract_trades WHERE Deal <> 'T3'")
    bank.settings["inputs"]["trades"] = "catalog:default.extract_sound"
    capital = compute(bank.write(tmp_path / "in")).results["sa"].summaries["capital"]
    assert total(capital, "capital", scope="firm") == pytest.approx(400 * CHARGE)
