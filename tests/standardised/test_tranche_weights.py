"""SEC-IRBA and the order of approaches, which must give a trade and a supplied row the same weight."""

from math import exp

import pytest

from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.rulebook import load_rulebook
from frtb_spark.standardised.sbm.supplied.rows import normalise
from tests.standardised.test_tranches import hold, new_bank
from tests.support import TODAY, messages, select, total, typed

SENIOR = {"senior": True, "attachment": 0.3, "detachment": 1}
MEZZANINE = {"senior": False, "attachment": 0.1, "detachment": 0.2}
WHOLESALE = {"pool_irb_capital": 0.08, "pool_type": "wholesale", "pool_lgd": 0.45}
RETAIL = WHOLESALE | {"pool_type": "retail"}
THIN_SENIOR = {"senior": True, "attachment": 0.09, "detachment": 0.3}


def formula(k, p, attachment, detachment, **_):
    a, upper, lower = -1 / (p * k), detachment - k, attachment - k
    return 12.5 * (exp(a * upper) - exp(a * lower)) / (a * (upper - lower))


def pool(k_sa, **more):
    return {"pool_capital": k_sa, "delinquent_share": 0, "auto_or_equipment": False} | more


def of_trade(rulebook, facts, asset_class="sme", **rules):
    bank = new_bank(rulebook, securitisation=rules).tranche("T", asset_class, **facts)
    hold(bank, "T")
    return bank


def supplied(rulebook, facts, **rules):
    facts = {"rating": "A"} | facts
    row = {"risk_type": "DRC_SNC", "qualifier": "T", "bucket": "B", "amount": 100, "end_date": "2030-01-01"}
    row |= {
        "credit_quality": facts.pop("rating"),
        "label2": "SENIOR" if facts.pop("senior") else "NON-SENIOR",
    }
    settings = Settings(
        as_of=TODAY, reporting_currency="USD", rulebook=rulebook, rules={"securitisation": rules}
    )
    problems = Problems(typed("supplied_sensitivities", [row | facts]))
    return normalise(problems, settings.rulebook_in_force(), settings, {}), " ".join(
        messages(problems.table())
    )


def check_weight(rulebook, facts, expected, rel=1e-9, **rules):
    from_trade = total(of_trade(rulebook, facts, **rules).risk(), "risk_weight", risk_type="DRC_SNC")
    from_row = total(supplied(rulebook, facts, **rules)[0], "risk_weight")
    assert [from_trade, from_row] == pytest.approx([0.08 * expected] * 2, rel=rel)


@pytest.mark.parametrize("rulebook", ["basel-2019", "eu-crr", "uk-pra"])
@pytest.mark.parametrize("own_p", [0.3, 0.1])
def test_sec_irba_comes_first_and_meets_the_published_example(rulebook, own_p):
    facts = SENIOR | pool(0.01) | {"pool_irb_capital": 0.2016, "supervisory_p": own_p}
    check_weight(rulebook, facts, 0.2122, rel=3e-4)


@pytest.mark.parametrize(
    ("facts", "p"),
    [
        (THIN_SENIOR | WHOLESALE | {"effective_number": 25}, 3.56 / 25 - 1.85 * 0.08 + 0.55 * 0.45 + 0.07),
        (THIN_SENIOR | WHOLESALE | {"effective_number": 10}, 0.11 + 0.261 - 2.91 * 0.08 + 0.68 * 0.45 + 0.07),
        (
            MEZZANINE | WHOLESALE | {"effective_number": 25},
            0.16 + 2.87 / 25 - 1.03 * 0.08 + 0.21 * 0.45 + 0.07,
        ),
        (MEZZANINE | WHOLESALE | {"effective_number": 10}, 0.22 + 0.235 - 2.46 * 0.08 + 0.48 * 0.45 + 0.07),
        (THIN_SENIOR | RETAIL | {"pool_lgd": 1}, -7.48 * 0.08 + 0.71 + 0.24),
        (MEZZANINE | RETAIL | {"pool_lgd": 1}, -5.78 * 0.08 + 0.55 + 0.27),
        (MEZZANINE | RETAIL, 0.3),
        (
            MEZZANINE | WHOLESALE | {"effective_number": 2, "stc": True},
            (0.22 + 1.175 - 2.46 * 0.08 + 0.48 * 0.45 + 0.07) / 2,
        ),
    ],
)
def test_the_supervisory_parameter(facts, p):
    check_weight("basel-2019", facts, formula(0.08, p, **facts))


@pytest.mark.parametrize(("stc", "floor"), [(False, 0.15), (True, 0.1)])
def test_the_floors_of_sec_irba(stc, floor):
    check_weight("basel-2019", SENIOR | RETAIL | {"stc": stc}, floor)


def test_sec_irba_takes_the_tranches_own_maturity_in_the_simplified_approach():
    bank = of_trade("basel-2019", MEZZANINE | RETAIL)
    bank.settings["approach"] = "ssa"
    weight = formula(0.08, -5.78 * 0.08 + 0.55 * 0.45 + 0.27 * 5, **MEZZANINE)
    assert total(bank.risk(), "weighted", component="specific") == pytest.approx(8 * weight)


