"""`frtb calc`, as its users meet it."""

import gzip
import json
import subprocess
import sys
from math import sqrt

import pyarrow.csv
import pyarrow.parquet
import pytest
import yaml
from deltalake import write_deltalake

from frtb_spark import calc
from frtb_spark.cli import main
from tests.support import SHARED, check_frtb_net, needs_shared, write_csv

EQUITY = {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT", "Amount": 100}
RATE = {"RiskType": "GIRR_DELTA", "Qualifier": "USD", "Label1": "5", "Label2": "OIS", "Amount": 1000}
COVERED = {
    "RiskType": "CSR_NS_DELTA",
    "Qualifier": "A",
    "Bucket": 8,
    "Label1": "5y",
    "Label2": "BOND",
    "Amount": 1000,
    "CreditQuality": "Aa3",
}
DEFAULT = {
    "RiskType": "DRC_NS",
    "Qualifier": "A",
    "Bucket": "Sovereign",
    "Label2": "SENIOR",
    "Amount": 100,
    "CreditQuality": "BBB",
    "EndDate": "2030-01-01",
}
TRANCHE = {
    "RiskType": "DRC_SNC",
    "Qualifier": "T",
    "Bucket": "RMBS",
    "Amount": 100,
    "CreditQuality": "2.5",
    "EndDate": "2030-01-01",
}
FX = {"RiskType": "FX_DELTA", "Qualifier": "EUR", "Amount": 100}
CROSS = [
    {"RiskType": "FX_CURV", "Qualifier": "EUR", "Label1": way, "Label2": "CROSS", "Amount": 90}
    for way in (0.15, -0.15)
]


@pytest.fixture
def frtb(tmp_path, capsys):
    def call(rows, settings=None):
        (tmp_path / "c.yaml").write_text(
            yaml.safe_dump({"as_of": "2024-04-01", "reporting_currency": "USD"} | (settings or {}))
        )
        file = write_csv(tmp_path / "s.csv", rows) if isinstance(rows, list) else rows
        status = main(["calc", str(file), "--config", str(tmp_path / "c.yaml"), "--format", "json"])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out else None, err

    return call


def rules(section, **values):
    *path, last = section.split(".")
    return {"rules": {path[0]: {last: values}} if path else {last: values}}


@pytest.mark.parametrize(
    ("rows", "settings", "capital"),
    [
        ([RATE], {}, 11 / sqrt(2)),
        ([RATE], rules("sbm.girr", sqrt2_relief=False), 11),
        ([RATE | {"Qualifier": "PLN"}], {}, 11),
        ([RATE | {"Qualifier": "PLN"}], {"reporting_currency": "PLN"}, 11 / sqrt(2)),
        ([FX], {}, 15 / sqrt(2)),
        ([FX], rules("sbm.fx", sqrt2_relief=False), 15),
        ([FX], {"reporting_currency": "DKK"}, 15),
        (CROSS, {}, 90),
        (CROSS, rules("sbm.fx", divide_curvature="crosses"), 60),
        ([row | {"Label2": ""} for row in CROSS], rules("sbm.fx", divide_curvature="crosses"), 90),
        ([COVERED], {}, 15),
        ([COVERED | {"CreditQuality": "A1"}], {}, 25),
        ([COVERED], rules("sbm.csr_ns", covered_bond_relief=False), 25),
        ([DEFAULT], {}, 6),
        ([DEFAULT], rules("drc", sovereign_zero_weight=True), 0),
        ([DEFAULT | {"Label2": "EQUITY", "EndDate": ""}], {}, 6),
        ([DEFAULT | {"Label2": "EQUITY", "EndDate": ""}], rules("drc", equity_maturity=0.25), 1.5),
        ([TRANCHE], {"tranche_weights": "banking_book"}, 20),
        ([EQUITY | {"AmountCurrency": "EUR"}], {"fx_rates": {"EUR": 1.2}}, 36),
        ([EQUITY | {"AmountCurrency": "EUR", "AmountUSD": 110}], {}, 33),
        ([EQUITY | {"Comment": "kept"}], {}, 30),
    ],
)
def test_settings_and_discretions(frtb, rows, settings, capital):
    status, output, _ = frtb(rows, settings)
    assert (status, output["capital"][0]["capital"]) == (0, pytest.approx(capital))


def test_a_tenor_off_the_grid_is_split_with_a_warning(frtb):
    _, split, warning = frtb([RATE | {"Label1": "42M"}])
    _, by_hand, silence = frtb(
        [RATE | {"Label1": "3", "Amount": 750}, RATE | {"Label1": "5Y", "Amount": 250}]
    )
    assert split["capital"][0]["capital"] == pytest.approx(by_hand["capital"][0]["capital"])
    assert "line 2: label1 '42M' is off the regulatory grid" in warning
    assert silence == ""


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (EQUITY | {"RiskType": "EQ_GAMMA"}, "risk_type 'EQ_GAMMA' is not one of"),
        (EQUITY | {"Amount": "NaN"}, "amount 'NaN' is not a number"),
        (EQUITY | {"Amount": ""}, "amount is blank"),
        (EQUITY | {"Amount": "1,234"}, "set text.decimal"),
        (EQUITY | {"Bucket": 14}, "bucket '14' is not a bucket of EQ_DELTA"),
        (
            EQUITY | {"Bucket": 6},
            "bucket '6' is one of several buckets: 5 on line 2 for A, 6 on line 3 for A",
        ),
        (EQUITY | {"Qualifier": ""}, "qualifier is blank"),
        (EQUITY | {"Label2": "FORWARD"}, "label2 'FORWARD' is not one of SPOT, REPO"),
        (EQUITY | {"AmountCurrency": "EUR"}, "amount_currency 'EUR' has no FX rate into USD"),
        (EQUITY | {"Variant": "2"}, "variant '2' is not implemented"),
        (EQUITY | {"RiskType": "EQ_CURV", "Label1": "1"}, "has curvature in one direction only"),
        (EQUITY | {"RiskType": "EQ_CURV", "Label1": "0"}, "label1 '0' gives no direction"),
        (RATE | {"Label1": "soon"}, "label1 'soon' is not a tenor"),
        (FX | {"Qualifier": "USD"}, "qualifier 'USD' is the reporting currency"),
        (DEFAULT | {"LongShortInd": "S"}, "long_short_ind 'S' contradicts the sign"),
        (DEFAULT | {"Label2": "NON-SENIOR", "CoveredBondInd": "Y"}, "contradicts the seniority NON-SENIOR"),
        (DEFAULT | {"CreditQuality": ""}, "credit_quality is blank"),
        (DEFAULT | {"EndDate": "2024-03-01"}, "end_date '2024-03-01' is before the run date"),
        (DEFAULT | {"EndDate": "03/04/2030"}, "set text.date_format"),
        (TRANCHE, "set tranche_weights: banking_book"),
        (TRANCHE | {"CreditQuality": "A", "Label2": "NON-SENIOR"}, "tranche_thickness is blank"),
    ],
)
def test_a_bad_row_is_named_and_no_figure_is_printed(frtb, row, expected):
    status, output, error = frtb([EQUITY, row])
    assert (status, output) == (2, None)
    assert any("s.csv, line 3: " in line and expected in line for line in error.splitlines()), error


