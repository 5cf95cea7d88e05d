"""The package away from its checkout."""

import sys
import sysconfig
from pathlib import Path

import pytest

from frtb_spark.engine.session import JARS
from tests.support import ROOT, Bank, lake_table, total
from tests.system.processes import BIN, finish


def test_a_wheel_runs_the_demo_and_reports_with_no_maven(installed, local_run):
    capital = lake_table(local_run / "lake", "capital")
    assert all(total(capital, "capital", scope="firm", approach=name) > 0 for name in ("sa", "ima"))
    assert not (local_run / "ivy").exists()
    finish(installed / "bin/frtb", "report", "--lake", "lake", "--output", "r.html", cwd=local_run)
    firm = total(capital, "capital", scope="firm", approach="sa")
    assert f"{firm:,.0f}" in (local_run / "r.html").read_text()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy is no git repository")
def test_a_git_url_installs_what_runs(installed, delta_jars, tmp_path):
    venv = tmp_path / "venv"
    finish(sys.executable, "-m", "venv", "--without-pip", venv)
    finish(BIN / "uv", "pip", "install", "--python", venv, "--no-deps", f"git+{ROOT.as_uri()}")
    own, borrowed = (Path(sysconfig.get_path("purelib", vars={"base": base})) for base in (venv, installed))
    (own / "dependencies.pth").write_text(str(borrowed))
    where = finish(venv / "bin/python", "-c", "import frtb_spark; print(frtb_spark.__file__)", cwd=tmp_path)
    assert where.startswith(str(own))

    finish(venv / "bin/frtb", "demo", "demo", "--trades", 110, cwd=tmp_path)
    assert len((tmp_path / "demo/trades.csv").read_text().splitlines()) == 111
    bank = Bank().issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    bank.trade("equity", underlying="A", quantity=100)
    command = ("run", bank.write(tmp_path / "in"), "--lake", "lake")
    finish(venv / "bin/frtb", *command, cwd=tmp_path, **{JARS: delta_jars})
    assert total(lake_table(tmp_path / "lake", "capital"), "capital", scope="firm") == pytest.approx(35 + 3)
