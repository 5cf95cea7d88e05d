"""Internal models under `eu-crr` and `uk-pra`, from an input folder to the lake."""

from math import exp, sqrt

import numpy as np
import pytest
from pyspark.sql import functions as F

from frtb_spark.pipeline.modelled.stage import InternalModels
from tests.modelled.nonmodellable.by_hand import measure_of, returns_of, shocks_of
from tests.modelled.nonmodellable.test_prescribed import ZERO_BOND
from tests.pipeline.test_internal_models import DAYS, PRICES, SEARCH, pnl, shortfall, windows
from tests.support import Bank, frtb, lake_table, on_engine, select, succeeds, total

FIRST = len(DAYS) - len(SEARCH)
# THIN has a price on about one day in four, and on each of the last three.
THIN_DAYS = [*np.flatnonzero(np.random.default_rng(2).random(len(DAYS) - 3) < 0.25), *range(len(DAYS))[-3:]]
SPREADS = PRICES["OUT"] / 1e4
LOADINGS = {"pd": 0.0, "country_loading": 0.3, "sector_loading": 0.1}


def new_bank(rulebook, thin_days):
    rules = {"shortfall": {"search_from": "2021-09-01"}, "default_model": {"paths": 10_000}}
    bank = Bank({"approach": "ima", "rulebook": rulebook, "rules": rules})
    for name, days in (("MAIN", range(len(DAYS))), ("THIN", thin_days)):
        history = {DAYS[day].item(): PRICES[name][day] for day in days}
        bank.issuer(name, **LOADINGS).factor("equity_price", name, history, currency="USD", reduced_set=True)
    # These prices pass in the year to the last quarter's end, and in the year to the run date.
    bank.rows["observations"] += [{"factor_id": "equity_price-MAIN", "date": day} for day in DAYS[::2]]
    bank.trade("equity", "Long", underlying="MAIN", quantity=100)
    bank.trade("equity", "Long", underlying="THIN", quantity=30)
    bank.trade("equity", "Short", underlying="THIN", quantity=-10)
    return bank


def with_bonds(bank):
    """Add the bank's own bond and another on one curve, and a covered bond on a curve of its own."""
    bank.factor("zero_rate", "USD", dict.fromkeys(DAYS.tolist(), 0.0), currency="USD", reduced_set=True)
    for curve in ("IG", "DE"):
        bank.factor("credit_spread", curve, dict(zip(DAYS.tolist(), SPREADS, strict=True)), reduced_set=True)
    for factor_id in ("zero_rate-USD", "credit_spread-IG", "credit_spread-DE"):
        bank.rows["observations"] += [{"factor_id": factor_id, "date": day} for day in DAYS[::2]]
    bank.issuer("Us", spread_curve="IG", own_debt=True).issuer("X", spread_curve="IG", **LOADINGS)
    bank.issuer("DE", "financial", country="DE", **LOADINGS)
    bank.trade("fixed_bond", "Bonds", **ZERO_BOND)
    bank.trade("fixed_bond", "Bonds", **ZERO_BOND | {"issuer": "Us", "notional": 1e6})
    bank.trade("fixed_bond", "Covered", **ZERO_BOND | {"issuer": "DE", "seniority": "covered"})
    return bank


def worst_period(value):
    """Give the RSS of that much of THIN, its period's first day, and that period's returns."""
    levels, found = {int(day): PRICES["THIN"][day] for day in THIN_DAYS}, []
    for first in range(FIRST, len(DAYS) - 249):
        returns = returns_of(levels, first)
        worst, kappa = measure_of(lambda shock: -value * shock, shocks_of(returns))
        found.append((sqrt(2) * worst * kappa, DAYS[first].item(), returns))
    return max(found, key=lambda period: round(period[0], 8))


