import pytest

from frtb_spark.reports.reference import PAGES, page_in
from tests.support import ROOT


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_page_is_what_make_docs_writes(page):
    assert (ROOT / "docs/reference" / page).read_text(encoding="utf-8") == page_in(ROOT / "docs", page)
