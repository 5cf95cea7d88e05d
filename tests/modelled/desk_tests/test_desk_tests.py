"""Backtesting and P&L attribution, with every threshold tried on both sides."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.desk_tests import statistics
from frtb_spark.modelled.desk_tests.attribution import last_review_date
from frtb_spark.modelled.desk_tests.desk_status import Assessment, DeskStatus, assess_desk, assess_firm
from frtb_spark.modelled.desk_tests.record import BacktestRecord
from frtb_spark.modelled.shortfall.windows import value_at_risk
from frtb_spark.rules.rulebook import load_rulebook

RULES = {name: load_rulebook(f"basel-{name}").models for name in ("2019", "2013", "2.5")}
DAYS = np.busday_offset("2023-12-29", np.arange(-299, 1))
YEAR_END, QUARTER_BEFORE = date(2023, 12, 29), date(2023, 9, 29)


def record(days=300, losses_99=0, losses_97_5=0, **changes):
    """P&L within a VaR of 10 and 5, but for the losses asked for."""
    pnl = np.random.default_rng(0).uniform(-4, 4, days)
    pnl[days - losses_97_5 :], pnl[days - losses_99 :] = -7, -11
    series = {
        "var_99": np.full(days, 10.0),
        "var_97_5": np.full(days, 5.0),
        "hypothetical": pnl,
        "risk_theoretical": pnl.copy(),
        "actual": None,
        "has_front_office": True,
    }
    return BacktestRecord(DAYS[-days:], **series | changes)


def zone(of, rulebook="2019", previous="untested"):
    return assess_desk(of, DeskStatus(previous), RULES[rulebook], YEAR_END, YEAR_END).zone


@pytest.mark.parametrize("seed", range(10))
def test_spearman_and_ks_agree_with_scipy_with_ties(seed):
    rng = np.random.default_rng(seed)
    first = rng.normal(size=250).round(seed % 3)
    second = (first + rng.normal(0, 0.7, 250)).round(seed % 3)
    assert statistics.spearman(first, second) == pytest.approx(
        stats.spearmanr(first, second).statistic, abs=1e-12
    )
    assert statistics.kolmogorov_smirnov(first, second) == pytest.approx(
        stats.ks_2samp(first, second, method="asymp").statistic, abs=1e-12
    )


def test_var_lies_between_the_order_statistics():
    pnl = -np.random.default_rng(0).permutation(250).astype(float)
    assert (value_at_risk(pnl, 0.99), value_at_risk(pnl, 0.975)) == (247.5, 243.75)


@pytest.mark.parametrize(("count", "percent"), [(5, 95.88), (10, 99.99)])
def test_appendix_b_cumulative_probabilities(count, percent):
    assert 100 * statistics.cumulative_probability(count, 250) == pytest.approx(percent, abs=0.005)


@pytest.mark.parametrize(
    ("count", "colour", "new", "old"),
    [
        (4, "green", 1.5, 3),
        (5, "amber", 1.7, 3.4),
        (6, "amber", 1.76, 3.5),
        (7, "amber", 1.83, 3.65),
        (8, "amber", 1.88, 3.75),
        (9, "amber", 1.92, 3.85),
        (10, "red", 2, 4),
        (40, "red", 2, 4),
    ],
)
def test_the_firms_zone_and_multiplier(count, colour, new, old):
    rows = [assess_firm(record(losses_99=count), rules) for rules in RULES.values()]
    assert [(row.zone, row.multiplier) for row in rows] == [(colour, new), (colour, old), (colour, old)]


def test_an_exception_is_a_loss_strictly_above_var_or_a_missing_figure():
    assert (
        statistics.count_exceptions(np.array([-10, -10.01, np.nan, 0]), np.array([10, 10, 10, np.nan])) == 3
    )


def test_the_larger_count_binds_and_only_within_250_days():
    actual = np.zeros(300)
    actual[:56] = -11
    found = record(losses_99=4, actual=actual)
    assert [assess_firm(found, RULES[name]).exceptions_99 for name in ("2019", "2013")] == [
        6,
        4,
    ]  # 2013 multiplies on hypothetical


@pytest.mark.parametrize("rulebook", ["2019", "2013"])
@pytest.mark.parametrize(
    ("at_99", "at_97_5", "expected"), [(12, 30, "green"), (13, 13, "red"), (0, 31, "red")]
)
def test_a_desks_exceptions(rulebook, at_99, at_97_5, expected):
    assert zone(record(losses_99=at_99, losses_97_5=at_97_5), rulebook) == expected


@pytest.mark.parametrize(
    ("spearman", "expected"), [(0.8001, "green"), (0.8, "amber"), (0.7, "amber"), (0.6999, "red")]
)
def test_spearman_thresholds(spearman, expected):
    assert statistics.rank_zone(spearman, 0, RULES["2019"].ranks) == expected


def shifted(by):
    pnl = np.arange(250) / 100
    return record(250, hypothetical=pnl, risk_theoretical=(np.arange(250) + by) / 100)


@pytest.mark.parametrize(("gap", "expected"), [(22, "green"), (23, "amber"), (30, "amber"), (31, "red")])
def test_ks_thresholds_in_whole_counts(gap, expected):
    assert zone(shifted(gap)) == expected


@pytest.mark.parametrize(
    ("previous", "gap", "expected"),
    [("red", 25, "red"), ("red", 0, "green"), ("amber", 25, "amber"), ("amber", 0, "green")],
)
def test_only_a_green_result_brings_a_red_desk_back(previous, gap, expected):
    assert zone(shifted(gap), previous=previous) == expected


def test_a_short_record_is_untested_unless_it_has_already_failed():
    assert [zone(record(249)), zone(record(250)), zone(record(20, losses_99=13))] == [
        "untested",
        "green",
        "red",
    ]
    assert [assess_firm(record(20, losses_99=n), RULES["2019"]).zone for n in (4, 5)] == ["untested", "amber"]


def unexplained(months, mean=0.0, variance=0.0):
    found = record()
    for month in months:
        at = DAYS.astype("datetime64[M]") == np.datetime64(f"2023-{month:02}")
        own = found.hypothetical[at]
        found.risk_theoretical[at] += mean * own.std(ddof=1) + np.sqrt(variance) * (own - own.mean())
    return found


@pytest.mark.parametrize(
    ("months", "ratios", "expected"),
    [
        (range(1, 13), (0.0999, 0.1999), "green"),
        (range(1, 13), (-0.0999, 0), "green"),
        ([1, 2, 3], (0.5, 0.5), "green"),
        ([1, 2, 3, 4], (0.1001, 0), "red"),
        ([1, 2, 3, 4], (-0.1001, 0), "red"),
        ([1, 2, 3, 4], (0, 0.2001), "red"),
    ],
)
def test_the_2013_ratios(months, ratios, expected):
    assert zone(unexplained(months, *ratios), "2013") == expected


def test_a_2013_desk_returns_once_its_last_month_passes():
    assert [zone(unexplained([month], 0.5), "2013", "red") for month in (12, 11)] == ["red", "green"]


@pytest.mark.parametrize("rulebook", ["2019", "2013"])
def test_no_desk_is_green_on_less_than_the_whole_test(rulebook):
    flat = dict.fromkeys(("var_99", "var_97_5", "hypothetical", "risk_theoretical"), np.zeros(300))
    lacking = [
        record(has_front_office=False),
        record(**flat),
        record(lacks_supplied_var=np.arange(300) == 200),
        record().last(1).until(QUARTER_BEFORE),
    ]
    assert [zone(one, rulebook) for one in lacking] == ["untested"] * 4
    assert [zone(one, rulebook, "red") for one in lacking] == ["red"] * 4


def test_the_engines_own_pnl_can_fail_a_desk_and_an_amber_desk_cannot_go_quiet():
    assert [zone(replace(shifted(gap), has_front_office=False)) for gap in (25, 31)] == ["amber", "red"]
    assert zone(record(has_front_office=False), previous="amber") == "amber"
    assert zone(record(), "2.5") == "untested"


@pytest.mark.parametrize("seed", range(10))
def test_leaving_out_the_worst_days_never_helps(seed):
    rng = np.random.default_rng(seed)
    model = rng.standard_t(3, 250)
    whole = model + rng.standard_t(2, 250) * 0.4
    cut = whole.copy()
    cut[np.argsort(-np.abs(stats.rankdata(whole) - stats.rankdata(model)))[: seed + 1]] = np.nan
    assert statistics.spearman(cut, model) <= statistics.spearman(whole, model)
    assert statistics.kolmogorov_smirnov(cut, model) >= statistics.kolmogorov_smirnov(whole, model)


def test_a_missing_day_takes_the_far_rank_and_widens_the_gap():
    first, second = np.array([np.nan, 2, 3, 4, 5]), np.arange(1.0, 6)
    assert statistics.spearman(first, second) == pytest.approx(1 - 6 * (16 + 4) / (5 * 24))
    assert statistics.kolmogorov_smirnov(first, second) == 1 / 5


@pytest.mark.parametrize(
    ("rulebook", "run_date", "expected"),
    [
        ("2019", "2024-03-27", "2023-12-29"),
        ("2019", "2024-03-28", "2024-03-28"),  # the next day is Good Friday
        ("2019", "2024-05-31", "2024-03-28"),
        ("2013", "2024-05-30", "2024-04-30"),
        ("2013", "2024-05-31", "2024-05-31"),
    ],
)
def test_reviews_fall_on_the_last_business_day_of_a_quarter_or_month(rulebook, run_date, expected):
    assert str(last_review_date(RULES[rulebook], Settings(as_of=run_date))) == expected


def turning_bad():
    """Give 400 days whose risk-theoretical P&L goes wrong after the third quarter's end."""
    days, pnl = np.busday_offset(YEAR_END, np.arange(-399, 1)), np.random.default_rng(0).uniform(-4, 4, 400)
    model = np.where(days > np.datetime64(QUARTER_BEFORE), -pnl, pnl)
    return BacktestRecord(days, np.full(400, 10.0), np.full(400, 5.0), pnl, model, None, True)


