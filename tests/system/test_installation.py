"""The package away from its checkout."""

import shutil
import sys
import sysconfig
from datetime import date
from functools import partial
from pathlib import Path

import pytest

from tests.conftest import SMALLEST_DEMO
from tests.processes import BIN, finish
from tests.support import ROOT, SHARED, figures, lake_table, needs_shared, select, total


def test_a_wheel_runs_the_demo_on_spark_and_reports_with_no_maven(installed, local_run):
    capital = lake_table(local_run / "lake", "capital")
    assert all(total(capital, "capital", scope="firm", approach=name) > 0 for name in ("sa", "ima"))
    assert lake_table(local_run / "lake", "runs")["engine"].to_pylist() == ["spark"]
    assert not (local_run / "ivy").exists()
    finish(installed / "bin/frtb", "report", "--lake", "lake", "--output", "r.html", cwd=local_run)
    firm = total(capital, "capital", scope="firm", approach="sa")
    assert f"{firm:,.0f}" in (local_run / "r.html").read_text()


@pytest.fixture(scope="module")
def from_git(installed, tmp_path_factory):
    """An environment with the package from a git URL, and the wheel's dependencies."""
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is no git repository")
    venv = tmp_path_factory.mktemp("git")
    finish(sys.executable, "-m", "venv", "--without-pip", venv)
    finish(BIN / "uv", "pip", "install", "--python", venv, "--no-deps", f"git+{ROOT.as_uri()}")
    own, borrowed = (Path(sysconfig.get_path("purelib", vars={"base": base})) for base in (venv, installed))
    (own / "dependencies.pth").write_text(str(borrowed))
    where = finish(venv / "bin/python", "-c", "import frtb_spark; print(frtb_spark.__file__)", cwd=venv)
    assert where.startswith(str(own))
    return venv


@pytest.fixture(params=["installed", "from_git"])
def with_no_java(request, tmp_path):
    """The installed command, where no program can be found on the path, and JAVA_HOME is empty."""
    command = request.getfixturevalue(request.param) / "bin/frtb"
    return partial(finish, command, cwd=tmp_path, PATH=tmp_path, JAVA_HOME=tmp_path)


def test_the_demo_gives_sparks_capital_with_no_java(with_no_java, local_run, tmp_path):
    with_no_java("demo", "in", "--trades", SMALLEST_DEMO)
    assert with_no_java("check", "in").startswith("No faults")
    with_no_java("run", "in", "--lake", "lake")
    ours, sparks = (
        figures(lake_table(root / "lake", "capital"), "capital", "approach") for root in (tmp_path, local_run)
    )
    assert ours == pytest.approx(sparks, rel=1e-9)
    assert lake_table(tmp_path / "lake", "runs")["engine"].to_pylist() == ["embedded"]


@needs_shared("market")
def test_the_public_history_example_runs_with_no_java(with_no_java, tmp_path):
    example = ROOT / "examples/public-history"
    folder = shutil.copytree(example, tmp_path / "in", ignore=shutil.ignore_patterns("downloads"))
    (folder / "downloads").symlink_to(SHARED / "market")
    with_no_java("run", "in", "--lake", "lake")
    (worst,) = select(lake_table(tmp_path / "lake", "es_windows"), scope="firm", rank=1)
    crises = (date(2008, 10, 15), date(2020, 3, 16))
    assert any(worst["window_start"] < day < worst["window_end"] for day in crises)
