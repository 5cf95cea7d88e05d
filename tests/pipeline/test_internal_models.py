"""Internal models through Spark, on a bank of shares whose every figure can be worked out here."""

import csv
import io
import shutil

import numpy as np
import pytest
from deltalake import DeltaTable

from frtb_spark import InputError
from frtb_spark.conventions.calendars import business_days
from tests.support import ROOT, SHARED, TODAY, Bank, frtb, lake_table, needs_shared, select, total

DAYS = np.arange("2021-06-01", np.datetime64(TODAY) + 1, dtype="datetime64[D]")
DAYS = DAYS[np.is_busday(DAYS, busdaycal=business_days("NYSE"))]
SEARCH = DAYS[np.datetime64("2021-09-01") <= DAYS]
_MOVES = np.random.default_rng(4).normal(0, 0.01, (4, len(DAYS))) * np.where(
    np.abs(np.arange(len(DAYS)) - 150) < 20, 3, 1
)
PRICES = dict(
    zip(
        ("MAIN", "THIN", "OUT", "TINY"),
        100 * np.exp(_MOVES.cumsum(axis=1) - _MOVES.sum(axis=1, keepdims=True)),
        strict=True,
    )
)
HOLDINGS = {
    "Green": {"MAIN": 100, "THIN": 10, "TINY": 1},
    "Amber": {"MAIN": 100, "OUT": 75},
    "Red": {"MAIN": 10, "OUT": 100},
    "Plain": {"MAIN": 20},
}


def new_bank(**settings):
    rules = {"shortfall": {"search_from": "2021-09-01"}, "default_model": {"paths": 100_000}}
    for section, values in settings.pop("rules", {}).items():
        rules[section] = rules.get(section, {}) | values
    bank = Bank({"approach": "ima", "rules": rules} | settings)
    for name, prices in PRICES.items():
        bank.issuer(name, pd=0.01 if name == "MAIN" else 0.0, country_loading=0.3, sector_loading=0.1)
        # What is outside the risk model needs no more history than the backtest itself.
        history = dict(list(zip(DAYS.tolist(), prices, strict=True))[-265 if name == "OUT" else 0 :])
        bank.factor(
            "equity_price",
            name,
            history,
            currency="USD",
            horizon_category="large_cap",
            reduced_set=True,
            in_risk_model=name != "OUT",
        )
        bank.rows["observations"] += [
            {"factor_id": f"equity_price-{name}", "date": day} for day in DAYS[:: 60 if name == "THIN" else 2]
        ]
    for desk, held in HOLDINGS.items():
        for name, quantity in held.items():
            bank.trade("equity", desk, underlying=name, quantity=quantity)
    bank.rows["desks"][-1]["nominated"] = False
    return bank


def pnl(held, horizon, today=-1):
    """Of each scenario up to `today`, at that day's prices."""
    prices = {name: PRICES[name][: len(DAYS) + today + 1] for name in held}
    return sum(
        q * prices[name][-1] * (prices[name][horizon:] / prices[name][:-horizon] - 1)
        for name, q in held.items()
    )


def shortfall(vector):
    worst = np.sort(vector)
    return -(worst[:6].sum() + worst[6] / 4) / 6.25


def windows(vector):
    return np.lib.stride_tricks.sliding_window_view(vector, 250)


def imcc(today):
    return max(
        map(shortfall, windows(pnl({"MAIN": 200, "TINY": 1}, 10, today)[-(len(SEARCH) + today + 1) :]))
    )


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    """A year of backtesting, then two whole dates in one batch."""
    root = tmp_path_factory.mktemp("models")
    bank = new_bank(
        stress_tests={
            "crash": {"shocks": {"equity": -0.2, "equity:THIN": -0.5}},
            "then": {"start": DAYS[-130].item(), "end": DAYS[-90].item()},
        }
    )
    # Green's actual P&L lacks nine days, and only Green has front-office P&L.
    hypothetical = sum(quantity * np.diff(PRICES[name]) for name, quantity in HOLDINGS["Green"].items())
    bank.rows["desk_pnl"] += [
        {"desk": "Green", "date": DAYS[day], "front_office": hypothetical[day]}
        | {"actual": None if day in range(-90, 0, 10) else 0}
        for day in range(-300, 0)
    ]
    folder, place = bank.write(root / "in"), ("--lake", root / "lake")
    for arguments in (("--from", DAYS[-260], "--to", DAYS[-2], "--backtest-only"), ("--from", DAYS[-2])):
        status, _, error = frtb("backfill", folder, *place, *arguments)
        assert status == 0, error
    return root / "lake"


