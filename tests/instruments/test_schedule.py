"""Cash flows of random bonds against QuantLib's."""

from datetime import timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests import quantlib
from tests.support import TODAY, Bank, select

NOTIONAL = 1e6


def random_terms(rng, day_count):
    start = TODAY - timedelta(int(rng.integers(0, 500)))
    maturity = TODAY + timedelta(int(rng.integers(1200, 4000)))
    end_of_month = bool(rng.random() < 0.3)
    if end_of_month:
        start, maturity = (when.replace(day=1) - timedelta(1) for when in (start, maturity))
    elif day_count == "ACT/ACT-ICMA":
        # QuantLib counts a stub's notional period from a clipped date, not from the coupon day.
        start, maturity = (when.replace(day=min(when.day, 28)) for when in (start, maturity))
    adjusted = day_count != "ACT/ACT-ICMA" and not end_of_month and rng.random() < 0.5
    return {
        "start_date": start,
        "maturity": maturity,
        "frequency": str(rng.choice(["1M", "3M", "6M", "12M"])),
        "day_count": day_count,
        "business_day": str(rng.choice(list(quantlib.RULES))),
        "accrual_dates": "adjusted" if adjusted else "unadjusted",
        "stub": str(rng.choice(["short_front", "long_front", "short_back", "long_back"])),
        "end_of_month": end_of_month,
    }


def quantlib_flows(terms):
    rule = terms["business_day"] if terms["accrual_dates"] == "adjusted" else "unadjusted"
    dates = quantlib.schedule(
        terms["start_date"], terms["maturity"], terms["frequency"], rule, terms["stub"], terms["end_of_month"]
    )
    day_count = quantlib.DAY_COUNTS[terms["day_count"]]
    if terms["day_count"] == "ACT/ACT-ICMA" and terms["end_of_month"]:
        # Its month ends are business days' ends, unless the calendar has no holidays.
        regular = [dates.isRegular(i) for i in range(1, len(dates))]
        plain = ql.Schedule(
            list(dates),
            ql.NullCalendar(),
            ql.Unadjusted,
            ql.Unadjusted,
            dates.tenor(),
            dates.rule(),
            True,
            regular,
        )
        day_count = ql.ActualActual(ql.ActualActual.ISMA, plain)
    coupons = ql.FixedRateLeg(dates, day_count, [NOTIONAL], [0.05], quantlib.RULES[terms["business_day"]])
    return [
        (flow.date().to_date(), flow.amount())
        for flow in coupons
        if flow.date().to_date() > TODAY and flow.amount()
    ]


@pytest.mark.parametrize("day_count", quantlib.DAY_COUNTS)
def test_coupons_agree_with_quantlib(day_count):
    rng, bank = np.random.default_rng(1), Bank().curve("USD", 0.0).issuer("GOV", spread_curve="none")
    bonds = [random_terms(rng, day_count) for _ in range(150)]
    for terms in bonds:
        bank.trade(
            "fixed_bond",
            notional=NOTIONAL,
            coupon=0.05,
            issuer="GOV",
            seniority="senior",
            calendar="ECB",
            **terms,
        )
    coupons = select(bank.legs(), face=None)
    for number, terms in enumerate(bonds, start=1):
        ours = [(leg["pay_date"], leg["amount"]) for leg in coupons if leg["trade_id"] == f"T{number}"]
        theirs = quantlib_flows(terms)
        assert [when for when, _ in ours] == [when for when, _ in theirs], terms
        assert [amount for _, amount in ours] == pytest.approx(
            [amount for _, amount in theirs], abs=1e-8 * NOTIONAL
        ), terms


def test_joined_calendars_close_on_the_holidays_of_each():
    bank = Bank().curve("USD", 0.0).issuer("GOV", spread_curve="none")
    for calendar in ("WEEKENDS", "US", "GB-ENG", "US+GB-ENG"):
        for maturity in ("2024-07-04", "2024-08-26"):
            bank.trade(
                "zero_coupon_bond",
                notional=1,
                maturity=maturity,
                issuer="GOV",
                seniority="senior",
                calendar=calendar,
            )
    assert [leg["pay_date"].day for leg in bank.legs().to_pylist()] == [4, 26, 5, 26, 4, 27, 5, 27]
