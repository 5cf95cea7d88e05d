"""The worked examples of docs/methodology/simplified.md."""

from tests.manual.examples import Example, binding
from tests.support import total


def unscaled(results, **equal):
    return total(results["buckets"], "k_b", node="firm", **equal)


def test_bonds_shares_and_currencies():
    example = Example("simplified")
    bank = example.bank()
    positions, results = bank.risk(), bank.results()
    for bond in ("B1", "B2", "B3"):
        example.shows(f"{bond}, weighted", total(positions, "weighted", trade_id=bond, risk_class="girr"))
    for label, step in (("Vertical", "vertical"), ("Between zones", "between_zones"), ("Net", "net")):
        example.shows(label, unscaled(results, risk_class="girr", step=step))
    example.shows("Debt, specific", unscaled(results, risk_class="csr_ns"))
    example.shows("Equity", unscaled(results, risk_class="equity"))
    example.shows("Capital", binding(results["charges"]))


def test_the_same_book_under_other_rulebooks():
    example = Example("simplified")
    basel_2_5 = example.bank(rulebook="basel-2.5", approach="sa").results()["charges"]
    example.shows("FX", binding(basel_2_5, risk_class="fx"))
    example.shows("Under basel-2.5", binding(basel_2_5))
    example.shows("Under eu-crr", binding(example.bank(rulebook="eu-crr").results()["charges"]))


def test_a_commodity_ladder():
    example = Example("simplified", "Example: a commodity ladder")
    results = example.bank().results()
    for step in ("spread", "carry", "net"):
        example.shows(step.title(), unscaled(results, risk_class="commodity", step=step))
    example.shows("Commodity", binding(results["charges"], risk_class="commodity"))