def today(lake, name, **equal):
    return select(lake_table(lake, name), as_of=TODAY, **equal)


def test_a_backfill_commits_in_batches_and_resumes(lake):
    assert DeltaTable(lake / "capital").version() == 0
    assert len(select(lake_table(lake, "capital"), approach="ima")) == 2
    for more in ((), ("--backtest-only",)):
        status, _, error = frtb("backfill", lake.parent / "in", "--lake", lake, "--from", DAYS[-2], *more)
        assert (status, "0 of 2 date(s) are to be run" in error) == (0, True)


@pytest.mark.parametrize("day", [-1, -2, -100])
def test_daily_var_and_pnl_whichever_way_they_were_made(lake, day):
    (row,) = select(lake_table(lake, "daily_pnl"), node="Amber", as_of=DAYS[day].item())
    worst = np.sort(pnl({"MAIN": 100}, 1, day - 1)[-250:])
    moves = {
        name: quantity * (PRICES[name][day] - PRICES[name][day - 1])
        for name, quantity in HOLDINGS["Amber"].items()
    }
    assert [
        row[name] for name in ("var_99", "var_97_5", "hypothetical", "risk_theoretical")
    ] == pytest.approx(
        [-worst[1:3].mean(), -(0.75 * worst[5] + 0.25 * worst[6]), sum(moves.values()), moves["MAIN"]]
    )
    assert row["closing_var_99"] == pytest.approx(-np.sort(pnl({"MAIN": 100}, 1, day)[-250:])[1:3].mean())


def test_desks_are_green_amber_and_red(lake):
    rows = {row["node"]: row for row in today(lake, "desk_status", scope="desk")}
    assert {name: row["zone"] for name, row in rows.items()} == {
        "Green": "green",
        "Amber": "amber",
        "Red": "red",
        "Plain": "not_nominated",
    }
    assert (rows["Green"]["days"], rows["Green"]["exceptions_99"]) == (
        250,
        9,
    )  # the days that its actual P&L lacks


def test_capital_from_its_parts(lake):
    (steps,), (firm,) = today(lake, "model_capital"), today(lake, "desk_status", scope="firm")
    ses = max(map(shortfall, windows(pnl({"THIN": 10}, 20)[-(len(SEARCH) - 10) :])))
    assert (steps["imcc"], steps["ses"], steps["days_averaged"]) == (
        pytest.approx(imcc(-1)),
        pytest.approx(ses),
        2,
    )
    assert steps["average_imcc"] == pytest.approx((imcc(-1) + imcc(-2)) / 2)
    # MAIN defaults on one path in a hundred, and with another name on far fewer than one in a thousand.
    assert steps["default_risk"] == pytest.approx(20_000)

    def standardised(*desks):
        held = np.array([100 * sum(HOLDINGS[desk].get(name, 0) for desk in desks) for name in PRICES])
        return (
            0.35 * np.sqrt((1 - 1.25 * 0.25) * (held**2).sum() + 1.25 * 0.25 * held.sum() ** 2)
            + 0.03 * held.sum()
        )

    internal = (
        firm["multiplier"] * steps["average_imcc"]
        + steps["average_ses"]
        + max(20_000, steps["average_default_risk"])
    )
    modelled, rest = standardised("Green", "Amber"), standardised("Red", "Plain")
    surcharge = (
        0.5
        * standardised("Amber")
        / (standardised("Amber") + standardised("Green"))
        * max(modelled - internal, 0)
    )
    assert (steps["standardised_modelled"], steps["standardised_rest"]) == pytest.approx((modelled, rest))
    expected = min(internal + surcharge + rest, standardised(*HOLDINGS)) + max(internal - modelled, 0)
    assert today(lake, "capital", approach="ima")[0]["capital"] == pytest.approx(expected)


def test_nominate_keeps_to_eligible_desks_and_charges_the_amber_one(compute, lake, tmp_path):
    status, output, warnings = frtb("nominate", "--lake", lake, "--top", 7, "--format", "csv")
    assert status == 0, warnings
    sets = {row["desks"]: row for row in csv.DictReader(io.StringIO(output)) if row["kind"] == "best"}
    assert {desk for desks in sets for desk in desks.split("; ")} == {"Green", "Amber", "Plain"}
    assert "supervisors approve desks" in warnings and "(see frtb backfill): Plain" in warnings
    assert "Red is red" in frtb("nominate", "--lake", lake, "--top", 1)[1]

    bank = new_bank()
    for row in bank.rows["desks"]:
        row["nominated"] = row["desk"] in ("Amber", "Plain")
    run = compute(bank.write(tmp_path), lake).results["ima"].summaries
    assert select(run["desk_status"], node="Amber")[0]["zone"] == "amber"
    assert float(sets["Amber; Plain"]["capital_if_run"]) == pytest.approx(total(run["capital"], "capital"))


