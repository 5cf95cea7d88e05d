"""Instruments against their paragraphs of BCBS 265. Rates are zero, so amounts are present values."""

from math import erf, sqrt

import pytest

from tests import quantlib
from tests.support import Bank, select, total

approx = pytest.approx
PLAIN = {"business_day": "unadjusted", "day_count": "30/360"}
ANNUAL = PLAIN | {"start_date": "2023-07-16", "maturity": "2026-01-16", "frequency": "6M", "notional": 100}
DEBT = ANNUAL | {"issuer": "ACME", "seniority": "senior", "coupon": 0.1}
ON_BOND = {k: v for k, v in DEBT.items() if k != "start_date"} | {
    "underlying_start": "2023-07-16",
    "underlying_maturity": "2026-01-16",
    "maturity": "2024-07-16",
}
BOND_AT_VERTICES = {0.5: 5, 1: 7.5, 2: 107.5}
SHARES = {"underlying": "ACME", "quantity": 2, "strike": 90}
FLOWS = {"notional": 100, "maturity": "2029-01-16", "flows": [("2029-01-16", 100, 0)]}


@pytest.fixture
def bank():
    bank = Bank({"rulebook": "basel-2013"}).curve("USD", 0.0).curve("EUR", 0.0).fx("EUR", 2.0).issuer("ACME")
    bank.curve("ACME", 0.0, kind="credit_spread").factor("equity_price", "ACME", 100, currency="USD")
    for name in ("USD", "EUR"):
        bank.factor("fixing", name, dict.fromkeys(quantlib.FIXINGS, 0.04))
    bank.factor("inflation_rate", "CPI", 0.0, currency="USD").factor("basis_spread", "EUR", 0.0)
    return bank.factor("commodity_price", "OIL", 80, currency="USD", commodity_group="crude_oil")


def frameworks(bank):
    """GIRR by vertex, FX by term bucket, and the rest in total."""
    found = {}
    for row in bank.risk().to_pylist():
        if row["component"] == "vertex":
            key = {"girr": (row["bucket"], row["tenor"]), "fx": ("fx", row["label"])}.get(
                row["risk_class"], row["risk_class"]
            )
        else:
            key = row["component"]
        found[key] = found.get(key, 0) + row["amount"]
    return {key: amount for key, amount in found.items() if key != "options" and abs(amount) > 1e-9}


def usd(vertices, scale=1):
    return {("USD", tenor): scale * amount for tenor, amount in vertices.items()}


