"""The appendix of Best (2021), for a EUR reporter. Where the paper slips, the figure is recomputed."""

import pyarrow as pa
import pytest

from frtb_spark import calc
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.shared.securitisation import Pool, sec_erba, sec_sa, supervisory_formula
from tests.support import select, total

TRANCHES = load_rulebook("basel-2019").securitisation
COLUMNS = ("Qualifier", "Bucket", "Label1", "Label2", "Amount", "CreditQuality", "TrancheThickness")


def charges(risk_type, rows):
    records = [
        dict.fromkeys(COLUMNS) | dict(zip(COLUMNS, row, strict=False), RiskType=risk_type) for row in rows
    ]
    return calc(pa.Table.from_pylist(records), reporting_currency="EUR").charges


SBM_CASES = {
    "A1": (
        "GIRR_DELTA",
        [
            ("EUR", None, 1, "gov", 100),
            ("EUR", None, 10, "corp", 1000),
            ("USD", None, 2, "gov", 200),
            ("USD", None, 5, "corp", 600),
        ],
        (12.4937, 13.2178, 13.9042),
    ),
    "A2": (
        "CSR_NS_DELTA",
        [
            ("A", 1, 1, "BOND", 100),
            ("B", 1, 3, "CDS", 200),
            ("C", 4, 10, "BOND", 1000),
            ("D", 4, 5, "CDS", 600),
        ],
        (37.8300, 38.7264, 39.6024),
    ),
    "A3": (
        "CSR_SNC_DELTA",
        [
            ("A", 1, 3, "BOND", 300),
            ("B", 1, 5, "CDS", 500),
            ("C", 9, 3, "BOND", 300),
            ("D", 9, 5, "CDS", 500),
        ],
        (9.2467, 9.5120, 9.7700),
    ),
    "A4": (
        "EQ_DELTA",
        [(name, bucket, None, "SPOT", 100) for name, bucket in zip("ABCD", (1, 1, 6, 6), strict=True)],
        (106.6419, 111.0405, 115.2714),
    ),
    "A5": (
        "FX_DELTA",
        [(code, None, None, None, 100) for code in ("USD", "CHF")],
        (18.0624, 18.9737, 19.8431),
    ),
    "A6": (
        "COMM_DELTA",
        [(name, bucket, 0, "here", 100) for name, bucket in zip("ABCD", (2, 2, 7, 7), strict=True)],
        (81.3941, 84.4837, 87.4643),
    ),
}
DRC_CASES = {
    "A3": (
        "DRC_SNC",
        [
            (name, "RMBS", None, rank, 100, rating, 0.1)
            for name, rank, rating in zip(
                "ABCD", ["SENIOR"] * 2 + ["NON-SENIOR"] * 2, ["AAA", "AAA", "A", "A"], strict=True
            )
        ],
        13.92,
    ),
    "A4": (
        "DRC_NS",
        [
            (name, "Corporate", None, "EQUITY", 100, rating)
            for name, rating in zip("ABCD", ("BBB", "BB", "A", "BBB"), strict=True)
        ],
        30.0,
    ),
    "A7": (
        "DRC_NS",
        [("A", "Corporate", None, "SENIOR", 150, "A"), ("B", "Corporate", None, "SENIOR", -75, "BBB")],
        1.5,
    ),
    "A8": (
        "DRC_SNC",
        [("A", "RMBS", None, "SENIOR", 100, "AAA"), ("B", "RMBS", None, "SENIOR", -100, "AAA")],
        0.6,
    ),
}


@pytest.mark.parametrize("case", SBM_CASES)
def test_sensitivities_based_method(case):
    risk_type, rows, expected = SBM_CASES[case]
    found = charges(risk_type, rows)
    assert [total(found, scenario=name) for name in ("low", "medium", "high")] == pytest.approx(
        expected, abs=5e-5
    )
    assert [row["scenario"] for row in select(found, binding=True)] == ["high"]