@pytest.mark.parametrize("reviewed_on", [QUARTER_BEFORE, date(2023, 6, 30), None])
def test_a_zone_stands_between_reviews_even_if_the_review_date_had_no_run(reviewed_on):
    day, found = date(2023, 12, 28), turning_bad()
    previous = DeskStatus("green" if reviewed_on else "untested", reviewed_on=reviewed_on)
    status = assess_desk(found.until(day), previous, RULES["2019"], day, QUARTER_BEFORE)
    assert (status.zone, status.reviewed_on, status.running_zone) == ("green", QUARTER_BEFORE, "red")
    assert status.spearman == pytest.approx(
        stats.spearmanr(found.hypothetical[-251:-1], found.risk_theoretical[-251:-1]).statistic
    )
    assert assess_desk(found, status, RULES["2019"], YEAR_END, YEAR_END).zone == "red"


def test_between_reviews_a_red_desk_waits_and_exceptions_still_fail_one():
    def between(previous, of):
        standing = DeskStatus(previous, reviewed_on=QUARTER_BEFORE)
        return assess_desk(of, standing, RULES["2019"], YEAR_END, QUARTER_BEFORE).zone

    assert (between("red", record()), between("green", record(losses_99=13))) == ("red", "red")


def between_green_and_red():
    """Give a record whose two P&Ls have one order, and distributions 25 days apart: a KS of 0.1."""
    pnl = np.arange(250) / 100
    return record(250, hypothetical=pnl, risk_theoretical=pnl + 0.245)


