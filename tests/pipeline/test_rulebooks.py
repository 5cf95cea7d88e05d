"""One small book under every rulebook, through the command line."""

import csv
import io
import json
from math import sqrt

import numpy as np
import pytest
import yaml

from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import load_rulebook
from tests.support import TODAY, Bank, figures, frtb, lake_table, on_engine


def new_bank(price=1):
    bank = Bank().curve("USD", 0.0).issuer("A", rating="BB", spread_curve="none")
    bank.factor("equity_price", "A", price, currency="USD").trade(
        "equity", "Shares", underlying="A", quantity=100
    )
    bank.trade(
        "zero_coupon_bond", "Bonds", notional=200, maturity="2029-01-16", issuer="A", seniority="senior"
    )
    return bank


@on_engine("embedded", "tests/system compares the demo on Spark, table by table")
def test_compare_runs_every_rulebook_on_one_ingest(spark, tmp_path):
    lake = tmp_path / "lake"
    status, output, error = frtb(
        "compare", new_bank().write(tmp_path / "in"), "--lake", lake, "--format", "csv"
    )
    assert (status, error.count("ingest took"), "illustrations" in error) == (0, 1, True), error
    rows = list(csv.DictReader(io.StringIO(output)))
    found = {(r["rulebook"], r["approach"], r["node"], r["broad_class"]): float(r["amount"]) for r in rows}
    expected = {
        ("basel-2019", "sa", "Shares", "total"): 35 + 15,
        ("basel-2019", "ssa", "Shares", "equity"): 56,
        ("basel-2019", "ssa", "Bonds", "total"): 1.3 * 200 * (0.08 + 0.0325),
        ("eu-crr", "sa", "Shares", "total"): 35 + 15,
        ("uk-pra", "ssa", "Shares", "equity"): 56,
        ("basel-2.5", "sa", "firm", "total"): 16 + 200 * (0.08 + 0.0325),
        ("basel-2013", "sa", "Shares", "default"): 15,
        ("bafin-2012", "sa", "Shares", "equity"): 40 * sqrt(3),
        ("bafin-2012", "sa", "firm", "default"): 16,
        ("banking-book", "sa", "firm", "total"): 16,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    stored = figures(lake_table(lake, "capital"), "capital", "rulebook", "approach")
    assert {(*key[2:], key[1], "total"): x for key, x in stored.items()} == {
        k: x for k, x in found.items() if k[3] == "total"
    }
    assert len(lake_table(lake, "trades")) == 2
    again = json.loads(frtb("compare", "--lake", lake, "--format", "json")[1])["rows"]
    assert [row["amount"] for row in again] == pytest.approx([float(row["amount"]) for row in rows])
    assert "basel-2019 ssa" in frtb("compare", "--lake", lake)[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            ("--rulebook", "basel-2013", "--approach", "ssa"),
            "basel-2013 has no ssa: use --approach sa or ima",
        ),
        (("--rulebook", "bafin-2012", "--approach", "ima"), "bafin-2012 has no ima: use --approach sa"),
    ],
)
def test_an_approach_that_the_rulebook_lacks_is_refused(tmp_path, flags, message):
    assert frtb("run", new_bank().write(tmp_path), "--lake", tmp_path / "lake", *flags)[::2] == (
        2,
        f"error: {message}\n",
    )


def test_calibrate_prints_a_rulebook(spark, tmp_path):
    days = Settings().days_between("2023-09-01", TODAY).tolist()
    prices = np.exp(np.random.default_rng(0).normal(0, 0.02, (2, len(days))).cumsum(axis=1))
    bank = Bank({"rules": {"shortfall": {"search_from": "2023-09-01"}}})  # for the default rulebook
    for name, path in zip("AB", prices, strict=True):
        bank.issuer(name).factor("equity_price", name, dict(zip(days, path, strict=True)), currency="USD")
    bank.trade("equity", underlying="A", quantity=1)
    status, output, error = frtb("calibrate", bank.write(tmp_path), "--from", days[0], "--horizon", 5)
    assert (status, "unchanged: deviations.girr.I," in error) == (0, True), error
    moves = prices[:, 5:] / prices[:, :-5] - 1
    residual = (moves[0] - moves.mean(axis=0)).std(ddof=1)
    expected = {"I": moves.mean(axis=0).std(ddof=1), "II": 0.1, "III": residual, "non_hedgeable": residual}
    assert yaml.safe_load(output)["fuller"]["deviations"]["equity"] == pytest.approx(expected, rel=1e-3)
    (tmp_path / "mine.yaml").write_text(output)
    assert not load_rulebook(str(tmp_path / "mine.yaml")).fuller.illustrative


def test_calibrate_refuses_an_override_that_no_rulebook_has(tmp_path):
    bank = new_bank()
    bank.settings["rules"] = {"fuler": {"illustrative": False}}
    status, _, error = frtb("calibrate", bank.write(tmp_path))
    assert (status, "fuler" in error) == (2, True), error
