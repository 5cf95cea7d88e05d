"""docs/how-to/recipes.md in `deltalake`. tests/pipeline/test_demo_lake.py runs it in Spark SQL too."""

import re

import pyarrow as pa
import pytest
from deltalake import DeltaTable, QueryBuilder

from tests.support import ROOT, lake_table, total

PAGE = (ROOT / "docs/how-to/recipes.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^## (.*?)\n.*?```sql\n(.*?)```", PAGE, re.MULTILINE | re.DOTALL))


@pytest.fixture(scope="module")
def answers(demo_folder):
    builder = QueryBuilder()
    for table in (demo_folder / "lake").glob("*/_delta_log"):
        builder.register(table.parent.name, DeltaTable(table.parent))
    return {title: pa.table(builder.execute(sql).read_all()) for title, sql in RECIPES.items()}


def test_only_the_recipes_that_look_for_trouble_may_give_no_rows(answers):
    empty = {title for title, rows in answers.items() if not len(rows)}
    assert empty - {"Days on which a desk lost more than its VaR"} == {"Is the latest run whole"}


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("What each desk gains from diversification", "in_the_firm"),
        ("Capital by type of trade", "contribution"),
    ],
)
def test_contributions_add_up_to_the_firms_capital(answers, demo_folder, title, column):
    capital = lake_table(demo_folder / "lake", "capital")
    firm = total(capital, "capital", scope="firm", approach="sa", as_of=max(capital["as_of"].to_pylist()))
    assert total(answers[title], column) == pytest.approx(firm)