@pytest.mark.parametrize("rulebook", ["eu-crr", "uk-pra"])
@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        (SENIOR | pool(0.02), 0.15),  # SEC-SA's floor, against 50% by the rating
        (SENIOR | pool(0.02, rating="BBB+"), 0.15),  # SEC-ERBA gives exactly 75%
        (SENIOR | pool(0.02, rating="BBB"), 0.9),
        (SENIOR | pool(0.02, rating="BB+", stc=True), 0.1),
        (SENIOR | pool(0.1, rating="AAA"), formula(0.1, 1, **SENIOR)),  # 24.1%
        (SENIOR | pool(0.105, rating="AAA"), 0.15),  # SEC-SA would give 29%
        (SENIOR | pool(0.105, rating="UNRATED"), formula(0.105, 1, **SENIOR)),
        (SENIOR | pool(0.02, auto_or_equipment=True), 0.5),
        (SENIOR | pool(0.02, unknown_share=0.06), 0.5),
        (SENIOR | pool(0.02, resecuritisation=True), 1),
        (SENIOR, 0.5),
        (SENIOR | {"rating": "UNRATED"}, 12.5),
    ],
)
def test_the_order_of_article_254(rulebook, facts, expected):
    check_weight(rulebook, facts, expected)


def test_ratings_come_first_under_basel_or_by_election_unless_they_may_not_be_used():
    check_weight("basel-2019", SENIOR | pool(0.02), 0.5)
    check_weight("eu-crr", SENIOR | pool(0.02), 0.5, elects_ratings=True)
    check_weight("basel-2019", SENIOR | pool(0.02), 0.15, use_ratings=False)


@pytest.mark.parametrize(("asset_class", "weight"), [("auto", 0.5), ("cmbs", 0.15)])
def test_the_asset_class_says_whether_a_pool_is_of_auto_loans(asset_class, weight):
    bank = of_trade("eu-crr", SENIOR | pool(0.02, auto_or_equipment=None), asset_class)
    assert total(bank.risk(), "risk_weight", risk_type="DRC_SNC") == pytest.approx(0.08 * weight)
    assert "auto_or_equipment" not in " ".join(bank.faults())


@pytest.mark.parametrize(
    ("facts", "warning"),
    [
        (SENIOR, "SEC-SA comes first"),
        (SENIOR | pool(0.02, auto_or_equipment=None), "fill auto_or_equipment"),
        (MEZZANINE | WHOLESALE | {"effective_number": 2, "stc": True}, "from memory"),
    ],
)
def test_a_weight_that_rests_on_a_blank_or_a_doubt_says_so(facts, warning):
    assert warning in " ".join(of_trade("eu-crr", facts).faults())
    assert warning in supplied("eu-crr", facts)[1]


@pytest.mark.parametrize(
    ("facts", "fault"),
    [
        (WHOLESALE, "effective_number is blank"),
        ({"pool_irb_capital": 0.1}, "pool_type is blank"),
        ({"supervisory_p": 0.5}, "pool_irb_capital is blank"),
        (RETAIL | {"supervisory_p": 0.5}, "is not used with supervisory_p"),
        (RETAIL | {"resecuritisation": True}, "always takes SEC-SA"),
    ],
)
def test_faulty_figures_of_sec_irba(facts, fault):
    bank = of_trade("basel-2019", SENIOR | facts)
    _, problems = build_reference({name: typed(name, rows) for name, rows in bank.rows.items()})
    assert fault in " ".join(messages(problems))
    rows, faults = supplied("basel-2019", SENIOR | facts)
    assert (len(rows), fault in faults) == (0, True)


@pytest.mark.parametrize(
    ("rulebook", "pool_type", "bucket"),
    [
        ("basel-2019", "retail", "other"),
        ("eu-crr", "retail", "other_retail europe"),
        ("uk-pra", "wholesale", "other_wholesale europe"),
        ("eu-crr", None, "other_wholesale europe"),
    ],
)
def test_45_buckets_leave_none_for_other_assets(rulebook, pool_type, bucket):
    bank = of_trade(rulebook, {"pool_type": pool_type}, "other")
    assert [row["bucket"] for row in select(bank.risk(), risk_type="DRC_SNC")] == [bucket]
    assert ("pool_type is blank" in " ".join(bank.faults())) == (pool_type is None)
    assert ("is no bucket here" in supplied(rulebook, SENIOR | {"bucket": "Other"})[1]) == (bucket != "other")


def test_no_charge_can_pass_a_cash_positions_fair_value():
    bank = new_bank("eu-crr").tranche("T", rating="UNRATED")
    hold(bank, "T", price=0.4)
    assert total(bank.results()["charges"], scope="firm", component="drc") == pytest.approx(40)
    with pytest.raises(InputError, match="more than its fair value"):
        load_rulebook("eu-crr", {"securitisation": {"capital_ratio": 0.1}})


@pytest.mark.parametrize(("nested", "weight"), [(False, 0.4), (True, 0.65), (None, 0.65)])
def test_a_senior_resecuritisation_under_basel_2_5_needs_a_pool_with_no_other(nested, weight):
    bank = of_trade("basel-2.5", SENIOR | {"resecuritisation": True, "pool_has_resecuritisation": nested})
    assert total(bank.risk(), "weighted", component="specific") == pytest.approx(8 * weight)
    assert ("pool_has_resecuritisation is blank" in " ".join(bank.faults())) == (nested is None)
