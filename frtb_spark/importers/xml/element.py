"""An element that remembers what has been read of it, so that no term is dropped in silence."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import NoReturn, TypeVar

T = TypeVar("T")
_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)(?:Z|[+-]\d\d:\d\d)?")
_DAY_FIRST_DATE = re.compile(r"(\d\d)([-/.])(\d\d)\2(\d{4})")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_BOOLEANS = dict.fromkeys(("true", "y", "yes", "1"), True) | dict.fromkeys(("false", "n", "no", "0"), False)


class Refusal(Exception):
    """Why a trade cannot be imported whole. The message names the element and its line."""


class Element:
    """An XML element, with no namespace in its name.

    `find`, `find_all` and `get` mark what they give as seen, and the values mark its text as read. A path is
    names joined by `/`. `has`, `peek` and `descendants` mark nothing.
    """

    __slots__ = ("attributes", "children", "is_seen", "line", "name", "parent", "raw_text", "unread_parts")

    def __init__(self, name: str, line: int, attributes: dict[str, str], parent: "Element | None") -> None:
        self.name, self.line, self.attributes, self.parent = name, line, attributes, parent
        self.children: list[Element] = []
        self.raw_text = ""
        self.is_seen = False
        self.unread_parts = {"", *attributes}  # The empty name stands for the text.

    def refuse(self, cause: str) -> NoReturn:
        """Refuse the trade. `cause` goes on from this element's name, as in "is missing"."""
        raise Refusal(f"line {self.line}: {self.name} {cause}")

    def peek(self, path: str) -> "Element | None":
        """Give the first element at a path, unmarked."""
        return next(self._at(path), None)

    def has(self, path: str) -> bool:
        """Say whether there is an element at a path."""
        return self.peek(path) is not None

    def descendants(self) -> Iterator["Element"]:
        """Give this element and all below it, in the document's order."""
        yield self
        for child in self.children:
            yield from child.descendants()

    def find(self, path: str) -> "Element | None":
        """Give the first element at a path. A second stays unread, and so refuses the trade."""
        found = self.peek(path)
        return found.seen() if found else None

    def find_all(self, path: str) -> list["Element"]:
        """Give every element at a path."""
        return [found.seen() for found in self._at(path)]

    def get(self, path: str) -> "Element":
        """Give the first element at a path, which must be there."""
        return self.find(path) or self.refuse(f"has no {path}")

    def seen(self) -> "Element":
        """Mark this element and those above it as seen. Its text and children are still to be read."""
        element: Element | None = self
        while element and not element.is_seen:
            element.is_seen, element = True, element.parent
        return self

    def pass_over(self) -> None:
        """Mark this element and all below it as read, where nothing that it could say changes the trade."""
        for each in self.descendants():
            each.seen().unread_parts.clear()

    def attribute(self, name: str) -> str | None:
        """Read an attribute. A blank one is absent."""
        self.unread_parts.discard(name)
        return self.attributes.get(name, "").strip() or None

    @property
    def text(self) -> str:
        """Read the text, which must not be blank."""
        self.seen().unread_parts.discard("")
        return self.raw_text or self.refuse("is blank")

    @property
    def number(self) -> float:
        """Read a finite decimal number."""
        if not (_NUMBER.fullmatch(self.text) and math.isfinite(float(self.text))):
            self.refuse(f"'{self.text}' is not a number")
        return float(self.text)

    @property
    def integer(self) -> int:
        """Read a whole number."""
        if not self.number.is_integer():
            self.refuse(f"'{self.text}' is not a whole number")
        return int(self.number)

    @property
    def boolean(self) -> bool:
        """Read true or false."""
        return self.choice(_BOOLEANS)

    @property
    def day(self) -> date:
        """Read a date, which starts with its year."""
        return self.as_day(self.text)

    def as_day(self, text: str) -> date:
        """Give the date in a text of this element's, such as an attribute."""
        if match := _DATE.fullmatch(text):
            with suppress(ValueError):
                return date(int(match[1]), int(match[3]), int(match[4]))
        return self.refuse(f"'{text}' is not a date")

    def choice(self, meanings: Mapping[str, T]) -> T:
        """Read one of some codes, in any case, and give its meaning."""
        for code, meaning in meanings.items():
            if code.lower() == self.text.lower():
                return meaning
        return self.refuse(f"'{self.text}' is not supported")

    def _at(self, path: str) -> Iterator["Element"]:
        name, _, rest = path.partition("/")
        for child in self.children:
            if child.name == name:
                yield from child._at(rest) if rest else (child,)


class DayFirstElement(Element):
    """An element of a format in which a date that ends with its year starts with its day."""

    __slots__ = ()

    def as_day(self, text: str) -> date:
        """Give the date in a text, which starts with its year or else with its day."""
        if match := _DAY_FIRST_DATE.fullmatch(text):
            with suppress(ValueError):
                return date(int(match[4]), int(match[3]), int(match[1]))
        return super().as_day(text)
