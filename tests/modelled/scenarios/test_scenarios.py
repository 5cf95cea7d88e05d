"""Shocks from history, and revaluation under them against pricing each scenario as a market of its own."""

import copy
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from frtb_spark import InputError
from frtb_spark.common.arrays import with_columns
from frtb_spark.conventions.calendars import business_days
from frtb_spark.modelled.scenarios.plan import make_plan
from frtb_spark.modelled.scenarios.revaluation import revalue
from frtb_spark.modelled.scenarios.shocks import factor_shocks, spans_needed
from tests.quantlib import CDS_TERMS, FIXINGS, SWAP_TERMS
from tests.support import TODAY, Bank, select, typed

DAYS = np.arange("2022-06-01", np.datetime64(TODAY) + 1, dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS, busdaycal=business_days("NYSE"))]
RISING = dict(zip(DAYS.tolist(), 100.0 + np.arange(len(DAYS)), strict=True))
SHARE = {"currency": "USD", "horizon_category": "small_cap", "reduced_set": True}


def new_bank(rulebook="basel-2019"):
    return Bank(
        {"rulebook": rulebook, "approach": ["ima"], "rules": {"shortfall": {"search_from": "2022-10-03"}}}
    )


def shocks_of(bank, key):
    context = bank.context()
    plan = make_plan([key], context)
    return factor_shocks(
        context.catalogue.curves[key].factors[0], typed("market", bank.rows["market"]), plan, context.settings
    ), plan


def without(history, first, count):
    start = list(history).index(np.datetime64(first).item())
    return {day: value for n, (day, value) in enumerate(history.items()) if not start <= n < start + count}


def test_2019_shocks_span_ten_days_and_are_dated_by_their_end():
    shocks, plan = shocks_of(new_bank().factor("equity_price", "A", RISING, **SHARE), ("equity", "A"))
    days = plan.dates("reduced").tolist()
    assert (str(days[0]), days[-1]) == ("2022-10-03", TODAY)
    assert shocks.values == pytest.approx([10 / (RISING[day] - 10) for day in days])


def test_2013_shocks_span_their_own_horizon_and_are_dated_by_their_start():
    shocks, plan = shocks_of(
        new_bank("basel-2013").factor("equity_price", "A", RISING, **SHARE), ("equity", "A")
    )
    days = plan.dates("reduced").tolist()
    assert (str(days[0]), days[-1]) == ("2022-10-03", DAYS[-21].item())
    assert shocks.values == pytest.approx([20 / RISING[day] for day in days])


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013"])
def test_two_windows_need_only_their_spans_of_history_even_across_a_gap(rulebook):
    days = np.arange("2019-06-03", np.datetime64(TODAY) + 1, dtype="datetime64[D]")
    days = days[np.is_busday(days, busdaycal=business_days("NYSE"))]
    history = dict(zip(days.tolist(), 100.0 + np.arange(len(days)), strict=True))
    # The stress period's first shock starts on 2020-06-01 under one rulebook, and 2020-06-15 under the other.
    history = without(without(history, "2020-05-26", 5), "2020-06-09", 5)
    bank = Bank({"rulebook": rulebook, "rules": {"shortfall": {"search_from": "2019-10-01"}}})
    whole, plan = shocks_of(bank.factor("equity_price", "A", history, **SHARE), ("equity", "A"))
    short, settings = replace(plan, stress_start=date(2020, 6, 15)), bank.context().settings
    spans = spans_needed(short, settings)
    rows = [row for row in bank.rows["market"] if any(first <= row["date"] <= last for first, last in spans)]
    found = factor_shocks(plan.factors["equity_price-A"], typed("market", rows), short, settings)
    assert (
        found.values.tolist() == whole.values[np.isin(plan.dates("reduced"), short.dates("reduced"))].tolist()
    )
    assert len(rows) < 560


