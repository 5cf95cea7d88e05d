"""The commands from S3 to S3."""

import json
from datetime import date

import pyarrow as pa
import pyarrow.parquet
import pytest
import yaml
from deltalake import write_deltalake

from frtb_spark import explain
from frtb_spark.engine.session import options_set
from frtb_spark.engine.starting import SAFETY_CHECK
from tests.buckets import ACCESS_KEY, SECRET_KEY, use_variables
from tests.faulty_link import IGNORE_CONDITION, faulty_link
from tests.lake.test_crashes import PER_SHARE, book, shares_seen
from tests.lakes.test_formats import unpacked
from tests.support import ROOT, TODAY, Bank, frtb, lake_table, on_engine, succeeds

only_embedded = on_engine("embedded", "the engine takes no part in it")


def bank_in_every_format(folder, shares, day):
    """Its trades are a Delta table, its market is Parquet in a folder, and the rest is text."""
    bank = Bank({"as_of": day, "store_history_once": True}).issuer("A", "telecoms")
    bank.factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=shares, trade_id=f"{shares} shares")
    trades, market = (pa.Table.from_pylist(bank.rows.pop(name)) for name in ("trades", "market"))
    bank.write(folder)
    write_deltalake(folder / "trades", trades)
    (folder / "market").mkdir()
    pyarrow.parquet.write_table(market, folder / "market" / "part 1.parquet")
    return folder


def test_a_run_and_every_question_on_it(spark, bucket, tmp_path):
    lake, later = bucket.uri("a lake", "s3a"), date(2024, 1, 17)
    for shares, day in ((100, TODAY), (300, later)):
        inputs = bucket.upload(bank_in_every_format(tmp_path / str(day), shares, day), f"in put/{day}")
        run_id = json.loads(succeeds("run", inputs, "--lake", lake, "--format", "json"))["capital"][0][
            "run_id"
        ]
    assert (shares_seen(lake), shares_seen(lake, later)) == (100, 300)
    assert "76.00" in succeeds("diff", "--lake", lake).splitlines()[3].split()
    assert "114" in succeeds("whatif", "--lake", lake, "--remove", "300 shares")
    assert succeeds("export", "--lake", lake, "--table", "market").count("equity_price-A") == 2
    succeeds("report", "--lake", lake, "--output", bucket.uri("out/report.html"))
    succeeds("report", "--lake", lake, "--output", bucket.uri("out/report.xlsx"))
    assert (bucket.get("out/report.html")[:2], bucket.get("out/report.xlsx")[:2]) == (b"<!", b"PK")
    again = json.loads(succeeds("rerun", run_id, "--lake", lake, "--format", "json"))
    assert again["capital"][0]["capital"] == pytest.approx(PER_SHARE * 300)

    copy = bucket.download("a lake", tmp_path / "copy")
    assert (shares_seen(copy), shares_seen(copy, later)) == (100, 300)


@only_embedded
def test_maintain_deletes_a_restated_runs_objects_and_no_others(spark, bucket, tmp_path):
    lake = bucket.uri("lake")
    for shares in (100, 200):
        succeeds("run", book(tmp_path, shares), "--lake", lake)
    for days, files in ((30, 2), (0, 1)):
        with options_set(spark, {SAFETY_CHECK: "false"}):
            succeeds("maintain", "--lake", lake, "--retain-days", days)
        assert len(bucket.keys(f"lake/trades/as_of={TODAY}")) == files
    assert shares_seen(lake) == 200


def test_calc_reads_its_input_settings_and_rulebook_from_a_store(bucket):
    sensitivities = bucket.put("in/crif.csv", (ROOT / "examples/sensitivities.csv").read_bytes())
    bucket.put("rules/ours.yaml", b"name: ours\nextends: basel-2019\n")
    config = bucket.put("conf/frtb.yaml", b"rulebook: ../rules/ours.yaml\n")
    flags = ("--as-of", "2025-12-31", "--reporting-currency", "EUR", "--format", "json")
    ours, local = (
        json.loads(succeeds("calc", *arguments, *flags))["capital"][0]
        for arguments in ((sensitivities, "--config", config), (ROOT / "examples/sensitivities.csv",))
    )
    assert (ours["rulebook"], ours["capital"]) == ("ours", local["capital"])


