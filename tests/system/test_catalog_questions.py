"""A lake in a catalog answers through the session as it does at its path, where delta-rs reads it."""

import json

import pytest

from tests.lakes.test_formats import unpacked
from tests.support import Bank, succeeds

AWKWARD = """O'Neil \\ "${spark.app.name}" `x` --"""


@pytest.fixture(scope="module")
def path(spark, tmp_path_factory):
    lake = unpacked(3, tmp_path_factory.mktemp("catalog"))
    spark.sql(f"CREATE SCHEMA asked LOCATION '{lake}'")
    for table in lake.iterdir():
        spark.sql(f"CREATE TABLE asked.{table.name} USING delta LOCATION '{table}'")
    yield lake
    spark.sql("DROP SCHEMA asked CASCADE")


def rounded(output):
    """Two engines add in different orders."""
    return json.loads(output, parse_float=lambda text: round(float(text), 6))


@pytest.mark.parametrize(
    "question",
    [
        ("explain",),
        ("diff",),
        ("diff", "--approach", "ima", "--no-causes"),
        ("whatif", "--remove", "T1"),
        ("whatif", "--approach", "ima", "--scale", "T1=2", "--set", "drc.risk_weights.A=0.05"),
        ("nominate", "--top", "1"),
    ],
)
def test_a_question_has_the_same_answer(path, question):
    ours, by_path = (
        succeeds(*question, "--lake", lake, "--format", "json") for lake in ("catalog:asked", path)
    )
    assert rounded(ours) == rounded(by_path)


def test_the_report_and_an_export_are_the_same(path, tmp_path):
    found = []
    for lake in ("catalog:asked", path):
        succeeds("report", "--lake", lake, "--output", tmp_path / "report.html")
        export = succeeds("export", "--lake", lake, "--table", "market")
        cells = [line for line in (tmp_path / "report.html").read_text().splitlines() if "<td" in line]
        found.append((cells, sorted(export.splitlines())))
    assert found[0] == found[1]
    assert all(map(len, found[0]))


def test_a_desks_name_stays_text(spark, tmp_path):
    bank = Bank().issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    for desk, shares in ((AWKWARD, 100), ("Other", 7)):
        bank.trade("equity", desk, underlying="A", quantity=shares, portfolio=f"{desk} book")
    succeeds("run", bank.write(tmp_path / "in"), "--lake", tmp_path / "lake")
    spark.sql(f"CREATE SCHEMA named LOCATION '{tmp_path}'")
    try:
        for table in (tmp_path / "lake").iterdir():
            spark.sql(f"CREATE TABLE named.{table.name} USING delta LOCATION '{table}'")
        answer = succeeds("explain", "--lake", "catalog:named", "--desk", AWKWARD, "--format", "csv")
        for question in (("explain",), ("whatif", "--scale", "T1=2")):
            ours, by_path = (
                succeeds(*question, "--lake", lake, "--node", f"{AWKWARD} book", "--format", "json")
                for lake in ("catalog:named", tmp_path / "lake")
            )
            assert rounded(ours) == rounded(by_path)
    finally:
        spark.sql("DROP SCHEMA named CASCADE")
    assert (",T1," in answer.replace('"', ""), "T2" in answer) == (True, False)
