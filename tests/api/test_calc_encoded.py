"""`calc` works on encoded labels, and must give the rows, faults and figures that plain text gives."""

import numpy as np
import pytest

from frtb_spark.api.sources import raw_rows, read_rows
from frtb_spark.common.arrays.encoding import decoded, with_encoded
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.settings import Settings
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts
from frtb_spark.standardised.sbm.supplied.rows import LABEL_COLUMNS, encoded_sensitivities, normalise
from tests.support import write_csv

TABLE = "supplied_sensitivities"
NAMES, CURRENCIES = ["A", "a", " B", "É", ""], ["USD", "eur", "GBp", "CNH", "?"]
TENORS = ["1", "5y", "2.5", "6M", "soon"]  # Some fall between the grid's, so that a row becomes two.
DEFAULT = {
    "Qualifier": NAMES,
    "CreditQuality": ["BBB"] * 9 + ["AA"],
    "EndDate": ["2030-01-01", "2024-09-01", ""],
}
SLICE = {"PoolID": ["P"], "Attachment": [0, 0.1], "Detachment": [0.2]}
CHOICES = {
    "GIRR_DELTA": {"Qualifier": CURRENCIES, "Label1": [*TENORS, "INFL"], "Label2": ["OIS", "3M"]},
    "girr vega": {"Qualifier": CURRENCIES, "Label1": TENORS, "Label2": TENORS},
    "FX_DELTA": {"Qualifier": CURRENCIES},
    "EQ_DELTA": {"Qualifier": NAMES, "Bucket": [5] * 9 + [11, 99], "Label2": ["SPOT", "repo"]},
    "EQ_CURV": {"Qualifier": NAMES, "Bucket": [5], "Label1": [0.3, -0.3]},
    "CSR_NS_DELTA": {"Qualifier": NAMES, "Bucket": [3, 8], "Label1": TENORS, "Label2": ["BOND", "CDS"]},
    "COMM_DELTA": {"Qualifier": NAMES, "Bucket": [2], "Label1": TENORS, "Label2": ["Here", "There"]},
    "DRC_NS": DEFAULT | {"Bucket": ["Corporate"], "Label2": ["SENIOR", "EQUITY"]},
    "DRC_SNC": DEFAULT | SLICE | {"Bucket": ["RMBS"], "CreditQuality": ["2.5"]},
    "RRAO_01_PERCENT": {"Qualifier": NAMES, "RraoExemption": ["", "listed", "hedge"]},
}
ON_ANY_ROW = {"PortfolioID": ["One", "Two", "two", ""], "AmountCurrency": ["", "", "USD", "EUR", "JPY"]}
SETTINGS = [
    {"reporting_currency": "USD"},
    {"reporting_currency": "EUR", "rulebook": "eu-crr"},
    {"reporting_currency": "USD", "fx_base_currency": "EUR"},
]


def awkward_rows(rng, count):
    types = rng.choice(list(CHOICES), rng.choice([1, 3, 30]))
    return [
        {"RiskType": name, "Amount": rng.normal(0, 1e5)}
        | {title: values[rng.integers(len(values))] for title, values in (CHOICES[name] | ON_ANY_ROW).items()}
        for name in rng.choice(types, count)
    ]


def in_any_order(*tables):
    return sorted(repr(row) for table in tables for row in table.to_pylist())


@pytest.mark.parametrize("seed", range(12))
def test_encoded_labels_change_no_row_fault_or_figure(tmp_path, seed):
    rng = np.random.default_rng(seed)
    settings = Settings(as_of="2024-04-01", fx_rates={"EUR": 1.1, "USD": 0.9}, **SETTINGS[seed % 3])
    rulebook = settings.rulebook_in_force()
    files = [write_csv(tmp_path / f"{name}.csv", awkward_rows(rng, 30)) for name in "ab"]
    supplied, _, _ = read_rows(raw_rows(files, settings, TABLE), TABLE, settings)

    problems = Problems(with_encoded(supplied, LABEL_COLUMNS))
    coded = encoded_sensitivities(problems, rulebook, settings, {})
    # A row that is read alone shares no dictionary with any other.
    alone = [Problems(supplied.take([row])) for row in range(len(supplied))]
    plain = decoded(coded)
    assert len(plain) and problems.bad.any()
    assert in_any_order(plain) == in_any_order(*(normalise(one, rulebook, settings, {}) for one in alone))
    assert in_any_order(problems.table()) == in_any_order(*(one.table() for one in alone))

    assert conflicts(coded, rulebook).equals(conflicts(plain, rulebook))
    for entities, apart in (({}, {}), ({"One": "Bank", "Two": "Branch"}, {"Two": "Branch"})):
        found, expected = (aggregate(rows, rulebook, entities, alone=apart) for rows in (coded, plain))
        assert found == expected
