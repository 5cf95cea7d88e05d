import json

import pytest

from benchmarks.speed.importing import write_portfolio
from tests.importers.portfolios import AS_OF
from tests.importers.support import complete_folder
from tests.support import succeeds


@pytest.mark.pipeline
def test_an_imported_folder_runs_once_its_blanks_and_its_market_are_filled(spark, tmp_path):
    book, file = tmp_path / "book", write_portfolio(tmp_path / "portfolio.xml", 6)
    succeeds("import", file, "--from", "ore", "--as-of", AS_OF, "--output", book)
    complete_folder(book, AS_OF)
    output = succeeds(
        "run", book, "--lake", tmp_path / "lake", "--reporting-currency", "GBP", "--format", "json"
    )
    result = json.loads(output)
    charged = {
        row["risk_class"] for row in result["charges"] if row["component"] == "sbm" and row["amount"] > 0
    }
    assert charged == {"girr", "fx", "equity"}
    assert {row["currency"] for row in result["capital"]} == {"GBP"}
