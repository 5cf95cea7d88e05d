"""The rates, treasury and credit desks. Each strategy deals positions together with their partial hedges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, usd_rates
from frtb_spark.demo.world import COMPANIES, CREDIT_INDEX, CURRENCIES, INFLATION, SECOND_CURVE

ANNUAL: dict[str, Any] = {"frequency": "12M", "day_count": "30/360"}
QUARTERLY: dict[str, Any] = {"frequency": "3M", "day_count": "ACT/360"}
SWAP: dict[str, Any] = ANNUAL | {"float_frequency": "6M", "float_day_count": "ACT/360"}
GOVERNMENT_BOND: dict[str, Any] = {
    "currency": "USD",
    "issuer": "SYN-GOV-USD",
    "seniority": "senior",
    "frequency": "6M",
    "day_count": "ACT/ACT-ICMA",
}


def bonds_and_swaps(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal government bonds, nominal and inflation-linked, against swaps, and a basis swap."""
    code, currency = dealer.pick_with_facts(CURRENCIES)
    start, maturity = dealer.dates(180)
    notional = dealer.dollars(2e7) / currency.usd
    terms = {
        "currency": code,
        "start_date": start,
        "maturity": maturity,
        "coupon": dealer.near(currency.rate, 0.3).round(4),
    }
    government = GOVERNMENT_BOND | terms | {"issuer": np.char.add("SYN-GOV-", code)}
    yield dealer.trades("fixed_bond", "Rates", notional=notional, **government)
    yield dealer.trades(
        "interest_rate_swap", "Rates", notional=-notional * dealer.near(0.6, 0.2), **SWAP, **terms
    )
    yield dealer.trades(
        "overnight_index_swap", "Rates", notional=-notional / 4, frequency="12M", day_count="ACT/360", **terms
    )
    dollars = {"currency": "USD", "start_date": start, "maturity": maturity}
    other: dict[str, Any] = {
        "other_frequency": "6M",
        "other_day_count": "ACT/360",
        "other_projection_curve": SECOND_CURVE,
    }
    yield dealer.trades(
        "basis_swap",
        "Rates",
        notional=dealer.dollars(2e7, 0.5),
        margin=0.002,
        **QUARTERLY,
        **other,
        **dollars,
    )
    linked: dict[str, Any] = dollars | {"underlying": INFLATION, "index_ratio": dealer.near(1.02, 0.01)}
    size = dealer.dollars(5e6, 0.8)
    yield dealer.trades(
        "inflation_linked_bond", "Rates", notional=size, coupon=0.015, **GOVERNMENT_BOND | linked
    )
    yield dealer.trades(
        "inflation_swap", "Rates", notional=0.8 * size, coupon=0.024, day_count="30/360", **linked
    )


