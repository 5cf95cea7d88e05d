"""Prices against QuantLib, to 1e-8 of notional."""

import numpy as np
import pytest
import QuantLib as ql

from frtb_spark.inputs.market.stripping import bootstrap
from tests import quantlib
from tests.quantlib import CDS_TERMS, EUR_RATES, FIXINGS, SPREADS, SWAP_TERMS, USD_RATES, curve, day
from tests.support import TODAY, Bank, select

N = 1e6
LIBOR = {0.2: 0.055, 2: 0.046, 10: 0.0425}
DEBT = {"notional": N, "issuer": "ACME", "seniority": "senior", "calendar": "ECB"}
BOND = DEBT | {"start_date": "2022-05-10", "maturity": "2031-08-15", "frequency": "6M"}


def close(expected, tolerance=1e-8):
    return pytest.approx(expected, abs=tolerance * N, rel=0)


@pytest.fixture
def bank():
    bank = Bank().curve("USD", USD_RATES).curve("EUR", EUR_RATES).curve("USD-6M", LIBOR).fx("EUR", 1.1)
    return (
        bank.issuer("ACME").curve("ACME", SPREADS, kind="credit_spread").factor("fixing", "USD-6M", FIXINGS)
    )


def fixed_bond():
    dates = quantlib.schedule("2022-05-10", "2031-08-15", "6M")
    return ql.FixedRateBond(0, N, dates, [0.045], quantlib.DAY_COUNTS["ACT/ACT-ICMA"], ql.Following)


def npv(bond, discount):
    bond.setPricingEngine(ql.DiscountingBondEngine(discount))
    return bond.NPV()


@pytest.mark.parametrize(("currency", "rates", "usd"), [("USD", USD_RATES, 1), ("EUR", EUR_RATES, 1.1)])
def test_fixed_bond_on_its_issuers_curve(bank, currency, rates, usd):
    bank.trade("fixed_bond", currency=currency, coupon=0.045, day_count="ACT/ACT-ICMA", **BOND)
    assert bank.value() == close(usd * npv(fixed_bond(), curve(rates, SPREADS)))


@pytest.mark.parametrize("price", [0.2, 0.97, 1.3])
def test_priced_bond_is_discounted_at_its_z_spread(bank, price):
    bank.trade("fixed_bond", coupon=0.045, day_count="ACT/ACT-ICMA", price=price, **BOND)
    bond, risk_free = fixed_bond(), curve(USD_RATES)
    dirty = N * (price + bond.accruedAmount(day(TODAY)) / 100)
    spread = ql.Brent().solve(
        lambda z: (
            npv(
                bond,
                ql.YieldTermStructureHandle(
                    ql.ZeroSpreadedTermStructure(risk_free, ql.QuoteHandle(ql.SimpleQuote(z)))
                ),
            )
            - dirty
        ),
        1e-14,
        0.01,
        0.01,
    )
    assert bank.value() == close(dirty)
    for leg in bank.legs().to_pylist():
        years = (leg["pay_date"] - TODAY).days / 365
        assert leg["present_value"] == close(
            leg["amount"] * risk_free.discount(years) * np.exp(-spread * years)
        )


def test_zero_coupon_bond(bank):
    bank.trade("zero_coupon_bond", maturity="2027-12-25", **DEBT)
    assert bank.value() == close(
        npv(ql.ZeroCouponBond(0, quantlib.TARGET, N, day("2027-12-25")), curve(USD_RATES, SPREADS))
    )


def test_floating_bond_with_a_past_fixing(bank):
    dates = quantlib.schedule("2022-05-10", "2031-08-15", "6M", "modified_following")
    bond = ql.FloatingRateBond(
        0, N, dates, quantlib.ibor("6M", curve(LIBOR), FIXINGS), ql.Actual360(), spreads=[0.007]
    )
    terms = BOND | {"day_count": "ACT/360", "margin": 0.007, "projection_curve": "USD-6M"}
    bank.trade("floating_bond", **terms)
    bank.trade("floating_bond", price=0.99, **terms)
    assert bank.value("T1") == close(npv(bond, curve(USD_RATES, SPREADS)))
    assert bank.value("T2") == close(N * (0.99 + bond.accruedAmount(day(TODAY)) / 100))


@pytest.mark.parametrize("start", ["2023-11-15", "2024-03-15"])
def test_deposit(bank, start):
    bank.trade(
        "deposit", notional=N, start_date=start, maturity="2024-11-15", coupon=0.05, day_count="ACT/360"
    )
    discount = curve(USD_RATES).discount
    repaid = N * (1 + 0.05 * (day("2024-11-15") - day(start)) / 360) * discount(day("2024-11-15"))
    assert bank.value() == close(repaid - (N * discount(day(start)) if day(start) > day(TODAY) else 0))


@pytest.mark.parametrize(
    ("notional", "start", "maturity"),
    [
        (N, "2021-03-31", "2034-03-31"),
        (-N, "2023-10-02", "2029-02-15"),
        (N, "2025-06-16", "2035-06-16"),
        (N, "2024-01-17", "2026-01-17"),
        (N, "2024-01-18", "2026-01-18"),
    ],
)
def test_swap_with_separate_projection_curve(bank, notional, start, maturity):
    bank.trade(
        "interest_rate_swap",
        notional=notional,
        start_date=start,
        maturity=maturity,
        coupon=0.04,
        margin=0.001,
        projection_curve="USD-6M",
        **SWAP_TERMS | {"calendar": "SOFR"},
    )
    index = quantlib.ibor("6M", curve(LIBOR), FIXINGS, quantlib.SOFR)
    assert bank.value() == close(
        quantlib.swap(notional, start, maturity, 0.04, 0.001, index, curve(USD_RATES)).NPV()
    )


