"""The choice of a reduced set, on books whose ES is the sum of their factors' risks."""

from dataclasses import replace

import pytest

from frtb_spark import InputError
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.shortfall.reduced_set import (
    candidate_curves,
    choose_reduced_set,
    require_reduced_set,
)
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank


def propose(risks, short_history=(), non_modellable=()):
    """Give the names in the proposed set, and its share. A negative risk is a hedge."""
    bank = Bank()
    for name in risks:
        bank.factor(
            "equity_price",
            name,
            1,
            factor_id=name,
            currency="USD",
            horizon_category="large_cap",
            reduced_set=True,
        )
    for row in bank.rows["market"]:
        row["factor_id"] = row["factor_id"].removeprefix("equity_price-")
    context, keys = bank.context(), [("equity", name) for name in risks]
    plan = replace(make_plan(keys, context), non_modellable=tuple(non_modellable))
    curves = candidate_curves(keys, set(risks) - set(short_history), plan, context.catalogue)

    def current_es(sets):
        return {name: abs(sum(risks[factor] for factor in factors)) for name, factors in sets.items()}

    proposal = choose_reduced_set(curves, plan, current_es)
    return [name for name, is_chosen in proposal.series.items() if is_chosen], proposal.share


@pytest.mark.parametrize(
    ("risks", "expected"),
    [
        ({"A": 75, "B": 20, "C": 5}, (["A"], 75 / 100)),
        ({"A": 74, "B": 21, "C": 5}, (["A", "B"], (74 + 21) / 100)),
        ({"A": 130, "B": -35, "C": 5}, (["A"], 130 / 100)),
        ({"A": 135, "B": -40, "C": 5}, (["A", "B"], (135 - 40) / 100)),  # alone, A is over 4/3
        ({"A": 0}, (["A"], 1)),
    ],
)
def test_the_smallest_set_that_passes_and_keeps_its_hedges(risks, expected):
    assert propose(risks) == expected


def test_a_set_that_overstates_is_taken_if_no_other_passes():
    assert propose({"A": 200, "B": -100}, short_history="B") == (["A"], 200 / 100)


@pytest.mark.parametrize("reason", ["short_history", "non_modellable"])
def test_only_modellable_factors_with_a_long_history_can_join(reason):
    with pytest.raises(InputError, match="reaches 75% of current ES: add proxies"):
        propose({"A": 80, "B": 20}, **{reason: "A"})


def test_stressed_var_has_no_reduced_set():
    with pytest.raises(InputError, match="has no reduced set"):
        require_reduced_set(load_rulebook("basel-2.5"))
