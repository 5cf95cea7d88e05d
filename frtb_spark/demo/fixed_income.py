"""The rates, treasury and credit desks. Each strategy deals positions together with their partial hedges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, in_usd
from frtb_spark.demo.world import COMPANIES, CREDIT_INDEX, CURRENCIES, INFLATION, SECOND_CURVE

_ANNUAL: dict[str, Any] = {"frequency": "12M", "day_count": "30/360"}
_QUARTERLY: dict[str, Any] = {"frequency": "3M", "day_count": "ACT/360"}
_SWAP: dict[str, Any] = _ANNUAL | {"float_frequency": "6M", "float_day_count": "ACT/360"}
_TREASURY: dict[str, Any] = {
    "currency": "USD",
    "issuer": "SYN-GOV-USD",
    "seniority": "senior",
    "frequency": "6M",
    "day_count": "ACT/ACT-ICMA",
}


def bonds_and_swaps(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw(CURRENCIES)
    start, maturity = deal.dates(180)
    notional = deal.usd(2e7) / money.usd
    terms = {
        "currency": code,
        "start_date": start,
        "maturity": maturity,
        "coupon": deal.near(money.rate, 0.3).round(4),
    }
    government = _TREASURY | terms | {"issuer": np.char.add("SYN-GOV-", code)}
    yield deal.trades("fixed_bond", "Rates", notional=notional, **government)
    yield deal.trades(
        "interest_rate_swap", "Rates", notional=-notional * deal.near(0.6, 0.2), **_SWAP, **terms
    )
    yield deal.trades(
        "overnight_index_swap", "Rates", notional=-notional / 4, frequency="12M", day_count="ACT/360", **terms
    )
    dollars = {"currency": "USD", "start_date": start, "maturity": maturity}
    other: dict[str, Any] = {
        "other_frequency": "6M",
        "other_day_count": "ACT/360",
        "other_projection_curve": SECOND_CURVE,
    }
    yield deal.trades(
        "basis_swap", "Rates", notional=deal.usd(2e7, 0.5), margin=0.002, **_QUARTERLY, **other, **dollars
    )
    linked: dict[str, Any] = dollars | {"underlying": INFLATION, "index_ratio": deal.near(1.02, 0.01)}
    size = deal.usd(5e6, 0.8)
    yield deal.trades("inflation_linked_bond", "Rates", notional=size, coupon=0.015, **_TREASURY | linked)
    yield deal.trades(
        "inflation_swap", "Rates", notional=0.8 * size, coupon=0.024, day_count="30/360", **linked
    )


def rate_contracts(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw(CURRENCIES)
    expiry, notional = deal.dates(18)[1], deal.usd(3e7, 0.5) / money.usd
    period = {
        "currency": code,
        "start_date": expiry,
        "maturity": add_months(expiry, 3),
        "coupon": money.rate,
        "day_count": "ACT/360",
    }
    yield deal.trades("fra", "Rates", notional=notional, **period)
    yield deal.trades("rate_future", "Rates", notional=-0.9 * notional, **period)
    strip = {"currency": code, "start_date": expiry, "maturity": add_months(expiry, 24)} | _QUARTERLY
    yield deal.trades("cap", "Rates", notional=notional / 3, strike=money.rate + 0.01, **strip)
    yield deal.trades("floor", "Rates", notional=-notional / 3, strike=money.rate - 0.01, **strip)
    swap = {
        "maturity": expiry,
        "underlying_start": expiry,
        "underlying_maturity": add_months(expiry, 60),
    } | _SWAP
    yield deal.trades(
        "swaption",
        "Rates",
        currency=code,
        notional=notional / 4,
        strike=money.rate,
        option_type=deal.pick(["call", "put"]),
        **swap,
    )

    start, maturity = deal.dates(48)
    bond = _TREASURY | {
        "maturity": deal.dates(9)[1],
        "underlying_start": start,
        "underlying_maturity": add_months(maturity, 60),
        "coupon": 0.042,
    }
    size = deal.usd(6e6, 0.5)
    yield deal.trades("bond_forward", "Rates", notional=size, strike=deal.near(1.0, 0.01), **bond)
    yield deal.trades(
        "bond_future", "Rates", notional=-size, strike=deal.near(1.11, 0.01), conversion_factor=0.9, **bond
    )
    yield deal.trades(
        "bond_option",
        "Rates",
        notional=size / 2,
        strike=deal.near(1.0, 0.02),
        option_type=deal.pick(["call", "put"]),
        **bond,
    )


def treasury(deal: Dealer) -> Iterator[pa.Table]:
    code, money = deal.draw(CURRENCIES)
    start, maturity = deal.dates(18)
    notional, dated = deal.usd(1e7) / money.usd, {"currency": code, "start_date": start, "maturity": maturity}
    yield deal.trades(
        "zero_coupon_bond",
        "Treasury",
        currency=code,
        notional=notional,
        maturity=maturity,
        issuer=np.char.add("SYN-GOV-", code),
        seniority="senior",
    )
    yield deal.trades(
        "deposit", "Treasury", notional=-0.93 * notional, coupon=money.rate, day_count="ACT/360", **dated
    )
    yield deal.trades("repo", "Treasury", repurchase_amount=np.abs(notional).round(), **dated)
    yield deal.trades(
        "reverse_repo", "Treasury", repurchase_amount=(0.95 * np.abs(notional)).round(), **dated
    )
    yield deal.trades(
        "cash_flow_schedule",
        "Treasury",
        currency="EUR",
        notional=deal.usd(1e6, 0.7),
        maturity=deal.dates(60)[1],
        book="banking",
    )
    yield deal.trades(
        "fx_cash",
        "Treasury",
        currency="GBP",
        notional=deal.usd(2e6, 1),
        book="banking",
        exclusion="structural_fx",
    )


def credit(deal: Dealer) -> Iterator[pa.Table]:
    name, company = deal.draw(COMPANIES)
    start, maturity = deal.dates(84)
    notional, coupon = deal.usd(4e6, 0.75) / in_usd(company.currency), (0.03 + company.spread).round(4)
    terms = {
        "currency": company.currency,
        "issuer": name,
        "seniority": "senior",
        "start_date": start,
        "maturity": maturity,
    }
    protection: dict[str, Any] = _QUARTERLY | terms | {"coupon": 0.01, "recovery": 0.4}
    yield deal.trades("fixed_bond", "Credit", notional=notional, coupon=coupon, **_ANNUAL, **terms)
    yield deal.trades(
        "floating_bond",
        "Credit",
        notional=notional / 2,
        margin=company.spread,
        price=deal.near(1.0, 0.003),
        **_QUARTERLY,
        **terms,
    )
    yield deal.trades("amortising_bond", "Credit", notional=notional / 4, coupon=coupon, **_ANNUAL, **terms)
    yield deal.trades(
        "convertible_bond",
        "Credit",
        notional=notional / 10,
        coupon=0.01,
        underlying=name,
        strike=deal.near(1.2 * company.share_price, 0.1),
        **_ANNUAL,
        **terms,
    )
    yield deal.trades("cds", "Credit", notional=-notional * deal.near(1.2, 0.2), **protection)
    index = protection | {"currency": "USD", "issuer": CREDIT_INDEX}
    yield deal.trades("cds_index", "Credit", notional=deal.usd(2e6, 0.3), **index)

    size, dated = (
        deal.usd(5e5, 0.7),
        {"currency": "USD", "maturity": maturity, "price": deal.near(0.99, 0.01)},
    )
    yield deal.trades(
        "securitisation",
        "Structured",
        notional=4 * size,
        tranche=deal.pick(["SYN-RMBS-A", "SYN-CARDS-B"]),
        funded=True,
        **dated,
    )
    yield deal.trades(
        "securitisation",
        "Structured",
        notional=size,
        tranche="SYN-CDX-3-7",
        funded=False,
        leverage=4.0,
        **dated,
    )
    yield deal.trades(
        "nth_to_default",
        "Structured",
        notional=size / 4,
        tranche="SYN-FIRST",
        funded=False,
        leverage=6.0,
        **dated,
    )
    yield deal.trades("cds_index", "Structured", notional=-3 * size, correlation_hedge=CREDIT_INDEX, **index)
