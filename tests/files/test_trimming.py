"""The reader's shortcuts must give the cells and lines of the plain way."""

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.files.raw import RawRows
from frtb_spark.files.trimming import trimmed_or_blank

AWKWARD = ["", None, " ", " a", "a ", "a\t", "\na", "\x1fa", "\u00a0a", "a\u2003", "é", "a\tb"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("awkward", AWKWARD)
def test_cells_are_trimmed_as_python_would(awkward, seed):
    rng = np.random.default_rng(seed)
    cells = rng.choice(np.array(["a", "b c", "", None][: 1 + seed % 4]), 30).tolist()
    cells[rng.choice([0, 13, 29])] = awkward
    whole = pa.array(cells, pa.string())
    for column in (whole, whole[3:], whole[:14], pa.chunked_array([whole[:0], whole[:13], whole[13:]])):
        tidy = trimmed_or_blank(column)
        tidy.validate(full=True)
        assert tidy.to_pylist() == [(cell or "").strip() or None for cell in column.to_pylist()]


@pytest.mark.parametrize("rows", [0, 1, 2**16, 2**17 + 1])
def test_every_row_names_its_file_and_line(rows):
    lines = np.arange(rows) + 2
    raw = RawRows("a.csv", ["x"], 1, [pa.array(np.ones(rows))], lines)
    expected = pa.table({"source_line": lines, "source_file": pa.array(["a.csv"] * rows, pa.string())})
    assert raw.with_source_lines().equals(expected)
