"""The files of reference data. They are the user's once written, so an import only adds rows to them."""

import csv
import io
from collections.abc import Iterator, Mapping
from pathlib import Path

from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError
from frtb_spark.conventions.currencies import unit_of
from frtb_spark.files.cells import header_key
from frtb_spark.files.raw import UnreadableFile
from frtb_spark.importers.cells import append_csv, in_declared_order, text_rows
from frtb_spark.importers.outcome import Outcome
from frtb_spark.importers.shared_rows import HUB, SharedRows, agrees, key_of, series_row
from frtb_spark.importers.translation import Cell, Row
from frtb_spark.inputs.extracts.headers import expected_titles
from frtb_spark.inputs.local import source_rows
from frtb_spark.inputs.reference.records import NO_SPREAD
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tables.run_dates import extract_of, of_the_run_date
from frtb_spark.inputs.tables.screening import read_input

TABLES = ("desks", "issuers", "constituents", "tranches", "risk_factors")
TO_ADD = "to-add"  # the folder for new rows of an input that is no plain CSV file of the output folder
_ALWAYS_WRITTEN = ("desks", "issuers", "risk_factors")
_SERIES = "risk_factors"
_OPTIONAL = ("basis_spread", "dividend_yield")
# The built-in rulebooks state their thresholds in dollars or in these, and a bank under them reports in them.
_RULEBOOK_CURRENCIES = ("EUR", "GBP")
_NOT_COMPARED = ("name", "factor_id", "kind", "unit", "quote")


def existing_rows(name: str, source: Source, settings: Settings) -> list[Row]:
    """Give the rows that an input already has, blanks and all."""
    rows: list[Row] = []
    for raw in source_rows(source, settings.text, expected_titles(name, extract_of(name, settings)), {}):
        try:
            table, _ = read_input(of_the_run_date(raw, name, settings), name, settings)
        except UnreadableFile as error:
            raise InputError(f"{raw.file}: {error}") from None
        rows += table.to_pylist()
    return [row for row in rows if name != _SERIES or (row["kind"] and row["name"])]


def _linked(currency: str, series: list[Row]) -> set[str]:
    """Give the currencies that the catalogue's FX rates connect with `currency`."""
    rates = (row for row in series if row["kind"] == "fx_rate" and row["currency"])
    pairs = [{unit_of(str(row[side])).currency for side in ("name", "currency")} for row in rates]
    linked = {currency}
    while more := [pair for pair in pairs if len(pair & linked) == 1]:
        linked = linked.union(*more)
    return linked


def _new_fx_rates(needed: set[str], series: list[Row], reporting_currency: str) -> Iterator[Row]:
    if needed <= _linked(reporting_currency, series):
        return
    for code in sorted(needed | {reporting_currency}):
        if code not in _linked(HUB, series):
            series = [*series, series_row(("fx", code))]
            yield series[-1]


def _needed_series(shared: SharedRows, existing: Mapping[str, list[Row]], settings: Settings) -> list[Row]:
    """Give the series in the user's terms: on the issuers' own spread curves, and by any FX rates."""
    curves = {row["issuer_id"]: row["spread_curve"] for row in existing["issuers"]}
    needed, currencies = SharedRows(), set(() if existing[_SERIES] else _RULEBOOK_CURRENCIES)
    for row in shared.rows(_SERIES):
        if row.get("currency"):
            currencies.add(unit_of(str(row["name" if row["kind"] == "fx_rate" else "currency"])).currency)
        if row["kind"] == "credit_spread" and (curve := curves.get(row["name"])):
            if str(curve).lower() != NO_SPREAD:
                needed.need(_SERIES, series_row(("spread", str(curve))))
        elif row["kind"] != "fx_rate":
            needed.need(_SERIES, row)
    for row in _new_fx_rates(currencies, existing[_SERIES], settings.reporting_currency):
        needed.need(_SERIES, row)
    return sorted(needed.rows(_SERIES), key=lambda row: str(row["factor_id"]))


def optional_series(shared: SharedRows) -> set[str]:
    """Give the `factor_id` of each series that a run takes as zero if the catalogue lacks it."""
    return {str(row["factor_id"]) for row in shared.rows(_SERIES) if row["kind"] in _OPTIONAL}


def _without_deleted(new: list[Row], offered: set[str], outcome: Outcome) -> list[Row]:
    """Leave out the optional series that an earlier import wrote, since the user has deleted them."""
    if deleted := sorted(offered.intersection(row["factor_id"] for row in new)):
        outcome.warnings.append(
            f"{len(deleted):,} optional series, such as {deleted[0]!r}, were deleted from risk_factors and "
            "stay out: a run takes them as zero"
        )
    return [row for row in new if row["factor_id"] not in offered]