def test_the_prescribed_measure_reaches_the_lake_and_explain(spark, tmp_path):
    folder, lake = with_bonds(new_bank("eu-crr", THIN_DAYS)).write(tmp_path / "in"), tmp_path / "lake"
    status, _, warnings = frtb("run", folder, "--lake", lake)
    assert status == 0, warnings
    stress = {(row["node"], row["factor_id"]): row for row in select(lake_table(lake, "stress_capital"))}
    for node, value in (("Short", -1000), ("firm", 2000)):
        rss, first, returns = worst_period(value)
        row, ((down, _), (up, _)) = stress[node, "equity_price-THIN"], shocks_of(returns)
        assert (row["window_start"], row["returns"], row["calibration"]) == (
            first,
            len(returns),
            "asymmetrical_sigma",
        )
        assert [
            row[name] for name in ("shock_down", "shock_up", "worst_loss", "kappa", "ses")
        ] == pytest.approx([down, up, rss / sqrt(2), 1, rss])

    bond = 100 * exp(-SPREADS[-1])
    worst, kappa = measure_of(lambda x: bond * (1 - exp(-x)), [(0.03 * 1.15 / 2, 1.04)] * 2)
    issuer = 2 * worst * kappa
    assert {name for node, name in stress if node == "firm"} == {
        "equity_price-THIN",
        "X idiosyncratic spread",
    }
    assert "by their standardised weight or as their proxy is: X idiosyncratic spread" in warnings
    ses = sqrt(rss**2 + issuer**2 + 2 * 0.36 * rss * issuer)
    shares = lake_table(lake, "desk_contributions")
    assert total(lake_table(lake, "charges"), scope="firm", component="ses") == pytest.approx(ses)
    assert total(shares, "contribution", scope="firm", component="ses") == pytest.approx(ses)

    # The bank's own bond does not move, and a covered bond has 20 days where other debt has 40.
    ten_days = shortfall(bond * (np.exp(SPREADS[:-10] - SPREADS[10:]) - 1)[-250:])
    for desk, horizon in (("Bonds", 40), ("Covered", 20)):
        found = total(lake_table(lake, "shortfall"), "es_full_current", node=desk, factor_class="all")
        assert found == pytest.approx(ten_days * sqrt(horizon / 10))
    var = -np.sort(pnl({"MAIN": 100}, 1)[-250:])[1:3].mean()
    assert total(lake_table(lake, "daily_pnl"), "closing_var_99", node="Long") == pytest.approx(var)

    explained = succeeds("explain", "--lake", lake, "--approach", "ima")
    assert f"asymmetrical_sigma, N {len(returns)}" in explained
    assert f"rss equity_price-THIN, 20 days, period from {first}" in explained


@on_engine("embedded", "the run under eu-crr takes the same joins on Spark")
@pytest.mark.parametrize(("rulebook", "is_barred"), [("uk-pra", True), ("basel-2019", False)])
def test_a_fund_that_is_not_looked_through_stays_standardised(
    compute, monkeypatch, tmp_path, rulebook, is_barred
):
    run_stage = InternalModels.run

    def with_fund(stage):
        is_fund = F.col("trade_id") == "T1"
        columns = {"fund": F.when(is_fund, "F"), "fund_route": F.when(is_fund, "tracker")}
        stage.frames = {**stage.frames, "legs": stage.frames["legs"].withColumns(columns)}
        return run_stage(stage)

    monkeypatch.setattr(InternalModels, "run", with_fund)
    tables = compute(new_bank(rulebook, range(len(DAYS))).write(tmp_path)).results["ima"].summaries
    (status,) = select(tables["desk_status"], node="Long")
    assert (status["reason"] == "holds a fund that is not looked through: F") == is_barred
    assert total(tables["shortfall"], "es_full_current", node="Long") == 0
    assert (status["zone"] == "ineligible") == is_barred

    # The rest is 10,000 of MAIN, and 3,000 of THIN if the desk is barred: 35% for delta, 3% for default.
    thin = 3000 * is_barred
    delta = 0.35 * sqrt(1e8 + thin**2 + 2 * 0.25 * 1.25 * 1e4 * thin)
    default_risk = total(tables["charges"], component="standardised") - delta
    assert default_risk == pytest.approx(0.03 * (1e4 + thin))
    days, held = (10, -10) if is_barred else (20, 20)
    moves = pnl({"THIN": held}, days)[-len(SEARCH) if is_barred else FIRST - 10 :]
    assert total(tables["stress_capital"], "ses", scope="firm") == pytest.approx(
        sqrt(20 / days) * max(map(shortfall, windows(moves)))
    )
