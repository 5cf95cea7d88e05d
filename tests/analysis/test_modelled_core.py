"""Internal models computed again from a lake, against whole runs of the changed book or choice of desks."""

import json
from dataclasses import replace

import numpy as np
import pytest

import frtb_spark
from frtb_spark import InputError
from frtb_spark.analysis.models.change import BookChange
from frtb_spark.analysis.models.parts import Part
from frtb_spark.analysis.models.recompute import recompute
from frtb_spark.analysis.models.stand_alone import stand_alone
from frtb_spark.analysis.nominate.nomination import nomination
from frtb_spark.common.arrays import as_floats, with_columns
from frtb_spark.lake.published import Published
from frtb_spark.standardised.registry import method_of
from tests.analysis.modelled_bank import (
    assert_same_as_run,
    bond,
    change_between,
    new_bank,
    nominating,
    tranche,
    without,
)
from tests.pipeline.test_internal_models import DAYS
from tests.support import TODAY, frtb, on_engine, select, succeeds, total

RULEBOOKS = ("basel-2019", "eu-crr", "basel-2013", "basel-2.5")
pytestmark = on_engine("embedded", "a lake is read alike whichever engine wrote it")


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    """Yesterday under basel-2019, for the means, and today under every regime. History is stored once."""
    root = tmp_path_factory.mktemp("core")
    yesterday = new_bank(as_of=DAYS[-2].item(), store_history_once=True)
    succeeds("run", yesterday.write(root / "yesterday"), "--lake", root / "lake")
    for name in reversed(RULEBOOKS):
        today = new_bank(rulebook=name, store_history_once=True, contributions=name in RULEBOOKS[:2])
        succeeds("run", today.write(root / name), "--lake", root / "lake")
    return root / "lake"


def run_in(lake, rulebook="basel-2019"):
    return Published(lake).latest(TODAY, rulebook, "ima")


def said(answer, words):
    return any(words in text for text in answer.warnings)


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_trades_added_removed_and_amended_give_the_figures_of_a_run(compute, lake, tmp_path, rulebook):
    # Shares is left with a factor outside the reduced set alone, and SPARE has no stored shocks.
    bank = without(new_bank(rulebook=rulebook), "main", "y", "short y", "thin", "cdo")
    bank.trade("equity", "Thin", trade_id="thin", underlying="THIN", quantity=140)
    bank.trade("equity", "Goods", trade_id="spare", underlying="SPARE", quantity=250)
    bond(bank, "more x", "Hedge", "X", -5e3)
    tranche(bank, "new cdo", "Thin", 2e4)
    found = recompute(run_in(lake, rulebook), change_between(new_bank(rulebook=rulebook), bank))
    assert_same_as_run(found, compute(bank.write(tmp_path), lake))
    assert {row["node"] for row in select(found.measures)} >= {"firm", "Bank", "Markets", "Shares", "Thin"}
    assert said(found, "deals its draws anew")


def test_a_desk_that_is_emptied_leaves_the_model_and_the_stress_period_moves(compute, lake, tmp_path):
    bank = without(new_bank(), "coal", "wheat", "hedge", "thin hedge")
    found = recompute(run_in(lake), change_between(new_bank(), bank))
    run = compute(bank.write(tmp_path), lake)
    assert_same_as_run(found, run)
    start = run.results["ima"].summaries["shortfall"]["stress_start"][0].as_py()
    assert said(found, f"the stress period now starts on {start}")
    assert said(found, "desk Hedge leaves the model") and said(found, "today's of the 2 dates in the means")


def test_a_change_of_the_longest_horizon_changes_every_scenario_of_2013(compute, lake, tmp_path):
    bank = without(new_bank(rulebook="basel-2013"), "wheat", "x", "y", "short y", "own", "covered")
    run, whole = run_in(lake, "basel-2013"), compute(bank.write(tmp_path), lake)
    assert_same_as_run(recompute(run, change_between(new_bank(rulebook="basel-2013"), bank)), whole)
    assert whole.results["ima"].frames["es_windows"].filter("scope = 'firm'").count() > len(
        run.table("es_windows", scope="firm")
    )


def test_senior_debt_beside_a_covered_bond_lengthens_its_horizon(compute, lake, tmp_path):
    bank = new_bank(rulebook="eu-crr")
    bond(bank, "senior", "Shares", "DE", 10)
    found = recompute(run_in(lake, "eu-crr"), change_between(new_bank(rulebook="eu-crr"), bank))
    assert_same_as_run(found, compute(bank.write(tmp_path), lake))
    assert total(found.measures, "change", node="Bonds", measure="imcc") > 0


