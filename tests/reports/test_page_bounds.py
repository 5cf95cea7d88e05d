"""The page of a bank far too large to show whole, on tables that are written by the test."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
import pytest
from deltalake import write_deltalake

from frtb_spark.analysis.overview.moves import moves_of
from frtb_spark.analysis.overview.trend import trend_up_to
from frtb_spark.analysis.stamp import Stamp
from frtb_spark.common.arrays import build_table
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.inputs.settings import Settings
from frtb_spark.lake.published import Published
from frtb_spark.lake.run_log import FORMAT_WITHOUT_BATCHES
from frtb_spark.reports.page.document import html_page
from tests.reports.pages import check_adds_up, child, overview
from tests.support import TODAY, lake_table

DESKS, PORTFOLIOS, DATES, WARNINGS, TRADES = 400, 4000, 1600, 3000, 50_000
RISK_TYPES = ("GIRR_DELTA", "CSR_NS_DELTA", "CSR_SNC_DELTA", "EQ_DELTA", "EQ_VEGA", "COMM_DELTA", "DRC_NS")
STAMP = Stamp(TODAY, "basel-2019", None, "USD")


def write(lake, name, rows, **stamps):
    stamps = {
        "as_of": TODAY,
        "rulebook": "basel-2019",
        "approach": "sa",
        "currency": "USD",
        "run_id": "0",
    } | stamps
    rows = pa.table(rows) if isinstance(rows, dict) else pa.Table.from_pylist(rows)
    schema = arrow_schema(declaration(name).stored_columns)
    absent = {key: x for key, x in stamps.items() if key in schema.names and key not in rows.column_names}
    # Columns that a table lacks are read as blank, as in an older lake.
    fields = [field for field in schema if field.name in (*rows.column_names, *absent)]
    write_deltalake(lake / name, build_table(pa.schema(fields), rows, **absent), mode="append")


def run_row(days_ago, **more):
    day = TODAY - timedelta(days_ago)
    moment = np.datetime64(day, "us").item()
    return {
        "run_id": str(days_ago),
        "as_of": day,
        "rulebook": "basel-2019",
        "currency": "USD",
        "approaches": ["sa"],
        "stages": ["ingest"],
        "status": "complete",
        "rejected_rows": 0,
        "warnings": [],
        "published_at": moment,
        "finished_at": moment,
        "table_versions": {"capital": 0},
        "row_counts": {"capital/sa": 1},
        "format_version": FORMAT_WITHOUT_BATCHES,
    } | more


def write_runs(lake, rows):
    write_deltalake(
        lake / "runs", pa.Table.from_pylist(rows, arrow_schema(declaration("runs").stored_columns))
    )


def firm_row(run, capital):
    return {
        "as_of": run["as_of"],
        "run_id": run["run_id"],
        "scope": "firm",
        "node": "firm",
        "capital": capital,
    }


def names(prefix, count, length=0):
    return np.array([f"{prefix}{number}".rjust(length, "<") for number in range(count)], dtype=object)


def large_lake(lake, trades):
    """Write the tables of one date, and the firm's capital on many. Give the firm's capital."""
    rng = np.random.default_rng(0)
    desks, portfolios = names("D", DESKS, 300), names("P", PORTFOLIOS, 300)
    portfolio = rng.integers(PORTFOLIOS, size=trades)
    desk, amounts = portfolio % DESKS, rng.normal(100, 1000, trades)
    book = {"trade_id": names("T", trades, 40), "desk": desks[desk]}
    kinds = rng.choice(RISK_TYPES, trades)
    buckets = rng.integers(1, 30, trades).astype(str)
    # The first trade bears a switching surcharge too, which is on no row of `sensitivities`.
    components = ["switching_surcharge", *["sbm"] * (trades - 1)]
    by_desk = np.bincount([*desk, desk[0]], [*amounts, amounts[0]], DESKS)
    capital = by_desk.sum()
    firm = {"scope": "firm", "node": "firm"}
    nodes = [
        {
            "level": "firm",
            "node": "firm",
            "parent": None,
            "parent_level": None,
            "desk": None,
            "portfolio": None,
        },
        *({"level": "desk", "node": x, "parent": "firm", "parent_level": "firm", "desk": x} for x in desks),
        *(
            {"level": "portfolio", "node": x, "parent": y, "parent_level": "desk", "desk": y, "portfolio": x}
            for x, y in zip(portfolios, np.resize(desks, PORTFOLIOS), strict=True)
        ),
    ]
    earlier = [run_row(days_ago, currency="EUR" if days_ago == 2 else "USD") for days_ago in range(1, DATES)]
    use = np.linspace(0.5, 1.5, PORTFOLIOS)
    tables = {
        "trades": book | {"portfolio": portfolios[portfolio], "underlying": names("U", trades, 40)},
        "sensitivities": book | {"risk_type": kinds, "bucket": buckets, "firm_contribution": amounts},
        "trade_contributions": book
        | {key: [x] * trades for key, x in firm.items()}
        | {"contribution": amounts, "component": components},
        "desk_contributions": [
            firm_row(earlier[0], 1.0) | {"desk": desks[0], "contribution": 1.0},
            *(
                firm_row(run_row(0), 1.0) | {"desk": x, "contribution": y}
                for x, y in zip(desks, by_desk, strict=True)
            ),
        ],
        "factor_contributions": [firm | {"risk_factor": "F", "contribution": capital}],
        "capital": [
            firm_row(run_row(0), capital),
            *(firm_row(run_row(0), 1.0) | {"scope": "desk", "node": name} for name in desks),
            *(firm_row(run, 1.0) for run in earlier),
        ],
        "charges": [
            firm | {"component": "switching_surcharge", "amount": amounts[0], "binding": True},
            *(
                {"scope": "desk", "node": x, "component": "drc", "amount": 1.0, "binding": True}
                for x in desks
            ),
        ],
        "nodes": nodes,
        "node_capital": [row | {"capital": capital if row["level"] == "firm" else 1.0} for row in nodes],
        "limit_use": [
            {"level": "portfolio", "node": name, "limit": 1.0, "capital": x, "utilisation": x}
            | {"headroom": 1 - x, "breached": bool(x > 1)}
            for name, x in zip(portfolios, use, strict=True)
        ]
        + [{"level": "firm", "node": "firm", "limit": 1.0}],
        "rejects": [
            {"source_file": "f", "source_line": n, "value": "&" * 9999, "reason": "bad"} for n in range(99)
        ],
        "supplied_sensitivities": [{"run_id": "none"}],
    }
    for name, rows in tables.items():
        write(lake, name, rows)
    counts = {name: len(rows["desk"] if isinstance(rows, dict) else rows) for name, rows in tables.items()}
    counts |= {"capital": 1 + DESKS, "desk_contributions": DESKS, "supplied_sensitivities": 0}
    settings = Settings(as_of=TODAY)
    today = run_row(
        0,
        table_versions=dict.fromkeys(tables, 0),
        row_counts={f"{name}/sa": count for name, count in counts.items()},
        warnings=[*(f"t.csv, line {n}: {'&' * 2000}" for n in range(1, WARNINGS)), "The reduced set fails"],
        settings=settings.model_dump_json(),
        rulebook_content=settings.rulebook_in_force().as_json(),
    )
    earlier[0] |= {key: today[key] for key in ("table_versions", "settings", "rulebook_content")}
    earlier[0]["row_counts"] |= {"desk_contributions/sa": 1, "trades": 1_000_000}
    write_runs(lake, [today, *earlier])
    return capital


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    lake = tmp_path_factory.mktemp("large")
    capital = large_lake(lake, TRADES)
    return overview(lake), capital


def count_of(line, kind):
    """How many of a kind the lines under this one list, sum in one line, or say that they do not list."""
    return sum(
        (one.others or 1) * (one.kind == kind)
        + (one.unlisted[1] if one.unlisted and one.unlisted[0] == kind else 0)
        for one in line.lines()
    )


def test_a_cut_tree_adds_up_and_counts_what_it_leaves_out(large):
    contents, capital = large
    for tree in contents.breakdowns:
        check_adds_up(tree)
        lines = list(tree.root.lines())
        assert tree.root.contribution == pytest.approx(capital)
        assert sum(line.kind == "trade" and not line.others for line in lines) <= 2000
        assert len(lines) < 9000
    by_organisation, by_class = (tree.root for tree in contents.breakdowns)
    assert count_of(by_organisation, "desk") == DESKS
    assert {count_of(desk, "portfolio") for desk in by_organisation.children[:-1]} == {PORTFOLIOS // DESKS}
    assert count_of(child(by_class, "Equity risk"), "bucket") == 29
    assert by_organisation.children[-1].others == DESKS - 100
    assert [line.name.strip("<") for line in child(by_class, "Switching surcharge").children] == ["T0"]


def test_every_list_is_cut_and_counted(large):
    contents = large[0]
    lists = (contents.warnings, contents.limits.rows, contents.standardised.nodes, contents.quality.rejects)
    assert [(len(one.shown), one.count) for one in lists] == [
        (50, WARNINGS),
        (100, PORTFOLIOS + 1),
        (101, 1 + DESKS),
        (20, 99),
    ]
    assert (contents.limits.breaches, contents.limits.rows.shown[0]["utilisation"]) == (PORTFOLIOS / 2, 1.5)
    assert (contents.limits.unchecked, contents.warnings.shown[0]) == (1, "The reduced set fails")
    trend = contents.trend
    assert (len(trend.capital["sa"]), trend.in_other_currencies, trend.too_early) == (1499, 1, DATES - 1500)


def test_a_large_books_change_is_by_desk_and_loads_no_trade(large):
    contents, capital = large
    levels = contents.moves["sa"].levels
    assert (levels.keys(), len(levels["desk"]), levels["desk"][-1].count) == (
        {"class", "desk"},
        11,
        DESKS - 10,
    )
    assert sum(change.change for change in levels["desk"]) == pytest.approx(capital - 1)


def test_the_page_stays_small(large):
    assert len(html_page(large[0], "lake").encode()) < 10e6


def test_the_trend_has_only_complete_and_current_runs(tmp_path):
    later = run_row(-9)["published_at"]
    runs = {
        10.0: run_row(0),
        11.0: run_row(-1),  # It is after the page's date.
        12.0: run_row(1),
        13.0: run_row(1, run_id="restating", published_at=later),
        14.0: run_row(2, status="incomplete"),
        15.0: run_row(3, currency="EUR"),
        16.0: run_row(4, rulebook="eu-crr"),
        17.0: run_row(5),
        18.0: run_row(5, run_id="failing", status="failed", published_at=later),
        19.0: run_row(6),
    }
    write(tmp_path, "capital", [firm_row(run, x) | {"rulebook": run["rulebook"]} for x, run in runs.items()])
    # A run that never reached `runs` writes over the date of 19, and then today's is published.
    kept = [firm_row(run, x) for x, run in runs.items() if x != 19]
    write(tmp_path / "next", "capital", [*kept, firm_row(run_row(6, run_id="crashed"), 99.0)])
    write_deltalake(tmp_path / "capital", lake_table(tmp_path / "next", "capital"), mode="overwrite")
    runs[10.0]["table_versions"] = {"capital": 1}
    write_runs(tmp_path, list(runs.values()))
    trend = trend_up_to(Published(tmp_path), STAMP)
    assert [((TODAY - day).days, x) for day, x in trend.capital["sa"].items()] == [
        (6, 19),
        (5, 17),
        (1, 13),
        (0, 10),
    ]
    assert (trend.incomplete, trend.in_other_currencies, trend.unreadable) == (1, 1, 0)


def test_a_day_before_in_another_currency_does_not_stop_the_page(tmp_path):
    write_runs(tmp_path, [run_row(0), run_row(1, currency="EUR")])
    published = Published(tmp_path)
    moves = moves_of(published, published.latest(None, None, "sa"), by_trade=True)
    assert "one run is in EUR and the other in USD" in moves.reason
