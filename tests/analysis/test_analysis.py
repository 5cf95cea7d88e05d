"""The analysts' commands, on two days of a small bank whose names are made to hurt."""

import csv
import io
import json
from datetime import date
from math import sqrt

import openpyxl
import pyarrow as pa
import pytest

import frtb_spark
from tests.support import TODAY, Bank, frtb, total, write_csv

FORMULA, SCRIPT, QUOTED = "=1+1", "</script><script>window.hit=1</script><a href='x'>", "O'Neil"
YESTERDAY = date(2024, 1, 12)
BOOKS = {
    YESTERDAY: {"KEPT": (FORMULA, "A", 300), "AMENDED": (FORMULA, QUOTED, 100), "GONE": (SCRIPT, "A", 50)},
    TODAY: {"KEPT": (FORMULA, "A", 300), "AMENDED": (FORMULA, QUOTED, 400), "'; --": (SCRIPT, "A", -100)},
}


def capital(a, b):
    """Two long A-rated shares of bucket 6, in the high scenario."""
    return 0.35 * sqrt(a**2 + b**2 + 2 * 0.3125 * a * b) + 0.03 * (a + b)


def trades(book):
    return [
        {
            "trade_id": name,
            "desk": desk,
            "type": "equity",
            "currency": "USD",
            "underlying": share,
            "quantity": size,
        }
        for name, (desk, share, size) in book.items()
    ]


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    folder, lake = tmp_path_factory.mktemp("in"), tmp_path_factory.mktemp("lake")
    bank = Bank({"inputs": {"trades": "{as_of}.csv"}, "approach": ["sa", "ssa"]}).curve(
        "USD", {1: dict.fromkeys(BOOKS, 0.0)}
    )
    for name in ("A", QUOTED):
        bank.issuer(name, "telecoms").factor("equity_price", name, dict.fromkeys(BOOKS, 1), currency="USD")
    bank.rows["desks"] = [{"desk": desk, "legal_entity": QUOTED} for desk in (FORMULA, SCRIPT)]
    for day, book in BOOKS.items():
        write_csv(folder / f"{day}.csv", trades(book))
    status, _, error = frtb("backfill", bank.write(folder), "--lake", lake, "--from", YESTERDAY)
    assert status == 0, error
    return lake


def rows(*arguments):
    status, output, error = frtb(*arguments, "--format", "json")
    assert status == 0, error
    return json.loads(output)["rows"]


def of(found, level, key, column="contribution"):
    return {row[key]: row[column] for row in found if row["level"] == level}


PER_A = 0.35 * (200 + 0.3125 * 400) / sqrt(200**2 + 400**2 + 0.625 * 200 * 400) + 0.03


def test_explain_goes_from_capital_to_trades(lake):
    found = rows("explain", "--lake", lake)
    assert found[0]["contribution"] == pytest.approx(capital(200, 400))
    (charge,) = [row for row in found if (row["level"], row["component"]) == ("charge", "sbm")]
    assert (charge["scenario"], charge["rule"]) == ("high", "MAR21.72-80")
    assert of(found, "risk_factor", "risk_factor", "risk_weight")[f"{QUOTED} SPOT"] == pytest.approx(0.35)
    # A's default risk is under 5% of capital, so its trades show only when its class is named.
    named = rows("explain", "--lake", lake, "--risk-class", "csr_ns")
    found += [row for row in named if (row["level"], row["risk_factor"]) == ("trade", "A EQUITY")]
    for level in ("charge", "bucket", "risk_factor", "trade"):
        assert sum(row["contribution"] for row in found if row["level"] == level) == pytest.approx(
            capital(200, 400)
        )
    assert sum(row["contribution"] for row in found if row["trade_id"] == "'; --") == pytest.approx(
        -100 * PER_A
    )
    narrowed = rows("explain", "--lake", lake, "--entity", QUOTED, "--factor", f"{QUOTED} SPOT")
    assert list(of(narrowed, "trade", "trade_id")) == ["AMENDED"]


def test_explain_ranks_trades_and_sums_the_rest(lake):
    found = rows("explain", "--lake", lake, "--by", "trade", "--top", 2)
    expected = {"AMENDED": capital(200, 400) - 200 * PER_A, "KEPT": 300 * PER_A, None: -100 * PER_A}
    assert of(found, "trade", "trade_id") == pytest.approx(expected)
    assert of(rows("explain", "--lake", lake, "--by", "desk"), "desk", "desk")[SCRIPT] == pytest.approx(
        -100 * PER_A
    )
    assert "AMENDED (=1+1) equity O'Neil +400" in str(frtb_spark.explain(lake, by="trade", desk=FORMULA))


def test_explain_reaches_trades_in_the_simplified_approach(lake):
    found = rows("explain", "--lake", lake, "--approach", "ssa", "--by", "trade")
    each = 3.5 * (0.08 + 0.08)
    assert of(found, "trade", "trade_id") == pytest.approx(
        {"AMENDED": 400 * each, "KEPT": 300 * each, "'; --": -100 * each}
    )


