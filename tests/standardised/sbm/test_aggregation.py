"""`calc` on random hedged books against MAR21 and MAR22 as plain double sums."""

from collections import defaultdict
from math import exp, sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark import calc
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.sbm.supplied.rows import normalise
from tests.support import select, total, typed

RULEBOOK = load_rulebook("basel-2019")
SBM = RULEBOOK.sbm
SCENARIOS = {
    "low": lambda c: max(2 * c - 1, 0.75 * c),
    "medium": lambda c: c,
    "high": lambda c: min(1.25 * c, 1),
}
PREFIX = {
    "girr": "GIRR",
    "csr_ns": "CSR_NS",
    "csr_snc": "CSR_SNC",
    "csr_sc": "CSR_SC",
    "equity": "EQ",
    "commodity": "COMM",
    "fx": "FX",
}
BUCKETS = {
    "girr": ["USD", "EUR", "INR"],
    "fx": ["EUR", "JPY", "PLN"],
    "csr_ns": ["1", "2", "9", "16", "17", "18"],
    "csr_snc": ["1", "9", "25"],
    "csr_sc": ["1", "2", "16"],
    "equity": ["1", "5", "11", "12", "13"],
    "commodity": ["2", "7", "11"],
}
SUMMED = {("csr_ns", "16"), ("csr_sc", "16"), ("csr_snc", "25"), ("equity", "11")}
GIRR_WEIGHTS = {"0.25": 0.017, "1": 0.016, "5": 0.011, "30": 0.011, "INFL": 0.016, "XCCY": 0.016}
MATURITIES = ["0.5", "1", "10"]


def name_rho(risk_class, bucket):
    return {
        "csr_ns": {"17": 0.8, "18": 0.8}.get(bucket, 0.35),
        "csr_sc": 0.35,
        "csr_snc": 0.4,
        "equity": {"1": 0.15, "5": 0.25}.get(bucket, 0.8),
        "commodity": {"2": 0.95, "7": 0.55}.get(bucket, 0.15),
    }.get(risk_class, 1)


def decay(t, u, theta):
    return exp(-theta * abs(float(t) - float(u)) / min(float(t), float(u)))


def rho(risk_class, measure, bucket, a, b):
    """`a` and `b` are different factors: (name, label1, label2)."""
    name = 1 if a[0] == b[0] else name_rho(risk_class, bucket)
    if risk_class == "girr" and measure == "vega":
        ends = {a[2], b[2]}
        underlying = (
            1
            if len(ends) == 1
            else 0
            if "XCCY" in ends
            else 0.4
            if "INFL" in ends
            else decay(a[2], b[2], 0.01)
        )
        return decay(a[1], b[1], 0.01) * underlying
    if measure == "vega":
        return name * decay(a[1], b[1], 0.01)
    if risk_class == "girr":
        if "XCCY" in (a[1], b[1]):
            return 0
        if "INFL" in (a[1], b[1]):
            return 0.999 if a[1] == b[1] else 0.4
        return max(decay(a[1], b[1], 0.03), 0.4) * (1 if a[2] == b[2] else 0.999)
    tenor = 1 if a[1] == b[1] else {"csr_snc": 0.8, "commodity": 0.99}.get(risk_class, 0.65)
    return name * tenor * (1 if a[2] == b[2] else 0.99 if risk_class == "csr_sc" else 0.999)


def weight(risk_class, measure, bucket, factor):
    if measure == "vega":
        return 0.55 * sqrt(2) if risk_class == "equity" and bucket != "11" else 1
    if risk_class == "girr":
        return GIRR_WEIGHTS[factor[1]] / (1 if bucket == "INR" else sqrt(2))
    if risk_class == "fx":
        return 0.15 / (1 if bucket == "PLN" else sqrt(2))
    return SBM.named(risk_class).risk_weights[bucket] / (100 if factor[2] == "REPO" else 1)


def gamma(risk_class, b, c):
    table = getattr(SBM, risk_class).gamma
    return table if isinstance(table, float) else table[int(b) - 1][int(c) - 1]


