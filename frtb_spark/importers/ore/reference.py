"""What ORE's trades name and do not state: reference data and conventions."""

from copy import deepcopy
from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.importers.xml.element import Element, Refusal
from frtb_spark.importers.xml.stream import stream_elements


class Reference:
    """The entries of the `--reference` files."""

    def __init__(self, paths: tuple[Path, ...]) -> None:
        self._entries: dict[tuple[str, str], Element] = {}
        for path in paths:
            if path.suffix.lower() == ".xml":
                self._read(path)

    def _read(self, path: Path) -> None:
        try:
            for entry in stream_elements(path, lambda names: len(names) == 2, drops_blanks=True):
                kind = entry.get("Type").text if entry.name == "ReferenceDatum" else entry.name
                self._entries[kind, entry.attribute("id") or entry.get("Id").text] = entry
        except Refusal as refusal:
            raise InputError(f"{path}, {refusal}") from None

    def entry(self, kind: str, name: str) -> Element | None:
        """Give a fresh copy of an entry, by a datum's `Type` or a convention's element, and by its id."""
        return deepcopy(self._entries.get((kind, name)))
