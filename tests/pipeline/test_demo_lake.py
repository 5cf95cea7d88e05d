"""Whole runs on the demo bank, and what they leave in the lake."""

import gzip
import json
import re
import shutil

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
import pytest
import yaml
from deltalake import DeltaTable, QueryBuilder, write_deltalake

import frtb_spark
from benchmarks.same_rows import difference, sorted_rows
from frtb_spark import calc, explain
from frtb_spark.common.declarations import declaration, table_names
from frtb_spark.engine.session import options_set
from tests.support import ENGINE, ROOT, Bank, browse, figures, frtb, lake_table, on_engine, select, total

CHARGE = ("approach", "component", "risk_class", "measure", "scenario")
TRADES = 120


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo [1]")
    assert frtb("demo", folder, "--trades", TRADES)[0] == 0
    return folder


@pytest.fixture(scope="module")
def first_run(spark, inputs, tmp_path_factory):
    lake = tmp_path_factory.mktemp("a lake")
    status, output, error = frtb("run", inputs, "--lake", lake)
    assert status == 0, error
    return lake, output, error


@pytest.fixture(scope="module")
def lake(first_run):
    return first_run[0]


def test_the_run_shows_its_stages_and_ends_on_a_short_table(first_run):
    lake, output, error = first_run
    assert all(
        f"{stage} took" in error for stage in ("ingest", "explode", "standardised", "modelled", "publish")
    )
    assert output.startswith("SYNTHETIC")
    assert len(output.splitlines()) < 70
    firm = next(line for line in output.splitlines() if line.startswith("firm"))
    assert float(firm.split()[-1].replace(",", "")) == pytest.approx(
        total(lake_table(lake, "capital"), "capital", scope="firm", approach="sa"), abs=0.5
    )


def test_tables_are_as_declared_and_need_no_special_reader(lake):
    (run,) = lake_table(lake, "runs").to_pylist()
    assert (run["status"], run["rejected_rows"]) == ("complete", 0)
    in_the_demo = ("fund", "term_steps", "trade_legs", "hierarchy", "limit", "node")
    assert dict(run["table_versions"]).keys() == set(table_names()) - {
        "positions",
        "simplified_positions",
        "factor_positions",
        "runs",
        *(name for name in table_names() if declaration(name).is_rare and not name.startswith(in_the_demo)),
    }
    for name, version in run["table_versions"]:
        table = DeltaTable(lake / name)
        assert (table.version(), table.protocol().min_reader_version) == (version, 1)
        assert [(field.name, field.metadata["comment"]) for field in table.schema().fields] == [
            (key, column.doc) for key, column in declaration(name).stored_columns.items()
        ]


def test_expectations_ran_on_every_input(lake):
    results = lake_table(lake, "validations").to_pylist()
    assert {row["input"] for row in results} >= {
        "trades",
        "issuers",
        "constituents",
        "desks",
        "risk_factors",
        "market",
    }
    assert all(row["success"] for row in results)
    excluded = select(lake_table(lake, "boundary"), treatment="excluded")
    with_legs = set(lake_table(lake, "legs")["trade_id"].to_pylist())
    assert len(lake_table(lake, "trades")) == len(with_legs) + len(excluded) == TRADES


def test_binding_charges_add_up_to_capital(lake):
    capital, charges = lake_table(lake, "capital").to_pylist(), lake_table(lake, "charges")
    assert {row["scope"] for row in capital} == {"firm", "entity", "desk"}
    for row in capital:
        assert row["capital"] == pytest.approx(
            total(charges, approach=row["approach"], scope=row["scope"], node=row["node"], binding=True)
        )
        assert row["rwa"] == pytest.approx(12.5 * row["capital"])


def test_contributions_add_up_to_capital_and_to_each_of_the_models_figures(lake):
    expected = {
        (*key[:2], "sa"): x
        for key, x in figures(lake_table(lake, "capital"), "capital", "approach").items()
        if key[2] == "sa"
    }
    for row in select(lake_table(lake, "shortfall"), factor_class="all"):
        expected[row["scope"], row["node"], "es_current"] = row["es_full_current"]
        expected[row["scope"], row["node"], "es_stressed"] = row["es_reduced_stressed"]
    models = {
        (row["scope"], row["node"], row["component"]): row["amount"]
        for row in select(lake_table(lake, "charges"), approach="ima", binding=False)
    }
    models["firm", "firm", "default_risk"] = total(lake_table(lake, "model_capital"), "default_risk")
    for name, components in (("desk", "imcc ses default_risk"), ("factor", "ses"), ("trade", "imcc")):
        figures_of_table = expected | {key: x for key, x in models.items() if key[2] in components.split()}
        sums = dict.fromkeys(figures_of_table, 0.0)
        for row in lake_table(lake, f"{name}_contributions").to_pylist():
            component = "sa" if row["approach"] == "sa" else row["component"]
            sums[row["scope"], row["node"], component] += row["contribution"]
        assert sums == pytest.approx(figures_of_table, rel=1e-9), name


