"""`diff`'s causes, against the capital of banks in which only those things have changed."""

from datetime import date

import pytest

from frtb_spark import diff
from frtb_spark.analysis.causes import size
from frtb_spark.analysis.recomputing import stored
from tests.analysis.changing_bank import (
    BOND,
    LAST_WEEK,
    QUOTES,
    TOMORROW,
    amended,
    capital_of,
    contribution,
    new_bank,
    stand_alone,
    without,
)
from tests.support import TODAY, frtb, select, succeeds, total

MOVED = {"USD": 0.045, "EUR": 0.028, "EURUSD": 1.15, "spread": 0.013, "share": 55.0, "volatility": 0.3}
RULES = {"sbm": {"equity": {"risk_weights": {7: 0.6}}}}
ORDER = ["time", "market", "reference_data", "rules", "trades"]
SWITCH_DAY, NEXT_WEEK = date(2024, 1, 18), date(2024, 1, 22)


def bank_after(*causes, as_of=None, **settings):
    """Last week's bank with those of the week's changes."""
    day = as_of or (TODAY if "time" in causes else LAST_WEEK)
    bank = new_bank(
        MOVED if "market" in causes else QUOTES,
        as_of=day,
        rules=RULES if "rules" in causes else {},
        **settings,
    )
    option = {"underlying": "ACME", "strike": 45, "option_type": "call", "portfolio": "Options"}
    bank.trade(
        "equity_option", "Shares", trade_id="expires", quantity=300, maturity=date(2024, 1, 12), **option
    )
    # It is in every file, and held only from its date.
    bank.trade("equity", "Shares", trade_id="dealt", underlying="ACME", quantity=80, trade_date=TODAY)
    if "trades" not in causes and day != LAST_WEEK:
        without(bank, "dealt")
    if "market" in causes:
        amended(amended(bank, "trades", "bond", price=0.93), "trades", "index", recovery=0.35)
    if "reference_data" in causes:
        amended(bank, "issuers", "ACME", rating="BB+")
    if "trades" in causes:
        amended(without(bank, "expires", "euro"), "trades", "bond", notional=1.5e5)
        amended(bank, "trades", "fund", portfolio="Options")
        bank.issuer("NEW").curve("NEW", 0.02, kind="credit_spread")
        bank.trade(
            "fixed_bond", "Credit", trade_id="new", portfolio="Cash", issuer="NEW", notional=3e4, **BOND
        )
    return bank


def with_oil_gone(bank):
    """The share is sold, and its issuer and series are no longer listed."""
    for table, column in (("issuers", "issuer_id"), ("risk_factors", "factor_id"), ("market", "factor_id")):
        bank.rows[table] = [row for row in bank.rows[table] if "OIL" not in row[column]]
    return without(bank, "share")


def tomorrow(as_of=TOMORROW):
    return with_oil_gone(bank_after(*ORDER, as_of=as_of))


@pytest.fixture(scope="module")
def lake(spark, tmp_path_factory):
    root = tmp_path_factory.mktemp("causes")
    switched = amended(tomorrow(SWITCH_DAY), "trades", "bond", book="banking", banking_book_capital=0)
    later = amended(tomorrow(NEXT_WEEK), "trades", "bond", book="banking", banking_book_capital=0)
    # Only the earlier list of what the fund holds has this forward, whose rate is fixed between the dates.
    terms = {"underlying": "EUR", "quantity": 1e3, "strike": 1.1, "maturity": "2024-01-24"}
    switched.holding("FUND", "ndf", fixing_date="2024-01-19", **terms)
    for bank in (bank_after(), bank_after(*ORDER, approach=["sa", "ssa"]), tomorrow(), switched, later):
        succeeds("run", bank.write(root / str(bank.settings["as_of"])), "--lake", root / "lake")
    return root / "lake"


def causes(answer, level="cause", of="total"):
    """Each line by its name. They must join up, from the figure before to the figure after."""
    lines, (whole,) = select(answer.table, level=level), select(answer.table, level=of)
    assert [whole["before"], *(line["after"] for line in lines)] == [
        *(line["before"] for line in lines),
        whole["after"],
    ]
    assert sum(line["change"] for line in lines) == pytest.approx(whole["change"], abs=1e-8)
    return {line["name"]: line for line in lines}


def figures_after(lines):
    return {name: line["after"] for name, line in lines.items()}


def step_by_step(figure):
    return {cause: figure(bank_after(*ORDER[: place + 1])) for place, cause in enumerate(ORDER)}


@pytest.fixture(scope="module")
def capital_by_step():
    return step_by_step(capital_of)


@pytest.mark.parametrize(("scope", "node"), [("firm", "firm"), ("entity", "Broker")])
def test_each_step_ends_at_the_capital_of_a_bank_with_the_changes_so_far(lake, capital_by_step, scope, node):
    answer = diff(lake, as_of=TODAY, **{} if scope == "firm" else {scope: node})
    expected = {cause: capital[scope, node] for cause, capital in capital_by_step.items()}
    assert figures_after(causes(answer)) == pytest.approx(expected, rel=1e-10)
    assert (list(causes(answer)), answer.warnings) == (ORDER, ())


