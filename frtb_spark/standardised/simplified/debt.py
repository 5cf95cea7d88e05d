"""Specific risk on one unit of debt: by category (MAR40.6), or by credit-risk weight (CRR 336)."""

from functools import partial
from typing import cast

import pyarrow as pa

from frtb_spark.common.arrays import Column, Floats, as_floats, map_values
from frtb_spark.conventions.ratings import UNRATED, by_rating, is_investment_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.simplified import Category, SpecificRisk
from frtb_spark.rules.simplified_variants import ByCreditWeight, ExposureClass
from frtb_spark.standardised.shared.issuers import has_zero_weight, is_domestic
from frtb_spark.standardised.simplified.rows import band_of


def debt_category(issuer: Issuer, seniority: str | None, currency: str, rules: SpecificRisk) -> Category:
    """Give the category of an issuer's paper (40.7-40.12). An exemption covers only its own currency."""
    if issuer.specific_risk and (issuer.specific_risk != "exempt" or is_domestic(issuer, currency)):
        return cast(Category, issuer.specific_risk)
    if issuer.sector in rules.government_sectors:
        return "government"
    qualifies = issuer.sector in rules.qualifying_sectors or is_investment_grade(issuer.rating_of(seniority))
    return "qualifying" if qualifies else "other"


def debt_weight(
    issuer: Issuer, seniority: str | None, currency: str, band: int, rules: SpecificRisk
) -> float:
    """Give the charge for one unit of an issuer's paper, by category, rating and maturity band from 0."""
    by_grade = rules.weights[debt_category(issuer, seniority, currency, rules)]
    weights = by_rating(by_grade, issuer.rating_of(seniority))
    assert weights
    return weights[band]


def _exposure_class(issuer: Issuer, rules: ByCreditWeight) -> ExposureClass:
    if issuer.specific_risk == "government":
        return "government"
    return rules.sectors.get(issuer.sector, "corporate")


def credit_weight(issuer: Issuer, seniority: str | None, currency: str, rulebook: Rulebook) -> float:
    """Give the standardised credit-risk weight of an issuer's paper, of which 1 is 100% (CRR 114-129)."""
    assert rulebook.simplified and rulebook.simplified.specific.by_credit_weight
    rules = rulebook.simplified.specific.by_credit_weight
    if issuer.specific_risk == "exempt" and is_domestic(issuer, currency):
        return 0.0
    if issuer.specific_risk == "qualifying":
        return rules.qualifying_weight
    exposure_class = _exposure_class(issuer, rules)
    if issuer.specific_risk != "other" and has_zero_weight(issuer, currency, rulebook):
        return 0.0
    # An unrated covered bond is at least as safe as its issuer's senior debt, and takes that weight.
    is_rated_covered = seniority == "covered" and issuer.rating_of(seniority) != UNRATED
    if is_rated_covered and issuer.country in rulebook.home_countries:
        weight = by_rating(rules.covered_weights, issuer.rating_of(seniority))
    elif seniority == "non_senior" and exposure_class in ("institution", "corporate"):
        weight = rules.subordinated_weight
    else:
        weight = by_rating(rules.credit_weights[exposure_class], issuer.rating)
    assert weight is not None
    return max(weight, rules.other_weight) if issuer.specific_risk == "other" else weight


def issue_bucket(
    name: str, seniority: str | None, currency: str, context: Context, rules: SpecificRisk
) -> str:
    """Give the bucket of an issuer's paper: its category, or by credit-risk weight its exposure class."""
    issuer = context.reference.issuers[name]
    if rules.by_credit_weight:
        return _exposure_class(issuer, rules.by_credit_weight)
    return debt_category(issuer, seniority, currency, rules)


def issue_weight(
    name: str, seniority: str | None, currency: str, band: int, context: Context, rules: SpecificRisk
) -> float:
    """Give the charge for one unit of an issuer's paper in a maturity band from 0 (MAR40.6; CRR 336)."""
    issuer = context.reference.issuers[name]
    if rules.by_credit_weight:
        return rules.by_credit_weight.charges(credit_weight(issuer, seniority, currency, context.rulebook))[
            band
        ]
    return debt_weight(issuer, seniority, currency, band, rules)


def maturity_bands(issues: pa.Table, rules: SpecificRisk) -> Column:
    """Give each row's maturity band, from 0."""
    return pa.array(band_of(as_floats(issues["years"]), rules.maturity_edges))


def debt_weights(issues: pa.Table, context: Context, rules: SpecificRisk) -> Floats:
    """Give `issue_weight` for each row of a table with `name`, `seniority`, `denomination` and `years`."""
    return map_values(
        partial(issue_weight, context=context, rules=rules),
        issues["name"],
        issues["seniority"],
        issues["denomination"],
        maturity_bands(issues, rules),
    )