def test_explain_shows_the_tail_dates_of_the_stored_vectors(lake):
    (vector,) = select(
        lake_table(lake, "pnl_vectors"), desk="Pairs", factor_set="full", factor_class="all", horizon=10
    )
    worst = dict(sorted(zip(vector["dates"], vector["pnl"], strict=True), key=lambda pair: pair[1])[:7])
    lines = explain(lake, approach="ima", desk="Pairs").table
    assert {
        row["date"]: row["amount"] for row in select(lines, level="date", component="es_current")
    } == pytest.approx(worst)
    assert total(lines, "contribution", level="tail_loss", component="es_current") == pytest.approx(
        total(lines, level="figure", component="es_current")
    )


def test_the_disclosures_agree_with_the_results(lake):
    charges, (firm,) = lake_table(lake, "charges"), select(lake_table(lake, "disclosure_desks"), scope="firm")
    assert (
        firm["imcc"]
        == pytest.approx(0.5 * (firm["es"] + firm["sum_of_class_es"]))
        == total(charges, scope="firm", component="imcc")
    )
    assert firm["capital"] == total(lake_table(lake, "capital"), "capital", approach="ima")
    for row in select(lake_table(lake, "disclosure_desks"), scope="desk"):
        assert row["total_sa"] == pytest.approx(
            total(charges, approach="sa", scope="desk", node=row["node"], binding=True)
        )
        assert row["sa_default"] == total(
            charges, approach="sa", scope="desk", node=row["node"], component="drc", risk_class="csr_ns"
        )
        assert row["on_internal_models"] == (row["node"] != "Structured")
    assert total(lake_table(lake, "disclosure_models"), "default_risk", node="FX") == 0


@pytest.mark.parametrize("width", [1280, 390])
def test_the_report_draws_its_charts_offline(lake, tmp_path, width):
    assert frtb("report", "--lake", lake, "--output", tmp_path / "r.html")[0] == 0
    with browse(tmp_path / "r.html", width) as page:
        assert all(
            page.locator(f"#{name} .trace").count() for name in ("classes", "against", "windows", "tail")
        )
        assert page.locator("#windows .shapelayer path").count() == 1
        capital = total(lake_table(lake, "capital"), "capital", scope="firm", approach="sa")
        assert f"{capital:,.0f}" in page.locator(".tiles").inner_text()


@on_engine("spark", "it is a test of Spark SQL")
def test_the_sql_recipes_give_the_same_in_spark_and_in_deltalake(spark, lake):
    recipes, builder = (
        re.findall(r"```sql\n(.*?)```", (ROOT / "docs/how-to/recipes.md").read_text(), re.DOTALL),
        QueryBuilder(),
    )
    for name in (name for name in table_names() if re.search(rf"(FROM|JOIN) {name}\b", " ".join(recipes))):
        builder.register(name, DeltaTable(lake / name))
        spark.read.format("delta").load(str(lake / name)).createOrReplaceTempView(name)
    found = [pa.table(builder.execute(sql).read_all()) for sql in recipes]
    assert [len(spark.sql(sql).collect()) for sql in recipes] == [len(table) for table in found]
    capital = total(lake_table(lake, "capital"), "capital", scope="firm", approach="sa")
    assert (len(found[0]), total(found[3], "in_the_firm"), total(found[4], "contribution")) == pytest.approx(
        (0, capital, capital)
    )
    assert total(found[6], "contribution") == pytest.approx(
        total(lake_table(lake, "shortfall"), "es_reduced_stressed", scope="firm", factor_class="all")
    )


def test_stored_vectors_give_the_stored_shortfall(lake):
    vectors, squares = select(lake_table(lake, "pnl_vectors"), factor_set="full", factor_class="all"), 0
    for horizon, weight in {10: 1, 20: 1, 40: 2, 60: 2, 120: 6}.items():
        worst = np.sort(
            sum((np.array(row["pnl"]) for row in vectors if row["horizon"] == horizon), np.zeros(250))
        )
        squares += weight * ((worst[:6].sum() + worst[6] / 4) / 6.25) ** 2
    assert total(
        lake_table(lake, "shortfall"), "es_full_current", scope="firm", factor_class="all"
    ) == pytest.approx(squares**0.5)