def test_a_short_gap_is_filled_and_counted():
    shocks, _ = shocks_of(
        new_bank().factor("equity_price", "A", without(RISING, "2023-03-01", 5), **SHARE), ("equity", "A")
    )
    assert (shocks.filled_days, shocks.proxied_scenarios) == (5, 0)


def test_a_long_gap_needs_a_proxy():
    gappy = without(RISING, "2023-03-01", 6)
    with pytest.raises(
        InputError,
        match=r"line 2: equity_price-A has no value .* from 2023-03-08 to 2023-03-08: give it a proxy",
    ):
        shocks_of(new_bank().factor("equity_price", "A", gappy, **SHARE), ("equity", "A"))
    bank = (
        new_bank()
        .factor("equity_price", "A", gappy, proxy="equity_price-B", **SHARE)
        .factor("equity_price", "B", dict.fromkeys(RISING, 7), **SHARE)
    )
    shocks, plan = shocks_of(bank, ("equity", "A"))
    assert shocks.proxied_scenarios == 2
    assert plan.dates("reduced")[shocks.values == 0].astype(str).tolist() == ["2023-03-08", "2023-03-22"]


def test_a_short_history_serves_outside_the_reduced_set_only():
    recent = dict(list(RISING.items())[-260:])
    assert (
        len(
            shocks_of(
                new_bank().factor("equity_price", "A", recent, **SHARE | {"reduced_set": False}),
                ("equity", "A"),
            )[0].values
        )
        == 250
    )
    with pytest.raises(InputError, match="or take it out of the reduced set"):
        shocks_of(new_bank().factor("equity_price", "A", recent, **SHARE), ("equity", "A"))


def test_a_negative_price_needs_an_absolute_shock():
    history, oil = (
        RISING | {DAYS[200].item(): -37},
        SHARE | {"horizon_category": "energy", "commodity_group": "crude_oil"},
    )
    with pytest.raises(InputError, match=f"is zero or below on {DAYS[200]}.*shock to absolute"):
        shocks_of(new_bank().factor("commodity_price", "WTI", history, **oil), ("commodity", "WTI"))
    assert (
        shocks_of(
            new_bank().factor("commodity_price", "WTI", history, shock="absolute", **oil),
            ("commodity", "WTI"),
        )[0].values.min()
        == -37 - 290
    )


def test_a_cross_rate_is_one_factor_with_its_pairs_horizon():
    bank, quote = (
        new_bank(),
        {"currency": "EUR", "quote": "indirect", "horizon_category": "fx", "reduced_set": True},
    )
    bank.factor("fx_rate", "USD", RISING, **quote).factor(
        "fx_rate", "PLN", {day: value**2 for day, value in RISING.items()}, **quote
    )
    shocks, plan = shocks_of(bank, ("fx", "PLN"))
    assert shocks.values[-1] == pytest.approx(-10 / RISING[TODAY])
    assert plan.horizons | shocks_of(bank, ("fx", "EUR"))[1].horizons == {"PLN/USD": 20, "EUR/USD": 10}


def test_a_factor_in_use_must_say_whether_it_is_in_the_reduced_set():
    with pytest.raises(InputError, match="line 2: equity_price-A needs reduced_set"):
        shocks_of(new_bank().factor("equity_price", "A", RISING, currency="USD"), ("equity", "A"))


