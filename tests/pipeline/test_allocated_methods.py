"""Whole runs of the simplified approach and of BaFin's: contributions, and the questions that use them."""

import json
from collections import defaultdict
from datetime import timedelta

import pytest

from frtb_spark import explain
from tests.lakes.test_formats import FORMATS, unpacked
from tests.support import TODAY, Bank, frtb, lake_table, select, succeeds, total

TOMORROW = TODAY + timedelta(1)
MULTIPLIER = 0.9
SSA = {"rulebook": "eu-crr", "approach": "ssa", "rules": {"multipliers": {"simplified": MULTIPLIER}}}
BAFIN = {"rulebook": "bafin-2012", "rules": {"fuller": {"class_correlation": 0.3}}}
TABLES = {"eu-crr": "simplified_positions", "bafin-2012": "factor_positions"}


def new_bank(settings, hedge_book="trading", **more):
    """The desk Abroad is in an entity that offsets with no other. The share US is named as its market."""
    bank = Bank(settings | {"entities_offset": True, "entities": {"Branch": {"offsets": False}}} | more)
    bank.rows["desks"] = [{"desk": "Abroad", "legal_entity": "Branch"}]
    bank.curve("USD", 0.03).curve("EUR", 0.02).curve("DKK", 0.02).fx("EUR", 1).fx("DKK", 1)
    bank.issuer("US", rating="BB", spread_curve="none").factor("equity_price", "US", 1, currency="USD")
    bank.factor("equity_volatility", "US", 0.3, tenor=1)
    call = {"underlying": "US", "option_type": "call", "strike": 1, "maturity": "2025-01-16"}
    bank.trade("equity", "Shares", trade_id="LONG", portfolio="Cash", underlying="US", quantity=1000)
    bank.trade("equity_option", "Shares", trade_id="CALL", quantity=-500, **call)
    hedge = {"book": hedge_book, "approval": "letter 7", "banking_book_capital": 1}
    bank.trade("equity", "Abroad", trade_id="SHORT", underlying="US", quantity=-400, **hedge)
    for name, desk, notional, maturity in (
        ("FAR", "Rates", 3000, "2030-01-16"),
        ("NEAR", "Rates", -2000, "2025-07-16"),
        ("OTHER", "Abroad", 500, "2027-07-16"),
    ):
        terms = {"notional": notional, "maturity": maturity, "issuer": "US", "seniority": "senior"}
        bank.trade("zero_coupon_bond", desk, trade_id=name, **terms)
    bank.trade("fx_cash", "Rates", "EUR", trade_id="EUROS", notional=3000)
    bank.trade("fx_cash", "Shares", "DKK", trade_id="KRONER", portfolio="Cash", notional=-1000)
    return bank


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    """On the second date a trade has moved to the banking book, and bears a surcharge."""
    lake = tmp_path_factory.mktemp("lake")
    for bank in (new_bank(SSA), new_bank(SSA, "banking", as_of=TOMORROW)):
        succeeds("run", bank.write(tmp_path_factory.mktemp("in")), "--lake", lake)
    with pytest.MonkeyPatch.context() as patch:  # This run joins its slopes as a large one does.
        patch.setattr("frtb_spark.pipeline.standardised.contributions._BROADCAST_ROWS", 0)
        succeeds("run", new_bank(BAFIN).write(tmp_path_factory.mktemp("in")), "--lake", lake)
    return lake


def answer(*arguments):
    return json.loads(succeeds(*arguments, "--format", "json"))["rows"]


@pytest.mark.parametrize("table", ["desk_contributions", "factor_contributions", "trade_contributions"])
def test_each_table_adds_up_to_every_nodes_capital(lake, table):
    contributions, capital = lake_table(lake, table), lake_table(lake, "capital").to_pylist()
    assert len(capital) == 3 * 6
    for row in capital:
        node = {key: row[key] for key in ("as_of", "rulebook", "scope", "node")}
        assert total(contributions, "contribution", **node) == pytest.approx(row["capital"], rel=1e-12)


@pytest.mark.parametrize("rulebook", TABLES)
def test_the_rows_of_positions_add_up_to_the_firms_capital(lake, rulebook):
    run = {"as_of": TODAY, "rulebook": rulebook}
    assert total(lake_table(lake, TABLES[rulebook]), "firm_contribution", **run) == pytest.approx(
        total(lake_table(lake, "capital"), "capital", scope="firm", **run), rel=1e-12
    )


