"""Cash flows of random bonds and swaps against QuantLib's."""

from collections import defaultdict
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
    # QuantLib's ICMA rounds a period to months, and it keeps no month ends in days.
    in_days = [] if day_count == "ACT/ACT-ICMA" or end_of_month else ["4W", "182D"]
    return {
        "start_date": start,
        "maturity": maturity,
        "frequency": str(rng.choice(["1M", "3M", "6M", "12M", *in_days])),
        "day_count": day_count,
        "business_day": str(rng.choice(list(quantlib.RULES))),
        "accrual_dates": "adjusted" if adjusted else "unadjusted",
        "stub": str(rng.choice(["short_front", "long_front", "short_back", "long_back"])),
        "end_of_month": end_of_month,
    }


def quantlib_flows(terms, is_bond):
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
    if terms["day_count"] == "30E/360-ISDA":
        day_count = ql.Thirty360(ql.Thirty360.ISDA, dates[len(dates) - 1])
    coupons = ql.FixedRateLeg(dates, day_count, [NOTIONAL], [0.05], quantlib.RULES[terms["business_day"]])
    tenor = ql.Period(terms["frequency"])
    is_level = is_bond and terms["accrual_dates"] == "unadjusted" and terms["frequency"].endswith("M")
    return [
        (
            flow.date().to_date(),
            NOTIONAL * 0.05 / tenor.frequency() if is_level and dates.isRegular(number) else flow.amount(),
        )
        for number, flow in enumerate(coupons, start=1)
        if flow.date().to_date() > TODAY and flow.amount()
    ]


@pytest.mark.parametrize("day_count", quantlib.DAY_COUNTS)
@pytest.mark.parametrize("kind", ["fixed_bond", "interest_rate_swap"])
def test_coupons_agree_with_quantlib(kind, day_count):
    rng, bank = np.random.default_rng(1), Bank().curve("USD", 0.0).issuer("GOV", spread_curve="none")
    bank.factor("fixing", "USD", {TODAY - timedelta(n): 0.0 for n in range(1, 790)})
    trades = [random_terms(rng, day_count) for _ in range(150)]
    own = {
        "fixed_bond": {"issuer": "GOV", "seniority": "senior"},
        "interest_rate_swap": {"float_frequency": "1Y", "float_day_count": "ACT/360"},
    }
    for terms in trades:
        bank.trade(kind, notional=NOTIONAL, coupon=0.05, calendar="ECB", **own[kind], **terms)
    flows = defaultdict(list)
    columns = ["trade_id", "pay_date", "amount", "face", "floating_rate"]
    for leg in select(bank.legs().select(columns), face=None, floating_rate=False):
        flows[leg["trade_id"]].append((leg["pay_date"], leg["amount"]))
    for number, terms in enumerate(trades, start=1):
        ours, theirs = flows[f"T{number}"], quantlib_flows(terms, is_bond=kind == "fixed_bond")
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
