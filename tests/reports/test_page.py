"""The page in a browser, on two days of a small bank whose names are made to hurt.

Every trade is in one A-rated share of bucket 6, priced at 1. A net long costs 35% and 3% for default, and a
net short only the 35%. The firm is long, so each share contributes 0.38.
"""

import csv
import io
import shlex
from datetime import date

import pytest

from tests.support import TODAY, Bank, browse, succeeds, write_csv

FORMULA, SCRIPT = "=1+1", "</script><script>window.hit=1</script><a href='x'>"
LINE, QUOTED, LONG = "<script>", '-O\'Neil "$HOME" {{ 7 }}', "W" * 200
TRADE = "<img src=x onerror=window.hit=1>"
YESTERDAY = date(2024, 1, 12)
BOOKS = {
    YESTERDAY: {"KEPT": (FORMULA, QUOTED, 300), "GONE": (SCRIPT, None, 200)},
    TODAY: {
        "KEPT": (FORMULA, QUOTED, 300),
        TRADE: (FORMULA, LONG, 400),
        "OWN": (FORMULA, None, 50),
        "HEDGE": (SCRIPT, None, -100),
    },
}
# Each line of a tree as its name, its contribution, its stand-alone figure and the lines under it.
READ_TREE = """function read(part) {
    const [line, ...below] = part.tagName === "DETAILS" ? part.children : [part];
    const figure = kind => line.querySelector(kind).textContent.replaceAll(",", "");
    return {name: line.querySelector(".name").firstChild.textContent.trim(), contribution: +figure(".sum"),
        alone: figure(".alone") ? +figure(".alone") : null, below: below.map(read)};
}"""


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    folder, lake = tmp_path_factory.mktemp("in"), tmp_path_factory.mktemp("a lake")
    bank = Bank({"inputs": {"trades": "{as_of}.csv"}, "label": SCRIPT}).issuer("A", "telecoms")
    bank.factor("equity_price", "A", dict.fromkeys(BOOKS, 1), currency="USD")
    bank.rows["desks"] = [{"desk": desk, "legal_entity": "Bank"} for desk in (FORMULA, SCRIPT)]
    bank.rows["hierarchy"] = [{"node": desk, "parent": LINE} for desk in (FORMULA, SCRIPT)]
    bank.rows["hierarchy"].append({"node": LINE, "parent": "firm"})
    bank.rows["limits"] = [{"node": "firm", "limit": 494}, {"node": LINE, "limit": 200}]
    share = {"type": "equity", "currency": "USD", "underlying": "A"}
    for day, book in BOOKS.items():
        rows = [
            {"trade_id": name, "desk": desk, "portfolio": portfolio, "quantity": size} | share
            for name, (desk, portfolio, size) in book.items()
        ]
        write_csv(folder / f"{day}.csv", rows)
    succeeds("backfill", bank.write(folder), "--lake", lake, "--from", YESTERDAY)
    return lake


@pytest.fixture(scope="module")
def browser_page(lake, tmp_path_factory):
    file = tmp_path_factory.mktemp("page") / "r.html"
    succeeds("report", "--lake", lake, "--output", file)
    with browse(file, 360) as page:
        yield page


@pytest.fixture
def page(browser_page):
    """The page as it opens, without the cost of loading it again."""
    browser_page.evaluate("""document.querySelectorAll("details").forEach(one => {
        one.dataset.wasOpen ??= one.open;
        one.open = one.dataset.wasOpen === "true";
    })""")
    browser_page.fill("#search", "")
    return browser_page


def cells(page, table):
    rows = page.locator(f"{table} tr:has(td)").all()
    return [[" ".join(text.split()) for text in row.locator("td").all_text_contents()] for row in rows]


def test_names_stay_text(page):
    assert (page.evaluate("window.hit"), page.locator("img, a:not([href^='#'])").count()) == (None, 0)
    assert page.evaluate("classes.data[0].hovertext.length") == 2
    assert page.locator("#classes .ytick text").all_text_contents() == [FORMULA, "</script><s…f='x'>"]
    assert {SCRIPT, FORMULA} <= set(page.locator("td").all_inner_texts())
    assert SCRIPT in page.locator("header").inner_text()


