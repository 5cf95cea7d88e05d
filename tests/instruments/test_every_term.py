"""A term that is given is used, refused or named: changing any one that a type accepts changes a result."""

from collections import Counter

import pytest

from frtb_spark.instruments.types import TYPES
from frtb_spark.standardised.registry import method_of
from tests.instruments.every_type import FAMILIES, METHODS, accepted_terms, deal, new_bank, usual_terms

# A term that cannot change alone, with those that must go with it.
COMPANIONS = {
    "currency": {"discount_curve": None, "projection_curve": None},
    "other_currency": {"other_discount_curve": None, "other_projection_curve": None},
    "other_coupon": {"other_margin": None, "other_fixing_type": None, "other_projection_curve": None},
}
for _family in FAMILIES:
    for _column, _companions in _family.COMPANIONS.items():
        COMPANIONS[_column] = COMPANIONS.get(_column, {}) | _companions
FIXED_INSTEAD = {"margin": None, "fixing_type": None, "projection_curve": None}
# The index accrues by the leg's own day count, so the count cancels where there is no margin or fixing.
CANCELS = {("swaption", "float_day_count")}.union(*(family.CANCELS for family in FAMILIES))


def changed(kind, column):
    usual = usual_terms(kind)
    companions = FIXED_INSTEAD if (column, usual.get("coupon", 0)) == ("coupon", None) else {}
    companions = COMPANIONS.get(column, companions)
    together = {name: value for name, value in companions.items() if name in usual}
    return usual | together, usual | together | {column: accepted_terms(kind)[column][1]}


def results(bank, legs):
    """By trade: its value, and its rows under the bank's method, with no word of which instrument it is."""
    context, found = bank.context(), {row["trade_id"]: Counter() for row in bank.rows["trades"]}
    for leg in legs.to_pylist():
        found[leg["trade_id"]]["value", leg["currency"]] += leg["present_value"]
    method = method_of(context.rulebook, context.approaches[0])
    for row in method.from_legs(legs, context).to_pylist():
        found[row["trade_id"]][tuple(row[key] for key in method.netting_keys if key != "instrument")] += row[
            "amount"
        ]
    return found


def differ(one, other):
    return any(abs(one[key] - other[key]) > 0.01 for key in one.keys() | other.keys())


@pytest.mark.parametrize("kind", TYPES)
def test_changing_any_term_changes_a_result(kind):
    bank = new_bank()
    pairs = {
        column: [deal(bank, kind, terms) for terms in changed(kind, column)]
        for column in accepted_terms(kind)
    }
    legs, problems = bank.checked()
    named = {
        (f"T{row['source_line'] - 1}", row["column"] if row["warning"] else None)
        for row in problems.table().to_pylist()
        if not row["warning"] or row["reason"].startswith("is not used")
    }
    # Only another currency may be refused, since the underlying is priced in dollars.
    assert {trade for trade, column in named if column is None} <= {pairs["currency"][1]}
    pairs = {
        column: (usual, other)
        for column, (usual, other) in pairs.items()
        if not named & {(other, None), (other, column)}
    }
    for method in ("2019", "2013"):
        bank.settings = METHODS[method]
        found = results(bank, legs)
        pairs = {column: pair for column, pair in pairs.items() if not differ(*map(found.get, pair))}
    assert set(pairs) == {column for own, column in CANCELS if own == kind}


@pytest.mark.parametrize(
    ("kind", "terms", "idle"),
    [
        ("interest_rate_swap", {"fixing_type": "overnight", "fixing_lag": 2}, {"fixing_lag"}),
        ("basis_swap", {"fixing_type": "overnight", "fixing_lag": 2}, set()),
        ("equity_swap", {"coupon": 0.03, "margin": None}, {"fixing_type", "projection_curve"}),
        (
            "cross_currency_swap",
            {"other_coupon": 0.03, "other_margin": None},
            {"other_fixing_type", "other_projection_curve"},
        ),
    ],
)
def test_a_term_that_the_others_leave_idle_is_named(kind, terms, idle):
    bank = new_bank()
    deal(bank, kind, usual_terms(kind) | terms)
    found = bank.checked()[1].table().to_pylist()
    assert {row["column"] for row in found if row["reason"].startswith("is not used")} == idle


def test_a_price_on_a_repo_with_no_collateral_is_named():
    bank = new_bank()
    bank.trade("repo", start_date="2024-01-02", maturity="2024-03-15", repurchase_amount=100, price=0.9)
    assert bank.faults() == ["trades.csv, line 2: price '0.9' is not used: it is a term of the collateral"]