@only_embedded
def test_a_fault_names_the_object_and_its_line(spark, bucket, tmp_path):
    inputs = bucket.upload(book(tmp_path, 100), "in")
    bucket.put("in/trades.csv", bucket.get("in/trades.csv").replace(b",100", b",many"))
    status, output, error = frtb("check", inputs)
    assert (status, f"{inputs}/trades.csv, line 2" in output + error) == (2, True), output + error


def test_what_is_missing_is_named(bucket):
    for arguments, words in (
        (("calc", bucket.uri("none.csv")), f"{bucket.uri('none.csv')}: no such file or folder"),
        (("calc", "s3://no-such-bucket/in"), "there is no such bucket"),
        (("explain", "--lake", bucket.uri("none")), "is it a lake that frtb run wrote?"),
        (("calc", "ftp://risk/in"), "give a path, or a URI that starts s3://"),
    ):
        status, _, error = frtb(*arguments)
        assert (status, words in error) == (2, True), error


@only_embedded
def test_no_secret_reaches_the_lake_or_the_log(spark, bucket, tmp_path, monkeypatch):
    """The store is reached by the settings alone. One run fails, and one succeeds."""
    use_variables(monkeypatch, bucket.variables | {"AWS_ACCESS_KEY_ID": "unused", "AWS_REGION": "us-east-1"})
    secrets = {
        "spark.hadoop.fs.s3a.access.key": ACCESS_KEY,
        "spark.hadoop.fs.s3a.secret.key": SECRET_KEY,
        "spark.hadoop.fs.s3a.endpoint": bucket.endpoint,
        "spark.hadoop.javax.jdo.option.ConnectionPassword": "a-metastore-password",
        "spark.catalog.header": "Bearer a-bearer-token",
        "spark.driver.extraJavaOptions": "-Djavax.net.ssl.keyStorePassword=a-keystore-password",
    }
    config = tmp_path / "config.yaml"
    config.write_text(yaml.safe_dump({"engine": "embedded", "spark": secrets | {"spark.app.name": "night"}}))
    command = (
        "run",
        bucket.upload(book(tmp_path, 100), "in"),
        "--lake",
        bucket.uri("lake"),
        "--config",
        config,
    )
    passed = frtb(*command, "--log-format", "json")
    bucket.put("in/trades.csv", bucket.get("in/trades.csv").replace(b",100", b",many"))
    failed = frtb(*command)
    assert (passed[0], failed[0]) == (0, 2)
    assert ("spark.app.name" in failed[2], "s3a.endpoint" in failed[2]) == (True, False)  # as unused

    lake = bucket.download("lake", tmp_path / "lake")
    runs = lake_table(lake, "runs").to_pylist()
    assert [json.loads(run["settings"])["spark"]["spark.app.name"] for run in runs] == ["night"] * 2
    commits = [file.read_text() for file in lake.rglob("*.json")]
    everything = repr([passed, failed, runs, lake_table(lake, "rejects").to_pylist(), commits])
    for secret in (
        ACCESS_KEY,
        SECRET_KEY,
        "127.0.0.1",
        "a-metastore-password",
        "a-keystore-password",
        "a-bearer",
    ):
        assert secret not in everything


@only_embedded
def test_a_store_that_would_let_commits_overwrite_each_other_is_refused(spark, bucket, tmp_path, monkeypatch):
    with faulty_link(bucket, lambda _: IGNORE_CONDITION) as variables:
        use_variables(monkeypatch, variables)
        status, _, error = frtb("run", book(tmp_path, 100), "--lake", bucket.uri("lake"))
    assert (status, "ignores If-None-Match" in error) == (1, True), error
    assert bucket.keys("lake") == ["lake/_conditional_writes"]


def test_the_python_api_takes_a_uri(bucket, tmp_path):
    lake = unpacked(1, tmp_path)
    assert explain(bucket.upload(lake, "old")).table == explain(lake).table
