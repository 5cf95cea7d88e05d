"""Offsetting by exact replication in default risk (MAR22.30, 22.39). Rates are zero and prices are par."""

import csv
import json

import numpy as np
import pytest

from frtb_spark import calc
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.settings import Settings
from frtb_spark.standardised.aggregation import aggregate
from frtb_spark.standardised.allocation import allocated
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import with_pools
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise
from tests.quantlib import CDS_TERMS
from tests.standardised.test_tranches import hold
from tests.support import (
    SHARED,
    TODAY,
    Bank,
    frtb,
    lake_table,
    messages,
    needs_shared,
    on_engine,
    select,
    total,
    typed,
    write_csv,
)

SETTINGS = Settings(as_of=TODAY, reporting_currency="USD")
RULEBOOK = SETTINGS.rulebook_in_force()
NAMES = {"A": ("A", 0.03), "B": ("BBB", 0.06), "C": ("BB", 0.15), "D": ("B", 0.3)}


def tranche(low, high, amount, weight=0.1, risk_type="DRC_SNC", **more):
    """`low` and `high` are in per cent."""
    name = f"{low}-{high}"
    labels = (
        {"qualifier": name, "pool_id": "P"} if risk_type == "DRC_SNC" else {"qualifier": "P", "label1": name}
    )
    row = {"risk_type": risk_type, "bucket": "B", "portfolio_id": "Desk", "end_date": "2030-01-01"}
    edges = {"attachment": low / 100, "detachment": high / 100}
    return row | labels | edges | {"amount": amount, "credit_quality": weight} | more


def untranched(name, kind, amount, rating, **more):
    blank = {"attachment": None, "detachment": None, "label1": name, "label2": kind}
    return tranche(0, 0, amount, rating, "DRC_SC", **blank | more)


def normalised(rows):
    problems = Problems(typed("supplied_sensitivities", rows))
    return normalise(problems, RULEBOOK, SETTINGS, {}), " ".join(messages(problems.table()))


def results(rows):
    return aggregate(normalised(rows)[0], RULEBOOK, {})


def sides(tables, node="firm"):
    columns = ("net_long", "net_short", "weighted_long", "weighted_short")
    return [total(tables["buckets"], column, node=node, component="drc") for column in columns]


@pytest.mark.parametrize("risk_type", ["DRC_SNC", "DRC_SC"])
@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        ([(10, 15, 500), (10, 12, -200), (12, 15, -300)], [0, 0]),
        ([(10, 15, -500), (10, 12, 200), (12, 15, 300)], [0, 0]),
        ([(10, 15, 800), (10, 12, -200), (12, 15, -300)], [300, 0]),
        ([(10, 15, 500), (10, 12, -400), (12, 15, -150)], [250, 300]),  # 12-15% covers half
        ([(0, 3, 30), (3, 10, 70), (0, 7, -70), (7, 10, -30)], [0, 0]),
        ([(10, 15, 500), (10, 12, -200)], [500, 200]),
        ([(10, 15, 500), (10, 12, -200), (13, 15, -200)], [500, 400]),
        ([(10, 15, 500), (10, 12, -200), (12, 15, 300)], [800, 200]),
    ],
)
def test_tranches_offset_only_as_far_as_they_replicate(risk_type, positions, expected):
    rows = [tranche(*position, risk_type=risk_type) for position in positions]
    assert sides(results(rows))[:2] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"pool_id": "Q"}, [500, 500]),
        ({"pool_id": None}, [500, 500]),
        ({"end_date": "2024-01-17"}, [375, 150]),  # It counts for three months, and so covers a quarter.
    ],
)
def test_another_pool_does_not_replicate_and_a_shorter_maturity_does_in_part(change, expected):
    rows = [tranche(10, 15, 500), tranche(10, 12, -200), tranche(12, 15, -300, **change)]
    assert sides(results(rows))[:2] == pytest.approx(expected)


def test_two_notes_with_the_same_edges_are_two_tranches():
    assert sides(results([tranche(3, 7, 100), tranche(3, 7, -100, qualifier="OTHER")]))[:2] == [100, 100]


def test_each_node_offsets_what_it_holds():
    tables = results(
        [tranche(10, 15, 500), tranche(10, 12, -200), tranche(12, 15, -300, portfolio_id="Other")]
    )
    assert [sides(tables, node)[:2] for node in ("firm", "Desk", "Other")] == [[0, 0], [500, 200], [0, 300]]


