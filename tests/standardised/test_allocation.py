"""Euler contributions add up to capital, and are the finite differences of it."""

import numpy as np
import pytest

from frtb_spark.common.arrays import as_floats, is_one_of, net_rows, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.demo import world
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import NODE, with_pools
from frtb_spark.standardised.sbm.supplied.rows import normalise
from tests.support import EXTENDED, Bank, figures, typed

STEP = 1e-6


def contributions(rows, rulebook):
    buckets = aggregate(rows, rulebook, {})["buckets"]
    return allocated(with_pools(rows, {}, {}), buckets, method_of(rulebook))


def capital(rows, rulebook, scale=1.0):
    scaled = {name: as_floats(rows[name], 0.0) * scale for name in method_of(rulebook).amounts}
    return figures(aggregate(with_columns(rows, **scaled), rulebook, {})["capital"], "capital")


def check(rows, rulebook, directions):
    """`directions` are weights on the rows: capital's slope along each is that sum of contributions."""
    rows = with_columns(rows, row=np.arange(len(rows)))
    found, whole = contributions(rows, rulebook), capital(rows, rulebook)
    size = max(whole.values())

    def summed(weights):
        own = with_columns(
            found, contribution=as_floats(found["contribution"]) * weights[np.asarray(found["row"])]
        )
        return figures(net_rows(own, NODE, ["contribution"]), "contribution")

    assert summed(np.ones(len(rows))) == pytest.approx(whole, rel=1e-9, abs=1e-12 * size)
    for weights in directions:
        up, down = (capital(rows, rulebook, 1 + way * STEP * weights) for way in (1, -1))
        slopes = {node: (up[node] - down[node]) / (2 * STEP) for node in whole}
        assert summed(weights) == pytest.approx(slopes, rel=1e-5, abs=1e-8 * size)


@pytest.mark.parametrize(
    "settings",
    [{}, {"rulebook": "basel-2013"}, {"rulebook": "basel-2013", "rules": {"vertex": {"options": EXTENDED}}}],
)
def test_every_trade_type_of_the_demo(demo_rows, settings):
    bank = Bank({"as_of": world.AS_OF} | settings, demo_rows)
    rows, rng = bank.risk(), np.random.default_rng(0)
    # The demo's hedges are exact, and the 2013 charge jumps where a vertex's longs equal its shorts.
    away = rng.uniform(0.99, 1.01, len(rows))
    rows = with_columns(rows, amount=as_floats(rows["amount"]) * away)
    trade = np.unique(np.asarray(rows["trade_id"]), return_inverse=True)[1]
    # Each trade is scaled by its own random amount, so that an error in any one shows.
    check(rows, bank.context().rulebook, [rng.normal(size=trade.max() + 1)[trade] for _ in range(3)])


def normalised(rows, currency="USD"):
    rulebook = load_rulebook("basel-2019")
    return normalise(
        Problems(typed("supplied_sensitivities", rows)), rulebook, Settings(reporting_currency=currency), {}
    ), rulebook


def random_rows(rng, desk):
    """Hedged so that clamping and floors occur; with summed and added buckets, and all ranks."""
    for name in range(24):
        bucket, sign = 1 + name % 13, rng.choice([-1, 1])
        common = {"PortfolioID": desk, "Qualifier": f"N{name}", "Bucket": bucket}
        yield common | {"RiskType": "EQ_DELTA", "Label2": "SPOT", "Amount": sign * rng.uniform()}
        for way in (1, -1):
            yield common | {"RiskType": "EQ_CURV", "Label1": way, "Amount": rng.normal()}
        tranche = {"RiskType": "CSR_SNC_DELTA", "Bucket": 24 + name % 2, "Label1": 5, "Label2": "BOND"}
        yield common | tranche | {"Amount": rng.normal()}
        for rank in ("COVERED", "SENIOR", "NON-SENIOR", "EQUITY"):
            debt = {
                "RiskType": "DRC_NS",
                "Bucket": "Corporate",
                "Label2": rank,
                "CreditQuality": ["A", "B"][name % 2],
            }
            yield common | debt | {"Amount": rng.normal()}
        yield common | {
            "RiskType": "DRC_SC",
            "Bucket": f"I{name % 4}",
            "CreditQuality": 0.1 + name / 30,
            "Amount": rng.normal(),
        }
    for name in range(400):
        hedge = {"RiskType": "EQ_VEGA", "Qualifier": f"V{name}", "Bucket": 9 + name % 2, "Label1": 1}
        yield hedge | {"PortfolioID": desk, "Amount": (-1) ** name * rng.uniform(0.9, 1)}


def test_random_sensitivities_with_clamped_and_floored_buckets():
    rng = np.random.default_rng(3)
    rows, rulebook = normalised([row for desk in "ABCDEFGH" for row in random_rows(rng, desk)])
    buckets = aggregate(rows, rulebook, {})["buckets"]
    assert is_one_of(buckets["clamped"], True).any() and is_one_of(buckets["floored"], True).any()
    check(rows, rulebook, rng.normal(size=(3, len(rows))))


def test_a_perfect_hedge_contributes_nothing():
    rows = [
        {"RiskType": "EQ_DELTA", "Qualifier": "A", "Bucket": 5, "Label2": "SPOT", "Amount": x}
        for x in (7, -7)
    ]
    assert set(contributions(*normalised(rows))["contribution"].to_pylist()) == {0}
