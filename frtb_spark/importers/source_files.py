"""The files of an import, and the trades of each: all of them, or none if the file is not whole."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from frtb_spark.common.errors import InputError
from frtb_spark.importers.fpml.documents import FpmlReader
from frtb_spark.importers.ore.portfolio import OreReader
from frtb_spark.importers.spool import Spool
from frtb_spark.importers.translation import Request, SourceTrade, reason_for


class Reader(Protocol):
    """What reads one format."""

    def look_ahead(self, paths: Iterable[Path]) -> None:
        """Note what any of the files says of the trades of another."""

    def trades(self, path: Path) -> Iterator[SourceTrade]:
        """Give each trade of a file."""


READERS: dict[str, Callable[[Request], Reader]] = {"ore": OreReader, "fpml": FpmlReader}


def _raise(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be read: {error.strerror}")


class Files:
    """Each file once: those that are named, and those of a folder that have one of `suffixes`.

    They are listed as they are read, since a book may have a file for each trade. Hidden ones are left out,
    and so is all that is `excepted`, unless it is named.
    """

    def __init__(
        self, places: Sequence[Path], suffixes: tuple[str, ...], excepted: Sequence[Path] = ()
    ) -> None:
        for place in (place for place in places if not place.exists()):
            raise InputError(f"{place}: no such file or folder")
        self._places = {place.resolve(): place for place in places}
        self._suffixes = suffixes
        self._excepted = {*self._places, *(place.resolve() for place in excepted)}
        self._unread, self._first_unread = 0, Path()

    def __iter__(self) -> Iterator[Path]:
        self._unread = 0
        for place in self._places.values():
            yield from self._in_folder(place) if place.is_dir() else (place,)

    def _in_folder(self, folder: Path) -> Iterator[Path]:
        has_any = False
        for parent, folders, names in os.walk(folder, onerror=_raise):
            links = [name for name in folders if Path(parent, name).is_symlink()]
            folders[:] = [path.name for path in self._visible(parent, folders)]
            for file in self._visible(parent, names + links):
                if file.suffix.lower() in self._suffixes:
                    has_any = True
                    yield file
                else:
                    self._first_unread = self._first_unread if self._unread else file
                    self._unread += 1
        if not (has_any or any(folder.resolve() in place.parents for place in self._places)):
            raise InputError(f"{folder}: holds no {' or '.join(self._suffixes)} file to read")

    def _visible(self, parent: str, names: list[str]) -> Iterator[Path]:
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        return (path for path in paths if path.resolve() not in self._excepted)

    @property
    def warnings(self) -> list[str]:
        """Warn of what the folders held besides, once they have been listed."""
        if not self._unread:
            return []
        what = f"linked folder(s) or file(s) not named {' or '.join(self._suffixes)}"
        return [f"{self._unread:,} {what} were not read, such as {self._first_unread}"]


def trades_of_whole_file(reader: Reader, path: Path) -> Iterator[SourceTrade]:
    """Give a file's trades once it has been read to its end. A fault of the file gets a row of its own.

    Nobody can tell what a damaged file lacks, so the trades before the damage are refused too.
    """
    fault = ""
    with Spool[SourceTrade]() as spool:
        try:
            for trade in reader.trades(path):
                spool.add(trade)
        except OSError as error:
            fault = f"the file cannot be read: {error.strerror}"
        except Exception as error:
            fault = reason_for(error)
        for trade in spool:
            yield replace(trade, translation=None, reason="its file cannot be read whole") if fault else trade
        if fault or not spool.count:
            yield SourceTrade("", "", 0, None, None, fault or "the file holds no trade of this format")
