"""The worked example of docs/methodology/returns.md. The returns are put together by a run."""

import re

from frtb_spark import run
from tests.manual.examples import Example
from tests.support import lake_table, select


def test_both_templates(spark, tmp_path):
    example = Example("returns")
    run(example.write(tmp_path / "input"), lake=tmp_path / "lake")
    cells = {
        (cell["template"], cell["row_code"], cell["column_code"]): cell["value"]
        for cell in select(lake_table(tmp_path / "lake", "returns"), scope="firm")
    }
    for column in ("0010", "0020", "0030", "0040", "0050", "0070"):
        example.shows(f"Column {column}", cells["C 90.00", "0010", column])

    columns = re.findall(r"\| (\d{4}):", example.text)
    for label in ("0010, total", "0060, equity", "0080, FX", "0090, default"):
        keys = [("C 91.00", label[:4], column) for column in columns]
        figures = [cells[key] for key in keys if key in cells]
        assert len(figures) == len(example.printed(label))
        example.shows(label, *figures)
