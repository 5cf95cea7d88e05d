"""An extract's rows through the `columns` setting, in this process."""

import io
import json
import re
from datetime import date
from decimal import Decimal

import numpy as np
import openpyxl
import pyarrow as pa
import pytest

import frtb_spark
from frtb_spark import InputError
from frtb_spark.files.numbers import exact_product
from frtb_spark.inputs.local import table_rows
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.tables.screening import read_input
from tests.inputs.extracts.conftest import KEYS
from tests.support import messages

SIDED = "{from: Size, sign: {from: BS, positive: B, negative: S}}"


def workbook(rows, merged=None, formats=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats:
        book.active[cell].number_format = number_format
    if merged:
        book.active.merge_cells(merged)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("scale", ["0.01", "0.0001", "1000", "-0.03125", "2.5e-7", "0.3333333333333333"])
def test_a_scaled_number_is_the_one_that_would_have_been_typed(scale):
    random = np.random.default_rng(1)
    whole, power = random.integers(-(10**9), 10**9, 2000), random.integers(-20, 20, 2000)
    typed = ["0", "4.35", "99.5", "1e22", "0.1234567890123456", *map("{}e{}".format, whole, power)]
    found = exact_product(np.array(list(map(float, typed))), np.full(len(typed), float(scale)))
    assert found.tolist() == [float(Decimal(text) * Decimal(scale)) for text in typed]


def test_a_percent_sign_is_never_scaled_again(read):
    rules = "coupon: {from: Rate, scale: 0.01}, margin: {from: Bp, scale: 0.0001}"
    rows, found = read("Id,Rate,Bp\nA,4.35,35\nB,4.35%,\nC,1,0.35%\n", rules)
    assert (rows["coupon"], rows["margin"]) == ([0.0435, 0.0435], [0.0035, None])
    assert [text[:62] for text in found] == ["line 4: Bp (margin) '0.35%' has a percent sign, so it would be"]


def test_a_workbooks_percentage_and_title_are_read_as_shown(read):
    cells = [["Daily extract"], ["Id", "Rate"], ["A", 0.05], ["B", 5]]
    rows, _ = read(workbook(cells, formats=[("B3", "0.0%")]), "coupon: {from: Rate, scale: 0.01}")
    assert rows["coupon"] == [0.05, 0.05]


def test_a_mapped_amount_that_is_merged_down_is_refused(read):
    with pytest.raises(InputError, match="one Size for several rows"):
        read(workbook([["Id", "Size"], ["A", 100], ["B", None]], "B2:B3"), "notional: Size")


def test_a_side_gives_the_sign_and_any_doubt_is_a_fault(read):
    text = "Id,Size,BS\nA,5,B\nB,$6,S\nC,-7,S\nD,(8),B\nE,9,X\nF,10,\nG,,\n"
    rows, found = read(text, f"notional: {SIDED}")
    assert (rows["trade_id"], rows["notional"]) == (["A", "B", "G"], [5, -6, None])
    assert sorted(re.split(" is ", text)[0] for text in found) == [
        "line 4: Size (notional) '-7'",
        "line 5: Size (notional) '(8)'",
        "line 6: BS (the sign of notional) 'X'",
        "line 7: BS (the sign of notional)",
    ]


def test_a_sale_whose_amount_takes_no_sign_is_a_fault(read):
    text, rules = "Id,Size,Qty,BS\nA,5,,S\nB,,6,S\nC,,7,B\n", f"notional: {SIDED}, quantity: Qty"
    rows, (fault,) = read(text, rules)
    assert rows["trade_id"] == ["A", "C"]
    assert fault.startswith("line 3: BS (the sign of notional) 'S' gives no amount its sign")
    assert read(text, f"{rules}, ignore: BS")[0]["quantity"] == [None, 6, 7]


def test_codes_stay_as_typed_in_yaml(read):
    codes = "{Y: a, NO: b, ON: NO, 1: c, 007: 010, 1.10: d, 12:30: e, NULL: f, none: null}"
    cells = ["Y", "NO", "ON", "1", "007", "1.10", "12:30", "NULL", "none", "7"]
    text = "Id,Code\n" + "".join(f"T{number},{cell}\n" for number, cell in enumerate(cells))
    rows, (fault,) = read(text, f"issuer: {{from: Code, codes: {codes}}}")
    assert rows["issuer"] == ["a", "b", "NO", "c", "010", "d", "e", "f", None]
    assert fault.startswith("line 11: Code (issuer) '7' is not among the codes")


def test_each_row_takes_the_first_rule_that_gives_it_a_value(read):
    rules = (
        "coupon: [{from: Bp, scale: 0.0001, when: {Kind: [CDS, CDX]}}, "
        "{from: Rate, scale: 0.01}, {value: 0.125}]"
    )
    rows, found = read("Id;Kind;Bp;Rate\nA;CDS;100;\nB;DEP;;1,500\nC;DEP;0,5;\nD;cds;;2\n", rules)
    assert rows["coupon"] == [0.01, 0.015, 0.125, 0.02]
    assert [text[:40] for text in found] == [
        "line 4: Bp (coupon) '0,5' was not read, ",
        "line 5: Kind (when) 'cds' is spelt nearl",
    ]


def test_a_constant_does_not_settle_the_files_decimal_mark(read):
    _, (fault,) = read('Id,Size\nA,"1,500"\n', "notional: Size, coupon: {value: 0.05}")
    assert "set text.decimal" in fault


def test_typed_columns_are_mapped_as_text_is(read):
    table = pa.table(
        {
            "Id": [1.0, 2.0],
            "Flag": [1.0, 0.0],
            "End": [date(2030, 1, 2), None],
            "A": [4.35, None],
            "B": [None, "2,5"],
        }
    )
    rules = (
        "funded: {from: Flag, codes: {1: no, 0: yes}}, maturity: [End, {value: 2031-03-04}], "
        "coupon: [{from: A, scale: 0.01}, {from: B, scale: 0.01}]"
    )
    rows, found = read(table, rules)
    assert (rows["trade_id"], rows["funded"], found) == (["1", "2"], [False, True], [])
    assert (rows["maturity"], rows["coupon"]) == ([date(2030, 1, 2), date(2031, 3, 4)], [0.0435, 0.025])


def test_headers_may_have_other_columns_names_and_feed_several(read):
    rules = (
        "trade_id: Id, security_id: Id, desk: Book, book: Desk, issuer: underlying, ignore: [Price, Absent]"
    )
    text = "Id,Book,Desk,type,currency,underlying,Price\nA,Rates,banking,cds,USD,X,99\n"
    rows, found = read(text, rules, keys="")
    names = ("trade_id", "security_id", "desk", "book", "issuer", "underlying", "price")
    assert ([rows[name][0] for name in names], found) == (["A", "A", "Rates", "banking", "X", None, None], [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Id,Sizes\nA,1\n", r"lacks the column Size \(.*notional: is it Sizes\?\); its header has Id, Sizes"),
        ("Id,Size,Notional\nA,1,2\n", "has the column Notional, and the columns setting fills notional"),
    ],
)
def test_a_header_that_does_not_fit_refuses_the_file(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "notional: Size")


@pytest.mark.parametrize("last", [",,,30", "Total,,,30", ",Total,,30", ",,Grand total,30"])
def test_constants_and_codes_hide_no_total_row(read, last):
    rules = "risk_type: {value: FX_DELTA}, qualifier: {from: Ccy, codes: {E: EUR, J: JPY}}, portfolio_id: Bk"
    text = f"Bk,Ccy,Note,Amount\nA,E,,10\nA,J,,20\n{last}\n"
    rows, (fault,) = read(text, f"{rules}, ignore: Note", "sensitivities", "")
    assert (rows["amount"], "looks like a total" in fault) == ([10, 20], True)


def test_a_mapping_may_only_ignore(read):
    rows, found = read("desk,legal_entity,Head\nD,Bank,jd\n", "ignore: Head", "desks", "")
    assert (rows["desk"], found) == (["D"], [])


def test_a_views_faulty_row_is_named_by_its_id_and_it_may_have_no_rows(settings_with):
    settings = settings_with(
        f"{{trades: {{notional: {SIDED}, coupon: {{from: Size, scale: 0.01}}, {KEYS}}}}}"
    )
    view = pa.table({"Id": ["A"], "Size": [5], "BS": ["X"]})
    (fault,) = messages(read_input(table_rows("catalog:v", view), "trades", settings)[1].table())
    assert fault.endswith("'X' is not one of B, S (Id (trade_id) 'A')")
    rows, problems = read_input(table_rows("catalog:v", view.slice(0, 0)), "trades", settings)
    assert (len(rows), len(problems.table())) == (0, 0)


def test_a_footnote_takes_no_constants(read):
    rows, (warning,) = read("Id,Size\nA,1\nGenerated by the night batch,\n", "notional: Size")
    assert (rows["trade_id"], "taken for a description" in warning) == (["A"], True)


def test_a_rule_may_read_the_column_that_picks_the_run_date(read):
    text = "Id,COB\nA,2024-01-15\nB,2024-01-16\n"
    rows, found = read(text, "trade_date: COB", more="run_date_columns: {trades: COB}")
    assert (rows["trade_id"], rows["trade_date"], found) == (["B"], [date(2024, 1, 16)], [])


def test_a_lakes_table_is_not_scaled_again(read):
    text = "trade_id,desk,type,currency,coupon,run_id,source_file,source_line\nA,D,deposit,USD,0.05,r,f,2\n"
    rows, (warning,) = read(text, "coupon: {scale: 0.01}", keys="")
    assert (rows["coupon"], "not applied again" in warning) == ([0.05], True)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("notionl: X", "trades has no column 'notionl': did you mean notional"),
        ("Deal No: trade_id", "the engine's name goes on the left"),
        ("trade_id: A, TradeID: B", "trade_id is given twice"),
        ("coupon: {from: X, scal: 1}", "coupon.0.scal: no such setting"),
        ("coupon: {from: X, scale: 0}", "scale is zero"),
        ("coupon: {from: X, scale: 1,000}", r"coupon.0: has a number with a comma[^;]*$"),
        ("coupon: {from: X, scale: '0,01'}", "has a number with a comma"),
        ("coupon: []", "needs a header"),
        ("desk: {from: X, plus: Y}", "takes no plus or minus"),
        ("notional: {from: X, minus: x}", "twice among"),
        ("notional: {value: 1, plus: X}", "take no value or codes"),
        ("coupon: {value: 5}", "'5' is above 1"),
        ("coupon: {from: X, value: 0.05}", "takes no from"),
        ("coupon: {value: null}", "value is blank"),
        ("notional: {value: '1,000'}", "no plain number"),
        ("maturity: {value: 01/02/2030}", "YYYY-MM-DD"),
        ("maturity: ", "needs a header"),
        ("desk: {from: X, scale: 2}", "holds no number"),
        ("desk: [{value: A}, X]", "put it last"),
        ("desk: {codes: {A: }}", "is empty"),
        ("seniority: {codes: {S: snr}}", "'snr' is not one of covered"),
        ("notional: {sign: {from: X, positive: B, negative: [S, B]}}", "'B' is both"),
        ("type: {from: P, codes: {B: cds}}, issuer: {when: {P: cds}}", "when takes the extract's own codes"),
    ],
)
def test_a_setting_that_cannot_be_meant_is_refused(settings_with, rules, cause):
    with pytest.raises(InputError, match=cause):
        settings_with(f"{{trades: {{{rules}}}}}")


