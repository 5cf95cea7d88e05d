"""Which part of the book is on internal models."""

import pyarrow as pa
import pytest

from frtb_spark import InputError
from frtb_spark.inputs.model_settings import ComprehensiveRisk
from frtb_spark.modelled.capital.figures import StandardisedParts
from frtb_spark.modelled.capital.standardised_parts import (
    comprehensive_risk,
    require_every_desk_nominated,
    split_book,
    standardised_parts,
)
from frtb_spark.standardised.results import CHARGES
from tests.support import Bank


def charges(*rows):
    names = ("scope", "node", "risk_class", "amount")
    return pa.Table.from_pylist([dict(zip(names, row, strict=True), binding=True) for row in rows], CHARGES)


def test_comprehensive_risk_replaces_the_correlation_portfolio():
    assert split_book([], [], None).replaced_risk_classes == []
    assert split_book([], [], ComprehensiveRisk(measure=1)).replaced_risk_classes == ["csr_sc"]


def test_each_part_has_its_own_capital():
    aggregated = charges(
        ("firm", "firm", "girr", 60),
        ("firm", "firm", "fx", 30),
        ("entity", "modelled", "girr", 70),
        ("entity", "rest", "fx", 30),
        ("desk", "modelled/A", "girr", 70),
        ("desk", "rest/A", "fx", 5),
        ("desk", "rest/B", "fx", 28),
    )
    expected = StandardisedParts(60 + 30, 70, 30, {"A": 70, "B": 0}, {"A": 5, "B": 28})
    assert standardised_parts(aggregated, ["A", "B"]) == expected


@pytest.mark.parametrize(
    ("rulebook", "declared", "expected"),
    [
        ("basel-2.5", None, ComprehensiveRisk(measure=9, standardised_specific=100 + 20)),
        ("basel-2.5", 0, ComprehensiveRisk(measure=9, standardised_specific=0)),
        ("basel-2019", 50, None),
    ],
)
def test_the_floor_on_comprehensive_risk_is_the_banks_or_the_firms_charge(rulebook, declared, expected):
    bank = Bank(
        {"rulebook": rulebook, "comprehensive_risk": {"measure": 9, "standardised_specific": declared}}
    )
    standardised = charges(
        ("firm", "firm", "csr_sc", 100),
        ("firm", "firm", "csr_sc", 20),
        ("firm", "firm", "girr", 999),
        ("desk", "A", "csr_sc", 999),
    )
    assert comprehensive_risk(standardised, bank.context()) == expected


def test_without_a_standardised_method_every_desk_must_be_nominated():
    require_every_desk_nominated(["A"], ["A"], "basel-2.5")
    with pytest.raises(InputError, match="no standardised method here, so desk B must be nominated"):
        require_every_desk_nominated(["C", "B", "A"], ["A"], "basel-2.5")