def test_stress_tests_by_desk(lake):
    found = {row["stress_test"]: row["pnl"] for row in today(lake, "stress_tests", node="Green")}
    then = sum(
        100 * q * (PRICES[name][-90] / PRICES[name][-130] - 1) for name, q in HOLDINGS["Green"].items()
    )
    assert found == pytest.approx({"crash": -0.2 * 10_100 - 0.5 * 1000, "then": then})


def test_a_pricer_that_reads_the_exported_shocks_can_hedge_a_desk(compute, lake, tmp_path):
    shocks = [
        row
        for row in csv.DictReader(io.StringIO(frtb("export", "--lake", lake, "--table", "shocks")[1]))
        if row["factor_id"] == "equity_price-MAIN"
    ]
    bank = new_bank(stress_window=SEARCH[-250].item())
    bank.rows["scenario_pnl"] += [
        {
            "desk": "Amber",
            "factor_set": name,
            "factor_class": group,
            "horizon": 10,
            "date": row["date"],
            "pnl": -7500 * float(row["shock"]),
        }
        for name, rows in (("reduced", shocks), ("full", shocks[-250:]))
        for group in ("all", "equity")
        for row in rows
    ]
    run = compute(bank.write(tmp_path))
    assert total(run.results["ima"].summaries["charges"], node="Amber", component="imcc") == pytest.approx(
        shortfall(pnl({"MAIN": 25}, 10)[-250:])
    )
    assert any("is worse than the pinned one" in warning for warning in run.warnings)

    bank.rows["scenario_pnl"][0]["date"] = "2021-09-04"
    with pytest.raises(
        InputError, match="desk Amber, reduced, all, 10, has 2021-09-04, which is no scenario date"
    ):
        compute(bank.write(tmp_path))


def test_the_model_independent_ratio_sends_a_desk_back(compute, tmp_path):
    bank = new_bank(rulebook="basel-2013", rules={"models": {"capital_ratio_threshold": 0.1}})
    stressed = max(map(shortfall, windows(pnl({"MAIN": 100}, 10)[-(len(SEARCH) - 10) :])))
    for row, exposure in zip(
        bank.rows["desks"], (1e-3, stressed / 0.1001, stressed / 10 / 0.0999, None), strict=True
    ):
        row["exposure_measure"] = exposure
    found = compute(bank.write(tmp_path)).results["ima"].summaries
    assert [(row["node"], row["reason"]) for row in select(found["desk_status"], zone="red")] == [
        ("Red", "model-independent ratio")
    ]
    assert total(found["charges"], component="standardised") == pytest.approx(
        0.35 * (np.sqrt(1e6 + 1e8 + 0.6e7) + 2000) + 0.03 * 13_000
    )


def test_basel_2_5_with_antithetic_and_absolute_stressed_var(compute, tmp_path):
    migration = {"transitions": {"A": [0.98, 0.02]}, "spreads": {"A": 0.01}, "horizon_months": 12}
    rules = {
        "shortfall": {"search_from": "2021-09-01", "antithetic": True, "absolute_spreads": True},
        "default_model": {"paths": 20_000},
    }
    bank = Bank(
        {
            "rulebook": "basel-2.5",
            "approach": "ima",
            "rules": rules,
            "incremental_risk": migration,
            "comprehensive_risk": {"measure": 1, "standardised_specific": 100},
        }
    )
    spreads = PRICES["MAIN"] / 1e4
    bank.issuer("A", country_loading=0.3, sector_loading=0.1).curve(
        "USD", {1: dict.fromkeys(DAYS.tolist(), 0.0)}
    )
    bank.factor("credit_spread", "A", dict(zip(DAYS.tolist(), spreads, strict=True)), shock="relative")
    bank.trade("zero_coupon_bond", notional=1e4, maturity="2026-01-15", issuer="A", seniority="senior")
    value, differences = 1e4 * np.exp(-0.02), (spreads[10:] - spreads[:-10])[-len(SEARCH) :]
    var = -np.sort(value * np.expm1(-0.02 * (spreads[10:] / spreads[:-10] - 1))[-250:])[1:3].mean()
    stressed = max(
        -np.sort(value * np.expm1(-2 * np.concatenate([moves, -moves])))[4] for moves in windows(differences)
    )
    charges = compute(bank.write(tmp_path)).results["ima"].summaries["charges"]
    assert {row["component"]: row["amount"] for row in select(charges, binding=True)} == pytest.approx(
        {"var": 3 * var, "stressed_var": 3 * stressed, "irc": value - 2500, "crm": 8}
    )


