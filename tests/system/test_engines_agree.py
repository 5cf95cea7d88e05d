"""The embedded engine in a process of its own, beside Apache Spark in this one."""

import json
from datetime import date

import pytest

from benchmarks.same_rows import difference, sorted_rows
from frtb_spark.common.declarations import declaration, table_names
from frtb_spark.demo.folder import write_demo
from frtb_spark.rules.rulebook import built_in_rulebooks
from tests.conftest import SMALLEST_DEMO
from tests.lake.test_crashes import PER_SHARE, shares_seen
from tests.lakes.ageing import aged
from tests.processes import BIN, finish
from tests.support import TODAY, Bank, frtb, lake_table, total


def embedded(*arguments):
    return finish(BIN / "frtb", *arguments, "--engine", "embedded")


def on_spark(*arguments):
    status, output, error = frtb(*arguments, "--engine", "spark")
    assert status == 0, error
    return output


def test_every_table_agrees_under_every_rulebook(spark, tmp_path):
    write_demo(tmp_path / "in", SMALLEST_DEMO, 1)
    lakes = {embedded: tmp_path / "embedded", on_spark: tmp_path / "spark"}
    for command, lake in lakes.items():
        command("compare", tmp_path / "in", "--lake", lake)
    capital = lake_table(tmp_path / "spark", "capital")
    assert set(capital["rulebook"].to_pylist()) == set(built_in_rulebooks())
    assert set(capital["approach"].to_pylist()) == {"sa", "ssa", "ima"}
    names = [name for name in table_names() if declaration(name).partition and not declaration(name).is_rare]
    faults = {name: difference(*(sorted_rows(lake / name) for lake in lakes.values())) for name in names}
    assert faults == dict.fromkeys(names)
    ours, theirs = (
        {
            row["rulebook"]: (row["warnings"], dict(row["row_counts"]))
            for row in lake_table(lake, "runs").to_pylist()
        }
        for lake in lakes.values()
    )
    assert ours == theirs


@pytest.mark.parametrize(("first", "second"), [(embedded, on_spark), (on_spark, embedded)])
def test_each_continues_the_others_lake(spark, first, second, tmp_path):
    """The second restates the first's date and adds one. Each then reproduces the other's runs."""
    lake, later = tmp_path / "a lake", date(2024, 1, 17)

    def run(command, shares, day):
        bank = Bank({"as_of": day}).issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
        bank.trade("equity", underlying="A", quantity=shares, trade_id=f"{shares} shares")
        output = command("run", bank.write(tmp_path / str(shares)), "--lake", lake, "--format", "json")
        return json.loads(output)["capital"][0]["run_id"]

    runs = {100: run(first, 100, TODAY), 200: run(second, 200, TODAY), 300: run(second, 300, later)}
    assert (shares_seen(lake), shares_seen(lake, later)) == (200, 300)
    assert total(lake_table(lake, "capital"), "capital", scope="firm") == pytest.approx(PER_SHARE * 500)
    engines = {row["run_id"]: row["engine"] for row in lake_table(lake, "runs").to_pylist()}
    assert [engines[runs[100]], engines[runs[200]]] == [
        "embedded" if command is embedded else "spark" for command in (first, second)
    ]
    for command, shares in ((second, 100), (first, 300)):
        again = json.loads(command("rerun", runs[shares], "--lake", lake, "--format", "json"))
        assert again["capital"][0]["capital"] == pytest.approx(PER_SHARE * shares)

    first("maintain", "--lake", lake := aged(lake, 50), "--retain-days", 30, "--table", "trades")
    assert len(list((lake / "trades").glob("as_of=*/*.parquet"))) == 2
    assert (shares_seen(lake), shares_seen(lake, later)) == (200, 300)
