"""Where a file or a folder is: on this machine, or in an object store."""

import re
from dataclasses import replace
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeAlias
from urllib.parse import unquote, urlparse

from frtb_spark.common.errors import InputError
from frtb_spark.common.stores.access import STORE_OF_SCHEME
from frtb_spark.common.stores.paths import StorePath

CATALOG = "catalog:"  # before the name of an input table, or of a lake's schema
Location: TypeAlias = Path | StorePath

# `Path("s3://risk/in")` has lost a slash.
_URI = re.compile(r"(?P<scheme>[A-Za-z][A-Za-z0-9]+):/{1,2}(?P<bucket>[^/]*)(?P<key>.*)", re.DOTALL)


def is_in_a_store(place: object) -> bool:
    """Say whether a place is a URI of an object store that we can read."""
    uri = _URI.fullmatch(str(place))
    return bool(uri and uri["scheme"].lower() in STORE_OF_SCHEME)


def refuse_secret_in_uri(place: object) -> None:
    """Refuse a URI with a password or a signature in it, without showing it: `runs` would keep it."""
    if re.match(r"\w\w+:/+([^/@]*:[^@]*@|.*\?.*=)", str(place)):
        scheme = str(place).partition(":")[0]
        raise InputError(f"a {scheme}:// URI holds credentials: give them in the store's variables instead")


def locate(place: object, folder: Location | None = None) -> Location:
    """Give the location that a path or a URI names. A relative path starts at `folder`, if there is one."""
    if isinstance(place, StorePath):
        return place
    refuse_secret_in_uri(text := str(place))
    if text.startswith("file:") and urlparse(text).netloc in ("", "localhost"):
        return Path(unquote(urlparse(text).path))
    if (uri := _URI.fullmatch(text)) and is_in_a_store(text) and uri["bucket"]:
        return StorePath(uri["scheme"].lower(), uri["bucket"], "") / uri["key"]
    if uri and "://" in text:
        raise InputError(f"{text}: give a path, or a URI that starts s3://, s3a://, abfss:// or gs://")
    path = Path(text).expanduser() if text.startswith("~/") or folder else Path(text)
    return path if folder is None or path.is_absolute() or text.startswith(CATALOG) else folder / path


def files_below(folder: Location) -> list[Location]:
    """List the files in a folder and in its subfolders, in order of their paths."""
    if isinstance(folder, StorePath):
        return list(sorted(folder.files()))  # noqa: C413 - it widens the type
    return [file for file in sorted(folder.rglob("*")) if file.is_file()]


def path_below(folder: Location, file: Location) -> PurePath:
    """Give the way from a folder to a file below it."""
    if isinstance(file, StorePath):
        return PurePosixPath(str(file)).relative_to(str(folder))
    return file.relative_to(str(folder))


def pinned(file: Location) -> Location:
    """Give a file whose every reader gets it as it is now, or fails. Only a store can promise that."""
    return replace(file, status=file.stat()) if isinstance(file, StorePath) else file