def test_a_config_replaces_a_columns_whole_rule(settings_with, tmp_path):
    settings_with("{trades: {coupon: {from: Rate, scale: 0.01}, desk: Book, ignore: Trader}}")
    (tmp_path / "other.yaml").write_text("columns: {trades: {coupon: {from: Fraction}}}")
    extract = load_settings(tmp_path, tmp_path / "other.yaml").columns["trades"]
    expected = {"coupon": [{"from": "Fraction"}], "desk": [{"from": "Book"}], "ignore": ["Trader"]}
    assert extract.as_written() == expected


def test_stored_settings_load_with_the_mapping_or_from_before_it(settings_with):
    rules = f"notional: {SIDED}, issuer: {{codes: {{007: null}}, when: {{K: [null, NO]}}}}"
    settings = settings_with(f"{{trades: {{{KEYS}, {rules}}}}}")
    stored = json.loads(settings.model_dump_json())
    assert Settings.model_validate_json(json.dumps(stored)).columns == settings.columns
    del stored["columns"]
    assert Settings.model_validate_json(json.dumps(stored)).columns == {}


def test_calc_maps_its_files_and_names_their_columns(settings_with, tmp_path):
    settings_with(
        "{sensitivities: {RiskType: {value: FX_DELTA}, Qualifier: Ccy, Amount: {from: K, scale: 1000}}}"
    )
    (file := tmp_path / "risk.csv").write_text("Ccy,K\nPLN,2.5\n")
    result = frtb_spark.calc(file, config=tmp_path / "frtb.yaml")
    assert result.capital["capital"][0].as_py() == pytest.approx(2500 * 0.15)
    file.write_text("Ccy,K\nZloty,2.5\n")
    with pytest.raises(InputError, match=r"line 2: Ccy \(qualifier\) 'Zloty'"):
        frtb_spark.calc(file, config=tmp_path / "frtb.yaml")


