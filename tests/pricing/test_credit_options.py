"""Options on a CDS and on an index, beside QuantLib and beside integration over the spread at expiry."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.modelled.default_risk.exposures import default_exposures
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.shared.credit_options import equivalent_protection
from tests import quantlib as q
from tests.instruments.every_type import METHODS
from tests.support import TODAY, Bank, select, total

approx = pytest.approx
N = 1e6
VOLATILITY = 0.55
RATES, CREDIT = q.curve(q.USD_RATES), q.hazard(q.SPREADS, 0.4)
EXPIRY, END = date(2024, 6, 20), date(2029, 6, 20)
YEARS = (EXPIRY - TODAY).days / 365
WEIGHTS = {"A": 0.01, "B": 0.99}


def market(settings=None):
    bank = Bank(settings or {}).curve("USD", q.USD_RATES).issuer("A").issuer("B").index("INDEX", WEIGHTS)
    for name in ("A", "INDEX"):
        bank.curve(name, q.SPREADS, kind="credit_spread").factor("credit_volatility", name, VOLATILITY)
    return bank


def option(bank, kind="cds_option", **terms):
    usual = {"notional": N, "maturity": EXPIRY, "underlying_maturity": END, "strike": 0.014}
    name = {"issuer": "A"} if kind == "cds_option" else {"issuer": "INDEX", "coupon": 0.01}
    return bank.trade(kind, **q.CDS_TERMS | usual | name | {"option_type": "call"} | terms)


def forward_swap(notional, coupon, expiry=EXPIRY, end=END, credit=CREDIT):
    swap = q.cds(notional, expiry, end, coupon)
    swap.setPricingEngine(ql.MidPointCdsEngine(credit, 0.4, RATES))
    return swap


def reference(side="call", strike=0.014, protected=False, volatility=VOLATILITY, credit=CREDIT, **dates):
    swap = forward_swap(-N if side == "call" else N, strike, credit=credit, **dates)
    contract = ql.CdsOption(swap, ql.EuropeanExercise(q.day(dates.get("expiry", EXPIRY))), not protected)
    quote = ql.QuoteHandle(ql.SimpleQuote(volatility))
    contract.setPricingEngine(ql.BlackCdsOptionEngine(credit, 0.4, RATES, quote))
    return contract.NPV()


def test_random_options_on_one_name_agree_with_quantlib():
    bank, rng, expected = market(), np.random.default_rng(20), []
    for _ in range(60):
        expiry = q.TARGET.adjust(q.day(TODAY) + int(rng.integers(1, 900))).to_date()
        end = expiry + timedelta(int(rng.integers(100, 3600)))
        side, strike, size = rng.choice(["call", "put"]), rng.uniform(0.004, 0.03), rng.uniform(-3, 3)
        protected = side == "call" and rng.random() < 0.5
        terms = {"option_type": side, "strike": strike, "front_end_protection": protected}
        option(bank, notional=size * N, maturity=expiry, underlying_maturity=end, **terms)
        expected.append(size * reference(side, strike, protected, expiry=expiry, end=end))
    assert bank.legs()["present_value"].to_pylist() == approx(expected, abs=1e-8 * N)


@pytest.mark.parametrize("side", ["call", "put"])
def test_delta_vega_and_curvature_agree_with_bumped_quantlib_prices(side):
    bank = market()
    bank.rows["issuers"][0]["sector"] = "sovereign"  # whose shock of 0.5% leaves the spread above zero
    option(bank, option_type=side)
    rows, base, grid = bank.risk(), reference(side), [0.5, 1, 3, 5, 10]

    def change(bump):
        return reference(side, credit=q.hazard(q.SPREADS, 0.4, bump)) - base

    deltas = [change(lambda t, k=k: 1e-4 * grid_weights(t, grid)[:, k]) / 1e-4 for k in range(len(grid))]
    found = [row["amount"] for row in select(rows, risk_type="CSR_NS_DELTA", qualifier="A", label2="CDS")]
    assert found == approx(deltas, abs=1e-8 * N)
    up, down = (reference(side, volatility=VOLATILITY * (1 + step)) for step in (1e-5, -1e-5))
    assert total(rows, risk_type="CSR_NS_VEGA") == approx((up - down) / 2e-5, abs=1e-8 * N)
    curvature = [move * sum(deltas) - change(lambda _, move=move: move) for move in (0.005, -0.005)]
    assert [row["amount"] for row in select(rows, risk_type="CSR_NS_CURV")] == approx(curvature, abs=1e-8 * N)


def index_by_integration(side, strike, share=0.0, lgd=0.0):
    """The payoff on a lognormal value of protection, if a `share` of the index has just defaulted."""
    swap, discount = forward_swap(1, 0.01), RATES.discount(q.day(EXPIRY))
    protection = -swap.defaultLegNPV() + 0.6 * CREDIT.defaultProbability(q.day(EXPIRY)) * discount
    at_strike = q.hazard({1: strike}, 0.4)
    annuity = forward_swap(1, 0.01, credit=at_strike).couponLegNPV() / 0.01
    upfront = (strike - 0.01) * annuity / at_strike.survivalProbability(q.day(EXPIRY))
    deviation, sign = VOLATILITY * np.sqrt(YEARS), 1 if side == "call" else -1

    def payoff(z):
        running = protection * np.exp(deviation * z - deviation**2 / 2) - swap.couponLegNPV()
        return max(sign * ((1 - share) * running + share * lgd * discount - upfront), 0) * stats.norm.pdf(z)

    return N * integrate.quad(payoff, -9, 9, epsabs=1e-11, limit=200)[0]


@pytest.mark.parametrize(("side", "strike"), [("call", 0.006), ("call", 0.02), ("put", 0.013)])
def test_an_index_option_and_its_jumps_to_default_agree_with_integration(side, strike):
    bank = market()
    option(bank, "cds_index_option", option_type=side, strike=strike)
    value = index_by_integration(side, strike)
    assert bank.value() == approx(value, abs=1e-8 * N)
    jumps = {row["qualifier"]: row["amount"] for row in select(bank.risk(), risk_type="DRC_NS")}
    expected = {name: value - index_by_integration(side, strike, w, 0.75) for name, w in WEIGHTS.items()}
    assert jumps == approx(expected, abs=1e-8 * N)
    (small,) = select(default_exposures(bank.legs(), bank.context()), obligor="A")
    at_own_recovery = value - index_by_integration(side, strike, 0.01, 0.6)
    assert small["loss"] - min(0.4, small["price"]) * small["face"] == approx(at_own_recovery, abs=1e-8 * N)


def test_a_default_knocks_an_option_out_unless_it_has_front_end_protection():
    bank = market()
    option(bank)
    option(bank, option_type="put", notional=-N)
    option(bank, front_end_protection=True)
    paid, protected = N * RATES.discount(q.day(EXPIRY)), reference(protected=True)
    rows = bank.risk()
    jumps = [row["amount"] for row in select(rows, risk_type="DRC_NS")]
    assert jumps == approx([reference(), -reference("put"), protected - 0.75 * paid])
    exposures = default_exposures(bank.legs(), bank.context())
    assert total(exposures, "loss") == approx(reference() - reference("put") + protected - paid)
    assert total(exposures, "face") == approx(-paid)
    assert not select(rows, risk_type="RRAO_01_PERCENT")


def test_a_sold_payer_and_a_bought_receiver_are_equivalent_to_the_forward_swap():
    bank, swap = market(), market()
    option(bank, notional=-N)
    option(bank, option_type="put")
    swap.trade("cds", issuer="A", notional=N, start_date=EXPIRY, maturity=END, coupon=0.014, **q.CDS_TERMS)
    assert bank.value("T1") + bank.value("T2") == approx(swap.value())

    def by_date(legs):
        sums = {}
        for leg in legs.to_pylist():
            for size in ("amount", "face"):
                key = (size, *(leg[name] for name in ("kind", "pay_date", "end_date", "maturity")))
                sums[key] = sums.get(key, 0) + (leg[size] or 0)
        return sums

    assert by_date(equivalent_protection(Book(bank.legs(), bank.context()))) == approx(by_date(swap.legs()))


def test_values_stay_finite_and_above_zero_under_large_shocks():
    bank = market()
    for side in ("call", "put"):
        option(bank, option_type=side, front_end_protection=side == "call", maturity=TODAY + timedelta(1))
        for strike in (0.001, 0.1):
            option(bank, "cds_index_option", option_type=side, strike=strike, coupon=0.05)
    book = Book(bank.legs(), bank.context())
    spread = Bump("spread", parallel(-0.12, 0.12, -0.12, 0.12))
    volatility = Bump("volatility", parallel(-1, -1, 1, 1), relative=True)
    values = book.value[:, None] + book.value_change(np.arange(6), spread, volatility)
    assert ((values > -1e-6) & (values < 3 * N)).all()


DOUBTS = [
    ({"strike": 1.02}, "strike '1.02' is no spread"),
    ({"strike": 0}, "is no spread"),
    ({"underlying_maturity": EXPIRY}, "is not after the expiry"),
    ({"issuer": "INDEX"}, "is an index: use the type cds_index_option"),
    ({"issuer": "B"}, "'B'"),
    ({"maturity": TODAY}, "has matured or settled"),
    ({"option_type": "put", "front_end_protection": True}, "is not used"),
]


def test_each_doubtful_term_is_named_once():
    bank = market()
    for terms, _ in DOUBTS:
        option(bank, **terms)
    faults = bank.faults()
    for line, (_, words) in enumerate(DOUBTS, 2):
        (found,) = [fault for fault in faults if fault.startswith(f"trades.csv, line {line}:")]
        assert words in found


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("2.5", "banking book")])
def test_every_method_charges_a_sold_option_and_nets_it_with_a_bought_one(method):
    bank, kinds = market(METHODS[method]), ("cds_option", "cds_index_option")
    for kind in kinds:
        # A default costs the seller of a payer only if it does not knock the option out.
        terms = {"front_end_protection": True} if kind == "cds_option" else {}
        option(bank, kind, notional=-N, desk=kind, **terms)
        option(bank, kind, desk="Bought", **terms)
    charges = [row for row in bank.results()["charges"].to_pylist() if abs(row["amount"]) > 1e-4]
    assert {row["node"] for row in charges if row["component"] in ("drc", "specific")} >= set(kinds)
    # BCBS 265, 97 offsets only nine tenths of the premiums.
    assert not [row for row in charges if row["scope"] == "firm" and row["risk_class"] != "girr"]