def test_one_name_typed_two_ways_is_a_warning(frtb):
    _, _, warning = frtb([EQUITY | {"Qualifier": name} for name in ("Acme Inc", "ACME INC.", "Other")])
    assert "qualifier: 'ACME INC.' and 'Acme Inc' look alike, but are kept apart" in warning


def test_an_obligor_has_one_weight(frtb):
    assert frtb([DEFAULT, DEFAULT | {"CreditQuality": "Baa1"}])[0] == 0
    assert "is one of several default risk weights" in frtb([DEFAULT, DEFAULT | {"CreditQuality": "BB"}])[2]


def test_going_on_past_bad_rows_is_loud(frtb):
    status, output, error = frtb([EQUITY, EQUITY | {"Amount": "x"}], {"on_bad_rows": "continue"})
    assert (status, output["capital"][0]["capital"]) == (0, pytest.approx(30))
    assert "INCOMPLETE: 1 input row(s)" in error
    assert "line 3: amount 'x'" in error


def test_a_file_with_no_rows_is_no_capital_of_zero(frtb, tmp_path):
    (tmp_path / "empty.csv").write_text("RiskType,Amount\n")
    status, _, error = frtb(tmp_path / "empty.csv")
    assert status == 2
    assert "empty.csv: has no rows" in error


def test_every_format_gives_the_same(frtb, tmp_path):
    plain = write_csv(tmp_path / "plain.csv", [EQUITY, DEFAULT, RATE])
    table = pyarrow.csv.read_csv(plain)
    (tmp_path / "s.csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    pyarrow.parquet.write_table(table, tmp_path / "s.parquet")
    write_deltalake(tmp_path / "delta", table)
    for name in ("plain.csv", "s.csv.gz", "s.parquet", "delta"):
        assert frtb(tmp_path / name)[1]["capital"][0]["capital"] == pytest.approx(36 + 11 / sqrt(2))


def test_json_has_the_columns_of_the_contract(frtb):
    _, output, _ = frtb([EQUITY | {"PortfolioID": "007"}])
    common = {"as_of", "rulebook", "approach", "scope", "node", "currency", "run_id"}
    assert output["capital"][0].keys() == common | {"capital", "rwa"}
    assert output["charges"][0].keys() == common | {
        "component",
        "risk_class",
        "measure",
        "scenario",
        "amount",
        "binding",
    }
    assert [(row["scope"], row["node"], row["as_of"]) for row in output["capital"]] == [
        ("firm", "firm", "2024-04-01"),
        ("desk", "007", "2024-04-01"),
    ]


def test_calc_never_imports_spark(tmp_path):
    script = "import sys, frtb_spark.cli as c; c.main(['calc', sys.argv[1]]); print('pyspark' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, write_csv(tmp_path / "s.csv", [EQUITY])],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.split()[-2:] == ["30.00", "False"]
    assert "no reporting currency was given, so it is USD" in done.stderr


@needs_shared("cases/frtb-net")
def test_every_frtb_net_case_in_one_call(frtb):
    status, output, _ = frtb(SHARED / "cases/frtb-net/sensitivities.csv")
    assert status == 0
    check_frtb_net(output["charges"])


def test_a_file_that_a_folder_hides_is_named(tmp_path):
    for name in ("seen.csv", "_hidden.csv"):
        (tmp_path / name).write_text("RiskType,Qualifier,Amount\nFX_DELTA,EUR,100\n")
    (warning,) = calc(tmp_path, reporting_currency="USD").warnings
    assert warning.startswith(f"{tmp_path / '_hidden.csv'} was not read")