@pytest.mark.parametrize("rulebook", ["eu-crr", "uk-pra"])
@pytest.mark.parametrize(
    ("previous", "was_withdrawn", "expected"),
    [
        ("green", False, "yellow"),
        ("yellow", False, "yellow"),
        ("untested", False, "yellow"),
        ("red", False, "orange"),
        ("orange", False, "orange"),
        ("green", True, "orange"),
    ],
)
def test_between_green_and_red_a_standardised_desk_is_orange(rulebook, previous, was_withdrawn, expected):
    rules, before = load_rulebook(rulebook).models, DeskStatus(previous)
    found = assess_desk(
        between_green_and_red(), before, rules, YEAR_END, YEAR_END, was_withdrawn=was_withdrawn
    )
    assert (found.ks, found.zone, found.may_use_model) == (0.1, expected, expected == "yellow")
    assert Assessment(None, {"A": found}).amber_desks == ["A"] * (expected == "yellow")


@pytest.mark.parametrize("previous", ["yellow", "orange"])
def test_only_a_green_result_clears_a_yellow_or_an_orange_desk(previous):
    rules, before = load_rulebook("eu-crr").models, DeskStatus(previous)
    found = [assess_desk(of, before, rules, YEAR_END, YEAR_END).zone for of in (record(100), record())]
    assert found == [previous, "green"]


def test_in_2028_a_uk_desk_is_green_unless_it_fails_backtesting():
    def status(year, of, previous):
        rules = load_rulebook("uk-pra", as_of=date(year, 6, 1)).models
        return assess_desk(of, previous, rules, YEAR_END, YEAR_END)

    failing = record(risk_theoretical=-record().hypothetical)
    monitored = status(2028, failing, DeskStatus("untested"))
    assert (monitored.zone, monitored.running_zone) == ("green", "red")
    assert [status(year, failing, monitored).zone for year in (2027, 2029)] == ["red", "red"]
    failed = status(2028, record(losses_99=13), monitored)
    assert (failed.zone, status(2028, record(), failed).zone) == ("red", "red")
    assert status(2028, record(), replace(failed, reviewed_on=QUARTER_BEFORE)).zone == "green"