def mixed_bank():
    bank = new_bank().issuer("ACME").factor("fixing", "USD", FIXINGS)

    def kind(category, reduced=True):
        return {"horizon_category": category, "reduced_set": reduced}

    bank.curve("USD", {1: 0.04, 5: 0.045}, kind="par_yield", coupons_per_year=2, **kind("rate"))
    bank.curve("USD", {10: 0.05}, kind="par_yield", coupons_per_year=2, **kind("rate", False))
    bank.curve("PLN", {1: 0.05, 5: 0.06}, **kind("rate")).fx("PLN", 0.25, **kind("fx")).factor(
        "fx_volatility", "PLNUSD", 0.1, **kind("fx_volatility")
    )
    bank.curve("ACME", {1: 0.01, 5: 0.02}, kind="credit_spread", **kind("corporate_hy"))
    bank.factor("equity_price", "ACME", 50, currency="PLN", **kind("large_cap")).factor(
        "equity_volatility", "ACME", 0.3, **kind("large_cap_volatility", False)
    )
    dates, option = (
        {"start_date": "2023-03-20", "maturity": "2031-03-20"},
        {"maturity": "2025-06-20", "option_type": "call"},
    )
    for desk, sign in (("A", 1), ("B", -0.4)):
        bank.trade(
            "fixed_bond",
            desk,
            "PLN",
            notional=1e6 * sign,
            coupon=0.05,
            issuer="ACME",
            seniority="senior",
            frequency="12M",
            day_count="30/360",
            **dates,
        )
        bank.trade("interest_rate_swap", desk, notional=1e6 * sign, coupon=0.04, **dates, **SWAP_TERMS)
        bank.trade("cds", desk, notional=-5e5 * sign, coupon=0.01, issuer="ACME", **dates, **CDS_TERMS)
    bank.trade("equity_option", "A", "PLN", underlying="ACME", quantity=1e4, strike=55, **option)
    bank.trade("fx_option", "B", underlying="PLN", quantity=1e6, strike=0.25, **option)
    return bank


def test_every_run_type_equals_repricing_in_that_market():
    bank, rng = mixed_bank(), np.random.default_rng(2)
    context = bank.context()
    plan = make_plan(context.catalogue.curves, context)
    shocks = {
        name: rng.normal(0, 0.05 if f.relative else 0.003, plan.scenarios) for name, f in plan.factors.items()
    }
    vectors = revalue(bank.legs(), shocks, plan, context.catalogue)
    horizon = {
        "USD": 10,
        "PLN": 20,
        "fx_volatility": 40,
        "credit_spread": 60,
        "equity_price": 10,
        "equity_volatility": 20,
    }
    classes = {"par": "rates", "zero": "rates", "fx": "fx", "credit": "credit", "equity": "equity"}

    def values(of):
        rates = of.context().catalogue.fx_rates()
        legs = of.legs()
        return np.array(
            [
                sum(leg["present_value"] * rates[leg["currency"]] for leg in select(legs, desk=desk))
                for desk in "AB"
            ]
        )

    base = values(bank)
    for run in plan.run_types("reduced") + plan.run_types("full"):
        moved, scenario = copy.deepcopy(bank), -int(rng.integers(1, 250))
        for row in (row for row in bank.rows["risk_factors"] if row["kind"] != "fixing"):
            long_enough = horizon.get(row["kind"], horizon.get(row["name"])) >= run.horizon
            if (
                long_enough
                and run.factor_class in ("all", classes[row["kind"].split("_")[0]])
                and (row["reduced_set"] or run.factor_set == "full")
            ):
                (today,) = (point for point in moved.rows["market"] if point["factor_id"] == row["factor_id"])
                shock = shocks["PLN/USD" if row["kind"] == "fx_rate" else row["factor_id"]][scenario]
                today["value"] += shock * (today["value"] if row["kind"].startswith(("fx", "equity")) else 1)
        found = [
            sum(row["pnl"][scenario] for row in select(vectors, desk=desk, **run._asdict())) for desk in "AB"
        ]
        assert found == pytest.approx(values(moved) - base, abs=1e-6), run


def test_a_leg_stands_still_beyond_its_capped_horizon():
    bank = mixed_bank()
    context, legs = bank.context(), bank.legs()
    plan = make_plan(context.catalogue.curves, context)
    shocks = dict.fromkeys(plan.factors, np.full(plan.scenarios, 0.001))
    free, capped = (
        revalue(with_columns(legs, longest_horizon=cap), shocks, plan, context.catalogue) for cap in (120, 20)
    )
    assert capped.to_pylist() == [row for row in free.to_pylist() if row["horizon"] <= 20] != free.to_pylist()
