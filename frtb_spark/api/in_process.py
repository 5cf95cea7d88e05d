"""Standardised capital from sensitivities, in this process."""

import uuid
from datetime import date

import pyarrow as pa

from frtb_spark.analysis.result import Result, result_of
from frtb_spark.api.sources import FilePath, folder_warnings, raw_rows, read_rows
from frtb_spark.common.arrays import as_flags, distinct_rows, is_one_of, stack_tables
from frtb_spark.common.arrays.encoding import with_encoded
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import FAULTS_SHOWN, PROBLEMS, Problems, refusal, summarise_warnings
from frtb_spark.common.stores.access import store_access
from frtb_spark.inputs.extracts.wording import all_reworded
from frtb_spark.inputs.notes import rulebook_notes
from frtb_spark.inputs.settings import load_settings
from frtb_spark.inputs.tables.lookalikes import NAME_COLUMNS, lookalike_warnings
from frtb_spark.standardised.aggregation import aggregate, floor_warnings
from frtb_spark.standardised.registry import reads_supplied_sensitivities
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts
from frtb_spark.standardised.sbm.supplied.rows import LABEL_COLUMNS, encoded_sensitivities

_SUPPLIED = "supplied_sensitivities"
_NO_ENTITIES = "calc knows no legal entities, so all desks offset: for the settings on entities, use frtb run"
_NO_PORTFOLIOS = (
    "calc gives no figure for a Portfolio, which is a part of a desk: use frtb run, or if that column names "
    "the desks, call it PortfolioID"
)


@store_access()
def calc(
    *sensitivities: FilePath | pa.Table,
    as_of: date | str | None = None,
    rulebook: str | None = None,
    reporting_currency: str | None = None,
    config: FilePath | None = None,
) -> Result:
    """Compute standardised capital from sensitivities files or Arrow tables, with no Spark and no JVM.

    The keywords are the flags of `frtb calc`. Raises `InputError`, naming file, line and cause.
    """
    settings = load_settings(
        None,
        config,
        as_of=as_of,
        rulebook=rulebook,
        reporting_currency=reporting_currency,
    )
    rules = settings.rulebook_in_force()
    if "sa" not in rules.approaches:
        raise InputError(f"{rules.name} names no standardised method: see its methods")
    if not reads_supplied_sensitivities(rules):
        raise InputError(f"{rules.name} is computed from trades, not sensitivities: use frtb run")
    if not sensitivities:
        raise InputError("no sensitivities were given")
    supplied, unreadable, origins = read_rows(
        raw_rows(sensitivities, settings, _SUPPLIED), _SUPPLIED, settings
    )
    supplied = with_encoded(supplied, LABEL_COLUMNS)
    problems = Problems(supplied)
    rows = encoded_sensitivities(problems, rules, settings, {})
    disputes = conflicts(rows, rules)
    all_problems = all_reworded(
        stack_tables(PROBLEMS, [*unreadable, problems.table(), disputes]), origins
    ).sort_by([("source_file", "ascending"), ("source_line", "ascending")])
    faults = all_problems.filter(~as_flags(all_problems["warning"]))
    if len(faults) and settings.on_bad_rows == "fail":
        raise refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults))

    refused_lines, _ = distinct_rows(faults["source_file"], faults["source_line"])
    rows = _without_lines(rows, refused_lines)
    if not len(rows):
        raise refusal(faults.slice(0, FAULTS_SHOWN).to_pylist(), len(faults), ", and no usable rows")
    tables = aggregate(rows, rules, {}, own_multiplier=settings.own_multiplier)
    warnings = [
        *settings.warnings,
        *rulebook_notes(settings, rules, ["sa"]),
        *([_NO_ENTITIES] if settings.entities or settings.entities_offset is False else []),
        *([_NO_PORTFOLIOS] if supplied["portfolio"].null_count < len(supplied) else []),
        *folder_warnings(sensitivities),
        *summarise_warnings(all_problems.filter(all_problems["warning"])),
        *summarise_warnings(faults),
        *floor_warnings(tables["buckets"]),
        *(
            text
            for name in NAME_COLUMNS
            for text in lookalike_warnings(name, supplied[name], settings.columns.get("sensitivities"))
        ),
    ]
    return result_of({"sa": tables}, settings, rules.name, str(uuid.uuid4()), warnings, len(refused_lines))


def _without_lines(rows: pa.Table, places: list[tuple[str, int | None]]) -> pa.Table:
    """Drop the rows that come from those files and lines."""
    for file in {file for file, _ in places}:
        lines = [line for source, line in places if source == file]
        rows = rows.filter(~(is_one_of(rows["source_file"], file) & is_one_of(rows["source_line"], *lines)))
    return rows
