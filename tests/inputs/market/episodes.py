"""One historical move of a bank's market, and its book's value under it."""

from datetime import date
from functools import cache

import numpy as np

from frtb_spark.inputs.market.factor_checks import catalogue_faults
from frtb_spark.modelled.scenarios.plan import ALL, RunType
from frtb_spark.modelled.scenarios.revaluation import ShockedMarket, Simulation, simulate
from frtb_spark.modelled.scenarios.shocks import shocks_between
from frtb_spark.pricing.binding import bind
from tests.support import TODAY, messages, typed

START, END = date(2023, 3, 1), date(2023, 3, 15)


def moving(today, then):
    """A history whose move from START to END takes today's level to `then`."""
    return {START: today, END: then, TODAY: today}


def finished(bank):
    """The bank, which from now on reads its rows only once."""
    bank.context, bank.legs = cache(bank.context), cache(bank.legs)
    return bank


def _simulation(bank, context, moves):
    history, days = typed("market", bank.rows["market"]), np.array([START, END], "datetime64[D]")
    # The second scenario is no move at all.
    shocks = {
        factor.factor_id: shocks_between(
            factor, history, days, np.array([0, 0]), np.array([1, 0]), context.settings
        ).values
        for curve in context.catalogue.curves.values()
        for factor in curve.factors
    }
    return Simulation([RunType("full", ALL, None)], 2, moves, shocks)


def moved_levels(bank):
    context = bank.context()
    legs, market = bind(bank.legs(), context.catalogue)
    return legs, ShockedMarket(market, _simulation(bank, context, lambda *_: True)).levels(0)


def moved_values(bank, moves=lambda *_: True):
    """Each desk's value after the move, in the order of the trades. Every currency must be the dollar's."""
    context, legs = bank.context(), bank.legs()
    vectors = simulate(legs, [_simulation(bank, context, moves)], context.catalogue).to_pylist()
    assert all(abs(row["pnl"][1]) < 1e-7 for row in vectors), "no move must give no P&L"
    values = {row["desk"]: row["pnl"][0] for row in vectors}
    for leg in legs.to_pylist():
        values[leg["desk"]] += leg["present_value"]
    return [values[row["desk"]] for row in bank.rows["desks"]]


def faults_of_catalogue(bank):
    return messages(catalogue_faults(typed("risk_factors", bank.rows["risk_factors"]).to_pylist(), {}))
