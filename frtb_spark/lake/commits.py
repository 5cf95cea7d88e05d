"""What every commit has in common, whether Spark makes it or the driver does."""

import logging
import random
import re
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

# Delta must never expire a version by itself: `frtb maintain` alone decides what goes, and leaves these as
# they are. Delta has no word for "never", and fifty years back is still after the epoch.
RETENTION = {
    "delta.deletedFileRetentionDuration": "interval 18250 days",
    "delta.logRetentionDuration": "interval 18250 days",
    "delta.enableExpiredLogCleanup": "false",
}
PROPERTIES = RETENTION | {
    # Features that would lock out delta-rs and DuckDB, whatever the session's defaults are.
    "delta.enableDeletionVectors": "false",
    "delta.columnMapping.mode": "none",
}
_COLLISION = re.compile(
    "DELTA_CONCURRENT_|DELTA_(PROTOCOL|METADATA)_CHANGED|TABLE_OR_VIEW_ALREADY_EXISTS|WITH_NON_EMPTY_LOCATION"
    "|Failed to commit transaction|table already exists"
)
_ATTEMPTS = 12

Outcome = TypeVar("Outcome")


class Fence(NamedTuple):
    """Delta records the highest `number` written under `name`, and passes over a write with no higher."""

    name: str
    number: int


def lacks_retention(properties: Mapping[str, str]) -> bool:
    """Say whether a table with these properties would let Delta expire its versions."""
    return any(properties.get(name) != value for name, value in RETENTION.items())


def retried(commit: Callable[[], Outcome], table: str) -> Outcome:
    """Give the outcome of `commit`, which is tried again whenever it collides with another writer's."""
    for attempt in range(1, _ATTEMPTS):
        try:
            return commit()
        except Exception as error:
            if not _COLLISION.search(str(error)):
                raise
            logging.getLogger("frtb").info("another run wrote %s at the same moment: trying again", table)
            time.sleep(random.uniform(0, attempt / 2))
    return commit()
