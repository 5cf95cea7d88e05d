"""Rate, bond, inflation and swap contracts against QuantLib, to 1e-8 of notional."""

from datetime import timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib
from tests.quantlib import CDS_TERMS, EUR_RATES, FIXINGS, SPREADS, SWAP_TERMS, TARGET, USD_RATES, curve, day
from tests.support import TODAY, Bank, select

N = 1e6
LIBOR, BASIS = {0.2: 0.055, 2: 0.046, 10: 0.0425}, {1: -0.002, 5: -0.003}
ACT360, THIRTY = quantlib.DAY_COUNTS["ACT/360"], quantlib.DAY_COUNTS["30/360"]
COUPONS = {
    "coupon": 0.045,
    "frequency": "6M",
    "day_count": "30/360",
    "calendar": "ECB",
    "issuer": "ACME",
    "seniority": "senior",
}
DATES = {"start_date": "2022-08-15", "maturity": "2031-08-15"}
ON_BOND = COUPONS | {
    "underlying_start": "2022-08-15",
    "underlying_maturity": "2031-08-15",
    "maturity": "2024-10-15",
    "notional": N,
}
QUARTERLY = {"frequency": "3M", "day_count": "ACT/360", "calendar": "ECB"}
ON_SOFR_DAYS = QUARTERLY | {"calendar": "SOFR"}


def close(expected):
    return pytest.approx(expected, abs=1e-8 * N, rel=0)


@pytest.fixture
def bank():
    bank = (
        Bank()
        .curve("USD", USD_RATES)
        .curve("EUR", EUR_RATES)
        .curve("USD-6M", LIBOR)
        .fx("EUR", 1.1)
        .issuer("ACME")
    )
    for name in ("USD", "USD-6M", "EUR"):
        bank.factor("fixing", name, FIXINGS)
    return bank.curve("ACME", SPREADS, kind="credit_spread").factor(
        "equity_price", "ACME", 100, currency="USD"
    )


def npv(leg, discount):
    return ql.CashFlows.npv(leg, discount, False, day(TODAY), day(TODAY))


def bond(discount):
    found = ql.FixedRateBond(0, 100, quantlib.schedule(*DATES.values(), "6M"), [0.045], THIRTY)
    found.setPricingEngine(ql.DiscountingBondEngine(discount))
    return found


def floating_leg(frequency, projection, notional=N, margin=0.0, dates=DATES, calendar=TARGET):
    schedule = quantlib.schedule(*dates.values(), frequency, "modified_following", calendar=calendar)
    return ql.IborLeg(
        [notional],
        schedule,
        quantlib.ibor(frequency, projection, FIXINGS, calendar),
        ACT360,
        spreads=[margin],
    )


def overnight_index():
    # FIXINGS has a new rate on every weekday, so each counts as published.
    index = ql.OvernightIndex("Overnight", 0, ql.USDCurrency(), ql.WeekendsOnly(), ACT360, curve(USD_RATES))
    index.clearFixings()
    for when in filter(index.isValidFixingDate, map(day, FIXINGS)):
        index.addFixing(when, FIXINGS[when.to_date()])
    return index


def test_fra(bank):
    bank.trade(
        "fra",
        notional=N,
        start_date="2024-04-15",
        maturity="2024-10-15",
        coupon=0.05,
        day_count="ACT/360",
        calendar="ECB",
    )
    usd = curve(USD_RATES)
    fra = ql.ForwardRateAgreement(
        quantlib.ibor("6M", usd, FIXINGS), day("2024-04-15"), ql.Position.Short, 0.05, N, usd
    )
    assert bank.value() == close(fra.NPV())


def test_rate_futures(bank):
    terms = {"notional": N, "coupon": 0.05, "day_count": "ACT/360", "calendar": "ECB"}
    bank.trade("rate_future", start_date="2024-06-19", maturity="2024-09-18", **terms)
    bank.trade(
        "rate_future", start_date="2023-12-20", maturity="2024-03-20", fixing_type="overnight", **terms
    )
    forward = curve(USD_RATES).forwardRate(day("2024-06-19"), day("2024-09-18"), ACT360, ql.Simple).rate()
    price = ql.OvernightIndexFuture(overnight_index(), day("2023-12-20"), day("2024-03-20")).NPV()
    assert bank.value("T1") == close(N * 91 / 360 * (0.05 - forward))
    assert bank.value("T2") == close(N * 91 / 360 * (price - 95) / 100)


