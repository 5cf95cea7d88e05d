"""A rulebook names its standardised methods, and one that does not takes them from its sections."""

import json

import pytest

from frtb_spark import InputError
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.rules.methods import SECTIONS_OF_METHOD
from frtb_spark.rules.rulebook import Rulebook, built_in_rulebooks, load_rulebook
from frtb_spark.standardised.registry import METHODS, method_of, reads_supplied_sensitivities

BUILT_IN = {
    "basel-2019": {"sa": "sbm", "ssa": "simplified"},
    "basel-2013": {"sa": "vertex"},
    "basel-2.5": {"sa": "simplified"},
    "bafin-2012": {"sa": "fuller"},
    "banking-book": {"sa": "banking_book"},
}


def load(folder, text):
    (folder / "bank.yaml").write_text(text)
    return load_rulebook(str(folder / "bank.yaml"))


def names(rulebook):
    return rulebook.methods.model_dump(exclude_none=True)


def test_every_name_has_its_code():
    assert METHODS.keys() == SECTIONS_OF_METHOD.keys()


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_built_in_rulebook_names_its_methods(name):
    assert read_yaml(CONF / "rulebooks" / f"{name}.yaml")["methods"] == names(load_rulebook(name))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_rulebook_with_no_names_means_the_same_in_a_file_and_in_a_lake(name, tmp_path):
    rulebook = load_rulebook(name)
    stored = json.loads(rulebook.as_json())
    assert "methods" not in stored
    assert Rulebook.model_validate_json(json.dumps(stored)) == rulebook
    assert names(load(tmp_path, json.dumps(stored | {"name": "bank"}))) == BUILT_IN[name]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("extends: basel-2019\nrwa_factor: 10", {"sa": "sbm", "ssa": "simplified"}),
        ("extends: basel-2019\nsimplified: null", {"sa": "sbm"}),
        ("extends: basel-2019\nsbm: null", {"sa": "simplified"}),
        ("extends: basel-2019\nsbm: null\nsimplified: null", {}),
        ("extends: bafin-2012\nfuller: null", {"sa": "banking_book"}),
        ("extends: [basel-2019, basel-2013]\nvertex: null", {"sa": "sbm", "ssa": "simplified"}),
        ("extends: [basel-2.5, bafin-2012]", {"sa": "fuller", "ssa": "simplified"}),
        ("extends: [basel-2019, banking-book]", {"sa": "sbm", "ssa": "simplified"}),
        ("extends: [basel-2.5, banking-book]", {"sa": "simplified"}),
    ],
)
def test_the_methods_follow_the_sections_that_a_file_adds_or_nulls(tmp_path, text, expected):
    assert names(load(tmp_path, text)) == expected


def test_the_methods_follow_the_sections_that_a_run_overrides():
    assert load_rulebook("basel-2019", {"simplified": None}).approaches == ["sa", "ima"]
    simplified = load_rulebook("basel-2.5").simplified.model_dump()
    assert load_rulebook("basel-2013", {"simplified": simplified}).approaches == ["sa", "ssa", "ima"]


def test_a_name_chooses_among_sections_and_is_inherited_and_stored(tmp_path):
    (tmp_path / "base.yaml").write_text("extends: basel-2019\nmethods: {sa: simplified}")
    rulebook = load(tmp_path, "extends: base.yaml\nrwa_factor: 10")
    assert (names(rulebook), method_of(rulebook).table) == ({"sa": "simplified"}, "simplified_positions")
    assert not reads_supplied_sensitivities(rulebook)
    assert Rulebook.model_validate_json(rulebook.as_json()) == rulebook


def test_names_are_replaced_whole(tmp_path):
    (tmp_path / "base.yaml").write_text(
        "extends: [basel-2019, bafin-2012]\nmethods: {sa: sbm, ssa: simplified}"
    )
    assert names(load(tmp_path, "extends: base.yaml\nmethods: {sa: fuller}")) == {"sa": "fuller"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("extends: basel-2019\nmethods: {sa: smb}", "methods.sa: .*no method 'smb': use sbm, vertex"),
        ("extends: basel-2019\nmethods: {sa: sbm, ssa: sbm}", "methods.ssa: Input should be 'simplified'"),
        ("extends: basel-2019\nmethods: {ima: sbm}", "methods.ima: no such setting"),
        ("extends: basel-2019\nmethods: sbm", "methods: Input should be"),
        ("extends: basel-2019\nmethods: {ssa: simplified}", "one for ssa, and none for sa"),
        (
            "extends: basel-2019\nmethods: {sa: vertex}",
            "methods.sa is vertex, but there is no section vertex",
        ),
        ("extends: basel-2013\nmethods: {sa: vertex, ssa: simplified}", "no section simplified"),
        ("extends: basel-2019\nmethods: {sa: banking_book}", "banking_book needs credit"),
        ("extends: basel-2019\nrrao: null", "sbm needs drc and rrao"),
        ("extends: bafin-2012\ncredit: null", "fuller needs credit"),
        ("extends: [basel-2019, basel-2013]", "give one of vertex, sbm and fuller"),
    ],
)
def test_faulty_methods(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        load(tmp_path, text)
