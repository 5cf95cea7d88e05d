"""Securitisations from trades, under both rulebooks. Rates are zero and prices are par."""

from math import sqrt

import pytest

from tests.quantlib import CDS_TERMS
from tests.support import Bank, select, total

approx = pytest.approx


def new_bank(rulebook, **rules):
    bank = (
        Bank({"rulebook": rulebook, "rules": rules})
        .curve("USD", 0.0)
        .issuer("A")
        .issuer("B", "financial", "BB")
    )
    return bank.index("POOL", {"A": 0.25, "B": 0.75}, rating="BBB")


def hold(bank, tranche, notional=100, maturity="2029-01-16", kind="securitisation", **terms):
    bank.trade(
        kind,
        notional=notional,
        maturity=maturity,
        tranche=tranche,
        flows=[(maturity, abs(notional), 0)],
        **{"funded": True, "price": 1} | terms,
    )


def charge(bank, component, risk_class="csr_snc", **more):
    return total(bank.results()["charges"], scope="firm", component=component, risk_class=risk_class, **more)


@pytest.mark.parametrize(
    ("tranche", "percent"),
    [
        ({}, 48.0154),  # 3-7% of an investment-grade pool, at five years
        ({"pool_id": "UNKNOWN", "attachment": 0, "detachment": 1}, 35),
        ({"asset_class": "rmbs_prime", "rating": "AAA"}, 4.5),
        ({"asset_class": "cmbs", "rating": "A"}, 26.5),  # the table has no A, so BBB
        ({"asset_class": "credit_cards", "rating": "AA-"}, 12.5),
        ({"asset_class": "rmbs_prime", "rating": "BB-"}, 100),
        ({"asset_class": "auto", "rating": "BBB-"}, 40),
        ({"asset_class": "auto", "rating": "B+"}, 100),
        ({"asset_class": "auto", "rating": "NR"}, 100),
    ],
)
def test_116_to_120_weights(tranche, percent):
    bank = new_bank("basel-2013").tranche("T", **tranche)
    hold(bank, "T")
    assert charge(bank, "vertex") == approx(percent, abs=5e-5)


def test_63_a_tranche_enters_spread_default_and_rate_risk():
    bank = new_bank("basel-2013").tranche("T")
    hold(bank, "T")
    hold(bank, "T", funded=False)
    found = {
        (row["trade_id"], row["component"], row["risk_class"]): row["amount"]
        for row in bank.risk().to_pylist()
    }
    places = [("vertex", "csr_snc"), ("drc", "csr_snc")]
    assert found == approx(
        {(trade, *place): 100 for trade in ("T1", "T2") for place in places} | {("T1", "vertex", "girr"): 100}
    )


@pytest.mark.parametrize(("pool", "sign", "rho"), [("P", 1, 0.8), ("P", -1, 0.4), ("Q", 1, 1), ("Q", -1, 0)])
def test_122_correlations(pool, sign, rho):
    bank = (
        new_bank("basel-2013")
        .tranche("S", "cmbs", pool_id="P", rating="AAA")
        .tranche("T", "cmbs", pool_id=pool, rating="AAA")
    )
    hold(bank, "S")
    hold(bank, "T", 100 * sign)
    assert charge(bank, "vertex") == approx(4.5 * sqrt(2 + 2 * sign * rho))


LONG = 0.08 * 0.8 * 0.96 * 100  # an A-rated non-senior tranche, 4% thick


@pytest.mark.parametrize(
    ("long", "short", "hedging", "expected"),
    [
        (
            {"index_family": "CDX"},
            {"index_family": "CDX", "pool_id": "S2"},
            "tranche_group",
            0,
        ),  # 157: series offset
        ({}, {"pool_id": "OTHER", "region": "asia"}, "tranche_group", LONG / 2),
        ({}, {"pool_id": "OTHER"}, "index", LONG),
        ({}, {"attachment": 0.1, "detachment": 0.14}, "tranche_group", LONG),
        ({}, {"attachment": 0.1, "detachment": 0.14}, "index", LONG / 2),
        ({"asset_class": "auto"}, {"asset_class": "auto", "pool_id": "OTHER"}, "tranche_group", LONG / 2),
        ({"asset_class": "auto"}, {"asset_class": "auto", "region": "asia"}, "tranche_group", LONG),
        ({"asset_class": "auto"}, {"asset_class": "cmbs"}, "tranche_group", LONG),
        ({"attachment": 0.3, "detachment": 0.34}, {}, "tranche_group", 0.75 * LONG),  # 160
    ],
)
def test_156_to_162_offsetting_and_hedging(long, short, hedging, expected):
    bank = (
        new_bank("basel-2013", vertex={"default_securitisation": {"corporate_hedging": hedging}})
        .tranche("L", **long)
        .tranche("S", **short)
    )
    hold(bank, "L")
    hold(bank, "S", -100)
    assert charge(bank, "drc") == approx(expected)