@pytest.mark.parametrize("start", ["2023-03-15", "2024-01-16", "2025-03-17"])
def test_overnight_index_swap(bank, start):
    bank.trade(
        "overnight_index_swap",
        notional=N,
        start_date=start,
        maturity="2029-03-15",
        coupon=0.04,
        margin=0.001,
        **QUARTERLY | {"frequency": "12M"},
    )
    swap = ql.OvernightIndexedSwap(
        ql.Swap.Receiver,
        N,
        quantlib.schedule(start, "2029-03-15", "12M", "modified_following"),
        0.04,
        ACT360,
        overnight_index(),
        0.001,
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve(USD_RATES)))
    assert bank.value() == close(swap.NPV())


def test_an_overnight_leg_needs_every_days_fixing(bank):
    bank.rows["market"] = [row for row in bank.rows["market"] if row["date"] != TODAY - timedelta(40)]
    bank.trade("overnight_index_swap", notional=N, coupon=0.04, **DATES, **QUARTERLY)
    assert "needs the fixing of 'USD' on 2023-12-07" in bank.faults()[0]


def test_basis_swap(bank):
    bank.trade(
        "basis_swap",
        notional=N,
        margin=0.002,
        other_frequency="6M",
        other_day_count="ACT/360",
        other_projection_curve="USD-6M",
        **DATES,
        **QUARTERLY,
    )
    usd = curve(USD_RATES)
    assert bank.value() == close(
        npv(floating_leg("3M", usd, margin=0.002), usd) - npv(floating_leg("6M", curve(LIBOR)), usd)
    )


@pytest.mark.parametrize("dates", [DATES, {"start_date": "2024-08-15", "maturity": "2031-08-15"}])
def test_cross_currency_swap(bank, dates):
    for tenor, basis in BASIS.items():
        bank.factor("basis_spread", "EUR", basis, tenor=tenor)
    other = {
        "other_currency": "EUR",
        "other_notional": 9e5,
        "other_frequency": "6M",
        "other_day_count": "ACT/360",
    }
    bank.trade(
        "cross_currency_swap",
        notional=N,
        coupon=0.04,
        frequency="12M",
        day_count="30/360",
        calendar="ECB",
        **dates,
        **other,
    )

    def exchanges(notional):
        return [
            ql.SimpleCashFlow(sign * notional, day(when))
            for sign, when in zip((-1, 1), dates.values(), strict=True)
        ]

    fixed = ql.FixedRateLeg(
        quantlib.schedule(*dates.values(), "12M", "modified_following"), THIRTY, [N], [0.04]
    )
    euros = [*floating_leg("6M", curve(EUR_RATES), 9e5, dates=dates), *exchanges(9e5)]
    assert bank.value() == close(
        npv([*fixed, *exchanges(N)], curve(USD_RATES)) - 1.1 * npv(euros, curve(EUR_RATES, BASIS))
    )


def test_fx_swap(bank):
    bank.trade(
        "fx_swap",
        underlying="EUR",
        quantity=N,
        start_date="2024-02-15",
        start_price=1.1,
        maturity="2025-02-14",
        strike=1.15,
    )
    eur, usd, near, far = (
        curve(EUR_RATES).discount,
        curve(USD_RATES).discount,
        day("2024-02-15"),
        day("2025-02-14"),
    )
    assert bank.value() == close(N * (1.1 * eur(far) - 1.15 * usd(far) - 1.1 * eur(near) + 1.1 * usd(near)))


@pytest.mark.parametrize(
    ("flows", "outstanding"),
    [
        ([], [1, 0.75, 0.5, 0.25]),
        ([("2023-08-15", 5, 0), ("2025-02-15", 4e5, 0), ("2025-08-15", 6e5, 0)], [1, 1, 1, 0.6]),
    ],
)
def test_amortising_bond(bank, flows, outstanding):
    bank.trade(
        "amortising_bond", notional=N, start_date="2023-08-15", maturity="2025-08-15", flows=flows, **COUPONS
    )
    theirs = ql.AmortizingFixedRateBond(
        0, [N * x for x in outstanding], quantlib.schedule("2023-08-15", "2025-08-15", "6M"), [0.045], THIRTY
    )
    assert bank.value() == close(npv(theirs.cashflows(), curve(USD_RATES, SPREADS)))


