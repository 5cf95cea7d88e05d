"""The `market` input through its mapping."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import choose_text
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.inputs.extracts.headers import declared_by_place
from frtb_spark.inputs.extracts.mapping import Mapped, mapped_rows
from frtb_spark.inputs.extracts.setting import Extract
from frtb_spark.inputs.market.history import read_history, without_footnotes
from frtb_spark.inputs.market.series_columns import SeriesColumn, main_date_place
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.scaling import Scaling
from frtb_spark.inputs.tables.screening import mapping_for


def _scale_of_all_series(raw: RawRows, extract: Extract) -> float | None:
    """Give the scale of `value`, if the file is wide and so has a header for each series in its place."""
    rules = extract.rules.get("value", ())
    is_long = "factor_id" in extract.rules or raw.find("factor_id") is not None
    reads_own_name = any(header_key(rule.header or "") == "value" for rule in rules)
    if is_long or not reads_own_name or raw.find("value") is not None:
        return None
    if len(rules) > 1 or rules[0].model_fields_set - {"header", "scale"}:
        raise UnreadableFile(
            "has a column for each series, so the columns setting can give value only one scale for them "
            "all: give each series its unit in the catalogue",
            raw.header_line,
        )
    return rules[0].scale


def _with_blank_values(raw: RawRows) -> RawRows:
    """Give a wide file the header that the rule of `value` reads, with nothing under it."""
    blanks = pa.nulls(len(raw.lines), pa.string())
    rows = raw.with_cells([*raw.columns, blanks], raw.problems)
    rows.header, *rows.other_headers = ([*header, "value"] for header in (raw.header, *raw.other_headers))
    rows.of_all_dates = [*raw.of_all_dates, blanks] if raw.of_all_dates else ()
    return rows


def _with_unheeded_cells(mapped: Mapped) -> RawRows:
    """Put back the units and currencies that no rule acted on, to be set against the catalogue's."""
    header, columns = list(mapped.raw.header), list(mapped.raw.columns)
    for place, title, cells, in_rows, _ in mapped.unheeded:
        header[place], columns[place] = title, choose_text(in_rows, cells, None)
    rows = mapped.raw.with_cells(columns, mapped.raw.problems)
    rows.header = header
    return rows


def read_market_input(
    raw: RawRows, all_series: Sequence[SeriesColumn], settings: Settings, is_whole: bool
) -> tuple[pa.Table, pa.Table]:
    """Give what `read_history` does. If the input is mapped, the observations carry their `ORIGIN`."""
    raw, extract = mapping_for(raw, "market", settings)
    if extract is None:
        return read_history(raw, all_series, settings.text, settings.run_date, is_whole)
    declared = declared_by_place(raw, "market", extract)
    date_places = {place for place, column in declared.items() if column.type == "date"}
    raw = without_footnotes(raw, date_places or {main_date_place(raw)})
    scale = _scale_of_all_series(raw, extract)
    mapped = mapped_rows(raw if scale is None else _with_blank_values(raw), "market", extract, settings.text)
    rows, scaling = _with_unheeded_cells(mapped), mapped.scalings.get("value")
    if scale is not None:
        # No series may be read from the blank column.
        rows.header = ["" if title == "value" else title for title in rows.header]
        scaling = Scaling(rows.lines, np.full(len(rows.lines), scale), np.zeros(len(rows.lines)))
    observations, problems = read_history(
        rows, all_series, settings.text, settings.run_date, is_whole, scaling
    )
    return mapped.origins.carried_by(observations), mapped.worded(problems, pa.array(mapped.raw.lines))