def across(risk_class, k, s, correlation, psi):
    added = k.pop("25", 0)

    def squares(s):
        return sum(
            k[b] ** 2
            if b == c
            else correlation(gamma(risk_class, b, c)) * s[b] * s[c] * (not psi or s[b] >= 0 or s[c] >= 0)
            for b in k
            for c in k
        )

    if squares(s) < 0 and not psi:
        s = {b: max(min(s[b], k[b]), -k[b]) for b in k}
    return sqrt(max(squares(s), 0)) + added


def delta_or_vega(risk_class, measure, net, scenario):
    k, s = {}, {}
    for bucket, factors in net.items():
        ws = {
            factor: amount * weight(risk_class, measure, bucket, factor) for factor, amount in factors.items()
        }
        squares = sum(
            ws[a] * ws[b] * (1 if a == b else scenario(rho(risk_class, measure, bucket, a, b)))
            for a in ws
            for b in ws
        )
        k[bucket] = sum(map(abs, ws.values())) if (risk_class, bucket) in SUMMED else sqrt(max(squares, 0))
        s[bucket] = sum(ws.values())
    return across(risk_class, k, s, scenario, psi=False)


def curvature(risk_class, net, scenario):
    k, s = {}, {}
    for bucket, factors in net.items():
        sides = []
        for way in ("-1", "1"):
            cvr, between = (
                [x for factor, x in factors.items() if factor[1] == way],
                scenario(name_rho(risk_class, bucket) ** 2),
            )
            squares = sum(
                max(x, 0) ** 2 if i == j else between * x * y * (x >= 0 or y >= 0)
                for i, x in enumerate(cvr)
                for j, y in enumerate(cvr)
            )
            sides.append(
                (
                    sum(max(x, 0) for x in cvr) if (risk_class, bucket) in SUMMED else sqrt(max(squares, 0)),
                    sum(cvr),
                )
            )
        k[bucket], s[bucket] = max(sides)
    return across(risk_class, k, s, lambda g: scenario(g**2), psi=True)


def random_factors(rng, risk_class, measure, bucket):
    def pick(*choices):
        return str(rng.choice(choices))

    name = (
        f"{bucket}USD"
        if (risk_class, measure) == ("fx", "vega")
        else bucket
        if risk_class in ("girr", "fx")
        else f"{bucket}-{rng.integers(4)}"
    )
    if measure == "curvature":
        return [(name, "1", None), (name, "-1", None)]
    if measure == "vega":
        return [
            (name, pick(*MATURITIES), pick(*MATURITIES, "INFL", "XCCY") if risk_class == "girr" else None)
        ]
    if risk_class in ("girr", "fx", "equity"):
        return [
            {
                "girr": (name, pick(*GIRR_WEIGHTS), pick("OIS", "3M")),
                "fx": (name, None, None),
                "equity": (name, None, pick("SPOT", "REPO")),
            }[risk_class]
        ]
    return [(name, pick(*MATURITIES), pick("BOND", "CDS"))]


def as_table(rows):
    names = [
        "PortfolioID",
        "RiskType",
        "Bucket",
        "Qualifier",
        "Label1",
        "Label2",
        "Amount",
        "CreditQuality",
        "EndDate",
    ]
    return pa.table([pa.array(column) for column in zip(*rows, strict=True)], names[: len(rows[0])])


def compute(rows):
    return calc(as_table(rows), as_of="2024-01-01", reporting_currency="USD")


def buckets_of(rows):
    supplied = Problems(typed("supplied_sensitivities", as_table(rows).to_pylist()))
    return aggregate(normalise(supplied, RULEBOOK, Settings(), {}), RULEBOOK, {})["buckets"]


