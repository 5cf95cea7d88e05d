"""The credit and structured desks' tailored trades. Each function deals one sort."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.conventions.day_count import add_months
from frtb_spark.demo.dealer import Dealer, Sort, usd_rates
from frtb_spark.demo.fixed_income import ANNUAL, QUARTERLY
from frtb_spark.demo.world import BANK, COMPANIES, CREDIT_INDEX, CREDIT_OPTION_NAME, CURRENCIES

_PROTECTION: dict[str, Any] = QUARTERLY | {"currency": "USD", "recovery": 0.4}


def _bond_terms(dealer: Dealer, issuers: tuple[str, ...] = tuple(COMPANIES)) -> dict[str, Any]:
    """Draw bonds that were issued near par in the last year, and have three to seven years left."""
    name, company = dealer.pick_with_facts({name: COMPANIES[name] for name in issuers})
    start, maturity = dealer.dates(48)
    rate = np.select(
        [company.currency == code for code in CURRENCIES], [currency.rate for currency in CURRENCIES.values()]
    )
    return {
        "currency": company.currency,
        "issuer": name,
        "seniority": "senior",
        "notional": dealer.dollars(1.5e6, 0.8) / usd_rates(company.currency),
        "start_date": start,
        "maturity": add_months(maturity, 36),
        "coupon": (rate + company.spread + 0.003).round(4),
    }


def _redeemable_bond(kind: str, dealer: Dealer) -> pa.Table:
    """Deal bonds that may be redeemed one or two years early."""
    terms = _bond_terms(dealer)
    return dealer.trades(kind, "Credit", first_exercise=add_months(terms["maturity"], -24), **ANNUAL, **terms)


def _bank_bond(kind: str, dealer: Dealer) -> pa.Table:
    """Deal a bank's bonds, which float in their last year. A callable one has one call, as that begins."""
    terms = _bond_terms(dealer, (BANK,))
    last_year = add_months(terms["maturity"], -12)
    if kind == "callable_bond":
        terms |= {"exercise_style": "european", "first_exercise": last_year}
    return dealer.trades(
        kind,
        "Credit",
        float_start=last_year,
        float_frequency="3M",
        float_day_count="ACT/360",
        margin=COMPANIES[BANK].spread,
        **ANNUAL,
        **terms,
    )


def _capped_floater(dealer: Dealer) -> pa.Table:
    terms = _bond_terms(dealer)
    cap_rate = (terms.pop("coupon") + 0.02).round(4)
    return dealer.trades("floating_bond", "Credit", margin=0.012, cap_rate=cap_rate, **QUARTERLY, **terms)


def _bond_by_legs(dealer: Dealer) -> pa.Table:
    return dealer.trades("bond", "Credit", **_bond_terms(dealer))


def _total_return_swap(dealer: Dealer) -> pa.Table:
    bond, today = _bond_terms(dealer), dealer.days_ago(0)
    swap = {
        "underlying_start": bond["start_date"],
        "underlying_maturity": bond["maturity"],
        "start_date": today,
        "maturity": add_months(today, 12),
        "strike": dealer.near(1.0, 0.01),
        "other_frequency": "3M",
        "other_day_count": "ACT/360",
    }
    return dealer.trades("bond_total_return_swap", "Credit", **ANNUAL, **bond | swap)


def _spread_option(kind: str, dealer: Dealer, **terms: Any) -> pa.Table:
    expiry = dealer.dates(6)[1]
    return dealer.trades(
        kind,
        "Credit",
        notional=dealer.dollars(3e6, 0.5),
        seniority="senior",
        maturity=expiry,
        underlying_maturity=add_months(expiry, 60),
        strike=dealer.near(0.014, 0.15).round(4),
        option_type=dealer.pick(["call", "put"]),
        **_PROTECTION,
        **terms,
    )


def _swap_on_pool(kind: str, dealer: Dealer, **terms: Any) -> pa.Table:
    start, maturity = dealer.dates(36)
    return dealer.trades(
        kind,
        "Structured",
        notional=dealer.dollars(5e5, 0.7),
        start_date=start,
        maturity=add_months(maturity, 24),
        coupon=0.05,
        correlation=0.35,
        **_PROTECTION,
        **terms,
    )


SORTS = (
    Sort(8, _capped_floater),
    Sort(6, partial(_redeemable_bond, "callable_bond")),
    Sort(5, partial(_bank_bond, "callable_bond")),
    Sort(3, partial(_bank_bond, "fixed_to_floating_bond")),
    Sort(1, partial(_redeemable_bond, "puttable_bond")),
    Sort(2, _bond_by_legs),
    Sort(1, _total_return_swap),
    Sort(1, partial(_spread_option, "cds_option", issuer=CREDIT_OPTION_NAME)),
    Sort(1, partial(_spread_option, "cds_index_option", issuer=CREDIT_INDEX, coupon=0.01)),
    Sort(1, partial(_swap_on_pool, "synthetic_tranche", tranche="SYN-CDX-3-7", attachment_correlation=0.3)),
    Sort(1, partial(_swap_on_pool, "default_basket", tranche="SYN-FIRST")),
)