@pytest.mark.parametrize(
    ("tranche", "bucket", "category", "weight"),
    [
        ({"asset_class": "rmbs_prime", "senior": True}, "1", "rmbs europe", 0.5),
        ({"asset_class": "cmbs"}, "12", "cmbs europe", 0.8 * 0.96),
        (
            {
                "asset_class": "auto",
                "rating": "NR",
                "attachment": 0.2,
                "detachment": 1,
                "pool_capital": 0.08,
                "delinquent_share": 0,
            },
            "23",
            "auto europe",
            0.2789,
        ),
        ({"rating": "NR"}, "25", "corporates", 12.5),
    ],
)
def test_2019_outside_the_correlation_portfolio(tranche, bucket, category, weight):
    bank = new_bank("basel-2019").tranche("T", **tranche)
    hold(bank, "T", maturity="2029-01-14", price=0.9)  # five years of 365 days
    rows = bank.risk()
    assert total(rows, risk_type="CSR_SNC_DELTA", bucket=bucket, qualifier="T", label1="5") == approx(
        -5 * 90, rel=3e-4
    )
    assert total(rows, risk_type="DRC_SNC", bucket=category) == approx(90)
    assert charge(bank, "drc") == approx(90 * 0.08 * weight, rel=1e-4)


def test_2019_correlation_portfolio():
    bank = (
        new_bank("basel-2019")
        .curve("POOL", 0.0, kind="credit_spread")
        .tranche("T", correlation_trading=True, index_family="CDX")
    )
    bank.tranche("N", correlation_trading=True, nth=2, attachment=None, detachment=None)
    hold(bank, "T", maturity="2029-01-14", leverage=4)
    hold(bank, "N", maturity="2029-01-14", kind="nth_to_default", leverage=2)
    bank.trade(
        "cds_index",
        notional=-100,
        issuer="POOL",
        coupon=0,
        start_date="2024-01-02",
        maturity="2029-01-14",
        correlation_hedge="CDX",
        **CDS_TERMS,
    )
    rows = bank.risk()
    deltas = {
        key: total(rows, risk_type="CSR_SC_DELTA", trade_id=key[0], qualifier=key[1], bucket=key[2])
        for key in [("T1", "POOL", "16"), ("T2", "A", "4"), ("T2", "B", "11"), ("T3", "POOL", "16")]
    }
    assert list(deltas.values()) == approx([-2000, -250, -750, 500], rel=2e-3)
    assert {row["risk_type"] for row in rows.to_pylist()} <= {
        "CSR_SC_DELTA",
        "GIRR_DELTA",
        "DRC_SC",
        "RRAO_01_PERCENT",
    }
    assert {row["trade_id"] for row in select(rows, risk_type="RRAO_01_PERCENT", amount=100)} == {"T1", "T2"}
    # The second of two names spans 50-100%, so its thinned weight meets the senior floor of 50%.
    assert charge(bank, "drc", "csr_sc") == approx((LONG - 2 / 3 * 6) + 0.08 * 50)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"flows": []}, "cash_flows is blank, and the type securitisation needs it"),
        ({"flows": [("2031-01-01", 100, 0)]}, "is before a payment in cash_flows"),
        ({"flows": [("2025-01-01", 101, 0)]}, "is less than the principal"),
        ({"flows": [("2020-01-01", 100, 0)]}, "has no payments to come"),
        ({"tranche": "X"}, "tranche 'X' is not in tranches"),
        ({"leverage": 2}, "is needed in the correlation portfolio, and only there"),
    ],
)
def test_faulty_tranche_trades(terms, expected):
    bank = new_bank("basel-2019").tranche("T")
    bank.trade(
        "securitisation",
        **{
            "notional": 100,
            "maturity": "2030-01-01",
            "tranche": "T",
            "funded": True,
            "price": 1,
            "flows": [("2030-01-01", 100, 0)],
        }
        | terms,
    )
    assert expected in bank.faults()[0]