@pytest.mark.parametrize("measure", ["delta", "vega", "curvature"])
@pytest.mark.parametrize("risk_class", PREFIX)
def test_hedged_books_equal_the_double_sum(risk_class, measure):
    rng, rows = np.random.default_rng(7), []
    nets = defaultdict(lambda: defaultdict(lambda: defaultdict(float)))
    for desk in map(str, range(25)):
        for bucket in BUCKETS[risk_class]:
            # Some buckets lean one way: that is what makes sums negative, and both curvatures too.
            lean = rng.choice([-3, 0, 3])
            for _ in range(rng.integers(1, 12)):
                for factor in random_factors(rng, risk_class, measure, bucket):
                    amount = float(round(rng.normal(lean, 1), 1 if int(desk) % 2 else 6) * 100)
                    rows.append(
                        (
                            desk,
                            f"{PREFIX[risk_class]}_{measure[:4].upper() if measure != 'delta' else 'DELTA'}",
                            bucket,
                            *factor,
                            amount,
                        )
                    )
                    nets[desk][bucket][factor] += amount
                    nets["firm"][bucket][factor] += amount
    result = compute([rows[i] for i in rng.permutation(len(rows))])
    for node, net in nets.items():
        expected = {
            name: curvature(risk_class, net, s)
            if measure == "curvature"
            else delta_or_vega(risk_class, measure, net, s)
            for name, s in SCENARIOS.items()
        }
        assert {row["scenario"]: row["amount"] for row in select(result.charges, node=node)} == pytest.approx(
            expected, rel=1e-9, abs=1e-9
        )
        assert total(result.capital, "capital", node=node) == pytest.approx(
            max(expected.values()), rel=1e-9, abs=1e-9
        )


def test_s_b_is_clamped_only_in_a_scenario_whose_sum_is_negative():
    rows = [
        ("D", "CSR_NS_DELTA", bucket, f"{bucket}-{n}", "1", "BOND", amount)
        for bucket, amount in (("1", 200.0), ("2", -100.0))
        for n in range(3)
    ]
    # Each WS is 1 or -1: K_b^2 = 3 + 6 rho, S_b = 3 or -3, and gamma is 75%.
    for scenario, transform in SCENARIOS.items():
        k = sqrt(3 + 6 * transform(0.35))
        assert 2 * k**2 - 18 * transform(0.75) < 0
        assert total(compute(rows).charges, node="D", scenario=scenario) == pytest.approx(
            k * sqrt(2 - 2 * transform(0.75))
        )
        assert [
            (b["clamped"], abs(b["s_b"])) for b in select(buckets_of(rows), node="D", scenario=scenario)
        ] == [(True, pytest.approx(k))] * 2
    two_names = [row for row in rows if not row[3].endswith("2")]
    assert {b["scenario"] for b in select(buckets_of(two_names), clamped=True)} == {"medium", "high"}


@pytest.mark.parametrize(
    ("up", "down", "direction"),
    [(-5, -9, "up"), (-9, -5, "down"), (-5, -5, "down"), (4, 4, "down"), (5, 4, "up")],
)
def test_curvature_direction_and_ties(up, down, direction):
    (bucket,) = select(
        buckets_of([("D", "EQ_CURV", "5", "A", "1", None, up), ("D", "EQ_CURV", "5", "A", "-1", None, down)]),
        node="D",
        scenario="low",
    )
    assert (bucket["direction"], bucket["s_b"], bucket["k_b"]) == (direction, max(up, down), max(up, down, 0))


def test_one_scenario_binds_for_all_classes():
    hedged = [
        ("D", "FX_DELTA", None, code, None, None, amount)
        for code, amount in (("PLN", 100.0), ("CZK", -100.0))
    ]
    long = [("D", "EQ_DELTA", "5", name, None, "SPOT", 100.0) for name in "AB"]
    totals = {name: 15 * sqrt(2 - 2 * s(0.6)) + 30 * sqrt(2 + 2 * s(0.25)) for name, s in SCENARIOS.items()}
    result = compute(hedged + long)
    assert (
        {row["scenario"] for row in select(result.charges, binding=True)}
        == {max(totals, key=totals.get)}
        == {"low"}
    )
    assert select(result.capital, node="D")[0]["rwa"] == pytest.approx(12.5 * totals["low"])