@pytest.mark.parametrize("notional", [N, -N])
def test_cds(bank, notional):
    bank.trade(
        "cds",
        notional=notional,
        issuer="ACME",
        start_date="2023-12-20",
        maturity="2028-12-20",
        coupon=0.01,
        **CDS_TERMS,
    )
    contract, market = (
        quantlib.cds(notional, "2023-12-20", "2028-12-20", 0.01),
        (quantlib.hazard(SPREADS, 0.4), 0.4, curve(USD_RATES)),
    )
    contract.setPricingEngine(ql.MidPointCdsEngine(*market))
    assert bank.value() == close(contract.NPV())
    # What taking default at mid-period costs, beside integrating over every day.
    contract.setPricingEngine(ql.IntegralCdsEngine(ql.Period("1D"), *market))
    assert bank.value() == close(contract.NPV(), 2e-5)


def test_fx_cash_and_forward(bank):
    bank.trade("fx_cash", currency="EUR", notional=N)
    bank.trade("fx_forward", underlying="EUR", quantity=N, strike=1.12, maturity="2025-07-15")
    when = day("2025-07-15")
    assert bank.value("T1") == close(1.1 * N)
    assert bank.value("T2") == close(
        N * (1.1 * curve(EUR_RATES).discount(when) - 1.12 * curve(USD_RATES).discount(when))
    )


@pytest.mark.parametrize("kind", ["call", "put"])
def test_equity_option_with_dividends_on_a_surface(bank, kind):
    bank.factor("equity_price", "ACME", 100, currency="USD").factor("dividend_yield", "ACME", 0.02)
    for strike, tenor, volatility in [(90, 1, 0.3), (90, 3, 0.26), (110, 1, 0.22), (110, 3, 0.2)]:
        bank.factor("equity_volatility", "ACME", volatility, tenor=tenor, strike=strike)
    bank.trade(
        "equity_option",
        underlying="ACME",
        quantity=N / 100,
        strike=95,
        maturity="2026-01-15",
        option_type=kind,
    )
    volatility = 0.75 * 0.28 + 0.25 * 0.21  # two years, and a quarter of the way up the strikes
    assert bank.value() == close(
        N
        / 100
        * quantlib.option(kind, 95, "2026-01-15", 100, curve(USD_RATES), curve({1: 0.02}), volatility).NPV()
    )


@pytest.mark.parametrize("pair", ["EURUSD", "USDEUR"])
def test_fx_option_whichever_way_the_volatility_is_quoted(bank, pair):
    at_strike = 1.15 if pair == "EURUSD" else 1 / 1.15
    bank.factor("fx_volatility", pair, 0.09, strike=at_strike).factor("fx_volatility", pair, 0.5, strike=1.0)
    bank.trade(
        "fx_option", underlying="EUR", quantity=N, strike=1.15, maturity="2025-03-14", option_type="put"
    )
    assert bank.value() == close(
        N * quantlib.option("put", 1.15, "2025-03-14", 1.1, curve(USD_RATES), curve(EUR_RATES), 0.09).NPV()
    )


def test_commodity_spot_future_and_option_on_a_forward_curve(bank):
    for tenor, price in {0: 80, 2: 70}.items():
        bank.factor("commodity_price", "OIL", price, tenor=tenor, currency="USD", commodity_group="crude_oil")
    bank.factor("commodity_volatility", "OIL", 0.35)
    terms = {"underlying": "OIL", "quantity": N / 80, "strike": 78, "maturity": "2025-01-15"}
    bank.trade("commodity_spot", underlying="OIL", quantity=N / 80)
    bank.trade("commodity_future", **terms)
    bank.trade("commodity_option", option_type="call", **terms)
    discount = curve(USD_RATES).discount(day("2025-01-15"))
    assert bank.value("T1") == close(N)
    assert bank.value("T2") == close(N / 80 * (75 - 78))  # margin pays it at once
    assert bank.value("T3") == close(N / 80 * ql.blackFormula(ql.Option.Call, 78, 75, 0.35, discount))


@pytest.mark.parametrize("shift", [0, -0.055])
def test_bootstrap_agrees_with_quantlib(shift):
    par = {3: 0.053, 6: 0.052, 12: 0.047, 24: 0.042, 60: 0.039, 120: 0.04, 360: 0.043}
    today, count, calendar = day(TODAY), ql.SimpleDayCounter(), ql.NullCalendar()
    helpers = []
    for months, rate in par.items():
        dates = ql.Schedule(
            today,
            today + ql.Period(months, ql.Months),
            ql.Period("6M"),
            calendar,
            ql.Unadjusted,
            ql.Unadjusted,
            ql.DateGeneration.Backward,
            False,
        )
        helpers.append(
            ql.FixedRateBondHelper(
                ql.QuoteHandle(ql.SimpleQuote(100)), 0, 100, dates, [rate + shift], count, ql.Unadjusted
            )
        )
    theirs, tenors = ql.PiecewiseLinearZero(today, helpers, count), np.array(list(par)) / 12
    ours = bootstrap(tenors, np.array(list(par.values()))[:, None] + shift, 2)[:, 0]
    assert np.exp(-ours * tenors) == pytest.approx([theirs.discount(float(t)) for t in tenors], abs=1e-10)


def test_a_par_curve_of_the_catalogue_prices_a_flow_on_its_zero_rate():
    bank = (
        Bank()
        .curve("USD", {1: 0.04, 2: 0.05}, kind="par_yield", coupons_per_year=1)
        .issuer("GOV", spread_curve="none")
    )
    bank.trade("zero_coupon_bond", notional=N, maturity="2026-01-15", issuer="GOV", seniority="senior")
    (leg,) = select(bank.legs())
    assert leg["present_value"] == close(N * (1 - 0.05 / 1.04) / 1.05)
