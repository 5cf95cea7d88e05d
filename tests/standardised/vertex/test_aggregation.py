"""The linear-time 2013 aggregation against plain double sums, with the paper's figures written out."""

from collections import defaultdict
from math import sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.common.declarations import schema_of
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from tests.support import select, total

RULEBOOK = load_rulebook("basel-2013")
RULES = RULEBOOK.vertex
SEEDS = range(15)


def results(rows, component="vertex"):
    table = pa.Table.from_pylist([{"component": component} | row for row in rows], schema_of("positions"))
    return aggregate(table, RULEBOOK, {})


def double_sum(items, rho):
    """`items` are (weighted amount, facts)."""
    return sum(
        x * y * (1 if i == j else rho(a, b, x * y > 0))
        for i, (x, a) in enumerate(items)
        for j, (y, b) in enumerate(items)
    )


def csr_rho(a, b, same_sign):
    if a["name"] != b["name"]:
        return 0.4 if same_sign else 0.1
    if abs(a["days"] - b["days"]) <= 1800:
        return 0.95 if same_sign else 0.75
    return 0.9 if same_sign else 0.6


def commodity_rho(a, b, same_sign):
    gap = abs(a["days"] - b["days"])
    band = 0 if gap < 180 else 1 if gap <= 360 else 2
    return (
        0.9
        - 0.2 * (a["name"] != b["name"])
        - 0.2 * (a["location"] != b["location"])
        - 0.1 * band
        - 0.1 * (not same_sign)
    )


def equity_rho(a, b, same_sign):
    return {"1": (0.2, 0.1), "5": (0.2, 0.1), "7": (0.35, 0.2)}[a["bucket"]][not same_sign]


NAMED = {
    "csr_ns": (csr_rho, RULES.csr),
    "commodity": (commodity_rho, RULES.commodity),
    "equity": (equity_rho, RULES.equity),
}


def named_rows(rng, risk_class, desk, scale):
    rows = []
    for number in range(60):
        # Whole quarters and a day either side, so that gaps fall on, just inside and just outside each edge.
        days = int(90 * rng.integers(1, 30 if risk_class == "csr_ns" else 7) + rng.integers(-1, 2))
        name = f"N{number}" if risk_class == "equity" else f"N{rng.integers(3)}"
        bucket = str(rng.choice(["1", "5", "7", "residual"]))
        rows.append(
            {"desk": desk, "risk_class": risk_class, "bucket": bucket, "name": name,
             "location": f"L{rng.integers(2)}", "instrument": number, "days": days, "tenor": days / 360,
             "risk_weight": float(rng.choice([0.05, 0.3])), "amount": scale * rng.normal()}
        )  # fmt: skip
    return rows


def named_charge(rows, rho, gamma):
    k_b, s_b = {}, {}
    for bucket in {row["bucket"] for row in rows}:
        items = [(row["amount"] * row["risk_weight"], row) for row in rows if row["bucket"] == bucket]
        k_b[bucket] = sqrt(
            max(double_sum(items, (lambda a, b, same: float(same)) if bucket == "residual" else rho), 0)
        )
        s_b[bucket] = sum(x for x, _ in items)
    residual = k_b.pop("residual", 0)
    squares = sum(
        k_b[b] ** 2 if b == c else gamma[int(b) - 1][int(c) - 1] * s_b[b] * s_b[c] for b in k_b for c in k_b
    )
    return sqrt(max(squares, 0)) + residual


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("risk_class", NAMED)
def test_named_classes_on_long_and_short_books(risk_class, seed):
    rng, (rho, rules) = np.random.default_rng(seed), NAMED[risk_class]
    # A tiny desk beside a huge one shows any rounding that leaks between groups.
    desks = {
        "huge": named_rows(rng, risk_class, "huge", 1e12),
        "tiny": named_rows(rng, risk_class, "tiny", 1e-2),
    }
    charges = results(desks["huge"] + desks["tiny"])["charges"]
    for desk, rows in desks.items():
        assert total(charges, node=desk) == pytest.approx(named_charge(rows, rho, rules.gamma), rel=1e-11)


