from datetime import date

import pytest

from frtb_spark.importers.trial import BOOK_TABLES, Candidate, Trial
from tests.importers.portfolios import AS_OF
from tests.importers.support import Imported

EXPIRY = date(2025, 1, 15)
OPTION = {"quantity": 10, "maturity": EXPIRY, "strike": 4000.0, "option_type": "call"}
SWAP = {
    "notional": 1e6, "start_date": date(2019, 3, 1), "maturity": date(2029, 3, 1), "coupon": -0.004,
    "frequency": "12M", "day_count": "30/360", "float_frequency": "6M", "float_day_count": "ACT/360",
}  # fmt: skip


def candidate(kind, currency="USD", facts=None, trade_id="T", **terms):
    trade = {"trade_id": trade_id, "desk": "D", "type": kind, "currency": currency} | terms
    return Candidate({name: [trade] * (name == "trades") for name in BOOK_TABLES}, facts or {})


def tried(*batches, risk_free_curves=None):
    trial = Trial(AS_OF, risk_free_curves or {})
    for batch in batches:
        for place, each in enumerate(batch):
            each.rows["trades"][0]["trade_id"] += str(place)
        trial.run(batch)
    return trial.shared


def series(shared):
    return {row["factor_id"]: row.get("currency", "") for row in shared.rows("risk_factors")}


def test_a_seasoned_swap_needs_its_two_curves_its_fixings_and_an_fx_rate():
    swap = candidate("interest_rate_swap", "EUR", projection_curve="EURIBOR", **SWAP)
    assert series(tried([swap])) == {
        "zero_rate:EUR": "EUR",
        "zero_rate:EURIBOR": "EUR",
        "fixing:EURIBOR": "",
        "fx_rate:EURUSD": "USD",
    }


def test_the_chosen_risk_free_curve_is_the_one_needed():
    forward = candidate("fx_forward", underlying="EUR", quantity=1, strike=1.1, maturity=EXPIRY)
    found = series(tried([forward], risk_free_curves={"EUR": "ESTR"}))
    assert found == {
        "zero_rate:ESTR": "EUR",
        "zero_rate:USD": "USD",
        "basis_spread:EUR": "",
        "fx_rate:EURUSD": "USD",
    }


def test_one_surface_serves_a_pair_in_either_order():
    one, other, later = (
        candidate("fx_option", currency, underlying=foreign, **OPTION)
        for currency, foreign in [("USD", "JPY"), ("JPY", "USD"), ("JPY", "USD")]
    )
    found = series(tried([one, other], [later]))
    assert [name for name in found if "volatility" in name] == ["fx_volatility:JPYUSD"]
    assert one.reason == other.reason == later.reason == ""


@pytest.mark.parametrize("currency", ["USD", "GBp"])
@pytest.mark.parametrize(
    ("barriers", "reason"),
    [
        ({"lower_barrier": 3000.0}, ""),
        ({"upper_barrier": 0.5}, ""),
        ({"lower_barrier": 3000.0, "upper_barrier": 5000.0}, ""),
        ({"lower_barrier": 5000.0, "upper_barrier": 3000.0}, "is not above lower_barrier"),
    ],
)
def test_only_a_barrier_that_is_wrong_at_any_price_is_refused(currency, barriers, reason):
    terms = {"underlying": "A", "barrier_type": "knock_out", "barrier_monitoring": "continuous"}
    option = candidate("equity_barrier_option", currency, **terms, **OPTION, **barriers)
    tried([option])
    assert option.reason.endswith(reason) if reason else option.reason == ""
    assert barriers.items() <= option.rows["trades"][0].items()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"coupon": 5.0}, "coupon '5'"),
        ({"margin": float("nan")}, "margin 'nan' would be read as a blank"),
        ({"maturity": date(2018, 1, 1)}, "is not after start_date"),
        ({"frequency": None}, "frequency is blank"),
        (
            {"no_such_term": 1},
            "the importer failed unexpectedly: ValueError: trades has no column no_such_term",
        ),
    ],
)
def test_a_faulty_trade_is_refused_alone_and_leaves_no_rows(change, reason):
    good, bad = (
        candidate("interest_rate_swap", **SWAP),
        candidate("interest_rate_swap", "JPY", **SWAP | change),
    )
    shared = tried([good, bad])
    assert (good.reason, reason in bad.reason) == ("", True), bad.reason
    assert set(series(shared)) == {"zero_rate:USD", "fixing:USD"}


