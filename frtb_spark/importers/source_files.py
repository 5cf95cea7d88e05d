"""The files of an import, and the trades of each: all of them, or none if the file is not whole."""

from collections.abc import Callable, Iterator, Sequence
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

    def trades(self, path: Path) -> Iterator[SourceTrade]:
        """Give each trade of a file."""


READERS: dict[str, Callable[[Request], Reader]] = {"ore": OreReader, "fpml": FpmlReader}


def _is_hidden(file: Path, folder: Path) -> bool:
    return any(part.startswith(".") for part in file.relative_to(folder).parts)


def files_at(places: Sequence[Path], *suffixes: str) -> tuple[list[Path], list[Path]]:
    """Give each file once: those named, and a folder's that have one of `suffixes`. Then give the others."""
    found: dict[Path, Path] = {}
    others = []
    for place in places:
        if not place.exists():
            raise InputError(f"{place}: no such file or folder")
        files = [place]
        if place.is_dir():
            below = sorted(
                file for file in place.rglob("*") if not (file.is_dir() or _is_hidden(file, place))
            )
            files = [file for file in below if file.suffix.lower() in suffixes]
            others += [file for file in below if file.suffix.lower() not in suffixes]
            if not files:
                raise InputError(f"{place}: holds no {' or '.join(suffixes)} file")
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values()), others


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
