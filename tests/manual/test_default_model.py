"""The worked example of the default model."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from frtb_spark.common.arrays import with_columns
from frtb_spark.modelled.default_risk.default_losses import DefaultLosses
from frtb_spark.modelled.default_risk.exposures import desk_exposures
from frtb_spark.modelled.default_risk.portfolios import portfolio_paths
from tests.manual.examples import Example, value_and_unit

EXAMPLE = Example("default-model")


def test_two_holdings_default_together_often_enough_to_set_the_charge():
    bank = EXAMPLE.bank()
    context = bank.context()
    (paths,) = portfolio_paths(desk_exposures(bank.legs(), context), [], {}, context).values()
    charge = paths.quantile(paths.worst(range(paths.blocks))).value
    EXAMPLE.shows("Loss at 99.9%", charge)

    correlation, _ = value_and_unit(EXAMPLE.printed("Correlation")[-1])
    thresholds = norm.ppf([float(issuer["pd"]) for issuer in bank.rows["issuers"]])
    both = multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(thresholds)
    EXAMPLE.shows("Both default", both)
    draws = 1_000_000
    simulated = (paths.model.losses(np.random.default_rng(1), draws) == charge).mean()
    assert simulated == pytest.approx(both, abs=3 * (both / draws) ** 0.5)


def test_a_senior_bond_recovers_little_in_a_bad_year():
    bank = EXAMPLE.bank()
    context = bank.context()
    one_holding = desk_exposures(bank.legs(), context).slice(0, 1)
    bond_at_par = with_columns(one_holding, obligor="ACME", seniority="senior", loss=1.0, face=1.0)
    losses = DefaultLosses([context.reference.issuers["ACME"]], bond_at_par, context.rulebook.default_model)
    (loss,) = losses.of(obligor=np.array([0]), day=np.array([0.0]), economy=np.array([-2.0]))
    EXAMPLE.shows("Senior recovery", 1 - loss)