PERIOD = PLAIN | {"notional": 100, "start_date": "2024-07-16", "maturity": "2025-01-16", "coupon": 0.1}
REPO = ON_BOND | {"start_date": "2024-01-02", "repurchase_amount": 90}
CASES = {
    "74 fra": ("fra", PERIOD, usd({1: 5})),
    "74 future": ("rate_future", PERIOD, usd({1: 5})),
    "76 overnight": (
        "overnight_index_swap",
        ANNUAL
        | {
            "start_date": "2024-01-16",
            "maturity": "2025-01-16",
            "frequency": "12M",
            "day_count": "ACT/360",
            "coupon": 0.036,
        },
        usd({1: 3.66}),
    ),
    "76 basis": (
        "basis_swap",
        ANNUAL | {"other_frequency": "3M", "other_day_count": "30/360"},
        usd({0.25: -1, 0.5: 2}),
    ),
    "86 cross-currency": (
        "cross_currency_swap",
        ANNUAL
        | {
            "coupon": 0.1,
            "other_currency": "EUR",
            "other_notional": 50,
            "other_frequency": "6M",
            "other_day_count": "30/360",
        },
        usd(BOND_AT_VERTICES) | {("EUR", 0.5): -2, ("EUR", 2): -100, ("fx", "2"): -102},
    ),
    "65 fx swap": (
        "fx_swap",
        {
            "underlying": "EUR",
            "quantity": 50,
            "start_date": "2024-07-16",
            "start_price": 2,
            "maturity": "2026-01-16",
            "strike": 2.1,
        },
        usd({0.5: 100, 2: -105}) | {("EUR", 0.5): -100, ("EUR", 2): 100, ("fx", "1"): -100, ("fx", "2"): 100},
    ),
    "68 repo": ("repo", REPO, usd(BOND_AT_VERTICES | {0.5: 5 - 90}) | {"csr_ns": 120, "drc": 95}),
    "69 reverse repo": (
        "reverse_repo",
        REPO,
        usd(BOND_AT_VERTICES | {0.5: 5 - 90}, -1) | {"csr_ns": -120, "drc": -95},
    ),
    "64 deferred start": ("deposit", PERIOD, usd({0.5: -100, 1: 105})),
    "51 amortising": (
        "amortising_bond",
        DEBT | {"maturity": "2025-01-16"},
        usd({0.5: 55, 1: 52.5}) | {"csr_ns": 107.5, "drc": 82.5},
    ),
    "51 schedule": (
        "cash_flow_schedule",
        FLOWS | {"issuer": "ACME", "seniority": "non_senior"},
        usd({5: 100}) | {"csr_ns": 100, "drc": 100},
    ),
    "60 linker": (
        "inflation_linked_bond",
        DEBT | {"underlying": "CPI", "index_ratio": 1.5},
        usd(BOND_AT_VERTICES, 1.5) | {"csr_ns": 180, "drc": 142.5},
    ),
    "78 inflation swap": (
        "inflation_swap",
        PERIOD | {"start_date": "2023-01-16", "underlying": "CPI", "index_ratio": 1.05},
        usd({1: 21}),
    ),
    "79 forward": (
        "bond_forward",
        ON_BOND | {"strike": 1.1},
        usd(BOND_AT_VERTICES | {0.5: -110}) | {"csr_ns": 120, "drc": 95},
    ),
    "79 future": (
        "bond_future",
        ON_BOND | {"strike": 1.25, "conversion_factor": 0.8},
        usd(BOND_AT_VERTICES | {0.5: -100}, 1 / 0.8) | {"csr_ns": 120 / 0.8, "drc": 95 / 0.8},
    ),
    "82 forward": (
        "equity_forward",
        SHARES | {"maturity": "2025-01-16"},
        usd({1: -180}) | {"equity": 200, "drc": 200},
    ),
    "82 future": (
        "equity_future",
        SHARES | {"maturity": "2025-01-16"},
        usd({1: -180}) | {"equity": 200, "drc": 200},
    ),
    "67 cfd": ("equity_cfd", SHARES, {"equity": 200, "drc": 200}),
    "83 swap": (
        "equity_swap",
        SHARES | PLAIN | {"start_date": "2023-07-16", "maturity": "2026-01-16", "frequency": "6M"},
        usd({0.5: -3.6}) | {"equity": 200, "drc": 200},
    ),
    "89 swap": (
        "commodity_swap",
        {
            "underlying": "OIL",
            "quantity": 1,
            "strike": 75,
            "start_date": "2024-01-16",
            "maturity": "2025-01-16",
            "frequency": "6M",
        },
        usd({0.5: -75, 1: -75}) | {"commodity": 160},
    ),
    "61 weather": (
        "untraded_derivative",
        {"notional": -40, "underlying": "RAIN", "maturity": "2025-01-16"},
        {"commodity": -40},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_linear_instruments(bank, case):
    kind, terms, expected = CASES[case]
    bank.trade(kind, **terms)
    assert frameworks(bank) == approx(expected)


def firm_charge(bank, component, risk_class):
    return total(bank.results()["charges"], scope="firm", component=component, risk_class=risk_class)


def test_61_an_untraded_underlying_is_in_the_other_bucket(bank):
    bank.trade(CASES["61 weather"][0], **CASES["61 weather"][1])
    assert firm_charge(bank, "vertex", "commodity") == approx(20)


def test_69_a_reverse_repo_offsets_the_bond_received(bank):
    bank.trade("reverse_repo", **REPO)
    bank.trade("fixed_bond", **DEBT)
    assert firm_charge(bank, "vertex", "csr_ns") == firm_charge(bank, "drc", "csr_ns") == 0


def test_58_a_basket_is_its_constituents_in_their_own_currencies(bank):
    bank.issuer("EURO").factor("equity_price", "EURO", 10, currency="EUR").index(
        "B", {"ACME": 0.25, "EURO": 0.75}
    )
    bank.trade("equity_basket", underlying="B", notional=400)
    assert {row["name"]: row["amount"] for row in select(bank.risk(), risk_class="equity")} == approx(
        {"ACME": 100, "EURO": 300}
    )
    assert frameworks(bank)["fx", "1"] == approx(300)


def test_81_a_cds_index_is_its_names_in_proportion(bank):
    bank.issuer("JUNK", rating="B").index("CDX", {"ACME": 0.25, "JUNK": 0.75}).curve(
        "CDX", 0.0, kind="credit_spread"
    )
    bank.trade("cds_index", **DEBT | {"issuer": "CDX", "recovery": 0.4})
    assert {bucket: total(bank.risk(), bucket=bucket) for bucket in ("3", "9", "USD")} == approx(
        {"3": 30, "9": 90, "USD": 20}
    )
    assert firm_charge(bank, "drc", "csr_ns") == approx(95 * (0.25 * 0.03 + 0.75 * 0.3))


@pytest.mark.parametrize(
    ("notional", "price", "adjustment"), [(100, 1.3, 50), (-100, 0.9, -10), (-100, 1.3, -28)]
)
def test_70_a_convertible_is_its_shares_and_the_loss_on_converting(bank, notional, price, adjustment):
    bank.factor("equity_volatility", "ACME", 0.3)
    bank.trade(
        "convertible_bond",
        **DEBT | {"notional": notional, "underlying": "ACME", "strike": 125, "price": price},
    )
    assert frameworks(bank).keys() == {"equity", "drc", "convertibles"}
    assert firm_charge(bank, "vertex", "equity") == approx(0.35 * 80)
    assert firm_charge(bank, "convertibles", "equity") == approx(adjustment)


def normal(x):
    return (1 + erf(x / sqrt(2))) / 2


CAPLET = ANNUAL | {
    "start_date": "2025-01-15",
    "maturity": "2026-01-15",
    "frequency": "12M",
    "fixing_lag": 0,
    "strike": 0.01,
}
SWAPTION = PLAIN | {
    "notional": 100,
    "maturity": "2025-01-15",
    "underlying_start": "2025-01-16",
    "underlying_maturity": "2027-01-16",
    "frequency": "12M",
    "float_frequency": "12M",
    "float_day_count": "30/360",
    "strike": 0.01,
}


@pytest.mark.parametrize(
    ("kind", "terms", "delta", "vertices"),
    [
        ("swaption", SWAPTION | {"option_type": "call"}, normal(-1), {2: 1, 3: 1}),
        ("swaption", SWAPTION | {"option_type": "put"}, -normal(1), {2: 1, 3: 1}),
        (
            "cap",
            CAPLET,
            normal(-1),
            {1: 1 / 360, 2: 359 / 360},
        ),
        (
            "floor",
            CAPLET,
            -normal(1),
            {1: 1 / 360, 2: 359 / 360},
        ),
    ],
)
def test_75_a_rate_option_is_delta_times_its_fixed_flows(bank, kind, terms, delta, vertices):
    bank.factor("rate_volatility", "USD", 0.01, model="normal").trade(kind, **terms)
    assert frameworks(bank) == approx(usd(vertices, -delta))


def test_167_rates_move_by_their_weight_over_their_tenor(bank):
    def value(move=0, shift=0):
        other = Bank().curve(
            "USD",
            {
                t: move * w / t
                for t, w in {0.25: 0.004, 0.5: 0.008, 1: 0.015, 2: 0.025, 3: 0.035, 5: 0.05}.items()
            },
        )
        other.factor("rate_volatility", "USD", 0.01 * (1 + shift), model="normal").trade("swaption", **sold)
        return other.value()

    sold = SWAPTION | {"notional": -100, "option_type": "call"}
    bank.factor("rate_volatility", "USD", 0.01, model="normal").trade("swaption", **sold)
    delta = (value(1e-4) - value(-1e-4)) / 2e-4
    cells = [(1, 0.3), (1, -0.15), (0, 0.25), (0, -0.2), (-1, 0.25), (-1, -0.2)]
    assert firm_charge(bank, "options", "girr") == approx(
        max(value() + move * delta - value(move, shift) for move, shift in cells)
    )


def test_57_a_bond_option_is_delta_times_the_forward_and_stands_in_two_matrices(bank):
    bank.factor("bond_volatility", "ACME", 0.1, model="normal")
    bank.trade("bond_option", **ON_BOND | {"notional": -100, "strike": 1.15, "option_type": "call"})
    assert frameworks(bank) == approx(
        {key: -x / 2 for key, x in (usd({0.5: -115, 1: 7.5, 2: 107.5}) | {"csr_ns": 115, "drc": 90}).items()}
    )
    assert min(firm_charge(bank, "options", "girr"), firm_charge(bank, "options", "csr_ns")) > 0


def test_box_1_joins_vega_to_its_bucket(bank):
    calibration = {"volatility_weight": 0.3, "between_volatilities": 0.6, "with_underlyings": -0.2}
    bank.settings["rules"] = {"vertex": {"options": {"method": "extended", "extended": calibration}}}
    bank.issuer("BETA").factor("equity_price", "BETA", 100, currency="USD")
    flat, book = quantlib.curve({1: 0.0}), {"ACME": [(10, 100), (-25, 120)], "BETA": [(10, 90)]}
    linear, vegas, curvatures = [], [], []
    for name, options in book.items():
        bank.factor("equity_volatility", name, 0.2)
        for quantity, strike in options:
            bank.trade(
                "equity_option",
                underlying=name,
                quantity=quantity,
                strike=strike,
                maturity="2025-01-16",
                option_type="call",
            )

        def each(measure, spot=100, options=options):
            return [
                q * measure(quantlib.option("call", k, "2025-01-16", spot, flat, flat, 0.2))
                for q, k in options
            ]

        delta, vega = 100 * sum(each(lambda o: o.delta())), each(lambda o: o.vega() * 0.2)
        long, short = sum(v for v in vega if v > 0), sum(v for v in vega if v < 0)
        linear.append(0.35 * delta)
        vegas.append((1 if long + short >= 0 else -1) * 0.3 * sqrt(long**2 + 1.8 * long * short + short**2))
        curvatures.append(
            max(
                0,
                *(
                    sum(each(lambda o: o.NPV()))
                    + move * delta
                    - sum(each(lambda o: o.NPV(), 100 + 100 * move))
                    for move in (0.35, -0.35)
                ),
            )
        )
    squares = (
        sum(x**2 for x in linear + vegas + curvatures)
        + 2 * (0.3 if linear[0] * linear[1] > 0 else 0.15) * linear[0] * linear[1]
    )
    squares += 2 * 0.6 * vegas[0] * vegas[1] - 2 * 0.2 * sum(linear) * sum(vegas)
    assert firm_charge(bank, "vertex", "equity") == approx(sqrt(squares))
    assert select(bank.results()["charges"], component="options") == []


def test_box_1_has_no_default_calibration(bank):
    bank.settings["rules"] = {"vertex": {"options": {"method": "extended"}}}
    with pytest.raises(
        ValueError, match=r"set extended\.volatility_weight, between_volatilities, with_underlyings"
    ):
        bank.context()