def test_diff_names_the_trades_that_came_went_and_changed(lake):
    found, change = rows("diff", "--lake", lake), capital(200, 400) - capital(350, 100)
    for level in ("total", "class", "desk", "status", "trade"):
        assert sum(of(found, level, "name", "change").values()) == pytest.approx(change)
    statuses = {"KEPT": "unchanged", "AMENDED": "changed", "GONE": "gone", "'; --": "new"}
    assert of(found, "trade", "name", "status") == statuses
    assert of(found, "trade", "name", "description")["AMENDED"].endswith("[quantity]")
    assert of(found, "class", "name", "change")["default"] == pytest.approx(0.03 * 150)


def test_diff_between_approaches(lake):
    found = rows("diff", "--lake", lake, "--approach", "ssa", "--from-approach", "sa")
    assert found[0]["change"] == pytest.approx(0.56 * 600 - capital(200, 400))
    assert of(found, "desk", "name", "after") == pytest.approx({FORMULA: 0.56 * 700, SCRIPT: -56})
    assert of(found, "status", "name", "count") == {"unchanged": 3}


def firm_after(answer):
    return total(answer.table, "after", scope="firm", broad_class="total")


def test_whatif_is_exact_and_writes_nothing(lake, tmp_path):
    before = sorted(lake.rglob("*"))
    hedge = write_csv(tmp_path / "hedge.csv", trades({"H": (SCRIPT, QUOTED, -250)}))
    assert rows("whatif", "--lake", lake, "--add", hedge)[0]["change"] == pytest.approx(
        capital(200, 150) - capital(200, 400)
    )
    assert firm_after(frtb_spark.whatif(lake, remove="'; --")) == pytest.approx(capital(300, 400))
    assert firm_after(frtb_spark.whatif(lake, subtract=hedge, approach="ssa")) == pytest.approx(0.56 * 850)
    amended = pa.Table.from_pylist(trades({"KEPT": (FORMULA, "A", 900)}))
    assert firm_after(frtb_spark.whatif(lake, add=amended, remove=["KEPT"])) == pytest.approx(
        capital(800, 400)
    )
    row = {
        "PortfolioID": FORMULA,
        "RiskType": "EQ_DELTA",
        "Qualifier": "A",
        "Bucket": 6,
        "Label2": "SPOT",
        "Amount": 50,
    }
    added = frtb_spark.whatif(lake, add=write_csv(tmp_path / "delta.csv", [row]))
    assert firm_after(added) == pytest.approx(capital(250, 400) - 0.03 * 50)
    assert sorted(lake.rglob("*")) == before


def test_whatif_takes_a_trade_with_its_cash_flows(lake):
    loan = {
        "trade_id": "L",
        "desk": FORMULA,
        "type": "cash_flow_schedule",
        "currency": "USD",
        "notional": 1000,
        "maturity": "2025-01-15",
    }
    flows = {"trade_id": "L", "date": "2025-01-15", "principal": 1000}
    answer = frtb_spark.whatif(
        lake, add=[pa.Table.from_pylist([row]) for row in (loan, flows)], approach="ssa"
    )
    assert total(answer.table, "change", scope="firm", broad_class="rates") == pytest.approx(1.3 * 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("explain", "--desk", "Nobody"), "has no desk 'Nobody'; it has"),
        (("explain", "--as-of", "2020-01-02"), "no run of 2020-01-02"),
        (("explain", "--bucket", "99"), "nothing that contributes"),
        (("diff", "--as-of", YESTERDAY), "no date before 2024-01-12"),
        (("whatif",), "give something"),
        (("whatif", "--remove", "GONE"), "has no trade 'GONE'"),
        (("whatif", "--add", {"KEPT": (FORMULA, "A", 1)}), "line 2: trade_id 'KEPT' is in the book already"),
        (("whatif", "--add", {"H": (FORMULA, "B", 1)}), "line 2: underlying 'B' is not in issuers"),
        (("report", "--output", "report.pdf"), "ends in .html or .xlsx"),
    ],
)
def test_a_bad_question_gets_a_clear_answer(lake, tmp_path, arguments, message):
    flags = [
        write_csv(tmp_path / "h.csv", trades(one)) if isinstance(one, dict) else one for one in arguments
    ]
    status, output, error = frtb(*flags, "--lake", lake)
    assert (status, output, message in error) == (2, "", True), error


def test_names_stay_text_in_csv(lake):
    for command in (
        ("explain", "--format", "csv"),
        ("diff", "--format", "csv"),
        ("export", "--table", "disclosure_standardised"),
    ):
        cells = {cell for row in csv.reader(io.StringIO(frtb(*command, "--lake", lake)[1])) for cell in row}
        assert (f"'{FORMULA}" in cells, FORMULA in cells) == (True, False)


def test_names_stay_text_in_the_workbook(lake, tmp_path):
    assert frtb("report", "--lake", lake, "--output", tmp_path / "d.xlsx")[0] == 0
    header, *body = openpyxl.load_workbook(tmp_path / "d.xlsx")["Table 10"].iter_rows(min_row=4)
    assert {(row[1].value, row[1].data_type) for row in body} == {
        ("firm", "s"),
        (FORMULA, "s"),
        (SCRIPT, "s"),
    }
    firm = {title.value: cell.value for title, cell in zip(header, body[0], strict=True)}
    assert (firm["total"], firm["default_risk"], firm["fx"]) == pytest.approx((capital(200, 400), 18, 0))
