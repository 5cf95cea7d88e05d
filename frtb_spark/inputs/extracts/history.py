"""The `market` input through its mapping."""

from collections.abc import Sequence

import pyarrow as pa

from frtb_spark.files.raw import RawRows
from frtb_spark.inputs.extracts.headers import declared_by_place
from frtb_spark.inputs.extracts.mapping import mapped_rows
from frtb_spark.inputs.market.history import read_history, without_footnotes
from frtb_spark.inputs.market.series_columns import SeriesColumn, main_date_place
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.screening import mapping_for


def read_market_input(
    raw: RawRows, all_series: Sequence[SeriesColumn], settings: Settings, is_whole: bool
) -> tuple[pa.Table, pa.Table]:
    """Give what `read_history` does. If the input is mapped, the observations carry their `ORIGIN`."""
    raw, extract = mapping_for(raw, "market", settings)
    if extract is None:
        return read_history(raw, all_series, settings.text, settings.run_date, is_whole)
    declared = declared_by_place(raw, "market", extract)
    date_places = {place for place, column in declared.items() if column.type == "date"}
    mapped = mapped_rows(without_footnotes(raw, date_places or {main_date_place(raw)}), "market", extract)
    observations, problems = read_history(
        mapped.raw, all_series, settings.text, settings.run_date, is_whole, mapped.scalings.get("value")
    )
    return mapped.origins.carried_by(observations), mapped.worded(problems, pa.array(mapped.raw.lines))
