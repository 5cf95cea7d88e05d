"""What ORE's trades name and do not state: reference data, conventions and fixings."""

import csv
import re
from copy import deepcopy
from datetime import date
from pathlib import Path

from frtb_spark.common.errors import InputError
from frtb_spark.importers.ore import conventions
from frtb_spark.importers.xml.element import Element, Refusal
from frtb_spark.importers.xml.stream import stream_elements

_ROOTS = ("ReferenceData", "Conventions")
# The columns of an index report that we read, with the element of ORE's conventions that says the same.
_INDEX_COLUMNS = {
    "fixing_days": "SettlementDays",
    "fixing_calendar": "FixingCalendar",
    "day_count": "DayCounter",
}
_FORMS = "ORE's reference data or conventions, an index report, or fixings"


def _element(name: str, text: str, line: int, parent: Element | None = None) -> Element:
    element = Element(name, line, {}, parent)
    element.raw_text = text.strip()
    if parent:
        parent.children.append(element)
    return element


def _is_entry(names: list[str]) -> bool:
    if names[0] not in _ROOTS:
        raise Refusal(f"line 1: {names[0]} is not {_FORMS}")
    return len(names) == 2


class Reference:
    """The entries of the `--reference` files. Of two with one name, the later holds."""

    def __init__(self, paths: tuple[Path, ...]) -> None:
        self._entries: dict[tuple[str, str], Element] = {}
        self._fixings: dict[tuple[str, date], float] = {}
        for path in paths:
            try:
                self._read(path)
            except Refusal as refusal:
                raise InputError(f"{path}, {refusal}") from None
            except (UnicodeDecodeError, csv.Error):
                raise InputError(f"{path} is not {_FORMS}") from None
            except OSError as error:
                raise InputError(f"{path} cannot be read: {error.strerror}") from None

    def _read(self, path: Path) -> None:
        with path.open("rb") as file:
            is_xml = file.read(1024).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
        if is_xml:
            for entry in stream_elements(path, _is_entry, drops_blanks=True, day_first=True):
                kind = entry.get("Type").text if entry.name == "ReferenceDatum" else entry.name
                self._entries[kind, entry.attribute("id") or entry.get("Id").text] = entry
            return
        lines = path.read_text("utf-8-sig").splitlines()
        if not any(line.strip() for line in lines):
            raise InputError(f"{path} is empty")
        if {"index", "tenor", *_INDEX_COLUMNS} <= set(lines[0].split(",")):
            self._read_indices(lines)
        else:
            self._read_fixings(lines)

    def _read_indices(self, lines: list[str]) -> None:
        rows = csv.DictReader(lines, restval="")
        for row in rows:
            entry = _element("OvernightIndex" if row["tenor"] == "1D" else "IborIndex", "", rows.line_num)
            for column, name in _INDEX_COLUMNS.items():
                _element(name, row[column], rows.line_num, entry)
            # A calendar or day count that we lack refuses only the trades on its index.
            conventions.days(entry.get("SettlementDays"))
            self._entries[entry.name, _element("index", row["index"], rows.line_num).text] = entry

    def _read_fixings(self, lines: list[str]) -> None:
        for number, line in enumerate(map(str.strip, lines), 1):
            if not line or line.startswith("#"):
                continue
            cells = re.split(r"[,;\s]+", line)
            if len(cells) != 3:
                raise Refusal(f"line {number}: is not a date, an index and a fixing. Give {_FORMS}")
            day, value = _element("date", cells[0], number).day, _element("fixing", cells[2], number).number
            self._fixings[cells[1].upper(), day] = value

    def entry(self, kind: str, name: str) -> Element | None:
        """Give a fresh copy of an entry, by a datum's `Type` or a convention's element, and by its id."""
        return deepcopy(self._entries.get((kind, name)))

    def fixing(self, index: str, day: date) -> float | None:
        """Give an index's fixing. That of an inflation index is dated on the first of its month."""
        return self._fixings.get((index.upper(), day))
