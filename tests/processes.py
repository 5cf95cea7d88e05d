"""Starting, watching and ending the processes of a test. Every server listens on loopback alone."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pyspark
import pytest

BIN = Path(sys.executable).parent
SPARK = Path(pyspark.__file__).parent / "bin"
SERVERS = Path(__file__).resolve().parents[1] / "build/servers/bin"


_PORTS_GIVEN = set()


def free_port():
    """The system may offer a port again before its server has started, so none is given twice."""
    while True:
        with socket.create_server(("127.0.0.1", 0)) as server:
            port = server.getsockname()[1]
        if port not in _PORTS_GIVEN:
            _PORTS_GIVEN.add(port)
            return port


# A client that has no keys asks its cloud's metadata service. These send it to a closed port on loopback.
_NOWHERE = f"127.0.0.1:{free_port()}"
NO_METADATA = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_METADATA_ENDPOINT": f"http://{_NOWHERE}",
    "IDENTITY_ENDPOINT": f"http://{_NOWHERE}",
    "GCE_METADATA_HOST": _NOWHERE,
    "GCE_METADATA_IP": _NOWHERE,
}


def environment(**more):
    """Without what would lead a child to this process's session, to the checkout, or to a real store."""
    inherited = {
        name: x
        for name, x in os.environ.items()
        if not name.startswith(("PYSPARK", "PYTHONPATH", "SPARK_CONNECT", "AWS_", "AZURE_", "GOOGLE_"))
    }
    own = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": SPARK.parent} | NO_METADATA
    return inherited | {name: str(value) for name, value in (own | more).items()}


def program(name):
    """A server that `make servers` installs. CI must have it, and anyone else may skip its tests."""
    found = shutil.which(name, path=SERVERS) or shutil.which(name)
    assert found or not os.environ.get("CI"), f"{name} is not installed"
    return found or pytest.skip(f"{name} is not installed: run make servers")


def finish(*command, cwd=None, **variables):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    return done.stdout


@contextmanager
def started(log, *command, **variables):
    """It is killed at the end, with its children."""
    with log.open("w") as file:
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=log.parent,
            env=environment(**variables),
            stdout=file,
            stderr=file,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(condition, process, log):
    """The deadline only ends a hang."""
    deadline = time.monotonic() + 900
    while not (found := condition()):
        assert process.poll() is None, log.read_text()[-6000:]
        assert time.monotonic() < deadline, log.read_text()[-6000:]
        time.sleep(0.05)
    return found


def wait_for_text(text, process, log):
    wait_for(lambda: text in log.read_text(), process, log)


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