def test_stress_search_leads_with_the_stress_period(lake):
    status, output, _ = frtb("stress-search", "--lake", lake, "--top", 2, "--format", "json")
    rows, windows = json.loads(output)["es_windows"], select(lake_table(lake, "es_windows"), scope="firm")
    (chosen,) = select(lake_table(lake, "shortfall"), scope="firm", factor_class="all")
    assert (status, rows[0]["window_start"]) == (0, str(chosen["stress_start"]))
    assert (
        rows[0]["es"]
        == pytest.approx(max(row["es"] for row in windows))
        == pytest.approx(chosen["es_reduced_stressed"])
    )
    assert rows[1]["window_end"] < rows[0]["window_start"] or rows[1]["window_start"] > rows[0]["window_end"]
    assert str(min(row["window_start"] for row in windows)) == "2007-01-03"
    assert {row["node"] for row in rows} == {"firm", *lake_table(lake, "desks")["desk"].to_pylist()} - {
        "Structured"
    }
    assert rows[0]["window_start"] in frtb("stress-search", "--lake", lake)[1].splitlines()[3]
    assert frtb("stress-search", "--lake", lake, "--as-of", "2020-01-02")[0] == 2


def test_exported_sensitivities_give_the_same_capital_in_calc(lake, tmp_path):
    (tmp_path / "s.csv").write_text(frtb("export", "--lake", lake)[1])
    ours = figures(calc(tmp_path / "s.csv", as_of="2025-12-31").capital, "capital")
    assert ours == pytest.approx(
        {
            key[:2]: x
            for key, x in figures(lake_table(lake, "capital"), "capital", "approach").items()
            if key[0] != "entity" and key[2] == "sa"
        },
        rel=1e-12,
    )


def test_row_order_partitioning_and_file_format_change_nothing(
    spark, compute, inputs, lake, tmp_path, monkeypatch
):
    # The join of a book with many factors.
    monkeypatch.setattr("frtb_spark.pipeline.standardised.contributions._BROADCAST_ROWS", 0)
    # The embedded engine's grouping of a large book.
    monkeypatch.setattr("frtb_spark.engine.scratch.Scratch.holds_a_large_frame", lambda _: True)
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    rng = np.random.default_rng(0)

    def shuffled(name):
        table = pyarrow.csv.read_csv(tmp_path / f"{name}.csv")
        (tmp_path / f"{name}.csv").unlink()
        return table.take(rng.permutation(len(table)))

    trades = shuffled("trades")
    for part in (trades.slice(0, 50), trades.slice(50)):
        write_deltalake(
            tmp_path / "trades",
            part.drop_columns([f.name for f in part.schema if f.type == "null"]),
            mode="append",
        )
    pyarrow.parquet.write_table(shuffled("market"), tmp_path / "market.parquet")
    with gzip.open(tmp_path / "risk_factors.csv.gz", "wb") as file:
        pyarrow.csv.write_csv(shuffled("risk_factors"), file)
    changed = {"spark.sql.shuffle.partitions": "3", "spark.sql.execution.arrow.maxRecordsPerBatch": "997"}
    with options_set(spark, changed):
        run = compute(tmp_path)
    for approach, outputs in run.results.items():
        expected = {
            (*key[:2], *key[3:]): x
            for key, x in figures(lake_table(lake, "charges"), "amount", *CHARGE).items()
            if key[2] == approach
        }
        assert figures(outputs.summaries["charges"], "amount", *CHARGE[1:]) == pytest.approx(
            expected, rel=1e-9, abs=1e-6
        )
    assert run.input_versions[str(tmp_path / "trades")] == "Delta version 1"
    keys, stored = ("trade_id", "component", "risk_class"), lake_table(lake, "trade_contributions")
    by_trade = run.results["sa"].frames["trade_contributions"].toArrow()
    assert figures(by_trade, "contribution", *keys) == pytest.approx(
        figures(stored.filter(pc.field("approach") == "sa"), "contribution", *keys), rel=1e-9, abs=1e-6
    )


