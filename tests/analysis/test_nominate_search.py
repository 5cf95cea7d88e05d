"""The search among sets of desks, on costs that are made up."""

import numpy as np

from frtb_spark.analysis.nominate.search import every_set, search_locally

DESKS = [f"D{number}" for number in range(12)]
PLACES = {desks: place for place, desks in enumerate(every_set(frozenset(), DESKS))}
IS_IN = np.array([[desk in desks for desk in DESKS] for desks in PLACES])


def test_every_set_has_the_fixed_desks():
    assert sorted(map(sorted, every_set(frozenset("A"), ["B", "C"]))) == [
        ["A"],
        ["A", "B"],
        ["A", "B", "C"],
        ["A", "C"],
    ]


def test_two_desks_that_hedge_each_other_are_moved_together():
    def ranking(sets):
        return [len(desks - {"D3", "D7"}) + [0, 0.5, -1][len(desks & {"D3", "D7"})] for desks in sets]

    assert search_locally([frozenset()], DESKS, ranking) == {"D3", "D7"}


def excess_and_tries(seed):
    """Each approach charges the length of its desks' summed risks, so that both diversify."""
    rng, tried = np.random.default_rng(seed), set()
    standardised = rng.normal(0.3, 1, (len(DESKS), 6))
    modelled = standardised * rng.uniform(0.4, 1.6, (len(DESKS), 1))
    costs = np.linalg.norm(IS_IN @ modelled, axis=1) + np.linalg.norm(~IS_IN @ standardised, axis=1)

    def ranking(sets):
        tried.update(sets)
        return [costs[PLACES[desks]] for desks in sets]

    found = search_locally([frozenset(), frozenset(DESKS), frozenset(DESKS[::2])], DESKS, ranking)
    return costs[PLACES[found]] / costs.min() - 1, len(tried)


def test_a_local_search_mostly_finds_the_best_of_costs_shaped_like_capital_and_is_never_far_off():
    excess, tries = np.array([excess_and_tries(seed) for seed in range(100)]).T
    assert (excess < 1e-12).mean() >= 0.9
    assert excess.max() < 0.03
    assert tries.mean() < 2 ** len(DESKS) / 10
