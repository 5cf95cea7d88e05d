"""Legal entities offset only where the group may (CRR 325b), under every method."""

import pytest

from frtb_spark.instruments.types import TYPES
from tests.instruments.every_type import METHODS, deal, new_bank, usual_terms
from tests.standardised.sbm.books import assert_contributions_add_up, bank_under, calculated, capital, share


def group(rulebook, **settings):
    bank = bank_under(rulebook, **settings)
    for desk, value in {"A": 1000, "B": -600, "C": -300}.items():
        share(bank, "X", value, desk=desk, zero_default_weight=True)
    bank.rows["desks"] = [{"desk": desk, "legal_entity": f"Bank {desk}"} for desk in "ABC"]
    return bank


@pytest.mark.parametrize(
    ("rulebook", "settings", "net_positions"),
    [
        ("basel-2019", {}, 100),
        ("eu-crr", {}, 1900),
        ("eu-crr", {"entities_offset": True}, 100),
        ("eu-crr", {"entities_offset": True, "entities": {"Bank C": {"offsets": False}}}, 400 + 300),
        ("eu-crr", {"entities": {name: {"offsets": True} for name in ("Bank A", "Bank C")}}, 700 + 600),
        ("basel-2019", {"entities_offset": False}, 1900),
    ],
)
def test_capital_is_that_of_the_permitted_entities_pooled_plus_each_other_alone(
    rulebook, settings, net_positions
):
    bank = group(rulebook, **settings)
    results = bank.results()
    assert capital(results) == pytest.approx(0.3 * net_positions)
    assert capital(results, "Bank B") == pytest.approx(0.3 * 600)
    assert_contributions_add_up(bank)


@pytest.mark.parametrize("method", METHODS)
def test_without_offsets_the_firm_is_the_sum_of_its_entities(method):
    bank = new_bank(METHODS[method] | {"entities_offset": False})
    for kind in TYPES:
        terms = usual_terms(kind)
        deal(bank, kind, terms, "A")
        if not kind.endswith("repo"):
            deal(
                bank,
                kind,
                terms | {name: -terms[name] for name in ("notional", "quantity") if name in terms},
                "B",
            )
    bank.rows["desks"] = [{"desk": desk, "legal_entity": f"Bank {desk}"} for desk in "AB"]
    results = bank.results()
    assert capital(results) == pytest.approx(capital(results, "Bank A") + capital(results, "Bank B"))


@pytest.mark.parametrize(("issuer", "is_own"), [("Bank A", True), ("Bank B", False)])
def test_a_subsidiarys_own_debt_is_not_its_parents(issuer, is_own):
    reference = group("eu-crr").issuer(issuer, own_debt=True).context().reference
    assert bool(reference.of_entity("Bank A").issuers[issuer].own_debt) == is_own


@pytest.mark.parametrize(
    ("settings", "second", "warns"),
    [
        ({}, "B", True),
        ({}, "A", False),
        ({"entities_offset": True}, "B", False),
        ({"rulebook": "basel-2019"}, "B", False),
    ],
)
def test_a_file_of_several_legal_entities_is_not_offset_in_silence(tmp_path, settings, second, warns):
    rows = [
        {"RiskType": "FX_DELTA", "Qualifier": "USD", "Amount": 1, "LegalEntity": name}
        for name in ("A", second)
    ]
    warnings = calculated(tmp_path, rows, **{"rulebook": "eu-crr"} | settings)["warnings"]
    assert any("has a LegalEntity, which is not read" in text for text in warnings) == warns
