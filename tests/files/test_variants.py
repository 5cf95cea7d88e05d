"""Every sample file, saved in every form, reads as the clean file does."""

import csv
from datetime import date

import pytest

from frtb_spark import calc
from frtb_spark.common.arrays import as_flags
from frtb_spark.common.declarations import declaration
from frtb_spark.demo.folder import write_demo
from frtb_spark.files.reader import read_file
from frtb_spark.files.text_format import TextFormat
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn, expected_columns
from frtb_spark.inputs.tables.declared import read_table
from tests.conftest import SMALLEST_DEMO
from tests.files.saving import FORMS, text_file
from tests.support import ROOT, messages

TABLES = (
    "trades",
    "cash_flows",
    "issuers",
    "constituents",
    "tranches",
    "desks",
    "risk_factors",
    "observations",
    "desk_pnl",
    "hierarchy",
    "limits",
)
FRACTIONS = ("coupon", "weight", "pd", "attachment", "detachment")
SENSITIVITIES = ROOT / "examples/sensitivities.csv"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))[:120]


def kinds_of(name, rows):
    def kind(title):
        if not (column := declaration(name).columns.get(title)):
            return (
                "number"
                if name == "market" or (title.startswith("Amount") and "Curr" not in title)
                else "text"
            )
        if column.type in ("number", "date"):
            return "fraction" if title in FRACTIONS else column.type
        return "word" if column.values else "text"

    return {title: kind(title) for title in rows[0]}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    write_demo(folder := tmp_path_factory.mktemp("samples"), SMALLEST_DEMO, 1)
    found = {name: rows_of(folder / f"{name}.csv") for name in (*TABLES, "market")}
    found["market"] = [dict(list(row.items())[:6]) for row in found["market"]]
    for row, name in zip(found["issuers"], ("NA", "007", "Société Générale"), strict=False):
        row["issuer_id"] = name
    for row in (row for row in found["trades"] if row["strike"]):
        row["strike"] = f"{float(row['strike']):.15g}"  # all that a spreadsheet holds
    return found


def read(name, content, titles):
    form = TextFormat()
    if name == "market":
        series = [SeriesColumn(title, title, None, "decimal") for title in titles if title != "date"]
        raw = read_file(content, "f", form, expected_columns(series))
        table, found = read_history(raw, series, form, date.max)
    else:
        table, problems = read_table(read_file(content, "f", form, declaration(name).columns), name, form)
        found = problems.table()
    assert messages(found.filter(~as_flags(found["warning"]))) == []
    return table.drop_columns("source_line")


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_file_gives_the_clean_files_rows(samples, form):
    for name, rows in samples.items():
        kinds = kinds_of(name, rows)
        clean = read(name, text_file()(rows, kinds), kinds)
        assert len(clean) >= len(rows)
        assert read(name, FORMS[form](rows, kinds), kinds).to_pylist() == clean.to_pylist(), name
        if name == "issuers":
            assert clean["issuer_id"].to_pylist()[:3] == ["NA", "007", "Société Générale"]


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_file_gives_the_clean_files_capital(tmp_path, form):
    rows = rows_of(SENSITIVITIES)
    (saved := tmp_path / "saved").write_bytes(FORMS[form](rows, kinds_of("supplied_sensitivities", rows)))
    clean, again = (
        calc(file, as_of="2025-12-31", reporting_currency="EUR") for file in (SENSITIVITIES, saved)
    )
    assert again.charges.drop_columns("run_id") == clean.charges.drop_columns("run_id")