def with_context_of(bank, run):
    context = bank.context()
    rows = method_of(context.rulebook).from_legs(bank.legs(), context)
    own = run.context()
    changed = replace(own, rulebook=context.rulebook, reference=context.reference)
    return recompute(run, BookChange(rows=rows, replaces_rows=True), changed)


def test_a_downgrade_lengthens_a_horizon_and_a_rule_caps_it(compute, lake, tmp_path):
    bank = new_bank()
    next(row for row in bank.rows["issuers"] if row["issuer_id"] == "X")["rating"] = "BB"
    bank.settings["rules"]["shortfall"]["cap_horizon_at_maturity"] = True
    found = with_context_of(bank, run_in(lake))
    assert_same_as_run(found, compute(bank.write(tmp_path), lake))
    assert total(found.measures, "change", node="Bonds", measure="imcc") > 0
    assert said(found, "its own pd keeps it")


def test_other_figures_of_the_rulebook_on_the_stored_vectors(compute, lake, tmp_path):
    bank = new_bank()
    rules = bank.settings["rules"]
    rules["shortfall"] |= {"rho": 0.25, "confidence": 0.95}
    rules["default_model"] |= {"pd_floor": 0.01}
    rules["models"] = {"qualitative_add_on": 0.5, "ses": {"rho": 0.3}}
    assert_same_as_run(with_context_of(bank, run_in(lake)), compute(bank.write(tmp_path), lake))


def test_a_ratio_threshold_of_2013_sends_a_desk_back(compute, lake, tmp_path):
    bank = new_bank(rulebook="basel-2013")
    bank.settings["rules"]["models"] = {"capital_ratio_threshold": 0.1}
    for desk in bank.rows["desks"]:
        desk["exposure_measure"] = 1e9 if desk["desk"] == "Hedge" else 1
    found = with_context_of(bank, run_in(lake, "basel-2013"))
    assert_same_as_run(found, compute(bank.write(tmp_path), lake))
    assert said(found, "desk Hedge leaves the model: model-independent ratio")


def test_a_rule_of_the_desk_tests_and_an_empty_book_are_refused(lake):
    bank = new_bank()
    bank.settings["rules"]["models"] = {"desk_exceptions": [0, 0]}
    with pytest.raises(InputError, match=r"models\.desk_exceptions is a rule of the desk tests"):
        with_context_of(bank, run_in(lake))
    with pytest.raises(InputError, match="the changed book has neither"):
        recompute(run_in(lake), BookChange([trade["trade_id"] for trade in bank.rows["trades"]]))


def test_a_run_that_its_stored_figures_do_not_reproduce_is_refused(lake):
    run = run_in(lake)
    rulebook = json.loads(run.row["rulebook_content"])
    rulebook["models"]["qualitative_add_on"] = 1
    with pytest.raises(InputError, match=r"its stored figures give .* and it published"):
        recompute(replace(run, row=run.row | {"rulebook_content": json.dumps(rulebook)}))


def test_a_whole_book_of_weighted_legs_is_that_many_times_the_figures(lake):
    run, bank = run_in(lake, "eu-crr"), new_bank(rulebook="eu-crr")
    rows = bank.risk()
    doubled = with_columns(rows, **{name: 2 * as_floats(rows[name]) for name in ("amount", "weighted")})
    legs = with_columns(bank.legs(), weight=2.0)
    found = recompute(run, BookChange(legs=legs, rows=doubled, replaces_legs=True, replaces_rows=True))
    assert found.capital == pytest.approx(2 * total(run.table("capital"), "capital"))
    assert as_floats(found.measures["after"]) == pytest.approx(2 * as_floats(found.measures["before"]))


@pytest.mark.parametrize("rulebook", ["basel-2019", "eu-crr"])
def test_a_part_alone_and_its_share_are_those_that_the_run_gives_an_entity_or_a_desk(lake, rulebook):
    run = run_in(lake, rulebook)
    charges, shares = run.table("charges"), run.table("desk_contributions", scope="firm")
    line = stand_alone(run, "business_line", "Line", ["Hedge", "Goods"])
    # The trades of a whole desk, taken as a portfolio, are revalued and must come to the desk's figures.
    trades = ["x", "y", "own", "covered", "cdo"]
    found = recompute(run, part=Part("portfolio", "All", ["Bonds"], trades, trades))
    for name in ("imcc", "ses"):
        assert line.measures[name] == pytest.approx(total(charges, node="Markets", component=name))
        assert total(found.measures, "after", node="All", measure=name) == pytest.approx(
            total(charges, node="Bonds", component=name)
        )
        assert total(found.contributions, "after", measure=name) == pytest.approx(
            total(shares, "contribution", desk="Bonds", component=name)
        )
    assert total(found.measures, "after", node="All", measure="default_risk") == pytest.approx(
        total(run.table("disclosure_desks"), "default_risk", node="Bonds")
    )


