import pytest

from frtb_spark.reports.reference import PAGES
from tests.support import ROOT


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_page_is_what_make_docs_writes(page):
    assert (ROOT / "docs" / page).read_text(encoding="utf-8") == PAGES[page]()