def test_supplied_cash_flows_and_tranches(bank):
    flows = [("2024-07-15", 0, 3e4), ("2025-01-15", 4e5, 3e4), ("2026-01-15", 6e5, 2e4)]
    bank.tranche("T").trade(
        "cash_flow_schedule",
        notional=-N,
        maturity="2026-01-15",
        issuer="ACME",
        seniority="senior",
        flows=flows,
    )
    for funded in (True, False):
        bank.trade(
            "securitisation",
            notional=N,
            maturity="2026-01-15",
            tranche="T",
            funded=funded,
            price=0.93,
            flows=flows,
        )
    assert bank.value("T1") == close(
        -npv([ql.SimpleCashFlow(p + i, day(when)) for when, p, i in flows], curve(USD_RATES, SPREADS))
    )
    assert (bank.value("T2"), bank.value("T3")) == (close(0.93 * N), close(-0.07 * N))
    assert [leg["amount"] for leg in select(bank.legs(), kind="protection")] == pytest.approx([-N, -N, -6e5])


def inflation_index():
    """A flat 2.5%, with the index at 110 on the run date and no lag."""
    link = ql.RelinkableZeroInflationTermStructureHandle()
    index = ql.ZeroInflationIndex(
        "CPI",
        ql.CustomRegion("Test", "T"),
        False,
        ql.Monthly,
        ql.Period(0, ql.Months),
        ql.USDCurrency(),
        link,
    )
    index.clearFixings()
    index.addFixing(day("2022-01-01"), 100)
    index.addFixing(day("2024-01-01"), 110)
    link.linkTo(
        ql.ZeroInflationCurve(
            day("2024-01-01"),
            [day("2024-01-01"), day("2040-01-01")],
            [0.025, 0.025],
            ql.Monthly,
            quantlib.ACT365,
        )
    )
    return index


def test_inflation_swap_and_linker(bank):
    # QuantLib's index steps on the first of a month, so the days to the 16th are those between the firsts.
    bank.factor("inflation_rate", "CPI", 0.025, currency="USD")
    terms = {
        "notional": N,
        "start_date": "2022-01-16",
        "maturity": "2029-01-16",
        "underlying": "CPI",
        "index_ratio": 1.1,
        "business_day": "unadjusted",
    }
    bank.trade("inflation_swap", coupon=0.03, day_count="30/360", **terms)
    bank.trade("inflation_linked_bond", **COUPONS | terms | {"frequency": "12M"})
    index, no_lag, dates = inflation_index(), ql.Period(0, ql.Months), (day("2022-01-16"), day("2029-01-16"))
    # Its payer and receiver are those of inflation.
    swap = ql.ZeroCouponInflationSwap(
        ql.Swap.Payer,
        N,
        *dates,
        ql.NullCalendar(),
        ql.Unadjusted,
        THIRTY,
        0.03,
        index,
        no_lag,
        ql.CPI.Flat,
    )
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve(USD_RATES)))
    assert bank.value("T1") == close(swap.NPV())
    flows = ql.CPILeg(
        [N],
        quantlib.schedule("2022-01-16", "2029-01-16", "12M"),
        index,
        100,
        no_lag,
        THIRTY,
        ql.Unadjusted,
        [0.045],
        observationInterpolation=ql.CPI.Flat,
        growthOnly=False,
    )
    linker = [flow for flow in flows if flow.date() > day(TODAY)]
    assert bank.value("T2") == close(npv(linker, curve(USD_RATES, SPREADS)))


