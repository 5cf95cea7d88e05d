"""Reading XML of any length in flat memory, with no DTD, no entity and no network."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from frtb_spark.importers.xml.element import DayFirstElement, Element, Refusal

DEPTH = 100
TREE_BYTES = 2**24  # of one element that is kept whole, such as a trade, and of any one tag or comment
TREE_ELEMENTS = 200_000  # An empty element takes four bytes of a file, and a hundred times that in memory.
NAME_CHARACTERS = 2**20  # of all the distinct names of a file, which the parser keeps
_LEAST_CHUNK_BYTES, _MOST_CHUNK_BYTES = 2**14, 2**18

IsWanted = Callable[[list[str]], bool]  # It is given the names from the root down to an element.


class _TreeBuilder:
    """Takes the parser's events, and builds a tree for each wanted element."""

    def __init__(self, is_wanted: IsWanted, drops_blanks: bool, day_first: bool) -> None:
        self._element = DayFirstElement if day_first else Element
        self._is_wanted, self._drops_blanks = is_wanted, drops_blanks
        self.finished: list[Element] = []
        self._bytes = 0  # parsed so far
        self._kept_from = 0  # the first byte that is still held
        self._names: list[str] = []
        self._elements = 0  # in the open tree
        self._open: list[tuple[Element, list[str]]] = []  # each with the pieces of its text
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._add_text
        # Entities can be declared only in a DTD, so this rules them out too.
        self.parser.StartDoctypeDeclHandler = lambda *_: self.refuse("a DOCTYPE is not allowed")

    def refuse(self, cause: str) -> NoReturn:
        raise Refusal(f"line {self.parser.CurrentLineNumber}: {cause}")

    @property
    def chunk_bytes(self) -> int:
        """Give the size of the next chunk.

        All the trees of a chunk are held at once, at many times its size, so it is small. It grows within a
        long element, since the parser starts an unfinished tag afresh with each chunk.
        """
        return min(max(self._bytes - self._kept_from, _LEAST_CHUNK_BYTES), _MOST_CHUNK_BYTES)

    def feed(self, chunk: bytes) -> None:
        """Parse the next bytes of the file, or its end if there are none."""
        try:
            self.parser.Parse(chunk, not chunk)
        except expat.ExpatError as error:
            raise Refusal(f"line {error.lineno}: not valid XML: {expat.ErrorString(error.code)}") from None
        except (ValueError, LookupError) as error:
            self.refuse(f"the encoding cannot be read: {error}")
        self._bytes += len(chunk)
        if self._bytes - self._kept_from > TREE_BYTES:
            self.refuse(f"one trade or element is larger than {TREE_BYTES // 2**20} MB")
        if sum(map(len, self.parser.intern)) > NAME_CHARACTERS:
            self.refuse(f"the names of elements and attributes have over {NAME_CHARACTERS:,} characters")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._names.append(tag.rpartition(":")[2])
        if len(self._names) > DEPTH:
            self.refuse(f"elements are nested more than {DEPTH} deep")
        if not self._open:
            self._kept_from, self._elements = self.parser.CurrentByteIndex, 0
        if self._names[-1] == "include" and "href" in attributes:
            self.refuse("an XInclude is not allowed")
        if self._open or self._is_wanted(self._names):
            self._elements += 1
            if self._elements > TREE_ELEMENTS:
                self.refuse(f"one trade or element holds more than {TREE_ELEMENTS:,} elements")
            own = {name: value for name, value in attributes.items() if name.partition(":")[0] != "xmlns"}
            parent = self._open[-1][0] if self._open else None
            self._open.append(
                (self._element(self._names[-1], self.parser.CurrentLineNumber, own, parent), [])
            )

    def _add_text(self, text: str) -> None:
        if self._open:
            self._open[-1][1].append(text)

    def _end(self, _: str) -> None:
        self._names.pop()
        if not self._open:
            return
        element, pieces = self._open.pop()
        element.raw_text = "".join(pieces).strip()
        if element.parent is None:
            self.finished.append(element)
        elif element.raw_text or element.children or element.attributes or not self._drops_blanks:
            element.parent.children.append(element)


def stream_elements(
    path: Path, is_wanted: IsWanted, drops_blanks: bool = False, day_first: bool = False
) -> Iterator[Element]:
    """Give each wanted element of a file, whole. A file that is no XML, or is past a limit, is a `Refusal`.

    With `drops_blanks`, an element that holds nothing is as if it were absent. With `day_first`, a date
    may also be written as 16/12/2022.
    """
    builder = _TreeBuilder(is_wanted, drops_blanks, day_first)
    with path.open("rb") as file:
        is_last = False
        while not is_last:
            chunk = file.read(builder.chunk_bytes)
            is_last = not chunk
            try:
                builder.feed(chunk)
            except Refusal:
                yield from builder.finished  # They were met before the fault.
                raise
            yield from builder.finished
            builder.finished.clear()
