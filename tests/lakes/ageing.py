"""Making a lake look as if it had been written long ago."""

import json
import os
from uuid import uuid4

from deltalake import DeltaTable

_TIMES = {"commitInfo": "timestamp", "add": "modificationTime", "remove": "deletionTimestamp"}
_DAY = 86_400


def _aged(line, days):
    ((kind, action),) = json.loads(line).items()
    if action.get(_TIMES.get(kind)):
        action[_TIMES[kind]] -= days * _DAY * 1000
    return json.dumps({kind: action})


def aged(lake, days):
    """The lake, with every commit, removal and file that much older. It must have no checkpoint yet.

    It moves to a new path, of which Spark remembers nothing. The space in it is one that Delta must escape.
    """
    lake = lake.rename(lake.with_name(f"aged {uuid4().hex}"))
    assert not list(lake.glob("*/_delta_log/*.parquet"))
    for file in (path for path in lake.rglob("*") if path.is_file()):
        moment = file.stat().st_mtime - days * _DAY
        if file.suffix == ".json":
            file.write_text("".join(f"{_aged(line, days)}\n" for line in file.read_text().splitlines()))
        os.utime(file, (moment, moment))
    return lake


def with_first_properties(lake):
    """Gives every table the properties that the first release gave it."""
    first = {
        "delta.enableDeletionVectors": "false",
        "delta.columnMapping.mode": "none",
        "delta.logRetentionDuration": "interval 400 days",
    }
    for file in lake.glob("*/_delta_log/*.json"):
        before, actions = file.stat(), [json.loads(line) for line in file.read_text().splitlines()]
        for action in actions:
            action.get("metaData", {})["configuration"] = first
        file.write_text("".join(f"{json.dumps(action)}\n" for action in actions))
        os.utime(file, (before.st_atime, before.st_mtime))


def checkpoint(table):
    """As a writer does every so many commits: it drops expired tombstones, and then expired commits."""
    DeltaTable(table).create_checkpoint()
    DeltaTable(table).cleanup_metadata()
