import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlparse

import pytest
import yaml

from frtb_spark.lake.session import JARS
from tests.support import ROOT
from tests.system.processes import BIN, finish


@pytest.fixture(scope="session")
def delta_jars(spark, tmp_path_factory):
    """A folder with the jars that the tests' own session has."""
    if JARS in os.environ:
        return Path(os.environ[JARS]).resolve()
    folder = tmp_path_factory.mktemp("jars")
    for jar in spark.conf.get("spark.jars").split(","):
        shutil.copy(urlparse(jar).path, folder)
    return folder


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """An environment outside the checkout, with a built wheel and only what that declares."""
    root = tmp_path_factory.mktemp("installed")
    finish(BIN / "uv", "build", "--wheel", "--python", sys.executable, "--out-dir", root, ROOT)
    finish(sys.executable, "-m", "venv", "--without-pip", root / "venv")
    pinned = ("--compile-bytecode", "--constraint", ROOT / "requirements.lock")
    finish(BIN / "uv", "pip", "install", "--python", root / "venv", *pinned, *root.glob("*.whl"))
    return root / "venv"


@pytest.fixture(scope="session")
def local_run(installed, delta_jars, tmp_path_factory):
    """A folder with the demo in `in`, and in `lake` the wheel's run of it, with no use of Maven."""
    root = tmp_path_factory.mktemp("local")
    finish(installed / "bin/frtb", "demo", "in", "--trades", 110, cwd=root)
    # Two years of history do here, and spare every job that reads them.
    header, *days = (root / "in/market.csv").read_text().splitlines(keepends=True)
    (root / "in/market.csv").write_text("".join([header, *days[-520:]]))
    settings = yaml.safe_load((root / "in/frtb.yaml").read_text()) | {
        "rules": {"shortfall": {"search_from": "2024-10-01"}, "default_model": {"paths": 100_000}},
        "stress_tests": {"rates_up": {"shocks": {"rate": 0.02}}},
        "spark": {"spark.jars.ivy": str(root / "ivy")},
    }
    (root / "in/frtb.yaml").write_text(yaml.safe_dump(settings))
    finish(installed / "bin/frtb", "run", "in", "--lake", "lake", cwd=root, **{JARS: delta_jars})
    return root
