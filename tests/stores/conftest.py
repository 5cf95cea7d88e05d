import pytest

from tests.buckets import Bucket, use_variables
from tests.processes import BIN, free_port, is_listening, started, wait_for


@pytest.fixture(scope="session")
def moto(tmp_path_factory):
    """The port of an S3 emulator, which takes any credentials."""
    port, log = free_port(), tmp_path_factory.mktemp("moto") / "log"
    with started(log, BIN / "moto_server", "--host", "127.0.0.1", "--port", port) as server:
        wait_for(lambda: is_listening(port), server, log)
        yield port


@pytest.fixture
def bucket(moto, monkeypatch):
    bucket = Bucket.new(moto)
    use_variables(monkeypatch, bucket.variables)
    return bucket
