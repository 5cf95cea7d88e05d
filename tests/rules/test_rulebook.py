import pytest

from frtb_spark import InputError
from frtb_spark.conventions.ratings import parse_rating
from frtb_spark.rules.rulebook import load_rulebook


def test_a_rulebook_overrides_part_of_the_one_it_extends(tmp_path):
    (tmp_path / "base.yaml").write_text("extends: basel-2019\nsbm: {equity: {risk_weights: {5: 0.4}}}")
    (tmp_path / "bank.yaml").write_text("extends: base.yaml\nsbm: {equity: {risk_weights: {'6': 0.5}}}")
    rulebook = load_rulebook(str(tmp_path / "bank.yaml"))
    assert rulebook.name == "bank"
    assert [rulebook.sbm.equity.risk_weights[bucket] for bucket in "456"] == [0.55, 0.4, 0.5]
    assert rulebook.digest() != load_rulebook(str(tmp_path / "base.yaml")).digest()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("extends: bank.yaml", "extends itself"),
        ("extends: basel-2030", "no rulebook 'basel-2030'"),
        ("extends: basel-2019\nname: basel-2019", "a name of its own"),
        ('extends: basel-2019\nname: "x\' OR 1=1"', "name: String should match"),
        ("extends: basel-2019\nsbm: {fx: {risk_wieght: 0.1}}", "sbm.fx.risk_wieght: no such setting"),
        ("extends: basel-2019\nsbm: {fx: {risk_weight: 15}}", "less than or equal to 1"),
        ("extends: basel-2013\nvertex: {fx: {same_sign: [[1, 0.5], [0.4, 1]]}}", "symmetric"),
        ("extends: basel-2019\ndrc: {equity_maturity: 0.5}", "0.25 or 1"),
    ],
)
def test_faulty_rulebooks(tmp_path, text, expected):
    (tmp_path / "bank.yaml").write_text(text)
    with pytest.raises(InputError, match=expected):
        load_rulebook(str(tmp_path / "bank.yaml"))


@pytest.mark.parametrize(
    ("text", "rating"),
    [
        ("Baa3", "BBB-"),
        ("Caa1", "CCC+"),
        ("A (high)", "A+"),
        ("bb+ *-", "BB+"),
        ("AAAsf", "AAA"),
        ("SD", "DEFAULTED"),
        ("NR", "UNRATED"),
        ("A/Baa1", "BBB+"),
        ("AA; Baa1; A", "A"),
        ("NR/B2", "B"),
    ],
)
def test_ratings_in_any_notation(text, rating):
    assert parse_rating(text) == rating


def test_what_is_no_rating_is_refused():
    with pytest.raises(ValueError, match="not a long-term agency rating"):
        parse_rating("AAA+")
