"""The real-price test, and the aggregation of stress capital."""

from datetime import date, timedelta
from math import sqrt

import numpy as np
import pyarrow as pa
import pytest

from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.nonmodellable.modellability import (
    end_of_tested_year,
    modellability_warnings,
    real_price_test,
)
from frtb_spark.modelled.nonmodellable.stress_capital import aggregate_ses
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import Bank

AS_OF = date(2023, 12, 31)
RULES = {name: load_rulebook(f"basel-{name}").models for name in ("2019", "2013")}
DENSE = list(range(90, 365, 10))


@pytest.mark.parametrize(
    ("rulebook", "days_ago", "passes"),
    [
        ("2019", range(0, 360, 15), True),  # 24
        ("2019", range(0, 345, 15), False),
        ("2019", [*range(0, 345, 15), 0], False),  # one a day
        ("2019", [*range(0, 345, 15), 364], True),
        ("2019", [*range(0, 345, 15), 365], False),  # the year before
        ("2019", [0, 10, 80, 89, *DENSE], True),
        ("2019", [0, 10, 80, *DENSE], False),  # three in the last 90 days
        ("2019", range(100), True),
        ("2019", range(99), False),
        ("2013", [*range(0, 100, 10), *range(121, 365, 10)], True),  # a gap of 31 days
        ("2013", [*range(0, 100, 10), *range(122, 365, 10)], False),
        ("2013", range(0, 365, 16), False),  # 23
        ("2013", range(100), False),
    ],
)
def test_real_price_thresholds(rulebook, days_ago, passes):
    rows = pa.Table.from_pylist([{"bucket": "a", "date": AS_OF - timedelta(n)} for n in days_ago])
    assert real_price_test({"A": "a", "B": "unseen"}, rows, AS_OF, RULES[rulebook].modellability)[
        "modellable"
    ].to_pylist() == [passes, False]


def test_stress_capital_aggregation():
    rows = [
        ("credit", True, 3),
        ("credit", True, 4),
        ("equity", True, 5),
        ("equity", True, 12),
        ("credit", False, 10),
        ("fx", True, 20),
    ]
    losses = pa.table(list(zip(*rows, strict=True)), ["factor_class", "idiosyncratic", "ses"])
    assert aggregate_ses(losses, RULES["2019"].ses) == pytest.approx(
        5 + 13 + sqrt(100 + 400 + 2 * 0.36 * 200)
    )
    assert aggregate_ses(losses, RULES["2013"].ses) == pytest.approx(54)


@pytest.mark.parametrize(
    ("rulebook", "gap", "horizon"), [("basel-2019", 65, 20), ("basel-2013", 65, 65), ("basel-2013", 5, 10)]
)
def test_the_horizon_of_a_non_modellable_factor(rulebook, gap, horizon):
    bank = Bank({"rulebook": rulebook}).factor(
        "equity_price", "A", 1, currency="USD", horizon_category="large_cap", reduced_set=True
    )
    plan = make_plan([("equity", "A")], bank.context(), {"equity_price-A": gap})
    assert (plan.non_modellable, plan.horizons) == (("equity_price-A",), {"equity_price-A": horizon})


@pytest.mark.parametrize(
    ("rulebook", "run_date", "lag_days", "expected"),
    [
        ("eu-crr", "2023-09-28", 0, "2023-06-30"),
        ("eu-crr", "2023-09-29", 0, "2023-09-30"),  # the quarter's last business day
        ("eu-crr", "2023-11-15", 30, "2023-08-31"),
        ("uk-pra", "2023-11-15", 0, "2023-11-15"),
    ],
)
def test_the_eus_year_ends_with_the_last_quarter(rulebook, run_date, lag_days, expected):
    rules = load_rulebook(
        rulebook, {"models": {"modellability": {"lag_days": lag_days}}}
    ).models.modellability
    assert str(end_of_tested_year(rules, Settings(as_of=run_date))) == expected


@pytest.mark.parametrize(("first", "is_warned"), [("2022-10-01", False), ("2022-12-01", True)])
def test_observations_that_miss_the_start_of_the_eus_year_are_a_warning(first, is_warned):
    rules, days = load_rulebook("eu-crr").models, np.arange(first, "2023-12-01", dtype="datetime64[D]")
    prices = pa.table({"bucket": ["a"] * len(days), "date": days})
    tested = real_price_test({"A": "a"}, prices, date(2023, 9, 30), rules.modellability)
    assert ["months to 2023-09-30" in text for text in modellability_warnings(tested, rules)] == [
        True
    ] * is_warned
