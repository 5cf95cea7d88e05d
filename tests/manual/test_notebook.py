"""examples/query-a-lake.ipynb."""

import json
import shutil

import nbformat
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from deltalake import write_deltalake
from nbclient import NotebookClient

from tests.manual.commands import BUILD
from tests.support import ROOT, lake_table, select

TOTALS = "print([*history.capital, float(charges.amount.sum()), float(by_type.contribution.sum())])"


@pytest.fixture
def notebook():
    return nbformat.read(ROOT / "examples/query-a-lake.ipynb", as_version=4)


def test_it_stores_no_output_and_starts_from_the_manuals_lake(notebook):
    assert [cell for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")] == []
    assert "\n".join(BUILD) in notebook.cells[0].source


def test_it_gives_the_published_capital_though_a_later_run_died(notebook, demo_folder, tmp_path):
    lake = shutil.copytree(demo_folder / "lake", tmp_path / "lake")
    firm = select(lake_table(lake, "capital").sort_by("as_of"), scope="firm", approach="sa")
    for name, column in (("capital", "capital"), ("charges", "amount")):
        rows = lake_table(lake, name)
        doubled = {column: pc.multiply(rows[column], 2), "run_id": pa.array(["dead"] * len(rows))}
        write_deltalake(lake / name, pa.table(rows.to_pydict() | doubled, rows.schema), mode="overwrite")

    (folder := tmp_path / "examples").mkdir()
    notebook.cells.append(nbformat.v4.new_code_cell(TOTALS))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    before, today = (row["capital"] for row in firm)
    assert json.loads(notebook.cells[-1].outputs[0].text) == pytest.approx([before, today, today, today])
