"""The worked example of the EU's stress scenario measure, from observations to RSS."""

import numpy as np

from frtb_spark.common.arrays import with_columns
from frtb_spark.modelled.nonmodellable.calibration import calibrate
from frtb_spark.modelled.nonmodellable.grid import factor_grid_losses
from frtb_spark.modelled.nonmodellable.prescribed import prescribed_stress_parts
from frtb_spark.modelled.nonmodellable.returns import nearest_returns, returns_by_period
from frtb_spark.modelled.scenarios.plan import make_plan
from tests.manual.examples import Example
from tests.support import select

EXAMPLE = Example("eu-internal-models")
BASIS_POINT = 1e-4


def calibration_of_period(plan):
    period, window = EXAMPLE.yaml("period.yaml"), plan.rules.window
    spreads, levels = np.array(period["spread_in_basis_points"]) * BASIS_POINT, np.full(window, np.nan)
    levels[np.arange(len(spreads)) * period["business_days_apart"]] = spreads
    returns = nearest_returns(levels, plan.ses.shock_days, relative=plan.factors["SHOP"].relative)
    by_period = returns_by_period(returns, window, window, plan.prescribed.days_past_period)
    return calibrate(by_period, plan.rules.confidence, plan.prescribed)


def test_thirteen_observations_give_the_shocks_and_rss():
    bank = EXAMPLE.bank()
    context = bank.context()
    plan = make_plan([("rate", "USD"), ("spread", "SHOP")], context, gaps={"SHOP": 10})
    calibrations = {"SHOP": calibration_of_period(plan).as_vector()}
    losses = factor_grid_losses(bank.legs(), calibrations, plan, context.catalogue)
    (found,) = select(prescribed_stress_parts(with_columns(losses, scope="firm", node="firm"), plan))

    assert (found["calibration"], found["returns"], found["horizon"]) == ("asymmetrical_sigma", 12, 60)
    EXAMPLE.shows("The bond's value", bank.value("B1"))
    EXAMPLE.shows("Fall, in basis points", found["shock_down"] / BASIS_POINT)
    EXAMPLE.shows("Rise, in basis points", found["shock_up"] / BASIS_POINT)
    EXAMPLE.shows("SS, which is L(1)", found["worst_loss"])
    EXAMPLE.shows("kappa", found["kappa"])
    EXAMPLE.shows("RSS", found["ses"])
