"""The two disclosures of internal models."""

from datetime import date

import pyarrow as pa

from frtb_spark.common.declarations import schema_of
from frtb_spark.modelled.capital.disclosure import Disclosure, quarter_start
from frtb_spark.standardised.results import CHARGES
from tests.modelled.records import assessment, node_risk
from tests.support import TODAY, Bank, select

FIRM, DESK = ("firm", "firm"), ("desk", "A")
RISK = node_risk(200, {"rates": 100, "equity": 138}, imcc=209.5, ses=18)
DISCLOSURE = Disclosure(
    assessment(A="green", Empty="green", Failed="red"),
    dict.fromkeys([FIRM, DESK, ("desk", "Failed")], RISK),
    {FIRM: 45, DESK: 32},
    capital=396.5,
)


def test_table_11_spans_the_quarter_and_has_only_modelled_desks():
    days = [(date(2023, 12, 29), 999), (date(2024, 1, 2), 80), (date(2024, 1, 3), 260)]
    earlier = pa.Table.from_pylist(
        [{"scope": "firm", "node": "firm", "as_of": day, "es": es} for day, es in days],
        schema_of("disclosure_models").append(pa.field("as_of", pa.date32())),
    )
    firm, desk = select(DISCLOSURE.table_11(earlier, {FIRM: 1}, quarter_start(TODAY)))
    assert (firm["es_high"], firm["es_mean"], firm["es_low"]) == (260, (80 + 260 + 200) / 3, 80)
    assert (firm["days_in_period"], firm["exceptions_in_period"], firm["default_risk_mean"]) == (3, 1, 45)
    assert (desk["node"], desk["days_in_period"], desk["multiplier"], desk["capital"]) == ("A", 1, 1.5, None)


def test_the_desk_report_compares_the_two_approaches():
    bank = Bank({"rulebook": "basel-2013"})
    bank.rows["desks"] += [
        {"desk": desk, "legal_entity": "Bank", "exposure_measure": 1000} for desk in ("A", "Empty", "Failed")
    ]
    charge = {"scope": "desk", "node": "A", "risk_class": "csr_ns", "component": "drc", "binding": True}
    standardised = pa.Table.from_pylist([charge | {"amount": 500}], CHARGES)
    firm, desk, empty, failed = select(DISCLOSURE.desk_report(standardised, bank.context()))
    assert (firm["rho"], firm["capital"], firm["ima_over_sa"]) == (0.75, 396.5, None)
    assert (desk["diversification"], desk["regulatory_diversification"]) == (200 - 238, 209.5 - 238)
    assert (desk["total_ima"], desk["ima_over_sa"], desk["sa_default"]) == (200 + 18 + 32, 250 / 500, 500)
    assert desk["model_independent_ratio"] == (200 + 18) / 1000
    assert [(row["on_internal_models"], row["es"], row["total_ima"]) for row in (empty, failed)] == [
        (False, None, None),
        (False, 200, None),
    ]
