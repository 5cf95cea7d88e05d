import json
import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlparse

import pytest

from frtb_spark.engine.session import JARS
from tests.buckets import ACCESS_KEY, SECRET_KEY, Bucket, use_variables
from tests.conftest import SMALLEST_DEMO
from tests.processes import BIN, finish, free_port, is_listening, program, started, wait_for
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
    finish(installed / "bin/frtb", "demo", "in", "--trades", SMALLEST_DEMO, cwd=root)
    (root / "ivy.yaml").write_text(f"spark: {{spark.jars.ivy: {root / 'ivy'}}}")
    command = ("run", "in", "--lake", "lake", "--config", "ivy.yaml")
    finish(installed / "bin/frtb", *command, cwd=root, **{JARS: delta_jars})
    return root


@pytest.fixture(scope="session")
def seaweedfs(tmp_path_factory):
    """The port of a real S3 server, which checks signatures."""
    weed, root = program("weed"), tmp_path_factory.mktemp("seaweedfs")
    user = {"name": "test", "credentials": [{"accessKey": ACCESS_KEY, "secretKey": SECRET_KEY}]}
    (root / "s3.json").write_text(json.dumps({"identities": [user | {"actions": ["Admin"]}]}))
    parts = ("master", "volume", "filer", "s3")
    ports = {f"{part}.port{kind}": free_port() for part in parts for kind in ("", ".grpc")}
    options = ports | {"dir": root, "ip": "127.0.0.1", "ip.bind": "127.0.0.1", "master.telemetry": "false"}
    options |= {"s3": "true", "s3.config": root / "s3.json", "s3.port.iceberg": 0}
    options |= {"master.volumeSizeLimitMB": 256, "volume.max": 200}
    with started(root / "log", weed, "server", *(f"-{name}={x}" for name, x in options.items())) as server:
        wait_for(lambda: is_listening(ports["s3.port"]), server, root / "log")
        yield ports["s3.port"]


@pytest.fixture
def bucket(seaweedfs, monkeypatch):
    bucket = Bucket.new(seaweedfs)
    use_variables(monkeypatch, bucket.variables)
    return bucket
