"""Documents styled for a terminal, with rich. Import it only once the stream is known to be one.

A figure is never cut or wrapped. In a narrow terminal labels wrap first, then the columns go on in a
further table, and at the last each row becomes a list.
"""

from collections.abc import Iterator, Sequence
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from frtb_spark.reports.layout import Document, Grid, Section, printable

_GAP = 2  # between columns: one space of padding, and the box's own
_NARROWEST_LABEL = 30  # leaves room, after the deepest indent, for a figure within a label
_DEEPEST_INDENT = 8


def literal_console(stream: TextIO, *, soft_wrap: bool = False) -> Console:
    """Give a console on a terminal that reads no markup or emoji code from text, and highlights nothing."""
    return Console(
        file=stream,
        force_terminal=True,
        force_interactive=True,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=soft_wrap,
    )


def _indented(label: str) -> Padding:
    """Turn a label's leading spaces into a margin, so that it keeps its depth when it wraps."""
    indent = min(len(label) - len(label.lstrip(" ")), _DEEPEST_INDENT)
    return Padding(Text(label[indent:]), (0, 0, 0, indent))


def _column_groups(widths: Sequence[int], room: int) -> list[list[int]]:
    """Deal the columns after the first, in order, into groups that each fit in `room` characters."""
    groups: list[list[int]] = [[]]
    used = 0
    for column, width in enumerate(widths[1:], start=1):
        if groups[-1] and used + _GAP + width > room:
            groups.append([])
            used = 0
        groups[-1].append(column)
        used += _GAP + width
    return groups


def _table(header: list[str], rows: list[list[str]], columns: list[int], label_width: int) -> Table:
    """Give the labels and some of the other columns. In a tree, the top level is bold."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    table.add_column(Text(header[0]), max_width=label_width, overflow="fold")
    for column in columns:
        table.add_column(Text(header[column]), justify="right", no_wrap=True)
    is_tree = any(row[0].startswith(" ") for row in rows)
    for row in rows:
        is_top_level = is_tree and row[0][:1].strip()
        figures = [Text(row[column]) for column in columns]
        table.add_row(_indented(row[0]), *figures, style="bold" if is_top_level else None)
    return table


def _listing(header: list[str], rows: list[list[str]]) -> Iterator[Text]:
    """Give each label, then each of its figures on a line of its own."""
    if header[0]:
        yield Text(header[0], style="bold")
    for label, *figures in rows:
        yield Text(label.strip(), style="bold")
        for heading, figure in zip(header[1:], figures, strict=True):
            if figure:
                yield Text(f"{heading}: {figure}" if heading else figure)


def _fitted(grid: Grid, terminal_width: int) -> Iterator[RenderableType]:
    header = [printable(heading) for heading in grid.header]
    rows = grid.row_texts()
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    room = terminal_width - min(widths[0], _NARROWEST_LABEL)
    if _GAP + max(widths[1:], default=0) > room:
        yield from _listing(header, rows)
        return
    for number, columns in enumerate(_column_groups(widths, room)):
        if number:
            yield Text()
        label_width = terminal_width - sum(_GAP + widths[column] for column in columns)
        yield _table(header, rows, columns, label_width)


def _parts(section: Section, terminal_width: int) -> Iterator[RenderableType]:
    if section.title:
        yield Text(printable(section.title), style="bold")
    if section.grid:
        yield from _fitted(section.grid, terminal_width)
    for note in section.notes:
        for line in note.splitlines():
            yield Text(printable(line))


def print_styled(document: Document, stream: TextIO) -> None:
    """Print a document on a terminal, fitted to its width."""
    console = literal_console(stream)
    for number, section in enumerate(document.sections):
        if number:
            console.line()
        for part in _parts(section, console.width):
            console.print(part)