def test_the_proposed_reduced_set_is_small_and_passes(spark, tmp_path):
    status, output, error = frtb("reduced-set", new_bank().write(tmp_path))
    share = shortfall(pnl({"MAIN": 210}, 10)[-250:]) / shortfall(pnl({"MAIN": 210, "TINY": 1}, 10)[-250:])
    assert (status, f"1 of 4 series give {100 * share:.1f}% of current ES" in error) == (0, True), error
    assert [
        row["factor_id"] for row in csv.DictReader(io.StringIO(output)) if row["reduced_set"] == "true"
    ] == ["equity_price-MAIN"]


@needs_shared("market")
def test_the_public_history_example_has_exceptions_in_both_crises(spark, tmp_path):
    folder = shutil.copytree(
        ROOT / "examples/public-history", tmp_path / "in", ignore=shutil.ignore_patterns("downloads")
    )
    (folder / "downloads").symlink_to(SHARED / "market")
    for first, last in (("2008-09-15", "2008-10-31"), ("2020-02-24", "2020-03-31")):
        status, output, error = frtb(
            "backfill", folder, "--lake", tmp_path / "lake", "--from", first, "--to", last, "--backtest-only"
        )
        assert status == 0, error
        assert int(next(line for line in output.splitlines() if line.startswith("firm")).split()[3]) >= 3


def test_an_obligor_with_no_pd_is_named_and_es_stands_until_its_rating_gives_one(compute, tmp_path):
    bank = new_bank()
    bank.rows["issuers"][0]["pd"] = None
    run = compute(bank.write(tmp_path / "without"))
    assert any(text.endswith("pd_by_rating, for MAIN (A)") for text in run.warnings)
    tables = run.results["ima"].summaries
    assert (len(tables["capital"]), total(tables["shortfall"], "scaled_es") > 0) == (0, True)
    bank.settings["pd_by_rating"] = {"A": 0.01}
    tables = compute(bank.write(tmp_path / "with")).results["ima"].summaries
    # MAIN's default is past the quantile. The others are at the floor, so a second default is not.
    assert total(tables["model_capital"], "default_risk") == pytest.approx((100 + 100 + 10) * 100)


def test_issuers_on_one_curve_have_their_own_risk_in_stress_capital(compute, tmp_path):
    bank = Bank({"approach": "ima", "rules": {"shortfall": {"search_from": "2021-09-01"}}})
    spreads = PRICES["MAIN"] / 1e4
    bank.curve("USD", {1: dict.fromkeys(DAYS.tolist(), 0.0)}, reduced_set=True)
    bank.factor("credit_spread", "BBB", dict(zip(DAYS.tolist(), spreads, strict=True)), reduced_set=True)
    for name, desk, notional in (("LONG", "A", 3e6), ("LONG", "B", -1e6), ("SHORT", "A", -2e6)):
        bank.trade(
            "zero_coupon_bond",
            desk,
            notional=notional,
            maturity="2026-01-15",
            issuer=name,
            seniority="senior",
        )
    for name in ("LONG", "SHORT"):
        bank.issuer(name, spread_curve="BBB")
    for name, sector in (("JUNK", "energy"), ("STATE", "sovereign")):
        bank.issuer(name, sector, spread_curve="none")
        bank.trade(
            "zero_coupon_bond", "A", notional=1, maturity="2026-01-15", issuer=name, seniority="senior"
        )
    run = compute(bank.write(tmp_path))
    since_search = spreads[-len(SEARCH) - 10 :]
    moves, value = since_search[40:] - since_search[:-40], 2e6 * np.exp(-0.02)
    fall, rise = (max(map(shortfall, windows(sign * moves))) for sign in (1, -1))
    long, short = -value * np.expm1(-2 * rise), value * np.expm1(2 * fall)
    tables = run.results["ima"].summaries
    assert {
        row["factor_id"]: row["ses"] for row in select(tables["stress_capital"], scope="firm")
    } == pytest.approx({"LONG idiosyncratic spread": long, "SHORT idiosyncratic spread": short})
    assert total(tables["model_capital"], "ses") == pytest.approx(
        np.sqrt(long**2 + short**2 + 0.72 * long * short)
    )
    assert [text.rpartition(": ")[2] for text in run.warnings if "padded" in text] == [
        f"zero_rate-USD-1 ({len(SEARCH) + 8} days)"
    ]
    assert [text.rpartition(": ")[2] for text in run.warnings if "spread_curve of none" in text] == ["JUNK"]