def test_a_step_in_between_is_that_of_a_full_run_in_batches_of_any_size(compute, lake, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "TRADES_PER_BATCH", 8)
    capital = compute(bank_after("time", "market").write(tmp_path)).results["sa"].summaries["capital"]
    lines = causes(diff(lake, as_of=TODAY))
    assert (list(lines), lines["market"]["after"]) == (
        ORDER,
        pytest.approx(total(capital, "capital", scope="firm"), rel=1e-10),
    )


def test_a_portfolio_has_the_causes_of_its_own_capital_and_of_its_contribution(lake):
    answer = diff(lake, as_of=TODAY, node="Options")
    own = step_by_step(lambda bank: stand_alone(bank, "Options"))
    assert figures_after(causes(answer)) == pytest.approx(own, rel=1e-10)
    shares = step_by_step(lambda bank: contribution(bank, "Options"))
    assert figures_after(causes(answer, "contribution_cause", "contribution")) == pytest.approx(
        shares, rel=1e-6
    )
    for level in ("class", "status", "trade"):
        assert total(answer.table, "change", level=level) == pytest.approx(
            total(answer.table, "change", level="total")
        )
    statuses = {row["name"]: row["status"] for row in select(answer.table, level="trade")}
    assert statuses == {"fund": "new", "expires": "gone", "call": "unchanged"}


def test_a_new_quote_is_no_change_of_terms(lake):
    moves = diff(lake, as_of=TODAY, causes=False, top=20).table
    lines = {row["name"]: row for row in select(moves, level="trade")}
    assert (lines["index"]["status"], lines["bond"]["status"]) == ("unchanged", "changed")
    assert lines["bond"]["description"].endswith("[notional]")


def test_a_business_line_of_every_desk_moves_as_the_firm_does(lake):
    line, firm = (diff(lake, as_of=TODAY, node=name, causes=False).table for name in ("Markets", "firm"))
    for level in ("class", "desk", "status", "trade"):
        found, expected = (
            {row["name"]: row["change"] for row in select(one, level=level)} for one in (line, firm)
        )
        assert found == pytest.approx(expected)


def test_a_trade_whose_issuer_has_gone_leaves_first_and_what_has_not_changed_is_zero(lake):
    lines = causes(diff(lake, as_of=TOMORROW))
    assert (list(lines), lines["closed_trades"]["description"]) == (["closed_trades", *ORDER], "share")
    assert lines["closed_trades"]["after"] == pytest.approx(
        capital_of(tomorrow(TODAY))["firm", "firm"], rel=1e-10
    )
    assert [name for name, line in lines.items() if line["change"]] == ["closed_trades", "time"]


def test_another_approach_is_a_change_of_rules_alone(lake):
    lines = causes(diff(lake, as_of=TODAY, approach="ssa", from_approach="sa"))
    assert [name for name, line in lines.items() if line["change"]] == ["rules"]


def test_time_may_run_backwards(lake):
    lines = causes(diff(lake, as_of=LAST_WEEK, from_date=TODAY))
    assert list(lines) == ["closed_trades", *ORDER]


def test_a_switching_surcharge_has_a_line_of_its_own(lake):
    lines = causes(diff(lake, as_of=SWITCH_DAY))
    assert list(lines) == [*ORDER, "switching_surcharge"]
    assert lines["switching_surcharge"]["change"] == pytest.approx(-lines["trades"]["change"])
    assert lines["trades"]["change"] < 0


def test_what_another_release_would_give_is_in_no_cause(lake, monkeypatch):
    from frtb_spark.standardised.sbm import from_legs

    corrected = from_legs.vegas
    monkeypatch.setattr(from_legs, "vegas", lambda *given: list(corrected(*given)) * 2)
    answer = diff(lake, as_of=TODAY)
    expected = {cause: capital["firm", "firm"] for cause, capital in step_by_step(capital_of).items()}
    lines = causes(answer)
    assert list(lines) == ["earlier_not_reproduced", *ORDER, "later_not_reproduced"]
    assert {cause: lines[cause]["after"] for cause in ORDER} == pytest.approx(expected, rel=1e-10)
    assert sum("does not reproduce" in text for text in answer.warnings) == 2


def test_a_step_that_cannot_be_valued_shares_the_next_line(lake):
    answer = diff(lake)
    assert list(causes(answer)) == ["time+market+reference_data", "rules", "trades"]
    assert any("the step of time shares a line with the next" in text for text in answer.warnings)


def test_causes_are_left_out_on_request_and_offered_for_a_large_book(lake, monkeypatch):
    assert "cause" not in succeeds("diff", "--lake", lake, "--no-causes")
    monkeypatch.setattr(size, "MOST_TRADES", 3)
    assert "add --causes" in succeeds("diff", "--lake", lake)
    assert "By cause, in this order" in succeeds("diff", "--lake", lake, "--causes")
    assert "only one" in frtb("diff", "--lake", lake, "--node", "Cash", "--desk", "Credit")[2]
