"""Inputs, a lake and a report on Azurite, Microsoft's emulator of Azure's storage."""

import base64

import pytest
from azure.storage.blob import ContainerClient

from tests.buckets import use_variables
from tests.lake.test_crashes import EARLIER, book, shares_seen
from tests.processes import free_port, is_listening, program, started, wait_for
from tests.support import TODAY, frtb, succeeds

KEY = base64.b64encode(b"the key of the test's own account").decode()
ROOT = "abfss://risk@bank.dfs.core.windows.net"


@pytest.fixture
def container(tmp_path, monkeypatch):
    """It is reached with Microsoft's client, which the engine does not use."""
    port, log = free_port(), tmp_path / "log"
    flags = ("--blobHost", "127.0.0.1", "--blobPort", port, "--inMemoryPersistence", "--disableTelemetry")
    with started(
        log, program("azurite-blob"), *flags, "--skipApiVersionCheck", AZURITE_ACCOUNTS=f"bank:{KEY}"
    ) as server:
        wait_for(lambda: is_listening(port), server, log)
        endpoint = f"http://127.0.0.1:{port}/bank"
        use_variables(monkeypatch, {"AZURE_STORAGE_ENDPOINT": endpoint, "AZURE_STORAGE_ACCOUNT_KEY": KEY})
        client = ContainerClient(endpoint, "risk", {"account_name": "bank", "account_key": KEY})
        client.create_container()
        yield client


def test_a_run_and_its_questions_on_azure(spark, container, tmp_path, monkeypatch):
    for shares, day in ((50, EARLIER), (100, TODAY)):
        for file in book(tmp_path, shares, day).iterdir():
            container.upload_blob(f"in/{day}/{file.name}", file.read_bytes())
        succeeds("run", f"{ROOT}/in/{day}", "--lake", f"{ROOT}/lake")
        assert shares_seen(f"{ROOT}/lake", day) == shares
    succeeds("report", "--lake", f"{ROOT}/lake", "--output", f"{ROOT}/report.html")
    assert container.download_blob("report.html").readall().startswith(b"<!")
    monkeypatch.setenv("AZURE_STORAGE_ACCOUNT_KEY", wrong := base64.b64encode(b"a wrong key").decode())
    status, _, error = frtb("explain", "--lake", f"{ROOT}/lake")
    assert (status, "403" in error, wrong in error, "127.0.0.1" in error) == (1, True, False, False), error
