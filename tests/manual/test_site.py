"""The manual as a site, and as pages on a repository host."""

import re
import shutil
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from tests.processes import finish
from tests.support import ROOT


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The build is strict, so a broken link or anchor, or a page that the navigation lacks, fails here."""
    folder = tmp_path_factory.mktemp("site")
    finish(sys.executable, "-m", "mkdocs", "build", "--site-dir", folder, cwd=ROOT)
    return folder


def test_no_page_loads_anything_from_a_network(site):
    pages = list(site.glob("**/*.html"))
    assert len(pages) > len(list(ROOT.glob("docs/**/*.md")))
    # The theme fetches Mermaid from a CDN wherever a page has its class.
    remote = re.compile(r'<(?:script|link|img)\b[^>]*(?:src|href)="(?:https?:)?//|class="mermaid"')
    assert [page.name for page in pages if remote.search(page.read_text(encoding="utf-8"))] == []


def test_no_table_or_list_is_left_as_a_paragraph(site):
    """MkDocs needs a blank line before either, where a repository host does not."""
    for page in site.glob("**/*.html"):
        paragraphs = re.findall(r"<p>(.*?)</p>", page.read_text(encoding="utf-8"), re.DOTALL)
        assert [text for text in paragraphs if re.search(r"^(\||- )", text, re.MULTILINE)] == [], page


@pytest.fixture
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_search_finds_a_page(address):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.goto(address)
        page.locator(".md-search__input").press_sequentially("airflow")
        page.wait_for_selector('.md-search-result a[href*="how-to/scheduling.html"]', timeout=120_000)


def test_the_home_page_links_to_every_page():
    linked = set(re.findall(r"\]\(([\w/-]+\.md)", (ROOT / "docs/index.md").read_text(encoding="utf-8")))
    assert linked == {page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/*/*.md")}


def test_the_readmes_links_lead_somewhere(site):
    links = re.findall(r"\]\(docs/([^)#]+)#?([^)]*)\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert len(links) > 10
    for file, anchor in links:
        built = site / file.replace(".md", ".html")
        assert built.exists(), file
        assert not anchor or f'id="{anchor}"' in built.read_text(encoding="utf-8"), anchor
