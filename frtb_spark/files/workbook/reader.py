"""An Excel workbook into columns of text, with each row's number."""

import warnings
import zipfile
from collections.abc import Collection, Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.files.headings import history_heading, table_heading
from frtb_spark.files.raw import Line, RawRows, UnreadableFile
from frtb_spark.files.text_format import TextFormat
from frtb_spark.files.workbook import merged_cells
from frtb_spark.files.workbook.sheets import read_sheet


def read_workbook(
    content: bytes, file: str, text_format: TextFormat, expected: Collection[str], is_history: bool = False
) -> RawRows:
    """Give the rows below the header of the sheet that holds the input. See `read_file`."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles that it cannot keep
            grid, ranges = read_sheet(content, text_format, expected)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise UnreadableFile(f"is no readable .xlsx workbook ({error}): save it as .xlsx or CSV") from error

    def lines() -> Iterator[Line]:
        return (Line(number, row) for number, row in enumerate(grid, start=1))

    heading = None
    if is_history:
        merged_cells.spread_group_names(grid, ranges)
        heading = history_heading(lines(), expected, file)
    heading = heading or table_heading(lines(), expected, file)
    header = merged_cells.complete_header(heading, ranges)
    ranges_in_data = [merged for merged in ranges if merged.rows[0] >= heading.height]
    if is_history:
        merged_cells.fill_history(grid, ranges_in_data)
    else:
        merged_cells.fill_table(grid, ranges_in_data, header, expected)
    titled_columns = zip(header, *grid[heading.height :], strict=True)
    return RawRows(
        file=file,
        header=header,
        header_line=heading.header.number or 1,
        columns=[pa.array(column[1:], pa.string()) for column in titled_columns],
        lines=np.arange(heading.height + 1, len(grid) + 1),
        problems=heading.problems,
        other_headers=heading.other_headers,
    )