def test_bad_input_leaves_the_earlier_results_whole(inputs, lake, tmp_path):
    shutil.copytree(lake, tmp_path / "lake")
    folder = shutil.copytree(inputs, tmp_path / "in")
    with (folder / "desks.csv").open("a") as file:
        file.write("Rates,Another Bank\n")
    (folder / "frtb.yaml").write_text(yaml.safe_dump({"as_of": "2025-12-31", "on_bad_rows": "continue"}))
    status, output, error = frtb("run", folder, "--lake", tmp_path / "lake")
    assert (status, output) == (2, "")
    assert "desks.csv, line 2: desk 'Rates' is a duplicate" in error
    assert len(lake_table(tmp_path / "lake", "rejects")) == 2
    assert [
        row["expectation"] for row in select(lake_table(tmp_path / "lake", "validations"), success=False)
    ] == ["expect_column_values_to_be_unique"]
    assert [
        row["status"] for row in lake_table(tmp_path / "lake", "runs").sort_by("finished_at").to_pylist()
    ] == ["complete", "failed"]
    assert {DeltaTable(tmp_path / "lake" / name).version() for name in ("desks", "trades", "capital")} == {0}
    assert "a later run, of 2025-12-31, failed" in frtb("stress-search", "--lake", tmp_path / "lake")[2]


@on_engine("embedded", "tests/system runs the stages on Spark")
def test_the_four_stages_write_what_one_run_does(inputs, lake, tmp_path):
    assert frtb("stage", "ingest", inputs, "--lake", tmp_path)[0] == 0
    for stage in ("explode", "standardised", "modelled"):
        status, _, error = frtb("stage", stage, "--lake", tmp_path, "--as-of", "2025-12-31")
        assert status == 0, error
    names = [table.name for table in tmp_path.iterdir() if table.name != "runs"]
    faults = {name: difference(sorted_rows(lake / name), sorted_rows(tmp_path / name)) for name in names}
    assert ("shortfall" in names, faults) == (True, dict.fromkeys(names))


def test_the_python_api_reads_reference_data_in_delta_and_may_leave_out_allocation(spark, tmp_path):
    bank = (
        Bank({"contributions": False}).issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    )
    bank.trade("equity", underlying="A", quantity=100)
    for name in ("issuers", "market"):
        write_deltalake(tmp_path / "in" / name, pa.Table.from_pylist(bank.rows.pop(name)))
    result = frtb_spark.run(bank.write(tmp_path / "in"), lake=tmp_path / "lake", engine=ENGINE)
    assert total(result.capital, "capital", scope="firm") == pytest.approx(35 + 3)
    assert len(lake_table(tmp_path / "lake", "trade_contributions")) == 0
    assert lake_table(tmp_path / "lake", "runs")["engine"].to_pylist() == [ENGINE]


@on_engine("embedded", "its planner is the one that trips on unions")
def test_dates_with_warnings_and_refused_rows_share_a_commit(inputs, tmp_path):
    folder = shutil.copytree(inputs, tmp_path / "in")
    with (folder / "trades.csv").open("a") as trades:
        trades.write((folder / "trades.csv").read_text().splitlines()[1] + "\n")
    (config := tmp_path / "more.yaml").write_text("on_bad_rows: continue")
    flags = (
        "--from",
        "2025-12-30",
        "--config",
        config,
        *(f"--approach={name}" for name in ("sa", "ssa", "ima")),
    )
    status, _, error = frtb("backfill", folder, "--lake", tmp_path / "lake", *flags)
    assert status == 0, error
    runs = lake_table(tmp_path / "lake", "runs").to_pylist()
    for name in ("cautions", "rejects", "trade_contributions"):
        stored = lake_table(tmp_path / "lake", name)
        counts = [sum(n for key, n in run["row_counts"] if key.split("/")[0] == name) for run in runs]
        assert [len(select(stored, run_id=run["run_id"])) for run in runs] == counts
        assert (len(counts), min(counts) > 0) == (2, True)


def test_the_demo_keeps_its_limits_and_its_tree_opens_under_internal_models(lake):
    use = lake_table(lake, "limit_use")
    assert (len(use), set(use["breached"].to_pylist())) == (7, {False})
    rows = explain(lake, approach="ima", node="Credit").table.to_pylist()
    imcc = [row for row in rows if row["component"] == "imcc" and row["level"] in ("node", "child")]
    desk, *portfolios = imcc
    assert {row["node"] for row in portfolios} == {"Corporate Bonds", "Credit Derivatives"}
    of_desk = {"approach": "ima", "component": "imcc"}
    assert desk["amount"] == pytest.approx(total(lake_table(lake, "charges"), node="Credit", **of_desk))
    share = total(
        lake_table(lake, "desk_contributions"), "contribution", scope="firm", desk="Credit", **of_desk
    )
    assert [desk["contribution"], sum(row["contribution"] for row in portfolios)] == pytest.approx(
        [share, share]
    )
    assert all(row["amount"] > 0 for row in portfolios)
