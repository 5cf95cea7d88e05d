import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlparse

import pytest

from frtb_spark.engine.session import JARS
from tests.processes import BIN, finish
from tests.support import ENGINE, ROOT


@pytest.fixture(scope="session", autouse=True)
def _on_spark():
    assert ENGINE == "spark", "run these tests with TEST_ENGINE=spark, as make test-system does"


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
    (root / "ivy.yaml").write_text(f"spark: {{spark.jars.ivy: {root / 'ivy'}}}")
    command = ("run", "in", "--lake", "lake", "--config", "ivy.yaml")
    finish(installed / "bin/frtb", *command, cwd=root, **{JARS: delta_jars})
    return root