def test_nothing_is_wider_than_a_phone_when_all_is_open(page):
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    page.fill("#search", "w")
    page.press("#search", "Enter")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_headline_has_the_change_and_the_breach(page):
    tiles = " ".join(page.locator(".tiles").inner_text().split())
    assert "247.00 +57.00 (+30.0%) since 2024-01-12" in tiles
    assert ("1 breach of 2 limits" in tiles, page.locator("#warnings").count()) == (True, 0)
    assert f"{LINE} is 47.00 over its standardised limit of 200.00" in page.locator("#breaches").inner_text()
    assert [row[2:6] for row in cells(page, ".limits")] == [
        ["247.00", "200.00", "-47.00", "123.5%"],
        ["247.00", "494.00", "247.00", "50.0%"],
    ]


def test_the_chart_and_the_moves_have_both_days(page):
    (line,) = page.evaluate("trend.data")
    assert dict(zip(line["x"], line["y"], strict=True)) == {"2024-01-12": 190, "2024-01-16": 247}
    assert cells(page, "[data-level=class]") == [
        ["Equity", "175.00", "227.50", "+52.50"],
        ["Default", "15.00", "19.50", "+4.50"],
    ]
    by_cause = {row[0]: row[-1] for row in cells(page, "[data-level=cause]") if row[-1] != "0.00"}
    assert [(name.split()[0], amount) for name, amount in by_cause.items()] == [("Trades", "+57.00")]
    by_status = {row[0]: row[-1] for row in cells(page, "[data-level=status]")}
    assert (by_status["3 new"], by_status["1 gone"]) == ("+133.00", "-76.00")
    assert by_status["1 unchanged"] == "0.00"


def test_a_first_date_has_no_day_before_and_no_later_one(lake, tmp_path):
    succeeds("report", "--lake", lake, "--as-of", YESTERDAY, "--output", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text()
    assert ("There is no day before" in text, "No breach" in text, str(TODAY) in text) == (True, True, False)


def test_the_tree_goes_through_the_hierarchy_to_the_trade(page):
    def figures(line):
        return {one["name"]: (one["contribution"], one["alone"]) for one in line["below"]}

    firm = page.locator("#sa-by-organisation > details").evaluate(READ_TREE)
    assert figures(firm) == {LINE: (247, 247)}
    business = firm["below"][0]
    assert figures(business) == {FORMULA: (285, 285), SCRIPT: (-38, 35)}
    long_name = f"{'W' * 79}…{'W' * 40}"
    desk = business["below"][0]
    assert figures(desk) == {long_name: (152, 152), QUOTED: (114, 114), "Held directly": (19, None)}
    book = desk["below"][0]
    assert figures(book) == {
        "Equity risk": (140, None),
        "Credit: default risk": (12, None),
    }
    equity = book["below"][0]
    assert figures(equity) == {"Bucket 6": (140, None)}
    assert figures(equity["below"][0]) == {TRADE: (140, None)}


def test_the_tree_opens_from_the_keyboard(page):
    page.locator("#sa-by-organisation summary.line").first.focus()
    for key in ("Tab", "Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.locator("#sa-by-organisation .name", has_text="Held directly").is_visible()
    assert shlex.split(page.locator("#command").inner_text())[-2:] == ["--node", FORMULA]


def answer_to(page, command):
    return succeeds(*shlex.split(page.locator(command).text_content())[1:])


def test_search_opens_the_line_and_gives_a_command_that_runs(page):
    page.fill("#search", "kept EQUITY")
    assert page.locator("#outcome").inner_text() == "4 lines match."
    page.press("#search", "Enter")
    assert page.locator(".found").is_visible()
    assert page.evaluate("document.activeElement.querySelector('.sum').textContent") == "105.00"
    command = shlex.split(page.locator("#command").text_content())
    assert command[-5:] == [f"--node={QUOTED}", "--risk-class", "equity", "--bucket", "6"]
    answer = answer_to(page, "#command")
    assert ("KEPT" in answer, "HEDGE" in answer) == (True, False)


def test_search_says_what_it_covers_and_how_to_list_the_rest(page):
    page.fill("#search", "<b>nobody")
    assert page.locator("#outcome").inner_text().startswith("No line on this page matches.")
    assert (
        "5 nodes, their largest buckets, and 4 trades of the run's 4"
        in page.locator("#coverage").inner_text()
    )
    rows = csv.DictReader(io.StringIO(answer_to(page, "#beyond .command")))
    assert {row["trade_id"] for row in rows if row["level"] == "trade"} == set(BOOKS[TODAY])