def test_bond_forward_and_future(bank):
    bank.trade("bond_forward", strike=0.95, **ON_BOND)
    bank.trade("bond_future", strike=0.95 / 0.8, conversion_factor=0.8, **ON_BOND)
    usd, theirs, delivery = curve(USD_RATES), bond(curve(USD_RATES, SPREADS)), day("2024-10-15")
    forward = ql.BondForward(
        day(TODAY),
        delivery,
        ql.Position.Long,
        95 + theirs.accruedAmount(delivery),
        0,
        ACT360,
        TARGET,
        ql.Following,
        theirs,
        usd,
        usd,
    )
    assert bank.value("T1") == close(N / 100 * forward.NPV())
    futures_price = (forward.forwardValue() - theirs.accruedAmount(delivery)) / 100 / 0.8
    assert bank.value("T2") == close(N * (futures_price - 0.95 / 0.8))


def test_repos(bank):
    cash = {"start_date": "2024-01-02", "maturity": "2024-10-15", "repurchase_amount": 9e5}
    bank.trade("repo", **ON_BOND | cash)
    bank.trade("reverse_repo", **cash)
    bank.trade("repo", purchase_amount=8.8e5, **ON_BOND | cash | {"start_date": "2024-04-15"})
    discount = curve(USD_RATES).discount
    assert bank.value("T1") == close(
        N / 100 * bond(curve(USD_RATES, SPREADS)).NPV() - 9e5 * discount(day("2024-10-15"))
    )
    assert bank.value("T2") == close(9e5 * discount(day("2024-10-15")))
    assert bank.value("T3") == close(bank.value("T1") + 8.8e5 * discount(day("2024-04-15")))


def volatility(level):
    return ql.QuoteHandle(ql.SimpleQuote(level))


@pytest.mark.parametrize(("model", "level"), [("lognormal", 0.3), ("normal", 0.01)])
@pytest.mark.parametrize("kind", ["cap", "floor"])
def test_cap_and_floor(bank, kind, model, level):
    bank.factor("rate_volatility", "USD-6M", level, model=model)
    bank.trade(kind, notional=N, strike=0.045, projection_curve="USD-6M", **DATES, **ON_SOFR_DAYS)
    theirs = (ql.Cap if kind == "cap" else ql.Floor)(
        floating_leg("3M", curve(LIBOR), calendar=quantlib.SOFR), [0.045]
    )
    theirs.setPricingEngine(
        (ql.BlackCapFloorEngine if model == "lognormal" else ql.BachelierCapFloorEngine)(
            curve(USD_RATES), volatility(level)
        )
    )
    assert bank.value() == close(theirs.NPV())


SWAPTION = SWAP_TERMS | {
    "notional": N,
    "maturity": "2026-01-15",
    "underlying_start": "2026-01-19",
    "underlying_maturity": "2031-01-19",
}


@pytest.mark.parametrize(
    ("currency", "projection", "strike", "model", "level"),
    [
        ("USD", LIBOR, 0.04, "lognormal", 0.3),
        ("USD", LIBOR, 0.04, "normal", 0.01),
        ("EUR", EUR_RATES, -0.002, "normal", 0.005),
    ],
)
@pytest.mark.parametrize("kind", ["call", "put"])
def test_swaption(bank, kind, currency, projection, strike, model, level):
    name, rates, usd = ("USD-6M", USD_RATES, 1) if currency == "USD" else ("EUR", EUR_RATES, 1.1)
    # The swap runs 1,826 days: half-way between these two underlying tenors.
    for tenor, scale in ((1826 / 365 - 2, 0.8), (1826 / 365 + 2, 1.2)):
        bank.factor("rate_volatility", name, level * scale, model=model, underlying_tenor=tenor)
    bank.trade(
        "swaption", currency=currency, strike=strike, option_type=kind, projection_curve=name, **SWAPTION
    )
    swap = quantlib.swap(
        N if kind == "put" else -N,
        "2026-01-19",
        "2031-01-19",
        strike,
        0,
        quantlib.ibor("6M", curve(projection), FIXINGS),
        curve(rates),
    )
    theirs = ql.Swaption(swap, ql.EuropeanExercise(day("2026-01-15")))
    theirs.setPricingEngine(
        (ql.BlackSwaptionEngine if model == "lognormal" else ql.BachelierSwaptionEngine)(
            curve(rates), volatility(level)
        )
    )
    assert bank.value() == close(usd * theirs.NPV())