@pytest.mark.parametrize("case", DRC_CASES)
def test_default_risk(case):
    risk_type, rows, expected = DRC_CASES[case]
    assert total(charges(risk_type, rows)) == pytest.approx(expected)


@pytest.mark.parametrize(("k_a", "percent"), [(0.028, 0.094), (0.06, 9.091), (0.08, 27.890)])
def test_sec_sa_before_the_floor(k_a, percent):
    assert 100 * supervisory_formula(0.2, 1, k_a, 1, 12.5) == pytest.approx(percent, abs=5e-4)


def test_sec_erba_capital_of_the_a3_tranches():
    weights = [sec_erba(TRANCHES, "A", years, 0.1, senior=False) for years in (3, 5)]
    assert 8 * sum(weights) == pytest.approx(22.32)
    # The paper's 24.72 leaves the AAA tranches at 15%. Under CRE42 their maturities make that 17.5% and 20%.
    assert 8 * (sum(weights) + 2 * sec_erba(TRANCHES, "AAA", 1, senior=True)) == pytest.approx(24.72)
    assert [sec_erba(TRANCHES, "AAA", years, senior=True) for years in (3, 5)] == pytest.approx([0.175, 0.2])


@pytest.mark.parametrize(
    ("terms", "weight"),
    [
        ({"Attachment": 0.2, "Detachment": 1, "PoolCapital": 0.08, "DelinquentShare": 0}, 0.27890),
        ({"Attachment": 0.2, "Detachment": 1, "PoolCapital": 0.028, "DelinquentShare": 0}, 0.15),
        (
            {
                "Attachment": 0.2,
                "Detachment": 1,
                "PoolCapital": 0.028,
                "DelinquentShare": 0,
                "STC": "Y",
                "Label2": "SENIOR",
            },
            0.1,
        ),
        (
            {
                "Attachment": 0.2,
                "Detachment": 1,
                "PoolCapital": 0.028,
                "DelinquentShare": 0,
                "Resecuritisation": "Y",
                "CreditQuality": "AAA",
            },
            1,
        ),
        (
            {
                "Attachment": 0.2,
                "Detachment": 1,
                "PoolCapital": 0.028,
                "DelinquentShare": 0,
                "UnknownShare": 0.06,
            },
            12.5,
        ),
        ({"Attachment": 0, "Detachment": 0.1, "PoolCapital": 0.08, "DelinquentShare": 0.05}, 12.5),
        ({}, 12.5),
        ({"CreditQuality": "A", "Label2": "SENIOR", "STC": "Y"}, 0.3),
        (
            {"CreditQuality": "AA", "Label2": "NON-SENIOR", "TrancheThickness": 0.6},
            0.25,
        ),  # the senior weight floors it
        (
            {"CreditQuality": "Baa2 (sf)", "Label2": "NON-SENIOR", "Attachment": 0.1, "Detachment": 0.3},
            2.2 * 0.8,
        ),
        ({"CreditQuality": "P-2", "Label2": "SENIOR"}, 0.5),
    ],
)
def test_tranche_weights_from_a_file(terms, weight):
    row = {
        "RiskType": "DRC_SNC",
        "Qualifier": "T",
        "Bucket": "RMBS",
        "Amount": 100,
        "CreditQuality": "UNRATED",
    } | terms
    assert total(calc(pa.Table.from_pylist([row])).charges) == pytest.approx(8 * weight, abs=5e-5)


def test_sec_sa_for_a_tranche_that_straddles_the_pool_capital():
    # K_A is 10%, half-way up: that half takes 1250%, and the other the mean of exp(-x / K_A) over 5%.
    assert sec_sa(TRANCHES, 0.05, 0.15, Pool(0.1, 0)) == pytest.approx(
        12.5 * (0.5 + 0.5 * 2 * (1 - 2.718281828459045**-0.5))
    )
