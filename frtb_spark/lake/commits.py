"""What every commit has in common, whether Spark makes it or delta-rs does."""

import logging
import os
import random
import re
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import SetupError
from frtb_spark.common.locations import Location
from frtb_spark.common.stores.paths import StorePath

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


@dataclass(frozen=True)
class Commit:
    """One write to a table: it replaces some partitions, or adds to a log."""

    table: str
    replaced: Sequence[Mapping[str, object]]  # each partition's values
    mark: str  # It stands in the commit's `userMetadata`, and in no other's.
    fence: Fence | None = None

    @property
    def partition(self) -> tuple[str, ...]:
        """The table's partition columns. A log has none."""
        return declaration(self.table).partition

    @cached_property
    def predicate(self) -> str | None:
        """The SQL that picks the replaced partitions. No date, rulebook's name or approach holds a quote."""
        if not self.partition:
            return None
        dates = defaultdict(list)
        for values in self.replaced:
            others = "".join(f" AND {key} = '{values[key]}'" for key in self.partition[1:])
            dates[others].append(f"'{values['as_of']}'")
        return " OR ".join(f"(as_of IN ({', '.join(days)}){others})" for others, days in dates.items())

    def _as_texts(self, values: Mapping[str, object]) -> tuple[str, ...]:
        return tuple(str(values[key]) for key in self.partition)

    @cached_property
    def _replaced_texts(self) -> set[tuple[str, ...]]:
        return set(map(self._as_texts, self.replaced))

    def replaces(self, values: Mapping[str, object]) -> bool:
        """Say whether the partition with these values is one of those replaced."""
        return self._as_texts(values) in self._replaced_texts


def lacks_retention(properties: Mapping[str, str]) -> bool:
    """Say whether a table with these properties would let Delta expire its versions."""
    return any(properties.get(name) != value for name, value in RETENTION.items())


def require_safe_commits(root: Location) -> None:
    """Refuse an S3 store on which delta-rs could not keep writers apart, since it does not look itself."""
    if not isinstance(root, StorePath) or root.store != "s3":
        return
    if os.environ.get("AWS_S3_LOCKING_PROVIDER", "").lower() == "dynamodb":
        raise SetupError(
            "AWS_S3_LOCKING_PROVIDER is dynamodb, a lock that deltalake no longer takes: unset it if no "
            "other writer of this lake relies on it, or else run on a Spark session with that log store"
        )
    probe = root / "_conditional_writes"
    if probe.create() and probe.create():
        raise SetupError(
            f"{root}: the store ignores If-None-Match, so two runs could overwrite each other's commits: "
            "upgrade it, or run on a Spark session that names a Delta log store"
        )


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
