"""The page in a browser, on a small bank whose names are made to hurt."""

import pytest

from tests.support import Bank, browse, succeeds

FORMULA, SCRIPT = "=1+1", "</script><script>window.hit=1</script><a href='x'>"


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    folder, lake = tmp_path_factory.mktemp("in"), tmp_path_factory.mktemp("lake")
    bank = Bank().issuer("A", "telecoms").factor("equity_price", "A", 1, currency="USD")
    for desk, shares in ((FORMULA, 300), (SCRIPT, -100)):
        bank.trade("equity", desk, underlying="A", quantity=shares)
    succeeds("run", bank.write(folder), "--lake", lake)
    return lake


def test_names_stay_text_in_the_page(lake, tmp_path):
    succeeds("report", "--lake", lake, "--output", tmp_path / "r.html")
    with browse(tmp_path / "r.html", 1280) as page:
        assert (page.evaluate("window.hit"), page.locator("a").count()) == (None, 0)
        assert sorted(page.locator("#classes .ytick text").all_text_contents()) == [SCRIPT, FORMULA]
        assert {SCRIPT, FORMULA} <= set(page.locator("td").all_inner_texts())