def rate_contracts(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal FRAs against futures, caps against floors, and swaptions."""
    code, currency = dealer.pick_with_facts(CURRENCIES)
    expiry = dealer.dates(18)[1]
    notional = dealer.dollars(3e7, 0.5) / currency.usd
    period = {
        "currency": code,
        "start_date": expiry,
        "maturity": add_months(expiry, 3),
        "coupon": currency.rate,
        "day_count": "ACT/360",
    }
    yield dealer.trades("fra", "Rates", notional=notional, **period)
    yield dealer.trades("rate_future", "Rates", notional=-0.9 * notional, **period)
    strip = {"currency": code, "start_date": expiry, "maturity": add_months(expiry, 24)} | QUARTERLY
    yield dealer.trades("cap", "Rates", notional=notional / 3, strike=currency.rate + 0.01, **strip)
    yield dealer.trades("floor", "Rates", notional=-notional / 3, strike=currency.rate - 0.01, **strip)
    swap = {
        "maturity": expiry,
        "underlying_start": expiry,
        "underlying_maturity": add_months(expiry, 60),
    } | SWAP
    yield dealer.trades(
        "swaption",
        "Rates",
        currency=code,
        notional=notional / 4,
        strike=currency.rate,
        option_type=dealer.pick(["call", "put"]),
        **swap,
    )


def bond_contracts(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal forwards, futures and options on a dollar government bond."""
    start, maturity = dealer.dates(48)
    bond = GOVERNMENT_BOND | {
        "maturity": dealer.dates(9)[1],
        "underlying_start": start,
        "underlying_maturity": add_months(maturity, 60),
        "coupon": 0.042,
    }
    size = dealer.dollars(6e6, 0.5)
    yield dealer.trades("bond_forward", "Rates", notional=size, strike=dealer.near(1.0, 0.01), **bond)
    yield dealer.trades(
        "bond_future", "Rates", notional=-size, strike=dealer.near(1.11, 0.01), conversion_factor=0.9, **bond
    )
    yield dealer.trades(
        "bond_option",
        "Rates",
        notional=size / 2,
        strike=dealer.near(1.0, 0.02),
        option_type=dealer.pick(["call", "put"]),
        **bond,
    )


def treasury(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal bills funded by deposits, repos both ways, and two banking-book positions."""
    code, currency = dealer.pick_with_facts(CURRENCIES)
    start, maturity = dealer.dates(18)
    notional = dealer.dollars(1e7) / currency.usd
    dated = {"currency": code, "start_date": start, "maturity": maturity}
    yield dealer.trades(
        "zero_coupon_bond",
        "Treasury",
        currency=code,
        notional=notional,
        maturity=maturity,
        issuer=np.char.add("SYN-GOV-", code),
        seniority="senior",
    )
    yield dealer.trades(
        "deposit", "Treasury", notional=-0.93 * notional, coupon=currency.rate, day_count="ACT/360", **dated
    )
    yield dealer.trades("repo", "Treasury", repurchase_amount=np.abs(notional).round(), **dated)
    yield dealer.trades(
        "reverse_repo", "Treasury", repurchase_amount=(0.95 * np.abs(notional)).round(), **dated
    )
    yield dealer.trades(
        "cash_flow_schedule",
        "Treasury",
        currency="EUR",
        notional=dealer.dollars(1e6, 0.7),
        maturity=dealer.dates(60)[1],
        book="banking",
    )
    yield dealer.trades(
        "fx_cash",
        "Treasury",
        currency="GBP",
        notional=dealer.dollars(2e6, 1),
        book="banking",
        exclusion="structural_fx",
    )


def credit(dealer: Dealer) -> Iterator[pa.Table]:
    """Deal companies' bonds against CDS and an index, and then the structured desk's trades."""
    name, company = dealer.pick_with_facts(COMPANIES)
    start, maturity = dealer.dates(84)
    notional = dealer.dollars(4e6, 0.75) / usd_rates(company.currency)
    coupon = (0.03 + company.spread).round(4)
    terms = {
        "currency": company.currency,
        "issuer": name,
        "seniority": "senior",
        "start_date": start,
        "maturity": maturity,
    }
    protection: dict[str, Any] = QUARTERLY | terms | {"coupon": 0.01, "recovery": 0.4}
    yield dealer.trades("fixed_bond", "Credit", notional=notional, coupon=coupon, **ANNUAL, **terms)
    yield dealer.trades(
        "floating_bond",
        "Credit",
        notional=notional / 2,
        margin=company.spread,
        price=dealer.near(1.0, 0.003),
        **QUARTERLY,
        **terms,
    )
    yield dealer.trades("amortising_bond", "Credit", notional=notional / 4, coupon=coupon, **ANNUAL, **terms)
    yield dealer.trades(
        "convertible_bond",
        "Credit",
        notional=notional / 10,
        coupon=0.01,
        underlying=name,
        strike=dealer.near(1.2 * company.share_price, 0.1),
        **ANNUAL,
        **terms,
    )
    yield dealer.trades("cds", "Credit", notional=-notional * dealer.near(1.2, 0.2), **protection)
    index = protection | {"currency": "USD", "issuer": CREDIT_INDEX}
    yield dealer.trades("cds_index", "Credit", notional=dealer.dollars(2e6, 0.3), **index)
    yield from _structured_credit(dealer, index)


def _structured_credit(dealer: Dealer, index: dict[str, Any]) -> Iterator[pa.Table]:
    """Deal tranches and baskets, and hedge them with an index CDS on the terms `index`."""
    size = dealer.dollars(5e5, 0.7)
    dated = {"currency": "USD", "maturity": index["maturity"], "price": dealer.near(0.99, 0.01)}
    yield dealer.trades(
        "securitisation",
        "Structured",
        notional=4 * size,
        tranche=dealer.pick(["SYN-RMBS-A", "SYN-CARDS-B"]),
        funded=True,
        **dated,
    )
    yield dealer.trades(
        "securitisation",
        "Structured",
        notional=size,
        tranche="SYN-CDX-3-7",
        funded=False,
        leverage=4.0,
        **dated,
    )
    yield dealer.trades(
        "nth_to_default",
        "Structured",
        notional=size / 4,
        tranche="SYN-FIRST",
        funded=False,
        leverage=6.0,
        **dated,
    )
    yield dealer.trades(
        "cds_index", "Structured", notional=-3 * size, correlation_hedge=CREDIT_INDEX, **index
    )
