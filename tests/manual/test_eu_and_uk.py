"""The worked example of docs/methodology/eu-and-uk.md."""

from tests.manual.examples import Example, binding

EXAMPLE = Example("eu-and-uk")


def test_one_book_under_three_rulebooks(tmp_path):
    charges = [EXAMPLE.calc(tmp_path, rulebook=name).charges for name in ("basel-2019", "eu-crr", "uk-pra")]
    for label, labels in {
        "Rates": {"risk_class": "girr", "scenario": "low"},
        "FX": {"risk_class": "fx"},
        "Equity": {"risk_class": "equity"},
        "Default risk": {"component": "drc"},
        "Capital": {},
    }.items():
        EXAMPLE.shows(label, *(binding(rows, **labels) for rows in charges))


def test_the_temporary_reliefs(tmp_path):
    charges = EXAMPLE.calc(tmp_path, temporary_reliefs=True).charges
    EXAMPLE.shows("SBM multiplier", binding(charges, component="sbm_multiplier"))
    EXAMPLE.shows("With the reliefs", binding(charges))