def test_a_stated_scale_of_one_is_stored(settings_with):
    stored = settings_with("{trades: {coupon: {from: Rate %, scale: 1}}}").model_dump_json()
    assert Settings.model_validate_json(stored).columns["trades"].rules["coupon"][0].states_scale


def test_a_workbooks_truth_values_match_codes_as_it_shows_them(read):
    cells = [["Id", "Size", "Long"], ["A", 5, True], ["B", 6, False]]
    rules = "notional: {from: Size, sign: {from: Long, positive: TRUE, negative: FALSE}}"
    rows, found = read(workbook(cells), f"{rules}, issuer: {{from: Long, codes: {{TRUE: X, FALSE: Y}}}}")
    assert (rows["notional"], rows["issuer"], found) == ([5, -6], ["X", "Y"], [])


def test_a_closed_position_needs_no_side(read):
    rows, (fault,) = read("Id,Size,BS\nA,0,\nB,0.00,\nC,0.01,\n", f"notional: {SIDED}")
    assert (rows["notional"], fault[:6]) == ([0, 0], "line 4")


def test_a_code_that_blanks_a_required_column_is_shown(read):
    _, (fault,) = read("Bk,legal_entity\nOLD,Bank\n", "desk: {from: Bk, codes: {OLD: null}}", "desks", "")
    assert fault == "line 2: Bk (desk) 'OLD' is made a blank by its codes, and a value is needed"


def test_a_scaled_cell_gets_no_advice_to_scale_it_again(read):
    _, (fault,) = read("Id,Rate\nA,500\n", "coupon: {from: Rate, scale: 0.01}")
    assert fault == "line 2: Rate (coupon) '500' is above 1 (its scale is 0.01)"


def test_a_file_that_lacks_a_column_is_pointed_to_the_setting(tmp_path):
    (file := tmp_path / "risk.csv").write_text("RiskType,Qualifier,Val\nFX_DELTA,PLN,1\n")
    with pytest.raises(InputError, match=r"lacks the column amount.*map them in the columns setting"):
        frtb_spark.calc(file)
