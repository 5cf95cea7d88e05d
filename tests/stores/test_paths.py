"""Objects as files and folders, and the ways in which a store is not a disk."""

import pickle
import random
from pathlib import Path

import pytest

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import files_below, locate, path_below, pinned
from frtb_spark.common.stores.access import heed_hadoop_options, store_access, store_options
from frtb_spark.common.stores.failures import StoreError
from tests.buckets import use_variables


@pytest.mark.parametrize(
    ("place", "folder", "expected"),
    [
        ("s3://risk/in/", None, "s3://risk/in"),
        ("S3A://risk/In put/a%20b", None, "s3a://risk/In put/a%20b"),
        (Path("gs://risk/in"), None, "gs://risk/in"),
        ("abfss://risk@bank.dfs.core.windows.net/in", None, "abfss://risk@bank.dfs.core.windows.net/in"),
        ("../shared/market.csv", "s3://risk/in/today", "s3://risk/in/shared/market.csv"),
        ("gs://other/market.csv", "s3://risk/in", "gs://other/market.csv"),
        ("/data/market.csv", "s3://risk/in", "/data/market.csv"),
        ("file:///data/my%20book", None, "/data/my book"),
    ],
)
def test_a_place_is_found_from_its_folder(place, folder, expected):
    assert str(locate(place, folder and locate(folder))) == expected


@pytest.mark.parametrize(
    "uri", ["s3://KEYID:hun/ter2@risk/in", "abfss://a@b.dfs.core.windows.net/c?sig=hunter2"]
)
def test_a_uri_with_credentials_is_refused_and_not_shown(uri):
    with pytest.raises(InputError, match="holds credentials") as refusal:
        locate(uri)
    assert "ter2" not in str(refusal.value)


def test_a_listing_has_no_folder_markers_and_nothing_of_a_folder_with_a_longer_name(bucket):
    for key in ("in/", "in/trades/", "in/trades/a b.csv", "in/trades/day=1/é+1.csv", "in/trades_old/c.csv"):
        bucket.put(key, b"" if key.endswith("/") else key.encode())
    folder = locate(bucket.uri("in/trades"))
    found = {str(path_below(folder, file)): file.read_bytes().decode() for file in files_below(folder)}
    assert found == {name: f"in/trades/{name}" for name in ("a b.csv", "day=1/é+1.csv")}
    assert sorted(one.name for one in folder.parent.iterdir()) == ["trades", "trades_old"]
    assert (folder.is_dir(), folder.is_file(), (folder.parent / "trade").exists()) == (True, False, False)


def test_a_listing_goes_past_the_thousand_keys_of_a_page(bucket):
    for number in range(1003):
        bucket.put(f"in/{number}.csv", b"x")
    folder = locate(bucket.uri("in"))
    assert len(files_below(folder)) == len(list(folder.iterdir())) == 1003


def test_an_object_of_many_requests_is_read_whole_and_in_any_order(bucket):
    content = random.Random(1).randbytes(9 * 2**20 + 7)
    file = locate(bucket.put("large", content))
    assert file.read_bytes() == content
    with file.open("rb") as stream:
        stream.seek(-10, 2)
        assert stream.read() == content[-10:]
        stream.seek(5)
        assert stream.read(3) == content[5:8]


def test_an_object_that_is_replaced_after_its_listing_is_not_read(bucket):
    file = pinned(locate(bucket.put("trades.csv", b"old")))
    bucket.put("trades.csv", b"new")
    with pytest.raises(StoreError, match="was replaced while it was being read"):
        file.read_bytes()


def test_a_path_takes_its_access_to_an_executor(bucket, monkeypatch):
    sent = pickle.dumps(locate(bucket.put("a", b"content")))
    use_variables(monkeypatch, {})
    assert pickle.loads(sent).options["aws_endpoint"] == bucket.endpoint
    assert pickle.loads(sent).read_bytes() == b"content"


def test_a_buckets_own_options_come_before_the_sessions_and_those_before_the_variables(bucket):
    session = {
        "fs.s3a.access.key": "of the session",
        "fs.s3a.secret.key": "its secret",
        "fs.s3a.bucket.own.access.key": "of the bucket",
        "fs.s3a.bucket.own.endpoint": "store.example",
    }
    with store_access():
        heed_hadoop_options(session.get)
        own, other = (store_options("s3", name) for name in ("own", "other"))
    assert (own["aws_access_key_id"], own["aws_endpoint"]) == ("of the bucket", "https://store.example")
    assert (other["aws_access_key_id"], other["aws_endpoint"]) == ("of the session", bucket.endpoint)
    assert store_options("s3", "own")["aws_access_key_id"] == bucket.variables["AWS_ACCESS_KEY_ID"]
