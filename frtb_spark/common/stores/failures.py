"""A store's failures in our own words, since the libraries' messages quote the endpoint and the signature."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from frtb_spark.common.errors import InputError, RunError

# Every error of the library under obstore, deltalake and their queries has one of these.
_OF_A_STORE = re.compile(
    r"Error performing|Generic (S3|MicrosoftAzure|GCS|HTTP) error|Object at location|HTTP error",
    re.IGNORECASE,
)
_NO_BUCKET = ("NoSuchBucket", "ContainerNotFound", "FilesystemNotFound")


class StoreError(RunError):
    """An object store refused a request, or could not be reached."""


def _in_our_words(place: object, message: str) -> Exception:
    status = re.search(r"status code\W+(?:31m\W+0m\W+)?(\d{3})", message)
    codes = re.findall(r"<Code>(\w+)</Code>", message)[:1]
    if any(code in _NO_BUCKET for code in codes):
        return InputError(f"{place}: there is no such bucket or container")
    if re.search(r"api/token|oauth2/|/metadata/|computeMetadata|loading credentials|token request", message):
        return StoreError(
            f"{place}: found no credentials: set the store's variables, or the session's options"
        )
    if not status:
        return StoreError(f"{place}: the store cannot be reached, or dropped the connection: run again")
    if status[1] == "404":
        return FileNotFoundError(2, "no such file or folder", str(place))
    answer = " ".join([status[1], *codes])
    advice = "check the credentials, their rights and the region" if status[1] < "500" else "run again"
    return StoreError(f"{place}: the store answered {answer}: {advice}")


@contextmanager
def store_failures(place: object) -> Iterator[None]:
    """Raise a store's failure at `place` as `StoreError`, or as `FileNotFoundError` for a missing object."""
    try:
        yield
    except Exception as error:
        if "://" not in str(place) or not _OF_A_STORE.search(str(error)):
            raise
        raise _in_our_words(place, str(error)) from None
