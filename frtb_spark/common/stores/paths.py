"""A place in an object store, with as much of `pathlib.Path` as the readers and the lake use."""

import io
import os
import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, Literal, NamedTuple

from frtb_spark.common.errors import SetupError
from frtb_spark.common.stores.access import STORE_OF_SCHEME, Options, store_options
from frtb_spark.common.stores.failures import StoreError, store_failures

_REQUEST_BYTES = 2**23
_TIMEOUT = "300s"  # of a request with its body: the library's thirty seconds are too few for a slow link


class Status(NamedTuple):
    """An object's size and last change, named as in `os.stat_result`, and the tag of its content."""

    st_size: int
    st_mtime: float
    tag: str | None = None


def _status(listed: Mapping[str, Any]) -> Status:
    return Status(listed["size"], listed["last_modified"].timestamp(), (listed["e_tag"] or "").strip('"'))


def _profile_credentials(options: Options) -> Any:
    """Give a source of the credentials of an AWS profile, which obstore would not read by itself."""
    shared_file = Path(os.environ.get("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials")).expanduser()
    if "aws_access_key_id" in options or not ("AWS_PROFILE" in os.environ or shared_file.is_file()):
        return None
    try:
        from obstore.auth.boto3 import Boto3CredentialProvider
    except ImportError:
        raise SetupError("an AWS profile needs boto3: install it, or set AWS_ACCESS_KEY_ID") from None
    return Boto3CredentialProvider()


@lru_cache(maxsize=16)
def _client(scheme: str, bucket: str, frozen_options: frozenset[tuple[str, str]]) -> Any:
    from obstore.store import from_url  # Commands on local files do without it.

    options: dict[str, Any] = dict(frozen_options)
    client_options: Any = {"timeout": _TIMEOUT, "allow_http": options.pop("allow_http", "false")}
    if STORE_OF_SCHEME[scheme] == "s3":
        options |= {"aws_conditional_put": "etag", "credential_provider": _profile_credentials(options)}
    return from_url(f"{scheme}://{bucket}", client_options=client_options, **options)


