"""A file's pieces, in two passes. The first counts their lines and finds witnesses, and the second reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain

from frtb_spark.files.cells import MARGIN, PROBABLY_TOTAL, are_like, may_hold
from frtb_spark.files.decoding import as_utf8
from frtb_spark.files.delimited import Layout, layout_of, rows_of_text
from frtb_spark.files.large.witnesses import Witness, beside, fewest, witnesses_among
from frtb_spark.files.raw import Line, RawRows, UnreadableFile
from frtb_spark.files.text_format import Reading


@dataclass(frozen=True)
class PieceSurvey:
    """What the first pass finds in one piece. Its rows are numbered as if the piece followed line 1."""

    line_ends: int
    witnesses: Sequence[Witness] = ()
    outer_rows: Sequence[Line] = ()  # its first and its last, which show a neighbour that it has no end
    has_utf8_letters: bool = False
    may_have_totals: bool = False  # Whether a row is the sum of others can be told from the whole file only.


@dataclass(frozen=True)
class PiecedFile:
    """What every piece of one file must know of the whole."""

    name: str  # as messages give it
    layout: Layout
    encoding: str | None  # None leaves it to be guessed
    is_history: bool
    witnesses: Sequence[Line] = ()
    lines: Sequence[range] = ()  # of each piece

    @classmethod
    def with_top(cls, top: bytes, name: str, reading: Reading, encoding: str | None) -> "PiecedFile":
        """Give a file as its first bytes show it, before any survey."""
        whole_lines = top[: max(top.rfind(b"\n"), top.rfind(b"\r")) + 1] or top
        content, _ = as_utf8(whole_lines, name, encoding, reading.is_history)
        return cls(
            name, layout_of(content, name, reading.expected, reading.is_history), encoding, reading.is_history
        )

    def rows(self, content: bytes, lines_before: int) -> RawRows:
        """Give the rows of the piece that follows so many lines."""
        text, warnings = as_utf8(content, self.name, self.encoding, self.is_history, lines_before + 1)
        return rows_of_text(text, self.name, self.layout, warnings, lines_before)

    def survey(self, content: bytes, *, is_first: bool) -> PieceSurvey:
        """Make the first pass over one piece."""
        try:
            raw = self.rows(content, 0 if is_first else 1)
        except UnreadableFile:  # The second pass names the fault, since it knows the line.
            return PieceSurvey(_line_ends(content))
        labels = (column for column in raw.columns if may_hold(column, b"total", b"sum", b"gesamt", b"all"))
        return PieceSurvey(
            line_ends=_line_ends(content),
            witnesses=witnesses_among(raw),
            outer_rows=[raw.row(0), raw.row(len(raw.lines) - 1)] if len(raw.lines) else [],
            has_utf8_letters=not content.isascii() and _is_utf8(content),
            may_have_totals=any(are_like(f"{PROBABLY_TOTAL}|{MARGIN}", cells).any() for cells in labels),
        )

    def after(self, surveys: Sequence[PieceSurvey]) -> "PiecedFile":
        """Give the file as its pieces' surveys show it."""
        starts = list(accumulate((survey.line_ends for survey in surveys), initial=1))
        starts[-1] += 1  # The last line may have no end.
        shifts = [0, *(start - 2 for start in starts[1:-1])]

        def placed(row: Line, shift: int) -> Line:
            return Line(row.number + shift, row.cells)

        shifted = list(zip(surveys, shifts, strict=True))
        telling = fewest(
            one._replace(row=placed(one.row, shift)) for survey, shift in shifted for one in survey.witnesses
        )
        outer = (placed(row, shift) for survey, shift in shifted for row in survey.outer_rows)
        # Once any piece is in UTF-8, no other may be guessed to be in Windows-1252.
        is_utf8 = any(survey.has_utf8_letters for survey in surveys)
        return replace(
            self,
            encoding=self.encoding or ("utf-8" if is_utf8 else None),
            witnesses=list(chain(telling, outer)),
            lines=list(map(range, starts, starts[1:])),
        )

    def read(self, content: bytes, number: int) -> RawRows:
        """Make the second pass over the piece of that number, from 0."""
        own_lines = self.lines[number]
        if _line_ends(content) != len(own_lines) - (number == len(self.lines) - 1):
            raise UnreadableFile("changed while it was being read: run again")
        return beside(self.rows(content, own_lines.start - 1), self.witnesses, own_lines)


def _line_ends(content: bytes) -> int:
    """Count the line ends of Unix, of Windows and of the old Mac."""
    return content.count(b"\n") + (content.count(b"\r") - content.count(b"\r\n") if b"\r" in content else 0)


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True
