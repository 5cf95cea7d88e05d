"""A desk is renamed and a fund's bond is priced lower, between two runs with the same curves."""

from datetime import timedelta

import pytest

from frtb_spark import InputError, diff, whatif
from tests.support import TODAY, Bank, select, succeeds, write_csv

pytestmark = pytest.mark.pipeline
BOND = {"issuer": "A", "notional": 1e6, "maturity": "2029-01-16", "seniority": "senior"}
SHARES = {"type": "equity", "currency": "USD", "underlying": "A", "quantity": 100}


def supplied(risk_type, qualifier, bucket, amount, label1=None, label2=None, quality=None):
    labels = {"bucket": bucket, "label1": label1, "label2": label2, "credit_quality": quality}
    return {
        "portfolio_id": qualifier,
        "risk_type": risk_type,
        "qualifier": qualifier,
        "amount": amount,
    } | labels


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    root = tmp_path_factory.mktemp("reorganising")
    for day, desk, share, price in ((TODAY, "Old", 10, 0.8), (TODAY + timedelta(1), "New", 11, 0.6)):
        bank = Bank({"as_of": day}).issuer("A", "telecoms").factor("equity_price", "A", share, currency="USD")
        bank.curve("USD", 0.04)
        bank.trade("equity", desk, underlying="A", quantity=100, trade_id="shares", portfolio="Held")
        bank.trade("zero_coupon_bond", "Outright", **BOND, price=price)
        bank.trade("fund", "Fund", underlying="F", quantity=1)
        bank.fund("F", units_outstanding=1).holding("F", "zero_coupon_bond", **BOND, price=price)
        bank.rows["desks"] += [{"desk": name, "legal_entity": "Bank"} for name in ("Covered", "State", "Own")]
        folder = bank.write(root / str(day))
        rows = [
            supplied("CSR_NS_DELTA", "Covered", 8, -1e6, 5, "BOND", "AA"),
            supplied("DRC_NS", "State", "Sovereign", 1e5, None, "SENIOR", "ZERO_RW"),
            supplied("CSR_NS_DELTA", "Own", 8, -1e6, 5, "BOND", "AAA"),
            supplied("DRC_NS", "Own", "Corporate", 1e5, None, "SENIOR", "A"),
            supplied("RRAO_1_PERCENT", None, None, 1e5) | {"portfolio_id": "Fund", "portfolio": "Small"},
            supplied("RRAO_1_PERCENT", "Rain", None, 3e5) | {"portfolio_id": "Fund", "portfolio": "Large"},
        ]
        write_csv(folder / "sensitivities.csv", [row | {"end_date": None} for row in rows])
        succeeds("run", folder, "--lake", root / "lake")
    return root / "lake"


def causes(lake, **keywords):
    return {row["name"]: row["change"] for row in select(diff(lake, **keywords).table, level="cause")}


def test_a_price_moves_a_fund_as_it_moves_the_bond_held_outright(lake):
    outright = causes(lake, desk="Outright")
    assert outright["market"] < -1_000
    assert causes(lake, desk="Fund") == pytest.approx(outright, abs=1e-6)


def test_a_renamed_desk_is_no_dealing(lake):
    firm = causes(lake)
    assert "closed_trades" not in firm
    assert (firm["trades"], firm["reference_data"]) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize(("rating", "weight"), [(None, 0.015), ("A", 0.025), ("BB", 0.12)])
def test_the_covered_bonds_of_an_unlisted_bank_follow_its_downgrade(lake, rating, weight):
    """MAR21.53 weighs bucket 8 at 2.5% below AA-, and high-yield financials at 12%."""
    answer = whatif(lake, downgrade={"Covered": rating}, node="Covered")
    (line,) = select(answer.table, node="Covered", broad_class="total")
    assert line["after"] == pytest.approx(1e6 * weight)


@pytest.mark.parametrize(("rating", "default_weight"), [(None, 0.03), ("BB", 0.15)])
def test_a_covered_bond_with_a_rating_of_its_own_keeps_it(lake, rating, default_weight):
    (line,) = select(
        whatif(lake, downgrade={"Own": rating}, node="Own").table, node="Own", broad_class="total"
    )
    assert line["after"] == pytest.approx(1e6 * 0.015 + 1e5 * default_weight)


def test_a_stated_zero_weight_is_said_to_be_held(lake):
    assert any(
        "State keeps the default weight ZERO_RW" in x for x in whatif(lake, downgrade="State=B").warnings
    )


def test_only_what_the_book_holds_is_subtracted_in_silence(lake, tmp_path):
    def subtracted(row, **keywords):
        return " ".join(whatif(lake, subtract=write_csv(tmp_path / "out.csv", [row]), **keywords).warnings)

    held = SHARES | {"trade_id": "shares", "desk": "New"}
    assert "does not hold" not in subtracted(held)
    assert "does not hold" not in subtracted(supplied("CSR_NS_DELTA", "Covered", 8, -1e5, 5, "BOND", "AA"))
    assert "need match: shares" in subtracted(held | {"desk": "Fund"})
    assert "need match: FX_DELTA EUR" in subtracted(
        supplied("FX_DELTA", "EUR", None, 1.0) | {"portfolio_id": "New"}
    )
    with pytest.raises(InputError, match="both removed and subtracted"):
        subtracted(held, remove="shares")
    with pytest.raises(InputError, match="more residual risk is subtracted"):
        subtracted(supplied("RRAO_1_PERCENT", "State", None, 1e7))


def test_a_subtracted_row_leaves_the_portfolio_that_holds_it(lake, tmp_path):
    def subtracted(row, node):
        answer = whatif(lake, subtract=write_csv(tmp_path / "out.csv", [row]), node=node)
        (line,) = select(answer.table, node=node, broad_class="total")
        return line["before"], line["after"], "does not hold" in " ".join(answer.warnings)

    held = SHARES | {"trade_id": "shares", "desk": "New"}
    assert subtracted(held, "Held") == pytest.approx((0.38 * 1100, 0, False))
    assert subtracted(held | {"portfolio": "Other"}, "Held") == pytest.approx((0.38 * 1100,) * 2 + (True,))
    residual = supplied("RRAO_1_PERCENT", None, None, 1e5) | {"portfolio_id": "Fund"}
    assert subtracted(residual, "Small") == pytest.approx((1000, 0, False))
    with pytest.raises(InputError, match="more residual risk is subtracted than there is in Small"):
        subtracted(residual | {"amount": 3e5}, "Small")
