"""The worked examples of docs/methodology/securitisations.md."""

from tests.manual.examples import Example, binding

RUN_DATE = "2027-03-31"


def test_one_tranche_under_each_approach(tmp_path):
    example = Example("securitisations")
    charges = example.calc(tmp_path, as_of=RUN_DATE).charges
    for desk in ("ERBA", "SA", "IRBA"):
        example.shows(f"{desk} charge", binding(charges, desk))


def test_replication(tmp_path):
    example = Example("securitisations", "Example: replication")
    example.shows("Charge", binding(example.calc(tmp_path, as_of=RUN_DATE).charges))
