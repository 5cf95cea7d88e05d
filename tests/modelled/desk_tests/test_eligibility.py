"""Which desks are on internal models."""

import pytest

from frtb_spark import InputError
from frtb_spark.modelled.desk_tests.eligibility import (
    desks_in_firm_shortfall,
    eligibility_warnings,
    modelled_desks,
    with_model_independent_ratios,
)
from frtb_spark.rules.rulebook import load_rulebook
from tests.modelled.records import assessment, node_risk


def with_ratio(zone, exposure, threshold, rulebook="basel-2013"):
    """Give the status of a desk whose ES and SES add up to 30 + 10."""
    rules = load_rulebook(rulebook, {"models": {"capital_ratio_threshold": threshold}}).models
    risk, exposures = {("desk", "A"): node_risk(30, ses=10)}, {"A": exposure} if exposure else {}
    return with_model_independent_ratios(assessment(A=zone, Empty="green").desks, risk, exposures, rules)["A"]


def test_a_desk_is_modelled_if_it_has_not_failed_and_has_vectors():
    zones = assessment(A="green", B="amber", C="untested", D="red", E="not_nominated", F="green")
    assert modelled_desks(zones.desks, list("ABCDE")) == ["A", "B", "C"]
    assert zones.amber_desks == ["B"]


def test_with_no_modelled_desk_the_firms_shortfall_is_of_all_and_says_so():
    assert (desks_in_firm_shortfall(["A"], ["A", "B"]), eligibility_warnings(["A"])) == (["A"], [])
    assert desks_in_firm_shortfall([], ["A", "B"]) == ["A", "B"]
    assert eligibility_warnings([])[0].startswith("no desk is on internal models")


@pytest.mark.parametrize(
    ("threshold", "zone", "reason"),
    [(None, "green", None), (0.04, "green", None), (0.0401, "red", "model-independent ratio")],
)
def test_a_desk_fails_when_its_capital_is_under_the_threshold(threshold, zone, reason):
    status = with_ratio("green", 1000, threshold)
    assert (status.capital_ratio, status.zone, status.reason) == ((30 + 10) / 1000, zone, reason)


def test_a_desk_off_the_model_has_its_ratio_but_is_not_tested():
    status = with_ratio("not_nominated", 1000, 0.5)
    assert (status.capital_ratio, status.zone) == (40 / 1000, "not_nominated")
    assert with_ratio("red", None, 0.5).capital_ratio is None


def test_a_threshold_needs_each_modelled_desks_exposure():
    assert with_ratio("green", None, None).zone == "green"
    with pytest.raises(InputError, match="desks: A needs an exposure_measure"):
        with_ratio("green", None, 0.5)


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2.5"])
def test_the_other_regimes_have_no_ratio(rulebook):
    status = with_ratio("green", 1000, 0.5, rulebook)
    assert (status.capital_ratio, status.zone) == (None, "green")