@dataclass(frozen=True, order=True)
class StorePath:
    """An object, or a folder: which is only the start that some objects' keys share."""

    scheme: str
    bucket: str  # on Azure, CONTAINER@ACCOUNT.dfs.core.windows.net
    key: str
    status: Status | None = field(default=None, compare=False)  # as a listing gave it
    sent_options: Options | None = field(default=None, compare=False, repr=False)  # on an executor

    def __str__(self) -> str:
        return f"{self.scheme}://{self.bucket}/{self.key}".rstrip("/")

    def __reduce__(self) -> tuple[Any, ...]:
        return StorePath, (self.scheme, self.bucket, self.key, self.status, self.options)

    def __truediv__(self, relative: object) -> "StorePath":
        return self._at(posixpath.normpath(posixpath.join("/", self.key, str(relative))).lstrip("/"))

    def _at(self, key: str, status: Status | None = None) -> "StorePath":
        return replace(self, key=key, status=status)

    @property
    def store(self) -> str:
        """The kind of store: s3, azure or gcs."""
        return STORE_OF_SCHEME[self.scheme]

    @property
    def options(self) -> Options:
        """The credentials and the endpoint. A path takes them along to an executor."""
        return store_options(self.store, self.bucket) if self.sent_options is None else self.sent_options

    @property
    def _client(self) -> Any:
        return _client(self.scheme, self.bucket, frozenset(self.options.items()))

    @property
    def name(self) -> str:
        """The last part of the key."""
        return posixpath.basename(self.key)

    @property
    def suffix(self) -> str:
        """The name from its last point on."""
        return PurePosixPath(self.name).suffix

    @property
    def stem(self) -> str:
        """The name without its suffix."""
        return PurePosixPath(self.name).stem

    @property
    def parent(self) -> "StorePath":
        """The folder that holds it."""
        return self._at(posixpath.dirname(self.key))

    def resolve(self) -> "StorePath":
        """Give the path itself, which is absolute already."""
        return self

    def stat(self) -> Status:
        """Give the object's size and last change, or raise `FileNotFoundError`."""
        with store_failures(self):
            return self.status or _status(self._client.head(self.key))

    def is_file(self) -> bool:
        """Say whether it is an object, and no folder's marker."""
        if self.status or not self.key:
            return bool(self.status)
        try:
            return self.stat().st_size > 0 or not self.is_dir()
        except FileNotFoundError:
            return False

    def is_dir(self) -> bool:
        """Say whether any object is below it."""
        if self.status:
            return False
        with store_failures(self):
            listed: list[Any] = next(iter(self._client.list(self.key or None, chunk_size=2)), [])
        return any(one["path"] != self.key for one in listed)

    def exists(self) -> bool:
        """Say whether it is a folder or an object."""
        return self.is_dir() or self.is_file()

    def iterdir(self) -> Iterator["StorePath"]:
        """List the folders and the objects directly below it."""
        with store_failures(self):
            listed = self._client.list_with_delimiter(self.key or None)
        folders = set(listed["common_prefixes"])
        yield from map(self._at, folders)
        for one in listed["objects"]:
            if one["path"] != self.key and (one["size"] or one["path"] not in folders):
                yield self._at(one["path"], _status(one))

    def files(self) -> list["StorePath"]:
        """List every object below it. The empty ones by which tools mark folders are left out."""
        with store_failures(self):
            listed = self._client.list(self.key or None).collect()
        folders = {str(folder) for one in listed for folder in PurePosixPath(one["path"]).parents}
        return [
            self._at(one["path"], _status(one))
            for one in listed
            if one["size"] or (one["path"] not in folders and "." in posixpath.basename(one["path"]))
        ]

    def read_range(self, start: int, end: int) -> bytes:
        """Give the bytes from `start` up to `end`. Refuse an object that has changed since it was listed."""
        with store_failures(self):
            answer = self._client.get(self.key, options={"range": (start, end)})
            if self.status and self.status.tag not in (None, _status(answer.meta).tag):
                raise StoreError(f"{self}: was replaced while it was being read: run again")
            return bytes(answer.bytes())

    def open(self, _: Literal["rb"]) -> BinaryIO:
        """Open the object for reading, in any order. A small one takes one request."""
        status = self.stat()
        listed = self._at(self.key, status)
        if status.st_size <= _REQUEST_BYTES:
            return io.BytesIO(listed.read_range(0, status.st_size) if status.st_size else b"")
        return io.BufferedReader(_ObjectReader(listed), _REQUEST_BYTES // 8)

    def read_bytes(self) -> bytes:
        """Give the object's content."""
        status = self.stat()
        with self._at(self.key, status).open("rb") as stream:
            return stream.read(status.st_size)

    def write_bytes(self, content: bytes | Path) -> None:
        """Store some bytes, or a local file's. The object appears whole or not at all."""
        with store_failures(self):
            self._client.put(self.key, content)

    def create(self) -> bool:
        """Store a small object only if there is none, and say whether the store did."""
        from obstore.exceptions import AlreadyExistsError

        with store_failures(self):
            try:
                self._client.put(self.key, b"\n", mode="create")
            except AlreadyExistsError:
                return False
        return True

    def unlink(self, missing_ok: Literal[True]) -> None:
        """Delete the object, if it exists."""
        try:
            with store_failures(self):
                self._client.delete(self.key)
        except FileNotFoundError:
            return


class _ObjectReader(io.RawIOBase):
    """A large object as a file, whose every read is a request."""

    def __init__(self, path: StorePath) -> None:
        self._path, self._size, self._position = path, path.stat().st_size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        end = min(self._position + min(len(buffer), _REQUEST_BYTES), self._size)
        content = self._path.read_range(self._position, end) if end > self._position else b""
        buffer[: len(content)] = content
        self._position += len(content)
        return len(content)