def test_a_lognormal_volatility_cannot_price_a_negative_rate(bank):
    bank.factor("rate_volatility", "EUR", 0.5, model="lognormal").trade(
        "swaption", currency="EUR", strike=-0.001, option_type="call", **SWAPTION
    )
    assert "needs a normal volatility" in bank.faults()[0]


@pytest.mark.parametrize(
    ("model", "formula"), [("lognormal", ql.blackFormula), ("normal", ql.bachelierBlackFormula)]
)
def test_bond_option(bank, model, formula):
    bank.factor("bond_volatility", "ACME", 0.06, model=model).trade(
        "bond_option", strike=0.95, option_type="put", **ON_BOND
    )
    risky, expiry = curve(USD_RATES, SPREADS), day("2024-10-15")
    discount, theirs = curve(USD_RATES).discount(expiry), bond(risky)
    forward = npv([flow for flow in theirs.cashflows() if flow.date() > expiry], risky) / 100 / discount
    deviation = 0.06 * np.sqrt((expiry - day(TODAY)) / 365)
    assert bank.value() == close(
        N * formula(ql.Option.Put, 0.95 + theirs.accruedAmount(expiry) / 100, forward, deviation, discount)
    )


def test_cds_index(bank):
    bank.index("CDX", {"ACME": 1}).curve("CDX", 0.01, kind="credit_spread")
    bank.trade(
        "cds_index",
        notional=N,
        issuer="CDX",
        start_date="2023-12-20",
        maturity="2028-12-20",
        coupon=0.005,
        **CDS_TERMS,
    )
    theirs = quantlib.cds(N, "2023-12-20", "2028-12-20", 0.005)
    theirs.setPricingEngine(ql.MidPointCdsEngine(quantlib.hazard({1: 0.01}, 0.4), 0.4, curve(USD_RATES)))
    assert bank.value() == close(theirs.NPV())


def test_equity_contracts(bank):
    bank.factor("dividend_yield", "ACME", 0.02)
    terms, dates = (
        {"underlying": "ACME", "quantity": N / 100, "strike": 96},
        {"start_date": "2023-07-17", "maturity": "2025-07-17"},
    )
    for kind in ("equity_forward", "equity_future"):
        bank.trade(kind, maturity="2025-07-17", **terms)
    bank.trade("equity_cfd", **terms)
    bank.trade("equity_swap", margin=0.003, **terms, **dates, **ON_SOFR_DAYS)
    usd, end = curve(USD_RATES), day("2025-07-17")
    call, put = (
        quantlib.option(kind, 96, "2025-07-17", 100, usd, curve({1: 0.02}), 0.2).NPV()
        for kind in ("call", "put")
    )
    assert bank.value("T1") == close(N / 100 * (call - put))
    assert bank.value("T2") == close(N / 100 * (call - put) / usd.discount(end))
    assert bank.value("T3") == close(0.04 * N)
    assert bank.value("T4") == close(
        N
        - 0.96 * N * usd.discount(end)
        - npv(floating_leg("3M", usd, 0.96 * N, 0.003, dates, quantlib.SOFR), usd)
    )


def test_convertible(bank):
    bank.factor("equity_volatility", "ACME", 0.3)
    terms = COUPONS | DATES | {"notional": N, "underlying": "ACME", "strike": 125}
    bank.trade("convertible_bond", **terms)
    bank.trade("convertible_bond", price=1.2, **terms)
    theirs, call = (
        bond(curve(USD_RATES, SPREADS)),
        quantlib.option("call", 125, "2031-08-15", 100, curve(USD_RATES), curve({1: 0}), 0.3),
    )
    assert bank.value("T1") == close(N / 100 * theirs.NPV() + N / 125 * call.NPV())
    assert bank.value("T2") == close(N * (1.2 + theirs.accruedAmount(day(TODAY)) / 100))


def test_commodity_swap(bank):
    bank.factor("commodity_price", "OIL", 80, currency="USD", commodity_group="crude_oil")
    bank.trade(
        "commodity_swap",
        underlying="OIL",
        quantity=1000,
        strike=75,
        start_date="2023-10-15",
        maturity="2024-10-15",
        frequency="3M",
        calendar="ECB",
    )
    assert bank.value() == close(
        5000 * sum(curve(USD_RATES).discount(day(f"2024-{month}-15")) for month in ("04", "07", "10"))
    )