@pytest.mark.parametrize("is_one_batch", [True, False])
def test_a_share_has_one_currency_and_the_first_trade_sets_it(is_one_batch):
    first, second = (candidate("equity_option", code, underlying="A", **OPTION) for code in ("EUR", "GBP"))
    shared = tried([first, second]) if is_one_batch else tried([first], [second])
    assert (first.reason, second.reason) == ("", "the trade is in GBP, but the equity curve 'A' is in EUR")
    assert "zero_rate:GBP" not in series(shared)


def basket(weights, **more):
    members = [{"index_id": "B", "issuer_id": name, "weight": weight} for name, weight in weights.items()]
    return candidate("equity_option", underlying="B", facts={"constituents": members} | more, **OPTION)


@pytest.mark.parametrize("is_one_batch", [True, False])
def test_a_trade_that_gives_an_index_other_weights_is_refused(is_one_batch):
    first, same, other = basket({"X": 0.5, "Y": 0.5}), basket({"Y": 0.5, "X": 0.5}), basket({"X": 1.0})
    shared = tried([first, same, other]) if is_one_batch else tried([first], [same], [other])
    assert [first.reason, same.reason] == ["", ""]
    assert other.reason == "an earlier trade gave 'B' other constituents or weights"
    assert {row["issuer_id"]: row["sector"] for row in shared.rows("issuers")} == {
        "B": "index",
        "X": None,
        "Y": None,
    }


def test_weights_that_do_not_add_up_refuse_only_their_trade():
    good, bad = candidate("interest_rate_swap", **SWAP), basket({"X": 0.5})
    assert not tried([good, bad]).rows("issuers")
    assert (good.reason, "add up to 0.5" in bad.reason) == ("", True)


def test_a_quanto_needs_the_market_of_its_prices_own_currency():
    price = {"risk_factors": [{"kind": "equity_price", "name": "A", "currency": "JPY"}]}
    quanto = candidate(
        "equity_quanto_option", "EUR", price, underlying="A", correlation=0.3, quanto_fx_rate=1.0, **OPTION
    )
    found = series(tried([quanto]))
    assert quanto.reason == ""
    assert {"zero_rate:JPY", "fx_rate:JPYUSD", "fx_volatility:JPYEUR", "equity_volatility:A"} <= set(found)


def test_a_price_whose_currency_no_file_states_is_left_blank():
    members = [{"index_id": "B", "issuer_id": f"S{number}", "weight": 0.05} for number in range(20)]
    trade = candidate("equity_basket", facts={"constituents": members}, underlying="B", notional=1e6)
    found = series(tried([trade]))
    assert trade.reason == ""
    assert [found[f"equity_price:S{number}"] for number in range(20)] == [None] * 20


def test_what_is_found_is_enough_for_every_type_of_the_demo(demo_rows):
    def stated(name, *columns, **equal):
        rows = (row for row in demo_rows[name] if all(row[key] in allowed for key, allowed in equal.items()))
        return [{key: row[key] or None for key in columns or row} for row in rows]

    trades = [row for row in stated("trades") if row["type"] != "fund"]
    ids = [[row["trade_id"]] for row in trades]
    book = [Candidate({name: stated(name, trade_id=each) for name in BOOK_TABLES}) for each in ids]
    book[0].facts = {
        "issuers": stated("issuers", "issuer_id", "sector", sector=["index"]),
        "constituents": stated("constituents"),
        "tranches": stated("tranches"),
        "risk_factors": stated(
            "risk_factors", "kind", "name", "currency", kind=["equity_price", "commodity_price"]
        ),
    }
    as_of = max(date.fromisoformat(row["date"]) for row in demo_rows["market"])
    trial = Trial(as_of, {})
    trial.run(book)
    assert {each.reason for each in book} == {""}
    written = {name: [row for each in book for row in each.rows[name]] for name in BOOK_TABLES}
    written |= {
        name: trial.shared.rows(name)
        for name in ("desks", "issuers", "constituents", "tranches", "risk_factors")
    }
    # Only the demo's own prices lie between its barriers.
    assert [
        fault
        for fault in Imported(as_of, {}, written).bank().faults()
        if "needs a" in fault or "is not in" in fault
    ] == []