@pytest.mark.parametrize("settings", [SSA, BAFIN], ids=list(TABLES))
def test_a_trades_contribution_is_the_slope_of_capital_in_its_size(lake, settings):
    def capital(place, scale):
        bank = new_bank(settings)
        trade = bank.rows["trades"][place]
        trade |= {key: trade[key] * scale for key in ("quantity", "notional") if key in trade}
        return total(bank.results()["capital"], "capital", scope="firm")

    which = (
        "--as-of",
        TODAY,
        "--rulebook",
        settings["rulebook"],
        "--approach",
        settings.get("approach", "sa"),
    )
    _, *trades = answer("explain", "--lake", lake, *which, "--by", "trade", "--top", 20)
    found = {row["trade_id"]: row["contribution"] for row in trades}
    for place, name in ((1, "CALL"), (4, "NEAR"), (7, "KRONER")):
        slope = (capital(place, 1.0001) - capital(place, 0.9999)) / 0.0002
        assert found[name] == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize(
    ("node", "risk_class"), [(None, "equity"), (None, "girr"), (None, "csr_ns"), (None, "fx"), ("Cash", "fx")]
)
@pytest.mark.parametrize(("rulebook", "approach"), [("eu-crr", "ssa"), ("bafin-2012", "sa")])
def test_every_level_of_the_tree_adds_up_to_its_charge(lake, rulebook, approach, node, risk_class):
    which = {"as_of": TODAY, "rulebook": rulebook, "approach": approach}
    lines = explain(lake, node=node, risk_class=risk_class, top=20, **which).table.to_pylist()
    sums = defaultdict(lambda: defaultdict(float))
    for line in lines:
        if line["contribution"] and line["component"]:
            charge = (line["component"], line["measure"] if approach == "ssa" else None)
            sums[line["level"]][charge] += line["contribution"]
    assert sums["charge"]
    assert not any(line["others"] for line in lines)
    for level in ("bucket", "risk_factor", "trade"):
        assert sums[level] == pytest.approx(sums["charge"])


def test_the_tree_shows_a_ladders_steps_a_matched_pair_and_a_levels_measure(lake):
    which = ("explain", "--lake", lake, "--as-of", TODAY, "--top", 9)
    simplified = succeeds(*which, "--rulebook", "eu-crr", "--approach", "ssa")
    assert all(
        words in simplified for words in ("step between_zones", "USD band 10", "bucket EUR/DKK matched")
    )
    bafin = succeeds(*which, "--rulebook", "bafin-2012", "--risk-class", "equity")
    assert all(
        words in bafin for words in ("bucket III vega", "US volatility", "bucket I delta (Branch, alone)")
    )


@pytest.mark.parametrize(
    ("rulebook", "approach", "weight"), [("eu-crr", "ssa", 0.08), ("bafin-2012", "sa", None)]
)
def test_a_line_has_a_weight_only_where_the_method_has(lake, rulebook, approach, weight):
    lines = explain(lake, as_of=TODAY, rulebook=rulebook, approach=approach, factor="EUR").table.to_pylist()
    weights = [line["risk_weight"] for line in lines if line["risk_factor"]]
    assert weights == pytest.approx([weight, weight])  # of the currency, and of its one trade


def test_diff_has_figures_for_trades_and_a_surcharge_stays_with_its_trade(lake):
    found = answer("diff", "--lake", lake, "--rulebook", "eu-crr", "--approach", "ssa")
    (moved,) = [row for row in found if (row["level"], row["name"]) == ("trade", "SHORT")]
    (surcharge,) = select(lake_table(lake, "switches"), trade_id="SHORT")
    assert moved["before"] == pytest.approx(MULTIPLIER * 3.5 * (0.08 + 0.08) * 400)
    assert moved["after"] == pytest.approx(surcharge["surcharge"]) and moved["after"] > 200
    assert sum(row["change"] for row in found if row["level"] == "status") == pytest.approx(
        found[0]["change"]
    )


@pytest.mark.parametrize("version", FORMATS)
def test_an_older_lake_stops_at_buckets_and_says_why(version, tmp_path):
    old = unpacked(version, tmp_path)
    for which in ({"approach": "ssa"}, {"rulebook": "bafin-2012"}):
        explained = explain(old, **which)
        assert set(explained.table["level"].to_pylist()) == {"capital", "charge", "bucket"}
        assert "no contributions" in explained.warnings[-1]
    status, _, error = frtb("explain", "--lake", old, "--approach", "ssa", "--by", "trade")
    assert (status, "no contributions" in error) == (2, True)


def test_diff_on_an_older_lake_shows_desks_on_their_own(tmp_path):
    old = unpacked(FORMATS[-1], tmp_path)
    found = answer("diff", "--lake", old, "--approach", "ssa", "--from-approach", "sa")
    (amber,) = [row for row in found if (row["level"], row["name"]) == ("desk_alone", "Amber")]
    assert amber["after"] == pytest.approx(3.5 * (0.08 + 0.08) * 17_500)  # It has 175 shares at 100.
