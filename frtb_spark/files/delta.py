"""Opening a Delta table with delta-rs, which needs no JVM, on this machine or in a store."""

from urllib.parse import quote

from deltalake import DeltaTable

from frtb_spark.common.locations import is_in_a_store, locate
from frtb_spark.common.stores.failures import store_failures
from frtb_spark.common.stores.paths import StorePath

# Whatever the variables say, a commit must ask the store to refuse a version that exists.
_SAFE_ON_S3 = {"aws_conditional_put": "etag", "AWS_S3_ALLOW_UNSAFE_RENAME": "false"}


def address_of(place: object) -> tuple[str, dict[str, str] | None]:
    """Give the URI and the storage options by which delta-rs knows a table."""
    path = locate(place) if is_in_a_store(place) else None
    if not isinstance(path, StorePath):
        return str(place), None
    uri = f"{path.scheme}://{path.bucket}/{quote(path.key)}"
    return uri, path.options | (_SAFE_ON_S3 if path.store == "s3" else {})


def delta_table(place: object, version: int | None = None) -> DeltaTable:
    """Open the table at a path or URI: at `version`, or else at its latest."""
    uri, options = address_of(place)
    with store_failures(place):
        return DeltaTable(uri, version=version, storage_options=options)