def _differences(name: str, needed: list[Row], existing: list[Row]) -> Iterator[Cell]:
    """Name the things of which the files now say something else than the folder does."""
    kept = {key_of(name, row): row for row in existing}
    for row in needed:
        if (own := kept.get(key_of(name, row))) is None:
            if name == "constituents":
                yield row["index_id"]
        elif row.get("kind") != "fx_rate" and any(
            column not in _NOT_COMPARED and cell is not None and not agrees(column, own[column], cell)
            for column, cell in row.items()
        ):
            yield key_of(name, row)[-1 if name == _SERIES else 0]


def _new_rows(name: str, needed: list[Row], existing: list[Row], outcome: Outcome) -> list[Row]:
    if name == _SERIES:
        curves = {key_of(name, row) for row in existing if row["kind"] != "fx_rate"}
        new = [row for row in needed if key_of(name, row) not in curves]
    else:  # An index's constituents are added all together, or not at all.
        key = declaration(name).key[0]
        known = {row[key] for row in existing}
        new = [row for row in needed if row[key] not in known]
    added = {key_of(name, row) for row in new}
    old = [row for row in needed if key_of(name, row) not in added]
    if differing := list(dict.fromkeys(_differences(name, old, existing))):
        outcome.warnings.append(
            f"{name} was kept as it is, though the files say otherwise of {len(differing):,} of its names, "
            f"such as {differing[0]!r}: correct or delete those rows if the files are right"
        )
    return new


def _plain_rows(path: Path, name: str) -> list[list[str]] | None:
    """Give the cells of a CSV file that is laid out as an import writes it, or None for any other."""
    try:
        rows = list(csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""), strict=True))
    except (UnicodeDecodeError, csv.Error):
        return None
    rows = [row for row in rows if row]
    is_plain = rows and set(in_declared_order(name, set())) <= set(rows[0])
    return rows if is_plain and all(len(row) == len(rows[0]) for row in rows) else None


def _stage(
    name: str, new: list[Row], source: Source | None, is_mapped: bool, folder: Path, staging: Path
) -> Path:
    """Write an input's file with its new rows, and give its place in the output folder."""
    place = Path(f"{name}.csv")
    header: list[str] = []
    old: list[list[str]] = []
    if (
        source
        and not is_mapped
        and (plain := source.path == folder / place and _plain_rows(folder / place, name))
    ):
        header, *old = plain
    elif source:
        place = TO_ADD / place
        (staging / TO_ADD).mkdir(exist_ok=True)
    wanted = in_declared_order(name, {column for row in new for column in row})
    titles = {header_key(title): title for title in header}
    more = [column for column in wanted if header_key(column) not in titles]
    columns = {header_key(column): column for column in wanted}
    order = [columns.get(header_key(title), title) for title in header] + more
    append_csv(staging / place, [header + more, *(row + [""] * len(more) for row in old)])
    append_csv(staging / place, text_rows(new, order))
    return place


def _count_blanks(name: str, needed: list[Row], existing: list[Row], outcome: Outcome) -> None:
    kept = {key_of(name, row): row for row in existing}
    for row in needed:
        own = kept.get(key_of(name, row), row)
        blanks = (key for key in declaration(name).columns if key in row and row[key] is own[key] is None)
        outcome.blanks.update((name, key) for key in blanks)


def stage_reference(
    shared: SharedRows,
    sources: Mapping[str, Source],
    settings: Settings,
    places: tuple[Path, Path],
    offered: set[str],
) -> Outcome:
    """Write the reference data that gains rows, and give the blanks and the warnings.

    `places` are the output folder and the staging folder. `offered` has earlier imports' `optional_series`.
    """
    outcome = Outcome()
    existing = {
        name: existing_rows(name, sources[name], settings) if name in sources else [] for name in TABLES
    }
    for name in TABLES:
        needed = _needed_series(shared, existing, settings) if name == _SERIES else shared.rows(name)
        new = _new_rows(name, needed, existing[name], outcome)
        if name == _SERIES and existing[name]:
            new = _without_deleted(new, offered, outcome)
        _count_blanks(name, needed, existing[name], outcome)
        if new or (name in _ALWAYS_WRITTEN and name not in sources):
            place = _stage(
                name,
                new,
                sources.get(name),
                name in settings.columns or name in settings.run_date_columns,
                *places,
            )
            if place.parent.name == TO_ADD:
                outcome.warnings.append(
                    f"{sources[name].path} lacks {len(new):,} row(s), and was left as it is: add those of "
                    f"{places[0] / place}"
                )
    return outcome
