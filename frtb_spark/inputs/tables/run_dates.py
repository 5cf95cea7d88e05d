"""Keeping the run date's rows of an input that holds many dates, as `run_date_columns` asks."""

from contextlib import suppress
from datetime import date

import pyarrow as pa

from frtb_spark.common.arrays import is_one_of, stack_tables
from frtb_spark.common.declarations import declaration
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files.cells import as_names, header_key
from frtb_spark.files.dates import parse_date
from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.values import notation_of, parse_column


def input_of(table: str) -> str:
    """Name the input that a table is read from."""
    return "sensitivities" if table == SUPPLIED else table


def extract_of(table: str, settings: Settings) -> Extract | None:
    """Give the mapping of a table's input, if the `columns` setting has one."""
    return next((one for name, one in settings.columns.items() if name == input_of(table)), None)


def run_date_column(table: str, settings: Settings) -> str | None:
    """Give the title of the column that picks the run date's rows of a table's input, if one is set."""
    return next((title for name, title in settings.run_date_columns.items() if name == input_of(table)), None)


def is_another_day(cell: object, settings: Settings) -> bool:
    """Say whether a cell names a day other than the run date, whatever the other rows are."""
    with suppress(ValueError):
        return parse_date(str(cell).strip(), settings.text.date_format) != settings.run_date
    return False


def of_the_run_date(raw: RawRows, table: str, settings: Settings, *, may_be_undated: bool = False) -> RawRows:
    """Give the run date's rows, without a column that only picks them. A row with no date is a fault.

    So is a file without the column, unless it `may_be_undated`: then all its rows count.
    """
    if not (title := run_date_column(table, settings)):
        return raw
    if (place := raw.find(title)) is None:
        if may_be_undated:
            return raw
        raise raw.missing_columns_error([title])
    written = as_names(raw.columns[place])
    notation = notation_of(raw, [], [written], settings.text)

    def parse(text: str | None) -> date:
        if text is None:
            raise ValueError("is blank, so the row may be of the run date or not")
        return parse_date(text, notation.date_format, notation.day_first)

    problems = Problems(raw.with_source_lines(**{title: written}))
    days = parse_column(problems, title, parse, pa.date32(), written)
    columns = list(raw.columns)
    extract = extract_of(table, settings)
    titles_read = [*declaration(table).columns, *(extract.headers if extract else ())]
    if header_key(title) not in map(header_key, titles_read):
        columns[place] = pa.nulls(len(written), pa.string())  # A blank column is passed over in silence.
    dated = raw.with_cells(columns, stack_tables(PROBLEMS, [raw.problems, problems.table()]))
    dated.of_all_dates = raw.columns
    return dated.keeping(is_one_of(days, settings.run_date))


def no_rows_warning(source: object, table: str, settings: Settings) -> list[str]:
    """Give the warning for an input that has no rows, if that is because of the run date."""
    title = run_date_column(table, settings)
    return [f"{source}: has no rows whose {title} is {settings.run_date}"] if title else []
