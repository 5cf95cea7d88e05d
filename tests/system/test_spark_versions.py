"""The wheel on a platform that has an older Spark, each with its own Delta."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.processes import BIN, finish
from tests.support import figures, lake_table


def platform_with(release, installed, venv):
    """An environment with that pyspark and the wheel. It borrows the wheel's other dependencies."""
    finish(sys.executable, "-m", "venv", "--without-pip", venv)
    install, (wheel,) = (BIN / "uv", "pip", "install", "--python", venv), installed.parent.glob("*.whl")
    finish(*install, f"pyspark=={release}")
    plan = subprocess.run([*install, "--dry-run", wheel], capture_output=True, text=True, check=True).stderr
    assert ("+ frtb-spark" in plan, "pyspark" in plan) == (True, False), plan
    finish(*install, "--no-deps", wheel)
    own, borrowed = (Path(sysconfig.get_path("purelib", vars={"base": base})) for base in (venv, installed))
    (own / "dependencies.pth").write_text(str(borrowed))
    return own / "pyspark"


@pytest.mark.parametrize("release", ["3.5.10", "4.0.5"])
def test_the_demo_gives_the_capital_of_the_newest_spark(installed, local_run, tmp_path, release):
    home, command = platform_with(release, installed, tmp_path / "venv"), tmp_path / "venv/bin/frtb"
    version = finish(command.with_name("python"), "-c", "import pyspark; print(pyspark.__version__)")
    assert version.strip() == release
    finish(command, "run", local_run / "in", "--lake", "lake", cwd=tmp_path, SPARK_HOME=home)
    ours, newest = (
        figures(lake_table(root / "lake", "capital"), "capital", "approach") for root in (tmp_path, local_run)
    )
    assert ours == pytest.approx(newest, rel=1e-9)
    assert lake_table(tmp_path / "lake", "runs")["engine"].to_pylist() == ["spark"]