def test_a_supplied_index_offsets_a_full_set_of_tranches_and_then_its_names():
    names = json.dumps({name: [0.25, weight] for name, (_, weight) in NAMES.items()})
    rows = [
        untranched("P", "INDEX", 500, "UNRATED", pool_names=names),
        tranche(0, 10, -10, risk_type="DRC_SC"),
        tranche(10, 100, -90, risk_type="DRC_SC"),
    ]
    assert sides(results(rows)) == pytest.approx([400, 0, 60, 0])
    rows += [untranched(name, "SINGLE-NAME", -100, NAMES[name][0]) for name in "ABC"]
    assert sides(results(rows)) == pytest.approx([100, 0, 30, 0])


def random_book(rng):
    points = [0, 3, 7, 15, 100]
    names = json.dumps({name: [0.25, weight] for name, (_, weight) in NAMES.items()})
    rows = [untranched("P", "INDEX", rng.uniform(0, 900), "BBB", pool_names=names)]
    rows += [untranched(name, "SINGLE-NAME", rng.normal(-80, 60), NAMES[name][0]) for name in "ABC"]
    rows += [
        tranche(low, high, rng.normal(0.3) * (high - low), round(rng.uniform(), 3), risk_type)
        for risk_type in ("DRC_SNC", "DRC_SC")
        for low in points
        for high in points
        if low < high
    ]
    return rows


@pytest.mark.parametrize("seed", range(6))
def test_offsets_keep_the_net_jump_ignore_row_order_and_allocate_by_the_true_slopes(seed):
    rng = np.random.default_rng(seed)
    book = random_book(rng)
    tables, rows = results(book), normalised(book)[0]
    long, short, *_ = sides(tables)
    assert long - short == pytest.approx(sum(row["amount"] for row in book))
    assert long + short < sum(abs(row["amount"]) for row in book)
    assert sides(results(book[::-1])) == pytest.approx(sides(tables))

    capital = total(tables["capital"], "capital", scope="firm")
    shares = select(allocated(with_pools(rows, {}, {}), tables["buckets"], method_of(RULEBOOK)), scope="firm")
    contributions = np.array([row["contribution"] for row in shares])
    assert contributions.sum() == pytest.approx(capital)
    growth = rng.normal(size=len(book))
    moved = [row | {"amount": row["amount"] * (1 + 1e-7 * by)} for row, by in zip(book, growth, strict=True)]
    change = total(results(moved)["capital"], "capital", scope="firm") - capital
    assert change / 1e-7 == pytest.approx(contributions @ growth, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (tranche(3, 7, 1, attachment=None), "pool_id 'P' is not used"),
        (tranche(3, 7, 1, pool_names="{}"), "is only for an index or a tranche of the correlation portfolio"),
        (untranched("P", "INDEX", 1, "A", pool_names="A;B"), "is not JSON"),
        (untranched("P", "INDEX", 1, "A", pool_names='{"A": [0.5, 0.03]}'), "add up to 0.5"),
        (untranched("P", "INDEX", 1, "A", attachment=0.03, detachment=0.07), "is for a whole index"),
    ],
)
def test_faulty_slices(row, message):
    assert message in normalised([row])[1]


def test_a_tranche_with_two_slices_does_not_replicate():
    book = [
        tranche(10, 15, 499),
        tranche(10, 16, 1, qualifier="10-15"),
        tranche(10, 12, -200),
        tranche(12, 15, -300),
    ]
    rows = normalised(book)[0]
    assert "does not offset by replication" in messages(conflicts(rows, RULEBOOK))[0]
    assert sides(results(book))[:2] == [500, 500]
    context = Bank().tranche("10-15", pool_id="P", attachment=0.1, detachment=0.15).context()
    faults = messages(
        conflicts_with_reference(normalised([row | {"bucket": "corporates"} for row in book])[0], context)
    )
    assert ["contradicts tranches" in fault for fault in faults] == [True]


def test_a_series_with_two_lists_of_names_is_warned_of():
    book = [untranched("P", "INDEX", 1, "A", pool_names=json.dumps({name: [1, 0.03]})) for name in "AB"]
    assert "does not offset its names" in messages(conflicts(normalised(book)[0], RULEBOOK))[0]


def new_bank(**rules):
    bank = Bank({"rules": {"securitisation": rules}}).curve("USD", 0.0)
    for name, (rating, _) in NAMES.items():
        bank.issuer(name, rating=rating).curve(name, 0.0, kind="credit_spread")
    return bank.index("POOL", dict.fromkeys(NAMES, 0.25)).curve("POOL", 0.0, kind="credit_spread")


def with_tranches(bank, positions, desk="Desk", **facts):
    for low, high, notional in positions:
        bank.tranche(f"{low}-{high}", attachment=low / 100, detachment=high / 100, **facts)
        hold(
            bank,
            f"{low}-{high}",
            notional,
            desk=desk,
            leverage=1 if facts.get("correlation_trading") else None,
        )
    return bank