def test_a_portfolio_alone_is_its_desk_without_the_other_trades(lake):
    run = run_in(lake)
    alone = stand_alone(run, "portfolio", "Coal", ["Goods"], ["coal"])
    worst = np.sort(200 * _returns_of_coal(run))
    es = -(worst[:6].sum() + worst[6] / 4) / 6.25
    assert (alone.measures["es"], alone.measures["default_risk"]) == (pytest.approx(2**0.5 * es), 0)
    assert said(stand_alone(run, "business_line", "Line", ["Plain", "Thin"]), "are left out: Plain")


def _returns_of_coal(run):
    """The P&L of one unit in each of the last 250 ten-day moves."""
    prices = as_floats(run.market_of(["commodity_price-COAL"]).sort_by("date")["value"])
    return prices[-1] * (prices[10:] / prices[:-10] - 1)[-250:]


@pytest.mark.parametrize("rulebook", ["basel-2019", "basel-2013", "basel-2.5"])
def test_the_best_set_has_the_capital_of_a_run_that_nominates_it(compute, lake, tmp_path, rulebook):
    sets = frtb_spark.nominate(lake, rulebook=rulebook, top=3).table
    best = next(row for row in select(sets, kind="best") if row["added"] or row["dropped"])
    folder = nominating(new_bank(rulebook=rulebook), best["desks"].split("; ")).write(tmp_path)
    # A lake with no earlier date has today's figures as its means. Only basel-2019 has one here.
    alone = compute(folder).results["ima"].summaries
    assert (best["capital"], best["modelled_share"]) == pytest.approx(
        (total(alone["capital"], "capital"), total(alone["model_capital"], "modelled_share")), rel=1e-9
    )
    in_lake = compute(folder, lake).results["ima"].summaries if rulebook == "basel-2019" else alone
    assert best["capital_if_run"] == pytest.approx(total(in_lake["capital"], "capital"), rel=1e-9)
    published = run_in(lake, rulebook)
    assert [row["capital_if_run"] for row in sets.to_pylist()[-2:]] == pytest.approx(
        [
            total(replace(published, approach=name).table("capital"), "capital", scope="firm")
            for name in ("ima", "sa")
        ]
    )


def test_no_set_mixes_entities_that_may_not_offset_and_an_opaque_fund_bars_its_desk(compute, spark, tmp_path):
    def uk_bank(*desks):
        bank = new_bank(rulebook="uk-pra", entities_offset=False).fund("F", 50, route="fall_back")
        return nominating(without(bank, "x", "y", "own", "covered", "cdo"), desks)

    succeeds("run", uk_bank("Shares", "Thin").write(tmp_path / "in"), "--lake", lake := tmp_path / "lake")
    answer = frtb_spark.nominate(lake, top=20)
    sets = {row["desks"]: row["capital"] for row in select(answer.table, kind="best")}
    assert {"Goods; Hedge", "Plain; Shares; Thin"} <= sets.keys() and said(answer, "no set mixes their desks")
    assert not [desks for desks in sets if "Goods" in desks and "Shares" in desks]
    run = compute(uk_bank("Goods", "Hedge").write(tmp_path / "other"))
    assert sets["Goods; Hedge"] == pytest.approx(total(run.results["ima"].summaries["capital"], "capital"))

    bank = uk_bank("Shares", "Thin")
    bank.trade("fund", "Shares", trade_id="fund", underlying="F", quantity=10)
    found = recompute(run_in(lake, "uk-pra"), change_between(uk_bank("Shares", "Thin"), bank))
    assert_same_as_run(found, compute(bank.write(tmp_path / "fund")))
    assert said(found, "desk Shares leaves the model: holds a fund that is not looked through")


def test_every_allowed_set_is_ranked_and_a_local_search_finds_the_first(lake):
    run = run_in(lake)
    every, local = nomination(run, top=64), nomination(run, top=3, most_for_full_search=2)
    ranked = select(every.sets, kind="best")
    assert (every.sets_tried, len(ranked) < 63) == (63, True)  # The 10% rule leaves some out.
    assert min(row["modelled_share"] for row in ranked) >= 0.1
    assert [row["capital"] for row in ranked] == sorted(row["capital"] for row in ranked)
    assert select(local.sets, kind="best")[0] == ranked[0]
    assert local.sets_tried < 63 and said(local, "the search was local") and not said(every, "local")


def test_a_lake_with_no_modelled_run_is_refused(lake):
    status, _, error = frtb("nominate", "--lake", lake, "--rulebook", "bafin-2012")
    assert (status, "no run under bafin-2012 with ima" in error) == (2, True)
