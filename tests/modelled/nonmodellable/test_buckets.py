"""Real prices counted by bucket, against the edges of MAR31.16."""

from datetime import timedelta

import pytest

from frtb_spark import InputError
from frtb_spark.modelled.nonmodellable.buckets import Buckets
from frtb_spark.modelled.nonmodellable.modellability import prices_by_bucket, real_price_test
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import TODAY, Bank, typed


def new_bank(bucketing):
    return Bank({"rules": {"models": {"modellability": {"bucketing": bucketing}}}})


def counts(bank, *prices):
    """Give each series' count, where each price is on a day of its own unless it says otherwise."""
    context, rows = bank.context(), [{"date": TODAY - timedelta(n)} | price for n, price in enumerate(prices)]
    rules = context.rulebook.models.modellability
    buckets = Buckets(context.catalogue, rules)
    found = real_price_test(
        buckets.of_series(), prices_by_bucket(typed("observations", rows), buckets), TODAY, rules
    )
    by_id = dict(zip(found["factor_id"].to_pylist(), found["observations"].to_pylist(), strict=True))
    return [by_id[row["factor_id"]] for row in bank.rows["risk_factors"]]


def at(series, *tenors):
    return [{"factor_id": series, "tenor": tenor} for tenor in tenors]


POINTS = dict.fromkeys((2, 3, 4, 10), 0.01)


def test_own_buckets_meet_half_way_or_where_the_catalogue_says():
    bank = new_bank("own").curve("USD", POINTS)
    prices = at("zero_rate-USD-3", None, 2.49, 2.5, 6.99, 7, 50)
    assert counts(bank, *prices) == [1, 2, 1, 2]
    bank.rows["risk_factors"][3]["bucket_from"] = "5Y"
    assert counts(bank, *prices) == [1, 2, 0, 3]


@pytest.mark.parametrize(("point", "edge"), [(3, 4), (3, 10.5), (0, 1)])
def test_an_own_bucket_must_hold_its_one_point(point, edge):
    bank = new_bank("own").curve("USD", POINTS)
    bank.rows["risk_factors"][point]["bucket_from"] = edge
    with pytest.raises(InputError, match=f"line {point + 2}: bucket_from must be"):
        counts(bank, *at("zero_rate-USD-3", 1))


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("zero_rate", [3, 3, 1, 1]), ("credit_spread", [2, 2, 3, 0])],  # 1.5, 4, 7, 12; and 1.5, 3.5, 7.5, 15
)
def test_regulatory_buckets_pool_their_points(kind, expected):
    bank = new_bank("regulatory").curve("USD", POINTS, kind=kind)
    assert counts(bank, *at(f"{kind}-USD-3", None, 1.49, 1.5, 3.5, 4, 7)) == expected


def test_a_bucket_counts_one_price_a_day_and_a_flat_curve_is_one_bucket():
    bank = new_bank("regulatory").curve("USD", POINTS).factor("credit_spread", "A", 0.01).fx("EUR", 1)
    same_day = [{"factor_id": f"zero_rate-USD-{tenor}", "date": TODAY} for tenor in (2, 3)]
    assert counts(bank, *same_day, *at("credit_spread-A", 1, 30), *at("fx_rate-EUR", 5)) == [1, 1, 0, 0, 2, 1]


def test_a_swaption_goes_by_underlying_expiry_and_delta():
    bank = new_bank("regulatory")
    for underlying in (5, 10):
        for strike, delta in ((0.02, 0.7), (0.03, 0.5), (0.04, 0.3)):
            terms = {"underlying_tenor": underlying, "strike": strike, "delta": delta}
            bank.factor("rate_volatility", "USD", 0.01, model="normal", tenor=1, **terms)
    named = {"factor_id": "rate_volatility-USD-1-0.03-5"}
    prices = [named, named | {"delta": 0.94}, named | {"underlying_tenor": 17}, named | {"tenor": 1.5}]
    assert counts(bank, *prices) == [1, 1, 1, 0, 1, 1]
    bank.rows["risk_factors"][0]["delta"] = None
    with pytest.raises(InputError, match=r"line 2: .* needs a delta for its regulatory bucket"):
        counts(bank, named)


def test_the_2013_rules_have_no_regulatory_buckets():
    with pytest.raises(InputError, match="has no regulatory buckets"):
        load_rulebook("basel-2013", {"models": {"modellability": {"bucketing": "regulatory"}}})
