"""An extract's rows under the engine's headers and codes, before any cell is typed."""

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    as_flags,
    matching_rows,
    stack_tables,
)
from frtb_spark.common.problems import PROBLEMS, Problems
from frtb_spark.files.raw import RawRows
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.extracts.guards import (
    Unheeded,
    refuse_opposite_usd_amounts,
    unheeded_columns,
    with_columns_heeded,
)
from frtb_spark.inputs.extracts.headers import places_taken
from frtb_spark.inputs.extracts.mapper import Mapper
from frtb_spark.inputs.extracts.omissions import report_omissions
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.extracts.wording import Origins, origins_of
from frtb_spark.inputs.tables.scaling import Scaling


class Mapped(NamedTuple):
    """An extract's rows, ready to be read as any file's are."""

    raw: RawRows  # The headers that were taken are blank, so that the others keep their places.
    scalings: dict[str, Scaling]  # by column, for its numbers once they are read
    problems: pa.Table
    origins: Origins
    unheeded: Sequence[Unheeded]

    def guarded(self, rows: pa.Table, table: str, problems: Problems, reporting_currency: str) -> pa.Table:
        """Check the typed `rows` against the sides, units and currencies that no rule has acted on."""
        problems.bad |= self.is_faulty(rows["source_line"])
        refuse_opposite_usd_amounts(rows, self.origins.extract, problems)
        return with_columns_heeded(table, rows, self.unheeded, self.raw.lines, problems, reporting_currency)

    def worded(self, later_problems: pa.Table, lines_kept: Column) -> pa.Table:
        """Give the problems of the mapping and those of typing its cells, in the extract's own words.

        A row that is not among `lines_kept` is a total or the like, whose codes mean nothing.
        """
        own = self.problems.filter(pc.is_in(self.problems["source_line"], lines_kept))
        faults = own.filter(~as_flags(own["warning"]))
        own = own.filter(~as_flags(own["warning"]) | ~self.is_faulty(own["source_line"]))
        if len(faults) and len(later_problems):
            is_sequel = matching_rows(faults, later_problems, ("source_line", "column")) >= 0
            later_problems = later_problems.filter(~is_sequel)
        return self.origins.reworded(stack_tables(PROBLEMS, [own, later_problems]))

    def is_faulty(self, lines: Column) -> Bools:
        """Say which of the rows on those lines the mapping has refused."""
        faults = self.problems.filter(~as_flags(self.problems["warning"]))
        return as_flags(pc.is_in(lines, faults["source_line"].combine_chunks()))


def mapped_rows(raw: RawRows, table: str, extract: Extract, text_format: TextFormat) -> Mapped:
    """Apply an input's mapping to a file's rows. Raise `UnreadableFile` if its header does not fit."""
    mapper, names = Mapper(raw, table, extract, text_format), list(extract.rules)
    filled = [mapper.column(name) for name in names]
    report_omissions(mapper)
    taken, blanks = places_taken(raw, table, extract), pa.nulls(len(raw.lines), pa.string())
    others = [blanks if place in taken else column for place, column in enumerate(raw.columns)]
    rows = raw.with_cells([*others, *filled], raw.problems)
    rows.header, *rows.other_headers = (
        [*("" if place in taken else title for place, title in enumerate(header)), *names]
        for header in (raw.header, *raw.other_headers)
    )
    rows.of_all_dates = [
        *(raw.of_all_dates or [blanks[:0]] * len(others)),
        *map(mapper.notation_shown, names),
    ]
    rows.misshapen = ()
    origins = origins_of(extract, raw.with_source_lines(), mapper.cells_as_written, mapper.rules_used)
    unheeded = list(unheeded_columns(raw, table, extract, mapper.takers))
    return Mapped(rows, mapper.scalings, mapper.problems(rows), origins, unheeded)