def signed_root(amounts, rules):
    items = [(amount, place) for place, amount in amounts.items()]
    return sqrt(
        double_sum(items, lambda i, j, same: (rules.same_sign if same else rules.different_signs)[i][j])
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_girr(seed):
    rng, rules, rows, k_b = np.random.default_rng(seed), RULES.girr, [], []
    for currency in ("USD", "EUR", "JPY"):
        weighted = {}
        for place in rng.choice(10, 6, replace=False):
            long, short = rng.exponential(100, 2) * (rng.random(2) < 0.8)
            weighted[place] = rules.risk_weights[place] * (
                long - 0.9 * short if long >= short else 0.9 * long - short
            )
            vertex = {
                "risk_class": "girr",
                "bucket": currency,
                "tenor": rules.vertices[place],
                "risk_weight": rules.risk_weights[place],
            }
            rows += [
                vertex | {"label": "long", "amount": long},
                vertex | {"label": "short", "amount": -short},
            ]
        k_b.append(signed_root(weighted, rules))
    assert total(results(rows)["charges"]) == pytest.approx(
        sqrt(double_sum([(k, None) for k in k_b], lambda *_: 0.5)), rel=1e-12
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_fx(seed):
    rng, rows, exposures = np.random.default_rng(seed), [], []
    for currency in ("GBP", "EUR", "JPY"):
        terms = dict(enumerate(rng.normal(0, 100, 3)))
        rows += [
            {"risk_class": "fx", "bucket": currency, "label": str(t + 1), "risk_weight": 0.15, "amount": x}
            for t, x in terms.items()
        ]
        exposures.append((np.sign(sum(terms.values())) * signed_root(terms, RULES.fx), None))
    assert total(results(rows)["charges"]) == pytest.approx(
        0.15 * sqrt(double_sum(exposures, lambda *_: 0.6)), rel=1e-12
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_option_matrices(seed):
    rng, rows, worst = np.random.default_rng(seed), [], []
    for number in range(12):
        bucket, losses = str(rng.integers(1, 4)), defaultdict(float, {"unchanged/unchanged": 0})
        for contract, vega in enumerate(rng.normal(size=2)):
            for label in (f"{move}/{way}" for move in ("up", "unchanged", "down") for way in ("up", "down")):
                if_long, if_short = rng.normal(1, 2, 2)
                losses[label] -= if_long if vega > 0 else if_short
                rows.append(
                    {
                        "risk_class": "equity",
                        "bucket": bucket,
                        "name": f"U{number}",
                        "instrument": contract,
                        "label": label,
                        "amount": if_long,
                        "amount_if_short": if_short,
                        "vega": vega,
                    }
                )
        label = max(losses, key=losses.get)
        worst.append((losses[label], (bucket, *label.split("/"))))

    def gamma(a, b, _):
        table = {
            (True, True): (0.9, 0.6),
            (True, False): (0.5, 0.5),
            (False, True): (0.5, 0.5),
            (False, False): (0.1, 0.4),
        }
        return table[a[1] == b[1], a[2] == b[2]][a[0] != b[0]]

    assert total(results(rows, "options")["charges"]) == pytest.approx(
        sqrt(double_sum(worst, gamma)), rel=1e-12
    )


@pytest.mark.parametrize("risk_class", NAMED)
def test_row_order_changes_nothing(risk_class):
    rng = np.random.default_rng(0)
    rows = named_rows(rng, risk_class, "A", 100) + named_rows(rng, risk_class, "B", 100)
    first, second = (
        results(list(order))["capital"]["capital"].to_pylist() for order in (rows, rng.permutation(rows))
    )
    assert first == pytest.approx(second, rel=1e-12)


def test_a_negative_sum_under_the_root_is_floored_and_flagged():
    # S_b far exceeds K_b in a bucket of many names, and gamma(2, 4) is above the rho within them.
    rows = [
        {
            "risk_class": "commodity",
            "bucket": bucket,
            "name": f"N{n}",
            "location": f"L{n}",
            "tenor": 2.0 * n,
            "risk_weight": 1.0,
            "amount": sign,
        }
        for bucket, sign in (("2", 1.0), ("4", -1.0))
        for n in range(40)
    ]
    found = results(rows)
    assert total(found["charges"]) == 0
    assert len(select(found["buckets"], class_floored=True)) == 2