def test_a_book_and_its_opposite_net_to_nothing_for_the_firm():
    rng, rows = np.random.default_rng(3), []
    for risk_class, prefix in PREFIX.items():
        for measure, suffix in (("delta", "DELTA"), ("vega", "VEGA"), ("curvature", "CURV")):
            for bucket in BUCKETS[risk_class]:
                for factor in random_factors(rng, risk_class, measure, bucket):
                    amount = rng.normal(0, 1e6)
                    rows += [
                        ("A", f"{prefix}_{suffix}", bucket, *factor, amount),
                        ("B", f"{prefix}_{suffix}", bucket, *factor, -amount),
                    ]
    capital = compute(rows).capital
    assert total(capital, "capital", node="firm") == 0
    assert total(capital, "capital", node="A") > 0


@pytest.mark.parametrize(
    ("rulebook", "table"), [("basel-2019", "sensitivities"), ("basel-2013", "positions")]
)
def test_an_empty_book_has_no_charges_and_zero_capital(rulebook, table):
    found = aggregate(schema_of(table).empty_table(), load_rulebook(rulebook), {"Idle": "Bank"})
    assert len(found["charges"]) == 0
    assert [(row["node"], row["capital"]) for row in found["capital"].to_pylist()] == [
        ("firm", 0),
        ("Bank", 0),
        ("Idle", 0),
    ]


def matched(by_rank):
    """Net long and short after matching each short against longs that rank the same or higher."""
    longs, shorts = [max(x, 0) for x in by_rank], [max(-x, 0) for x in by_rank]
    for junior in range(4):
        for senior in range(junior + 1):
            offset = min(longs[senior], shorts[junior])
            longs[senior] -= offset
            shorts[junior] -= offset
    return sum(longs), sum(shorts)


@pytest.mark.parametrize("seed", range(20))
def test_default_risk_with_seniority_and_maturity(seed):
    rng, rows, expected = np.random.default_rng(seed), [], 0
    scaling = {"2024-01-20": 0.25, "2024-05-26": 146 / 365, "2030-01-01": 1}
    for bucket in ("Corporate", "Sovereign"):
        obligors = []
        for rating, risk_weight in {"Aa1": 0.02, "BBB-": 0.06, "CC": 0.5, "NR": 0.15, "ZERO_RW": 0}.items():
            by_rank = [0] * 4
            for rank in rng.integers(4, size=6):
                amount, end = rng.normal(0, 100), str(rng.choice(list(scaling)))
                by_rank[rank] += amount * scaling[end]
                rows.append(
                    (
                        "D",
                        "DRC_NS",
                        bucket,
                        bucket + rating,
                        None,
                        ["COVERED", "SENIOR", "NON-SENIOR", "EQUITY"][rank],
                        amount,
                        rating,
                        end,
                    )
                )
            obligors.append((*matched(by_rank), risk_weight))
        long, short, weights = np.array(obligors).T
        expected += max(weights @ long - long.sum() / (long.sum() + short.sum()) * (weights @ short), 0)
    assert total(compute(rows).capital, "capital", node="D") == pytest.approx(expected)


def test_correlation_portfolio_credits_half_of_a_negative_bucket():
    rows = [
        ("D", "DRC_SC", "CDX", "S40", "0-3", None, 1000.0, "0.1", "2030-01-01"),
        ("D", "DRC_SC", "CDX", "S40", "0-3", None, -200.0, "0.1", "2024-01-02"),  # nets at a quarter
        ("D", "DRC_SC", "CDX", "S39", "0-3", None, -50.0, "0.1", "2030-01-01"),  # another series does not net
        ("D", "DRC_SC", "ITRAXX", "S40", "ACME", "SINGLE-NAME", -900.0, "BB", "2030-01-01"),
    ]
    ratio = 950 / (950 + 950)
    assert total(compute(rows).charges, node="D", risk_class="csr_sc") == pytest.approx(
        95 - ratio * 5 - 0.5 * ratio * 135
    )


def test_residual_risk_is_charged_on_gross_notional():
    rows = [
        ("D", kind, None, None, None, None, amount)
        for kind in ("RRAO_1_PERCENT", "RRAO_01_PERCENT")
        for amount in (1000.0, -1000.0)
    ]
    assert total(compute(rows).charges, node="D", component="rrao") == pytest.approx(22)
