"""Standardised capital from sensitivities, in this process."""

import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from os import PathLike
from pathlib import Path

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import among, distinct, first_rows, flags, group_codes, stacked
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.delimited import read_delimited
from frtb_spark.inputs.lookalikes import NAME_COLUMNS, lookalike_warnings
from frtb_spark.inputs.problems import PROBLEMS, SHOWN, Problems, refusal, summarise_warning
from frtb_spark.inputs.raw import RawRows, UnreadableFile
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.sources import source_at
from frtb_spark.inputs.tables import read_table
from frtb_spark.reporting.result import Result, result_of
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.method import aggregate, floor_warnings
from frtb_spark.standardised.sbm.conflicts import conflicts
from frtb_spark.standardised.sbm.supplied import normalise

_SUPPLIED = "supplied_sensitivities"
Place = str | PathLike[str]


def _table_rows(name: str, table: pa.Table) -> RawRows:
    return RawRows(name, table.column_names, None, table.columns, np.arange(1, len(table) + 1))


def _raw_rows(path: Path, settings: Settings) -> Iterator[RawRows]:
    source = source_at(path)
    if source.format == "delta":
        from deltalake import DeltaTable, QueryBuilder  # slow to import, and seldom needed

        yield _table_rows(
            str(path),
            pa.table(QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t").read_all()),
        )
    elif source.format == "parquet":
        import pyarrow.parquet

        yield _table_rows(str(path), pyarrow.parquet.read_table(path))
    else:
        for file in source.files:
            try:
                yield read_delimited(file.read_bytes(), str(file), settings.text)
            except UnreadableFile as error:
                raise InputError(f"{file}: {error}") from None


def _read(inputs: Sequence[Place | pa.Table], settings: Settings) -> tuple[pa.Table, list[pa.Table]]:
    paths = Counter(Path(one).resolve() for one in inputs if not isinstance(one, pa.Table))
    if twice := [path for path, count in paths.items() if count > 1]:
        raise InputError(f"{twice[0]}: is given twice, and would count twice")
    parts, faults = [], []
    for number, one in enumerate(inputs, start=1):
        name = f"table {number}" if isinstance(one, pa.Table) else str(one)
        try:
            for raw in (
                [_table_rows(name, one)] if isinstance(one, pa.Table) else _raw_rows(Path(one), settings)
            ):
                name = raw.file
                rows, problems = read_table(raw, _SUPPLIED, settings.text)
                if not len(rows) and not len(raw.problems):
                    raise UnreadableFile("has no rows")
                parts.append(rows.filter(~problems.bad) if problems.bad.any() else rows)
                faults.append(problems.table())
        except (UnreadableFile, OSError, pa.ArrowInvalid) as error:
            raise InputError(f"{name}: {error}") from None
    return stacked(schema_of(_SUPPLIED), parts), faults


def _warnings(found: pa.Table) -> list[str]:
    kind = group_codes(found["column"], found["reason"])
    return [
        summarise_warning(*pair)
        for pair in zip(found.take(first_rows(kind)).to_pylist(), np.bincount(kind), strict=True)
    ]


def calc(
    *sensitivities: Place | pa.Table,
    as_of: date | str | None = None,
    rulebook: str | None = None,
    reporting_currency: str | None = None,
    config: Place | None = None,
) -> Result:
    """Standardised capital from sensitivities files or Arrow tables, with no Spark and no JVM.

    The keywords are the flags of `frtb calc`. Raises `InputError`, naming file, line and cause.
    """
    settings = load_settings(
        None,
        Path(config) if config else None,
        as_of=as_of,
        rulebook=rulebook,
        reporting_currency=reporting_currency,
    )
    rules = load_rulebook(settings.rulebook, settings.rules)
    if rules.sbm is None:
        raise InputError(f"{rules.name} is computed from trades, not sensitivities: use frtb run")
    if not sensitivities:
        raise InputError("no sensitivities were given")
    supplied, found = _read(sensitivities, settings)
    problems = Problems(supplied)
    rows = normalise(problems, rules, settings, {})
    disputes = conflicts(rows, rules.sbm)
    every = stacked(PROBLEMS, [*found, problems.table(), disputes]).sort_by(
        [("source_file", "ascending"), ("source_line", "ascending")]
    )
    faults = every.filter(~flags(every["warning"]))
    if len(faults) and settings.on_bad_rows == "fail":
        raise refusal(faults.slice(0, SHOWN).to_pylist(), len(faults))

    refused = distinct(faults["source_file"], faults["source_line"])[0]
    for file in {file for file, _ in refused}:
        rows = rows.filter(
            ~(
                among(rows["source_file"], file)
                & among(rows["source_line"], *(n for f, n in refused if f == file))
            )
        )
    if not len(rows):
        raise refusal(faults.slice(0, SHOWN).to_pylist(), len(faults), ", and no usable rows")
    tables = aggregate(rows, rules, {})
    warnings = (
        settings.warnings
        + _warnings(every.filter(every["warning"]))
        + _warnings(faults)
        + floor_warnings(tables["buckets"])
    )
    warnings += [text for name in NAME_COLUMNS for text in lookalike_warnings(name, supplied[name])]
    return result_of({"sa": tables}, settings, rules.name, str(uuid.uuid4()), warnings, len(refused))