def with_hedges(bank, notionals):
    bank.tranche("UNHELD", **IN_CORRELATION_BOOK)  # A hedge needs a tranche of its index.
    terms = CDS_TERMS | {"coupon": 0, "start_date": "2024-01-02", "maturity": "2029-01-14"}
    for name, notional in notionals.items():
        kind, more = ("cds_index", {}) if name == "POOL" else ("cds", {"seniority": "senior"})
        bank.trade(kind, issuer=name, notional=notional, correlation_hedge="CDX", **terms | more)
    return bank


THREE = [(10, 15, 500), (10, 12, -200), (12, 15, -300)]
IN_CORRELATION_BOOK = {"correlation_trading": True, "index_family": "CDX"}


@pytest.mark.parametrize("facts", [{}, {"asset_pool": "LOANS"}, IN_CORRELATION_BOOK])
def test_trades_replicate_and_a_pool_that_may_only_overlap_is_warned_of(facts):
    bank = with_tranches(new_bank(), THREE, **facts)
    assert sides(bank.results()) == pytest.approx([0, 0, 0, 0])
    assert "at different prices" in " ".join(bank.faults())
    assert ("name those in asset_pool" in " ".join(bank.faults())) == (not facts)


def test_trades_do_not_replicate_across_assets_or_where_the_bank_declines():
    overlapping = with_tranches(with_tranches(new_bank(), THREE[:2]), THREE[2:], asset_pool="OTHER")
    for bank in (overlapping, with_tranches(new_bank(replication=False), THREE)):
        assert sides(bank.results())[:2] == pytest.approx([500, 500])
        assert "name those in asset_pool" not in " ".join(bank.faults())


@pytest.mark.parametrize(
    ("positions", "hedges", "expected"),
    [
        ([(0, 10, 40), (10, 100, 360)], {"POOL": -400}, [0, 0, 0, 0]),
        ([(0, 10, 40), (10, 100, 360)], dict.fromkeys("ABC", -100), [100, 0, 30, 0]),
        ([], {"POOL": 400} | dict.fromkeys("ABCD", -100), [0, 0, 0, 0]),
        ([], {"POOL": -400} | dict.fromkeys("BCD", 100), [0, 100, 0, 3]),
        ([], {"POOL": 600} | dict.fromkeys("ABC", -100), [300, 0, 200 * 0.15 + 30, 0]),
        ([], {"POOL": 400, "A": -100}, [400, 100, 60, 3]),  # One name in four is no replication.
    ],
)
def test_an_index_its_tranches_and_its_names_leave_only_a_residual(positions, hedges, expected):
    bank = with_hedges(with_tranches(new_bank(), positions, **IN_CORRELATION_BOOK), hedges)
    assert sides(bank.results()) == pytest.approx(expected)


@on_engine("embedded", "one run shows that the pools' columns survive netting and allocation")
def test_a_run_offsets_and_its_trades_contributions_add_up(tmp_path):
    bank = with_tranches(new_bank(), [(10, 15, 800), *THREE[1:]], asset_pool="LOANS")
    with_hedges(bank, {"POOL": 400} | dict.fromkeys("ABC", -100))
    assert frtb("run", bank.write(tmp_path / "in"), "--lake", tmp_path / "lake")[0] == 0
    expected = 300 * 0.08 * 0.8 * 0.95 + 100 * 0.3  # what is left of 10-15%, rated A, and the name D
    for table, column in (("charges", "amount"), ("trade_contributions", "contribution")):
        rows = lake_table(tmp_path / "lake", table)
        assert total(rows, column, scope="firm", component="drc") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cases", "rulebook", "currency"),
    [
        pytest.param("eu", "eu-crr", "EUR", marks=needs_shared("cases/eu")),
        pytest.param("uk", "uk-pra", "GBP", marks=needs_shared("cases/uk")),
    ],
)
def test_the_default_risk_cases_of_securitisations(cases, rulebook, currency, tmp_path):
    def read(name, column):
        with (SHARED / "cases" / cases / name).open() as file:
            return [row for row in csv.DictReader(file) if "_DRC_S" in row[column]]

    file = write_csv(tmp_path / "s.csv", read("sensitivities.csv", "PortfolioID"))
    charges = calc(file, rulebook=rulebook, reporting_currency=currency, as_of="2027-03-31").charges
    expected = {row["node"]: float(row["amount"]) for row in read("expected.csv", "node")}
    assert expected
    assert {row["node"]: row["amount"] for row in select(charges, scope="desk")} == pytest.approx(
        expected, abs=1e-5, rel=1e-8
    )
